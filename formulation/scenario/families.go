package scenario

import (
	"math"
	"math/rand/v2"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
)

// Families lists the names of the fifteen families.
func Families() []string {
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return names
}

// draw is an instance of the paper's setting on its way into a family.
type draw struct {
	*formulation.Instance
	rng        *rand.Rand
	maxArrival float64
}

// Their number is odd, so that alternating channels meet every family both ways.
var families = []struct {
	name string
	vary func(draw)
}{
	{"paper", func(draw) {}},
	{"static", draw.freeze},
	{"idle-start", func(d draw) { clear(d.Arrivals[:d.Slots()/3]) }},
	{"bursty", func(d draw) {
		for i := range d.Arrivals {
			d.Arrivals[i] *= 10
			if d.rng.IntN(10) > 0 {
				d.Arrivals[i] = 0
			}
		}
	}},
	{"all-first", func(d draw) { d.gather(0) }},
	{"all-last", func(d draw) { d.gather(d.Slots() - 1) }},
	{"rising", func(d draw) {
		slices.Sort(d.Arrivals)
		d.freeze()
	}},
	{"falling", func(d draw) {
		slices.Sort(d.Arrivals)
		slices.Reverse(d.Arrivals)
		slices.Sort(d.PowerGain)
	}},
	{"ties", func(d draw) {
		h := d.PowerGain[0]
		for i := range d.Arrivals {
			d.Arrivals[i] = d.maxArrival / 2
			d.PowerGain[i] = h / float64(1+d.rng.IntN(2))
			d.OffloadGain[i] = d.OffloadGain[0]
		}
	}},
	{"light", func(d draw) { d.rescale(d.logUniform(1, 1e3)) }},
	{"heavy", func(d draw) { d.rescale(d.logUniform(1e7, 1e9)) }},
	{"deep-fade", func(d draw) {
		for i := range d.Arrivals {
			d.PowerGain[i] *= d.logUniform(1e-6, 1)
			d.OffloadGain[i] *= d.logUniform(1e-6, 1)
		}
	}},
	{"outage", func(d draw) {
		spared := d.rng.IntN(d.Slots()) // keeps the instance feasible
		for i := range d.Arrivals {
			if d.rng.IntN(10) < 3 && i != spared {
				d.PowerGain[i] = 0
			}
			if d.rng.IntN(10) < 3 {
				d.OffloadGain[i] = 0
			}
		}
	}},
	{"wide-arrivals", func(d draw) {
		for i := range d.Arrivals {
			d.Arrivals[i] = d.logUniform(1, 1e7)
		}
	}},
	{"hardware", func(d draw) {
		d.Params = formulation.Params{
			SlotLength:  d.logUniform(1e-3, 1),
			Bandwidth:   d.logUniform(1e5, 1e8),
			Noise:       d.logUniform(1e-15, 1e-8),
			Cycles:      d.logUniform(10, 1e4),
			Capacitance: d.logUniform(1e-30, 1e-26),
			SNRGap:      d.logUniform(1, 10),
			Efficiency:  0.05 + float64(0.95*d.rng.Float64()),
		}
	}},
}

// fading returns the power gain of one Rician path with mean 1. The conversions
// stop fused multiply-adds, which would change a seed's instances by processor.
func (d draw) fading() float64 {
	a := d.amplitude()
	return float64(real(a)*real(a)) + float64(imag(a)*imag(a))
}

// amplitude draws the complex gain behind fading.
func (d draw) amplitude() complex128 {
	spread := math.Sqrt(0.5 / (1 + rician))
	re := math.Sqrt(rician/(1+rician)) + float64(spread*d.rng.NormFloat64())
	im := spread * d.rng.NormFloat64()
	return complex(re, im)
}

func (d draw) logUniform(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.rng.Float64()) }

// freeze holds the first channels throughout. It passes over an h in outage,
// which would leave nothing to solve.
func (d draw) freeze() {
	h := d.PowerGain[slices.IndexFunc(d.PowerGain, func(h float64) bool { return h > 0 })]
	for i := range d.Arrivals {
		d.PowerGain[i], d.OffloadGain[i] = h, d.OffloadGain[0]
	}
}

func (d draw) gather(slot int) {
	total := ksum.Of(d.Arrivals)
	clear(d.Arrivals)
	d.Arrivals[slot] = total
}

func (d draw) rescale(maxArrival float64) {
	for i := range d.Arrivals {
		d.Arrivals[i] *= maxArrival / d.maxArrival
	}
}
