package audit

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/internal/machine/parallel"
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
	set        func(at *spot, x float64)
	schemes    [3]formulation.Scheme
}

const (
	joint, local, offload = formulation.Joint, formulation.LocalOnly, formulation.OffloadOnly
	causal, myopic        = formulation.Online, formulation.Myopic
)

var (
	byDistance = &sweep{
		number:  4,
		axis:    "distance",
		unit:    "m",
		xs:      grid(1, 9, 17),
		set:     func(at *spot, x float64) { at.distance = x },
		schemes: [3]formulation.Scheme{joint, local, offload},
	}
	byHorizon = &sweep{
		number:  5,
		axis:    "N",
		unit:    "slots",
		xs:      grid(10, 100, 10),
		set:     func(at *spot, x float64) { at.slots = int(x) },
		schemes: [3]formulation.Scheme{joint, causal, myopic},
	}
	byLoad = &sweep{
		number:  6,
		axis:    "A_max",
		unit:    "bits",
		xs:      grid(1e5, 1e6, 10),
		set:     func(at *spot, x float64) { at.maxArrival = x },
		schemes: [3]formulation.Scheme{joint, causal, myopic},
	}

	sweeps = []*sweep{byDistance, byHorizon, byLoad}
)

func grid(from, to float64, points int) []float64 {
	return floats.Span(make([]float64, points), from, to)
}

type curveKey struct {
	Reading
	formulation.Scheme
}

func (k curveKey) unsettled() bool { return k.Scheme == offload && k.Reading != StaticMean }

// curves lists the sweep's curves in the order of its figure.
func (s *sweep) curves() (keys []curveKey) {
	for _, reading := range readings {
		for _, scheme := range s.schemes {
			keys = append(keys, curveKey{reading, scheme})
		}
	}
	return keys
}

// simulate fills a world with every point of the figures, before the judge.
func (a *auditor) simulate(ctx context.Context, w *world) error {
	var spots []spot
	for _, s := range sweeps {
		for _, key := range s.curves() {
			for point := range s.xs {
				if at := w.spot(s, key, point); w.energy[at] == nil {
					w.energy[at] = make([]float64, len(w.draws))
					spots = append(spots, at)
				}
			}
		}
	}
	w.judge = a.judge
	return parallel.For(ctx, len(spots), a.Plan.Jobs, func(_ context.Context, k int) error {
		steps := figureSteps * len(w.draws)
		defer a.step((k+1)*steps/len(spots) - k*steps/len(spots))
		return w.simulate(spots[k], w.energy[spots[k]])
	})
}

// judge has an offline schedule proven optimal, and a causal one feasible.
func (a *auditor) judge(in *formulation.Instance, s formulation.Schedule, levels []float64) error {
	j, err := verify.Judge(in, crosscheck.SolveTolerance, verify.Candidate{
		Name:        string(in.Scheme),
		Schedule:    s,
		Multipliers: formulation.Multipliers{Levels: levels},
	})
	if err != nil {
		return err
	}
	a.enter(j, min(1, len(levels)))
	return nil
}

func (w *world) figure(s *sweep) Figure {
	f := Figure{Number: s.number, Axis: s.axis, Unit: s.unit}
	for _, key := range s.curves() {
		c := Curve{Reading: key.Reading, Scheme: key.Scheme, Unsettled: key.unsettled()}
		for point, x := range s.xs {
			energies := w.at(s, key, point).values
			m := mean(energies, 0.95)
			c.Points = append(c.Points, Point{x, m.value, max(0, m.low), m.high, median(energies, 0.95).value})
		}
		f.Curves = append(f.Curves, c)
	}
	return f
}
