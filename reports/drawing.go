package reports

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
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
	reference := false
	for _, a := range r.Schedules {
		switch {
		case a.Role == verify.Witness && (r.Model == nil || len(r.Schedules) > 1):
		case a.Role == verify.Reference && a.Status == verify.Infeasible:
			if a.Name = "without limits"; !reference {
				a.Store = unlimitedStore(r.Instance, a.Schedule)
				d.shown = append(d.shown, a)
			}
			reference = true
		default:
			d.shown = append(d.shown, a)
		}
	}
	if r.Optimum != nil && r.Optimum.Role == verify.Witness {
		optimum := *r.Optimum
		optimum.Name = optimumName
		d.shown, d.hasSubject = append(d.shown, optimum), len(d.shown) == 1
	}
	return d
}

const optimumName = "optimum"

// unlimitedStore is what a schedule would hold with no battery to clip it.
func unlimitedStore(in *formulation.Instance, s formulation.Schedule) []float64 {
	store := in.Use(s)
	for i := range min(len(store), len(s.Power)) {
		store[i] = in.SlotLength*in.Efficiency*in.PowerGain[i]*s.Power[i] - store[i]
	}
	return floats.CumSum(store, store)
}

func bySlot(title, label string) *chart {
	return &chart{title: title, x: axis{label: "slot", whole: true}, y: axis{label: label, fromZero: true}}
}

// within makes a chart show at least a hundredth of the largest of some values
// in its unit. Without that, a series that is zero would show its rounding errors.
func (c *chart) within(values []float64) *chart {
	if most := slices.Max(values); most < 1e300 {
		c.y.reach = most / 100
	}
	return c
}

// overlaid returns the k-th of n series that may coincide: each is thinner than
// the one before, so that all show.
func overlaid(name string, k, n int) series {
	return series{name: name, style: steps, colour: palette[k%len(palette)], width: 1.6 + 1.1*float64(n-1-k)}
}

// curve is one line for all the schedules whose values the eye could not tell apart.
type curve struct {
	names  []string
	values []float64
}

