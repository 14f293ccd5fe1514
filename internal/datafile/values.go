package datafile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/verify"
)

// numbers returns the key's field in linear units, or nil if there is none.
func (b *binding) numbers(key string) (*field, error) {
	f, inDB := b.byKey[key], b.byKey[decibels[key]]
	for _, f := range []*field{f, inDB} {
		switch {
		case f == nil || f.problem == "":
		case f.problem == isComplex && decibels[key] != "":
			return nil, f.errorf("is complex; give power gains, such as abs(%s).^2 summed over the antennas", f.name)
		case f.problem == isComplex:
			return nil, f.errorf("is complex; give real values, and look for a root or a logarithm of a negative number")
		default:
			return nil, f.errorf("%s", f.problem)
		}
	}
	if inDB == nil {
		return f, nil
	}
	linear, offset := *inDB, 0.0
	if key == "sigma2" {
		offset = 30 // dBm
	}
	linear.values = make([]float64, len(inDB.values))
	for i, x := range inDB.values {
		linear.values[i] = math.Pow(10, (x-offset)/10)
	}
	if f == nil {
		return &linear, nil
	}
	if !agree(f.values, linear.values) {
		return nil, f.errorf("and %s disagree; keep one, or use --ignore %s", inDB.path(), inDB.path())
	}
	return f, nil
}

// scalar returns a value that is given once, or as a constant column.
func (b *binding) scalar(key string) (value float64, given bool, err error) {
	f, err := b.numbers(key)
	if f == nil {
		return 0, false, err
	}
	if len(f.values) == 0 {
		return 0, false, f.errorf("is empty; give a number, or leave it out")
	}
	for i, x := range f.values[1:] {
		if x != f.values[0] {
			return 0, false, fmt.Errorf("%s: %s changes from %g to %g in slot %d; it must be one number for all slots", f.place(i+2), f.path(), f.values[0], x, i+2)
		}
	}
	return f.values[0], true, nil
}

// vector returns a value for each slot, or nil if the key is absent. A single
// number is repeated that many times.
func (b *binding) vector(key string, repeat int) ([]float64, error) {
	f, err := b.numbers(key)
	switch {
	case f == nil:
		return nil, err
	case f.gap > 0:
		return nil, fmt.Errorf("%s:%d: the cell for %s is empty; give a number in every slot, 0 included", f.file, f.gap, f.path())
	case f.single:
		return slices.Repeat(f.values, repeat), nil
	}
	return append([]float64{}, f.values...), nil
}

func (b *binding) required(file, key, what string, repeat int) ([]float64, error) {
	if !b.has(key) {
		return nil, fmt.Errorf("%s: %s is missing: %s; add it, or name yours with --map %s=NAME", file, key, what, key)
	}
	return b.vector(key, repeat)
}

func (b *binding) instance(d *Document) (err error) {
	in := &formulation.Instance{Params: formulation.PaperParams()}
	d.Instance = in
	if in.Arrivals, err = b.required(b.file, "A", "the bits that arrive in each slot", 1); err != nil {
		return err
	}
	if in.PowerGain, err = b.required(b.file, "h", "the power gain from the transmitter to the device", in.Slots()); err != nil {
		return err
	}
	if in.OffloadGain, err = b.required(b.file, "g", "the power gain from the device to the access point", in.Slots()); err != nil {
		return err
	}
	if d.Defaults, in.Limits, err = b.parameters(&in.Params); err != nil {
		return err
	}
	d.Means = map[string]float64{}
	for _, key := range meanKeys {
		if mean, given, err := b.scalar(key); err != nil {
			return err
		} else if !(mean >= 0 && mean <= math.MaxFloat64) {
			return b.byKey[key].errorf("= %g is negative or not finite; give a mean in SI units, or leave it out", mean)
		} else if given {
			d.Means[key] = mean
		}
	}
	if f := b.byKey["name"]; f != nil && f.isText {
		d.Name = f.text
	}
	if f := b.byKey["scheme"]; f != nil {
		if in.Scheme, err = formulation.ParseScheme(strings.ToLower(f.text)); err != nil && !f.incidental {
			return fmt.Errorf("%s: %w", f.place(0), err)
		}
	}
	return in.Validate()
}

// parameters writes the given ones into p, and lists the others.
func (b *binding) parameters(p *formulation.Params) (defaults []string, limits formulation.Limits, err error) {
	for _, f := range p.Fields() {
		if value, given, err := b.scalar(f.Key); err != nil {
			return nil, nil, err
		} else if given {
			*f.Value = value
		} else {
			defaults = append(defaults, f.Key)
		}
	}
	limits = formulation.Limits{}
	for _, l := range formulation.AllLimits() {
		if value, given, err := b.scalar(string(l)); err != nil {
			return nil, nil, err
		} else if given {
			limits[l] = value
		}
	}
	return defaults, limits, nil
}

// Overrides reads --set for generated instances. Parameters not set are zero.
func Overrides(set map[string]float64) (params formulation.Params, limits formulation.Limits, err error) {
	if err := (Options{Set: set}).Validate(); err != nil {
		return params, nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(set)) {
		if slices.Contains(vectorKeys, key) || slices.Contains(meanKeys, key) {
			return params, nil, fmt.Errorf("--set %s: arrivals and gains are drawn at random here; use --a-max and --distance", key)
		}
	}
	b := &binding{byKey: map[string]*field{}}
	b.override(set)
	// Only on top of valid parameters is a zero that was set told from one that was not.
	whole := formulation.PaperParams()
	if _, _, err = b.parameters(&whole); err != nil {
		return params, nil, err
	}
	_, limits, _ = b.parameters(&params)
	if err = whole.Validate(); err == nil {
		err = limits.Validate()
	}
	return params, limits, b.locate(err)
}

func (b *binding) answer(file string, in *formulation.Instance) (c verify.Candidate, err error) {
	// A workspace may hold these names as anything, and they are optional.
	for _, key := range scheduleKeys[3:] {
		if f := b.byKey[key]; f != nil && f.incidental && f.problem != "" {
			delete(b.byKey, key)
		}
	}
	if c.Levels, err = b.vector("levels", in.Slots()); err != nil {
		return c, err
	}
	if c.Prices, err = b.vector("prices", in.Slots()); err != nil {
		return c, err
	}
	if c.Levels != nil && !b.has("l") && !b.has("d") && !b.has("p") {
		return c, nil // a certificate of infeasibility
	}
	if c.Local, err = b.required(file, "l", "the bits computed locally in each slot", 1); err != nil {
		return c, err
	}
	if c.Offloaded, err = b.required(file, "d", "the bits offloaded in each slot", 1); err != nil {
		return c, err
	}
	if c.Power, err = b.vector("p", 1); err != nil {
		return c, err
	}
	if claimed, given, err := b.scalar("objective"); err != nil {
		return c, err
	} else if given {
		c.Claimed = &claimed
	}
	return c, c.Fits(in)
}
