package crosscheck_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// formulas are (22) as somebody might type them, with room for their slips.
type formulas struct {
	*formulation.Instance
	record               []float64 // h′
	localGain            func(i int) float64
	log                  func(float64) float64
	ln2, localTau, myTau float64
}

func (f *formulas) respond(i int, level float64) (l, d float64) {
	threshold := f.Noise * f.ln2 / (f.Bandwidth * f.Efficiency * f.record[i] * f.OffloadGain[i])
	l = f.localTau * math.Sqrt(f.localGain(i)*level/(3*f.Capacitance*math.Pow(f.Cycles, 3)))
	return l, f.myTau * f.Bandwidth * f.log(max(1, level/threshold))
}

// schedule pools adjacent stretches until the levels rise.
func (f *formulas) schedule() (s formulation.Schedule) {
	levelOf := func(from, to int) float64 {
		low, high := -80.0, 40.0
		for range 60 {
			middle, done := (low+high)/2, 0.0
			for i := from; i < to; i++ {
				l, d := f.respond(i, math.Exp(middle))
				done += l + d - f.Arrivals[i]
			}
			if done < 0 {
				low = middle
			} else {
				high = middle
			}
		}
		return math.Exp(low)
	}
	starts, levels := []int{}, []float64{}
	for i := range f.Slots() {
		starts, levels = append(starts, i), append(levels, levelOf(i, i+1))
		for n := len(levels); n > 1 && levels[n-2] > levels[n-1]; n-- {
			starts, levels = starts[:n-1], append(levels[:n-2], levelOf(starts[n-2], i+1))
		}
	}
	for i := range f.Slots() {
		stretch, _ := slices.BinarySearch(starts, i+1)
		l, d := f.respond(i, levels[stretch-1])
		s.Local, s.Offloaded = append(s.Local, l), append(s.Offloaded, d)
	}
	return s
}

func runningMaximum(h []float64) []float64 {
	h = slices.Clone(h)
	for i := 1; i < len(h); i++ {
		h[i] = max(h[i], h[i-1])
	}
	return h
}

func typed(in *formulation.Instance, slip func(*formulas)) formulation.Schedule {
	f := &formulas{Instance: in.Clone(), record: runningMaximum(in.PowerGain), log: math.Log2, ln2: math.Ln2}
	f.localTau, f.myTau = in.SlotLength, in.SlotLength
	f.localGain = func(i int) float64 { return f.Efficiency * f.record[i] }
	slip(f)
	return f.schedule()
}

