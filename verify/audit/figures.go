package audit

import (
	"context"
	"slices"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/parallel"
	"wpmec/structured"
	"wpmec/structured/online"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Reading is a way to draw the channels. The paper does not say how a static
// channel is drawn, so both ways are run.
type Reading string

// The readings.
const (
	StaticDrawn Reading = "static, one draw"
	StaticMean  Reading = "static, at the mean"
	Varying     Reading = "time-varying"
)

var readings = []Reading{StaticDrawn, StaticMean, Varying}

// Figure is the energy per slot, in joules, along one axis.
type Figure struct {
	Number     int
	Axis, Unit string
	Curves     []Curve
}

// Curve is one scheme under one reading.
type Curve struct {
	Reading Reading
	Scheme  formulation.Scheme
	// Unsettled marks a curve whose true mean is infinite: under fading, 1/g has
	// no finite mean, and full offloading must use the last slot's g.
	Unsettled bool
	Points    []Point
}

// Point holds the mean over the realisations with its 95% confidence interval,
// and the median.
type Point struct{ X, Mean, Low, High, Median float64 }

// sweep is the recipe for a figure.
type sweep struct {
	number     int
	axis, unit string
	xs         []float64
	set        func(c *scenario.Config, x float64)
	schemes    [3]formulation.Scheme
}

const (
	joint, local, offload = formulation.Joint, formulation.LocalOnly, formulation.OffloadOnly
	causal, myopic        = formulation.Online, formulation.Myopic
	paperSlots            = 50
)

var sweeps = [...]sweep{
	{4, "distance", "m", grid(1, 0.5, 17), func(c *scenario.Config, x float64) { c.Distance = x }, [3]formulation.Scheme{joint, local, offload}},
	{5, "N", "slots", grid(10, 10, 10), func(c *scenario.Config, x float64) { c.Slots = int(x) }, [3]formulation.Scheme{joint, causal, myopic}},
	{6, "A_max", "bits", grid(1e5, 1e5, 10), func(c *scenario.Config, x float64) { c.MaxArrival = x }, [3]formulation.Scheme{joint, causal, myopic}},
}

func grid(from, step float64, n int) (xs []float64) {
	for k := range n {
		xs = append(xs, from+float64(k)*step)
	}
	return xs
}

type curveKey struct {
	Reading
	formulation.Scheme
}

func (k curveKey) unsettled() bool { return k.Scheme == offload && k.Reading != StaticMean }

// samples holds the energy per slot by curve, point and realisation. A
// realisation has the same draws in every curve and at every point.
type samples struct {
	sweep
	energy map[curveKey][][]float64
}

func (a *auditor) simulate(ctx context.Context, s sweep) (*samples, error) {
	out := &samples{s, map[curveKey][][]float64{}}
	for _, reading := range readings {
		for _, scheme := range s.schemes {
			key := curveKey{reading, scheme}
			for range s.xs {
				out.energy[key] = append(out.energy[key], make([]float64, a.Plan.Trials))
			}
		}
	}
	return out, parallel.For(ctx, a.Plan.Trials, a.Plan.Jobs, func(ctx context.Context, k int) error {
		defer a.step()
		for point, x := range s.xs {
			c := scenario.Config{Slots: paperSlots, Seed: a.Plan.Seed, Channels: scenario.Varying, MaxArrival: scenario.DefaultMaxArrival}
			s.set(&c, x)
			drawn, mean := c.Trial(k+1), online.Slot{Arrivals: c.MaxArrival / 2}
			mean.PowerGain, mean.OffloadGain = c.MeanGains()
			for _, reading := range readings {
				in := *drawn
				hold := func(h, g float64) {
					in.PowerGain, in.OffloadGain = slices.Repeat([]float64{h}, c.Slots), slices.Repeat([]float64{g}, c.Slots)
				}
				if reading == StaticDrawn {
					hold(in.PowerGain[0], in.OffloadGain[0])
				} else if reading == StaticMean {
					hold(mean.PowerGain, mean.OffloadGain)
				}
				for _, in.Scheme = range s.schemes {
					energy, err := a.energy(ctx, &in, mean, reading != Varying)
					if err != nil {
						return err
					}
					out.energy[curveKey{reading, in.Scheme}][point][k] = energy / float64(c.Slots)
				}
			}
		}
		return nil
	})
}

// energy runs the instance's scheme before the judge. An offline schedule must be
// proven optimal, and a causal one feasible.
func (a *auditor) energy(ctx context.Context, in *formulation.Instance, mean online.Slot, static bool) (float64, error) {
	candidate, optima := verify.Candidate{Name: string(in.Scheme)}, 0
	if in.Scheme.Causal() {
		var err error
		if candidate.Schedule, err = online.RunScheme(in, online.Config{Mean: mean, Static: static}); err != nil {
			return 0, err
		}
	} else {
		solution, err := structured.Fast(ctx, in)
		if err != nil {
			return 0, err
		}
		candidate.Schedule, candidate.Levels, optima = solution.Schedule, solution.Levels, 1
	}
	j, err := verify.Judge(in, crosscheck.SolveTolerance, candidate)
	if err != nil {
		return 0, err
	}
	a.enter(j, optima)
	return j.Schedules[0].Objective, nil
}

func (s *samples) figure() Figure {
	f := Figure{Number: s.number, Axis: s.axis, Unit: s.unit}
	for _, reading := range readings {
		for _, scheme := range s.schemes {
			key := curveKey{reading, scheme}
			c := Curve{Reading: reading, Scheme: scheme, Unsettled: key.unsettled()}
			for point, xs := range s.energy[key] {
				m := mean(xs, 0.95)
				c.Points = append(c.Points, Point{s.xs[point], m.value, max(0, m.low), m.high, median(xs, 0.95).value})
			}
			f.Curves = append(f.Curves, c)
		}
	}
	return f
}
