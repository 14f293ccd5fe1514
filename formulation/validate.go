package formulation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ErrRange says that an instance's optimum, or a number on the way to it, is
// too large or too small for a float64.
var ErrRange = errors.New("the optimum lies beyond the range of float64, or too near its edge to compute")

// FieldError says which value of an instance or schedule is unusable, and why.
type FieldError struct {
	Key     string // as in files: "A", "eta", "p_max"
	Slot    int    // from 1; 0 for a parameter or a whole vector
	Problem string // continues a sentence that starts with the key
}

func (e *FieldError) Error() string {
	if e.Slot > 0 {
		return fmt.Sprintf("slot %d: %s %s", e.Slot, e.Key, e.Problem)
	}
	return e.Key + " " + e.Problem
}

func fieldError(key string, slot int, format string, args ...any) error {
	return &FieldError{key, slot, fmt.Sprintf(format, args...)}
}

func usable(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

// Validate reports the first unusable parameter as a *FieldError.
func (p Params) Validate() error {
	if !(p.Efficiency > 0 && p.Efficiency <= 1) {
		return fieldError("eta", 0, "= %g is outside (0, 1]; "+
			"give the harvesting efficiency as a fraction, such as 0.3", p.Efficiency)
	}
	for _, f := range p.Fields() {
		switch v := *f.Value; {
		case f.Key == "sigma2" && v < 0:
			return fieldError(f.Key, 0, "= %g is negative; "+
				"give the noise power in watts (for dBm, name it sigma2_dBm)", v)
		case !usable(v) || v == 0:
			return fieldError(f.Key, 0, "= %g is not a positive finite number; give it in SI units", v)
		}
	}
	return nil
}

// Validate reports the first unusable limit as a *FieldError.
func (ls Limits) Validate() error {
	for _, l := range ls.Set() {
		switch v := ls[l]; {
		case l == Deadline && !(usable(v) && v >= 1 && v == math.Trunc(v)):
			return fieldError(string(l), 0, "= %g is not a whole number of slots; "+
				"give 1 or more, or leave it out for no limit", v)
		case !usable(v):
			return fieldError(string(l), 0, "= %g is negative or not finite; "+
				"give 0 %s or more, or leave it out for no limit", v, l.Unit())
		}
	}
	for l := range ls {
		if !slices.Contains(AllLimits(), l) {
			return fieldError(string(l), 0, "is not a limit; the limits are %v", AllLimits())
		}
	}
	return nil
}

// Validate reports the first unusable value as a *FieldError. Zero arrivals and
// zero gains are valid, even where they leave no feasible schedule.
func (in *Instance) Validate() error {
	if err := in.Params.Validate(); err != nil {
		return err
	}
	if in.Slots() == 0 {
		return fieldError("A", 0, "is empty; give the bits that arrive in each slot")
	}
	for _, v := range []struct {
		key, cure string
		values    []float64
	}{
		{"A", "arrivals are counts of bits, 0 or more", in.Arrivals},
		{"h", "gains are linear power ratios (for decibels, name it h_dB)", in.PowerGain},
		{"g", "gains are linear power ratios (for decibels, name it g_dB)", in.OffloadGain},
	} {
		if err := in.matchLength(v.key, v.values); err != nil {
			return err
		}
		for i, x := range v.values {
			switch {
			case usable(x):
			case usable(-x):
				return fieldError(v.key, i+1, "= %g is negative; %s", x, v.cure)
			default:
				return fieldError(v.key, i+1, "= %g is not finite; give a number for every slot", x)
			}
		}
	}
	if !usable(2 * floats.Sum(in.Arrivals)) {
		return fieldError("A", 0, "adds up to more than a float64 holds; check its unit, which is bits")
	}
	if in.Scheme != "" {
		if _, err := ParseScheme(string(in.Scheme)); err != nil {
			return err
		}
	}
	return in.Limits.Validate()
}

// Fits reports, as a *FieldError, a vector of s that does not have one value
// for each slot of in. Whether the values are any good is the judge's business.
func (s Schedule) Fits(in *Instance) error {
	if err := in.matchLength("l", s.Local); err != nil {
		return err
	}
	if err := in.matchLength("d", s.Offloaded); err != nil || s.Power == nil {
		return err
	}
	return in.matchLength("p", s.Power)
}

func (in *Instance) matchLength(key string, values []float64) error {
	if len(values) != in.Slots() {
		return fieldError(key, 0, "has length %d but A has %d, so slot %d is unmatched; give one value for each slot",
			len(values), in.Slots(), min(len(values), in.Slots())+1)
	}
	return nil
}