func checkSchedule(
	t *testing.T, in *formulation.Instance, s formulation.Schedule, passedOver map[string]float64,
) (*crosscheck.Result, crosscheck.Diagnosis) {
	t.Helper()
	o := crosscheck.Options{PassedOver: passedOver}
	r, err := crosscheck.Check(t.Context(), in, verify.Candidate{Schedule: s}, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Diagnosis == nil {
		return r, crosscheck.Diagnosis{}
	}
	return r, *r.Diagnosis
}

func slipInstance(k int) *formulation.Instance {
	return scenario.Config{Slots: []int{5, 10, 20}[k%3], Seed: 9}.Trial(k)
}

func TestEachSlipIsNamed(t *testing.T) {
	roots := func(x []float64) []float64 {
		for i := range x {
			x[i] = math.Sqrt(x[i])
		}
		return x
	}
	for _, c := range []struct {
		name string
		slip func(*formulas)
	}{
		{"ln in place of log2 in the formula", func(f *formulas) { f.log = math.Log }},
		{"ln in place of log2 in the rate", func(f *formulas) { f.log, f.ln2 = math.Log, 1 }},
		{"a missing ln 2", func(f *formulas) { f.ln2 = 1 }},
		{"missing τ (tau) in the formula for l", func(f *formulas) { f.localTau = 1 }},
		{"missing τ (tau) in the formula for d", func(f *formulas) { f.myTau = 1 }},
		{"Table II", func(f *formulas) { f.localGain = func(int) float64 { return 1 } }},
		{"running maximum", func(f *formulas) { f.record = f.PowerGain }},
		{"g shifted", func(f *formulas) { f.OffloadGain = append(f.OffloadGain[1:], f.OffloadGain[0]) }},
		{"h shifted", func(f *formulas) { f.record = runningMaximum(slices.Insert(f.PowerGain, 0, f.PowerGain[0])) }},
		{"square root of g", func(f *formulas) { roots(f.OffloadGain) }},
		{"square root of h", func(f *formulas) { roots(f.record) }},
		{"ζ × 3.7", func(f *formulas) { f.Capacitance *= 3.7 }},
		{"B × 2.5", func(f *formulas) { f.Bandwidth *= 2.5 }},
		{"--map tau=T", func(f *formulas) { f.localTau, f.myTau = 0.05, 0.05 }},
		{"--map B=W", func(f *formulas) { f.Bandwidth = 3e6 }},
	} {
		wrong, named := 0, 0
		for k := 1; k <= 100; k++ {
			in, passedOver := slipInstance(k), map[string]float64(nil)
			if strings.HasPrefix(c.name, "--map") {
				passedOver = map[string]float64{"T": 0.05, "W": 3e6, "M": 4}
			}
			r, d := checkSchedule(t, in, typed(in, c.slip), passedOver)
			if r.Verdict == verify.Verified {
				continue
			}
			if wrong++; strings.Contains(d.Hint, c.name) {
				named++
			} else {
				t.Logf("%s, trial %d: %q", c.name, k, d.Hint)
			}
			if d.Fit != nil {
				fitted := in.Clone()
				fitted.Bandwidth, fitted.Capacitance = in.Bandwidth*d.Fit.Bandwidth, in.Capacitance*d.Fit.Capacitance
				if again, _ := checkSchedule(t, fitted, typed(in, c.slip), nil); again.Verdict != verify.Verified {
					t.Errorf("%s, trial %d: under %v, %s", c.name, k, d.Fit, again.Reason)
				}
			}
		}
		if wrong < 20 || 100*named < 95*wrong {
			t.Errorf("%s is named in %d of %d", c.name, named, wrong)
		}
	}
}

func TestOnlyThePowerIsWrong(t *testing.T) {
	for k := 1; k <= 100; k++ {
		in := slipInstance(k)
		s := typed(in, func(*formulas) {})
		s.Power = in.CheapestPower(in.Use(s))
		factor := []float64{0.3, 1.7}[k/2%2]
		floats.Scale(factor, s.Power)
		_, d := checkSchedule(t, in, s, nil)
		if math.Abs(d.PowerFactor/factor-1) > 1e-6 || !strings.Contains(d.Hint, "only p is wrong") {
			t.Errorf("trial %d: %+v", k, d)
		}
	}
}

func TestNoiseIsNeverNamed(t *testing.T) {
	rng, refuted := rand.New(rand.NewPCG(3, 3)), 0
	for k := 1; k <= 2000; k++ {
		in := scenario.Config{Slots: []int{1, 2, 3, 5, 20}[k%5], Seed: 9}.Trial(k)
		s, size := typed(in, func(*formulas) {}), math.Pow(10, -3*rng.Float64())
		// Noise in every slot's split, or in one slot's, or in each number alone.
		one := rng.IntN(in.Slots())
		for i := range in.Slots() {
			moved := size * (rng.Float64()*s.Local[i] - rng.Float64()*s.Offloaded[i])
			if k%3 == 0 || k%3 == 1 && i == one {
				s.Local[i], s.Offloaded[i] = s.Local[i]-moved, s.Offloaded[i]+moved
			} else if k%3 == 2 {
				s.Local[i] += moved
			}
		}
		r, d := checkSchedule(t, in, s, nil)
		if r.Verdict == verify.Refuted {
			refuted++
		}
		if d.Hint != "" || d.Fit != nil {
			t.Errorf("trial %d of %d slots: %s", k, in.Slots(), d.Hint)
		}
	}
	if refuted < 1500 {
		t.Errorf("only %d were wrong", refuted)
	}
}