func (d drawing) overlay(c *chart, values func(verify.Assessment) []float64) *chart {
	var curves []curve
	for _, a := range d.shown {
		ys := values(a)
		if len(ys) == 0 {
			continue
		}
		if a.Role == verify.Reference && a.Status == verify.Infeasible && d.Optimum != nil {
			// It must not flatten the optimum, which is the subject.
			if peak := slices.Max(ys); peak > 20*max(slices.Max(values(*d.Optimum)), c.y.reach) {
				c.note = "Without limits the peak is " + text.Digits(peak, 3) + ", far above the chart. "
				continue
			}
		}
		visible := 2e-3 * max(floats.Norm(ys, math.Inf(1)), c.y.reach)
		same := slices.IndexFunc(curves, func(other curve) bool {
			return slices.EqualFunc(ys, other.values, func(x, y float64) bool { return math.Abs(x-y) <= visible && !math.IsInf(y, 0) })
		})
		if same < 0 {
			same, curves = len(curves), append(curves, curve{values: ys})
		}
		curves[same].names = append(curves[same].names, a.Name)
	}
	for k, own := range curves {
		s := series{name: own.label(len(d.shown), d.hasSubject), style: steps, colour: palette[k%len(palette)], width: 2.2 - 0.7*float64(min(k, 1))}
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

// difference shows what the other charts cannot: how the subject departs from the
// optimum, or how little the solvers differ.
func (d drawing) difference() *chart {
	if d.hasSubject {
		c, subject, best := bySlot("Departure from the optimum", d.shown[0].Name+" − optimum (bits)").within(d.Instance.Arrivals), d.shown[0], d.shown[1]
		if subject.Status != verify.Optimal {
			c.addSlots(series{name: "local ℓ", style: steps, colour: palette[0], width: 2}, floats.SubTo(slices.Clone(best.Local), subject.Local, best.Local))
			c.addSlots(series{name: "offloaded d", style: steps, colour: palette[1], width: 2}, floats.SubTo(slices.Clone(best.Local), subject.Offloaded, best.Offloaded))
		}
		return c
	}
	c := &chart{title: "Difference between the solvers", x: axis{label: "slot", whole: true}, y: axis{label: "|Δℓ| + |Δd| (bits)", log: true}}
	optimal := slices.DeleteFunc(slices.Clone(d.shown), func(a verify.Assessment) bool { return a.Status != verify.Optimal })
	for k := 1; k < len(optimal); k++ {
		first, other := optimal[0], optimal[k]
		c.note = "Each is held against " + first.Name + ". A slot with no difference has no dot."
		c.add(series{name: other.Name, style: dots, colour: palette[(len(optimal)-1-k)%len(palette)], width: 1}, len(first.Local), func(i int) (x, y float64) {
			return float64(i + 1), math.Abs(first.Local[i]-other.Local[i]) + math.Abs(first.Offloaded[i]-other.Offloaded[i])
		})
	}
	return c
}

// limit draws a limit that is set, unless it is so slack that it would flatten the rest.
func (d drawing) limit(c *chart, l formulation.Limit, caps func() []float64) *chart {
	if _, set := d.Instance.Limits[l]; !set {
		return c
	}
	values, top := caps(), math.Inf(1)
	if len(c.series) > 0 {
		c.fit()
		top = 5 * c.y.max
	}
	if slices.Min(values) > top {
		c.note += string(l) + " is far above the chart."
		return c
	}
	c.addSlots(series{name: string(l), style: steps, colour: red, dashed: true}, values)
	return c
}

func (d drawing) constant(x float64) func() []float64 {
	return func() []float64 { return slices.Repeat([]float64{x}, d.Instance.Slots()) }
}

func (d drawing) bits() *chart {
	c := bySlot("Arrivals and executed bits", "bits in the slot")
	c.addSlots(series{name: "arrivals A", style: area, colour: grey}, d.Instance.Arrivals)
	return d.overlay(c, func(a verify.Assessment) []float64 { return floats.AddTo(slices.Clone(a.Local), a.Local, a.Offloaded) })
}

func (d drawing) queue() *chart {
	c := d.overlay(bySlot("Queue after each slot", "Q (bits)").within(d.Instance.Arrivals), func(a verify.Assessment) []float64 {
		queue := floats.SubTo(make([]float64, len(a.Local)), d.Instance.Arrivals, a.Local)
		floats.Sub(queue, a.Offloaded)
		return floats.CumSum(queue, queue)
	})
	return d.limit(c, formulation.Deadline, d.Instance.QueueCaps)
}

func (d drawing) local() *chart {
	c := d.overlay(bySlot("Local computing", "ℓ (bits)").within(d.Instance.Arrivals), func(a verify.Assessment) []float64 { return a.Local })
	return d.limit(c, formulation.MaxFrequency, d.constant(d.Instance.LocalCap()))
}

func (d drawing) offloaded() *chart {
	c := d.overlay(bySlot("Offloading", "d (bits)").within(d.Instance.Arrivals), func(a verify.Assessment) []float64 { return a.Offloaded })
	return d.limit(c, formulation.MaxRadioPower, d.Instance.OffloadCaps)
}

func (d drawing) power() *chart {
	c := d.overlay(bySlot("Transmit power", "p (W)"), func(a verify.Assessment) []float64 { return a.Power })
	if d.Instance.Static() && len(d.shown) > 1 && len(d.Instance.Limits) == 0 {
		c.note = "On static channels many powers are optimal, so the solvers need not agree here."
	}
	return d.limit(c, formulation.MaxPower, d.constant(d.Instance.Limits.Of(formulation.MaxPower)))
}

func (d drawing) store() *chart {
	c := bySlot("Stored energy after each slot", "S (J)")
	if d.Optimum != nil {
		c.within(d.Instance.Use(d.Optimum.Schedule))
	}
	d.overlay(c, func(a verify.Assessment) []float64 { return a.Store })
	return d.limit(c, formulation.Battery, d.constant(d.Instance.Limits.Of(formulation.Battery)))
}

func (d drawing) levels() *chart {
	c, in := bySlot("Levels and offloading thresholds", "J/bit"), d.Instance
	c.y, c.note = axis{label: "price of a bit (J/bit)", log: true}, "At the optimum, a slot offloads when the level is above its threshold."
	if d.Conflict != nil || d.Lower == 0 {
		return c
	}
	model, marks := in.Model(), series{name: "threshold βe/w", style: dots, colour: palette[1], width: 1.2}
	if in.Slots() > buckets {
		marks.style, marks.width = line, 0.6
	}
	c.add(marks, in.Slots(), func(i int) (x, y float64) { return float64(i + 1), model.Threshold(d.Prices[i], in.OffloadGain[i]) })
	c.addSlots(series{name: "level ω", style: steps, colour: palette[0], width: 2}, d.Levels)
	return c
}

func (d drawing) gains() *chart {
	c, in := bySlot("Power gain from the transmitter", "h (W/W)"), d.Instance
	c.note = "Without limits, power goes out only where h reaches its record h′."
	c.addSlots(series{name: "h", style: area, colour: grey}, in.PowerGain)
	prices := in.EnergyPrices()
	c.add(series{name: "record h′", style: steps, colour: palette[0]}, len(prices), func(i int) (x, y float64) { return float64(i + 1), 1 / (in.Efficiency * prices[i]) })
	if d.Optimum != nil && in.Slots() <= buckets {
		most := slices.Max(d.Optimum.Power)
		c.add(series{name: "the optimum sends power", style: dots, colour: red}, len(prices), func(i int) (x, y float64) {
			if d.Optimum.Power[i] > 1e-5*most {
				return float64(i + 1), in.PowerGain[i]
			}
			return 0, math.NaN()
		})
	}
	return c
}

func (d drawing) convergence() *chart {
	c := &chart{title: "Barrier convergence", x: axis{label: "iteration", whole: true}, y: axis{label: "share of the objective", log: true}}
	if d.Conflict != nil {
		return c // there was nothing to converge to
	}
	for _, run := range d.Runs {
		for k, name := range []string{"gap", "primal residual", "dual residual"} {
			s := series{name: name, colour: palette[k]}
			if run.Name == string(crosscheck.BarrierPrimal) {
				s.name, s.dashed = run.Name+" "+name, true
			}
			c.add(s, len(run.Trace), func(i int) (x, y float64) {
				it := run.Trace[i]
				return float64(i), [...]float64{it.Gap, it.Primal, it.Dual}[k]
			})
		}
	}
	return c
}
