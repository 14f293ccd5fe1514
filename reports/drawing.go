package reports

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// drawing makes the charts of one instance.
type drawing struct {
	*crosscheck.Result
	shown []verify.Assessment
	// hasSubject says that the first is the user's own or a policy's, and the second the optimum.
	hasSubject bool
}

func newDrawing(r *crosscheck.Result) drawing {
	d := drawing{Result: r}
	unlimitedShown := false // the closed forms have the same ℓ and d, so one stands for all
	for _, a := range r.Schedules {
		switch {
		case a.Role == verify.Witness && (len(r.Schedules) > 1 || !kindOf(r.Model).drawsLoneWitness()):
		case !summary.BreaksALimit(a):
			d.shown = append(d.shown, a)
		case !unlimitedShown:
			unlimitedShown = true
			a.Name = "without limits"
			a.Store = unlimitedStore(r.Instance, a.Schedule)
			d.shown = append(d.shown, a)
		}
	}
	if r.Optimum != nil && r.Optimum.Role == verify.Witness {
		optimum := *r.Optimum
		optimum.Name = optimumName
		d.hasSubject = len(d.shown) == 1
		d.shown = append(d.shown, optimum)
	}
	return d
}

const optimumName = "optimum"

// within makes a chart show at least a hundredth of the largest of some values
// in its unit. Without that, a series that is zero would show its rounding errors.
func (c *chart) within(values []float64) *chart {
	if most := slices.Max(values); most < largestDrawn {
		c.y.reach = most / 100
	}
	return c
}

// stepped returns a bold series that is level across each slot, in the k-th colour.
func stepped(name string, k int) series {
	return series{name: name, style: steps, colour: nthColour(k), width: 2}
}

// overlaid returns the k-th of n series that may coincide: each is thinner than
// the one before, so that all show.
func overlaid(name string, k, n int) series {
	return series{name: name, style: steps, colour: nthColour(k), width: 1.6 + 1.1*float64(n-1-k)}
}

// curve is one line for all the schedules whose values the eye could not tell apart.
type curve struct {
	names  []string
	values []float64
}

const (
	leastVisible = 2e-3 // share of a chart's height: less than a pixel
	flattening   = 20   // a peak this many times as high as the optimum's makes that look like zero
)

// overlay draws the values of each answer that is shown.
func (d drawing) overlay(c *chart, values func(verify.Assessment) []float64) *chart {
	var curves []curve
	for _, a := range d.shown {
		ys := values(a)
		if len(ys) == 0 {
			continue
		}
		if summary.BreaksALimit(a) && d.Optimum != nil {
			// It must not flatten the optimum, which is the subject.
			if peak := slices.Max(ys); peak > flattening*max(slices.Max(values(*d.Optimum)), c.y.reach) {
				c.note = "Without limits the peak is " + text.Digits(peak, 3) + ", far above the chart. "
				continue
			}
		}
		visible := leastVisible * max(floats.Norm(ys, math.Inf(1)), c.y.reach)
		alike := func(x, y float64) bool { return math.Abs(x-y) <= visible && !math.IsInf(y, 0) }
		same := slices.IndexFunc(curves, func(other curve) bool { return slices.EqualFunc(ys, other.values, alike) })
		if same < 0 {
			same = len(curves)
			curves = append(curves, curve{values: ys})
		}
		curves[same].names = append(curves[same].names, a.Name)
	}
	for k, own := range curves {
		s := stepped(own.label(len(d.shown), d.hasSubject), k)
		s.width = 2.2 - 0.7*float64(min(k, 1))
		if d.hasSubject && k == 0 {
			s.width = 3
		} else if d.hasSubject {
			s.colour, s.width, s.dashed = ink, 1.1, true
		}
		c.addSlots(s, own.values)
	}
	return c
}

func (c curve) label(shown int, hasSubject bool) string {
	switch {
	case len(c.names) == 1:
		return c.names[0]
	case hasSubject:
		return c.names[0] + ", which agrees with the optimum"
	case len(c.names) == shown && shown > 2:
		return fmt.Sprintf("all %d solvers agree", shown)
	}
	return text.List(c.names) + " agree"
}

func (d drawing) convergence() *chart {
	c := &chart{
		title: "Barrier convergence",
		x:     axis{label: "iteration", whole: true},
		y:     axis{label: "share of the objective", log: true},
	}
	if d.Conflict != nil {
		return c // there was nothing to converge to
	}
	for _, run := range d.Runs {
		for k, name := range []string{"gap", "primal residual", "dual residual"} {
			s := series{name: name, colour: palette[k]}
			if run.Name == string(crosscheck.BarrierPrimal) {
				s.name = run.Name + " " + name
				s.dashed = true
			}
			c.add(s, len(run.Trace), func(i int) (x, y float64) {
				it := run.Trace[i]
				return float64(i), [...]float64{it.Gap, it.Primal, it.Dual}[k]
			})
		}
	}
	return c
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
