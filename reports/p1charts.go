package reports

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/verify"
)

// unlimitedStore is what a schedule would hold with no battery to clip it.
func unlimitedStore(in *formulation.Instance, s formulation.Schedule) []float64 {
	store := in.Use(s)
	for i := range min(len(store), len(s.Power)) {
		store[i] = in.SlotLength*in.Efficiency*in.PowerGain[i]*s.Power[i] - store[i]
	}
	return floats.CumSum(store, store)
}

func logBySlot(title, label string) *chart {
	return &chart{title: title, x: axis{label: "slot", whole: true}, y: axis{label: label, log: true}}
}

func bySlot(title, label string) *chart {
	return &chart{title: title, x: axis{label: "slot", whole: true}, y: axis{label: label, fromZero: true}}
}

// bitsBySlot starts a chart of bits, which shows them on the scale of the arrivals.
func (d drawing) bitsBySlot(title, label string) *chart {
	return bySlot(title, label).within(d.Instance.Arrivals)
}

func (d drawing) bits() *chart {
	c := bySlot("Arrivals and executed bits", "bits in the slot")
	c.addSlots(series{name: "arrivals A", style: area, colour: grey}, d.Instance.Arrivals)
	return d.overlay(c, func(a verify.Assessment) []float64 {
		return floats.AddTo(slices.Clone(a.Local), a.Local, a.Offloaded)
	})
}

func (d drawing) queue() *chart {
	c := d.overlay(d.bitsBySlot("Queue after each slot", "Q (bits)"), func(a verify.Assessment) []float64 {
		queue := minus(d.Instance.Arrivals, a.Local)
		floats.Sub(queue, a.Offloaded)
		return floats.CumSum(queue, queue)
	})
	return d.limit(c, formulation.Deadline, d.Instance.QueueCaps)
}

func (d drawing) local() *chart {
	c := d.overlay(d.bitsBySlot("Local computing", "ℓ (bits)"), func(a verify.Assessment) []float64 { return a.Local })
	return d.limit(c, formulation.MaxFrequency, d.constant(d.Instance.LocalCap()))
}

func (d drawing) offloaded() *chart {
	c := d.overlay(d.bitsBySlot("Offloading", "d (bits)"), func(a verify.Assessment) []float64 {
		return a.Offloaded
	})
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
	in := d.Instance
	c := logBySlot("Levels and offloading thresholds", "price of a bit (J/bit)")
	c.note = "At the optimum, a slot offloads when the level is above its threshold."
	if d.Conflict != nil || d.Lower == 0 {
		return c
	}
	marks := series{name: "threshold βe/w", style: dots, colour: palette[1], width: 1.2}
	if in.Slots() > buckets {
		marks.style, marks.width = line, 0.6
	}
	device := in.Model()
	c.addEach(marks, in.Slots(), func(i int) float64 { return device.Threshold(d.Prices[i], in.OffloadGain[i]) })
	c.addSlots(stepped("level ω", 0), d.Levels)
	return c
}

func (d drawing) gains() *chart {
	in := d.Instance
	c := bySlot("Power gain from the transmitter", "h (W/W)")
	c.note = "Without limits, power goes out only where h reaches its record h′."
	c.addSlots(series{name: "h", style: area, colour: grey}, in.PowerGain)
	prices := in.EnergyPrices()
	c.addEach(series{name: "record h′", style: steps, colour: palette[0]}, len(prices), func(i int) float64 {
		return 1 / (in.Efficiency * prices[i])
	})
	if d.Optimum != nil && in.Slots() <= buckets {
		const negligible = 1e-5 // of the peak: what an interior-point method leaves in a silent slot
		most := slices.Max(d.Optimum.Power)
		c.addEach(series{name: "the optimum sends power", style: dots, colour: red}, len(prices), func(i int) float64 {
			if d.Optimum.Power[i] > negligible*most {
				return in.PowerGain[i]
			}
			return math.NaN()
		})
	}
	return c
}

// departure shows how the user's schedule, or a policy's, differs from the optimum.
func (d drawing) departure() *chart {
	subject, best := d.shown[0], d.shown[1]
	c := d.bitsBySlot("Departure from the optimum", subject.Name+" − optimum (bits)")
	if subject.Status != verify.Optimal {
		c.addSlots(stepped("local ℓ", 0), minus(subject.Local, best.Local))
		c.addSlots(stepped("offloaded d", 1), minus(subject.Offloaded, best.Offloaded))
	}
	return c
}

// difference shows what the other charts cannot: how the subject departs from the
// optimum, or how little the solvers differ.
func (d drawing) difference() *chart {
	if d.hasSubject {
		return d.departure()
	}
	c := logBySlot("Difference between the solvers", "|Δℓ| + |Δd| (bits)")
	optimal := slices.DeleteFunc(slices.Clone(d.shown), func(a verify.Assessment) bool {
		return a.Status != verify.Optimal
	})
	for k := 1; k < len(optimal); k++ {
		first, other := optimal[0], optimal[k]
		c.note = "Each is held against " + first.Name + ". A slot with no difference has no dot."
		marks := series{name: other.Name, style: dots, colour: nthColour(len(optimal) - 1 - k), width: 1}
		c.addEach(marks, len(first.Local), func(i int) float64 {
			return math.Abs(first.Local[i]-other.Local[i]) + math.Abs(first.Offloaded[i]-other.Offloaded[i])
		})
	}
	return c
}

// limit draws a limit that is set, unless it is so slack that it would flatten the rest.
func (d drawing) limit(c *chart, l formulation.Limit, caps func() []float64) *chart {
	if _, set := d.Instance.Limits[l]; !set {
		return c
	}
	values := caps()
	top := math.Inf(1)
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
