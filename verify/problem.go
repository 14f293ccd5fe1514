package verify

import (
	"math"

	"wpmec/formulation"
	"wpmec/internal/proof/interval"
)

// problem is an instance with its derived constants enclosed in intervals.
type problem struct {
	*formulation.Instance
	model formulation.Model // the same in plain floats, for what needs no proof
	able  []formulation.Ability

	kappa, width, radio interval.I // κ = ζC³/τ², w = τB/ln 2, and τΓσ²
	pMax, battery       float64
	localCap            interval.I
	offloadCaps         []interval.I // nil without q_max
	total               float64      // at least Σ A
}

func newProblem(in *formulation.Instance) *problem {
	point := interval.Point
	tau, cycles := point(in.SlotLength), point(in.Cycles)
	p := &problem{
		Instance: in, model: in.Model(), able: in.Abilities(),
		kappa:    cycles.MulNonneg(cycles).MulNonneg(cycles).ScaleNonneg(in.Capacitance).DivNonneg(tau.MulNonneg(tau)),
		width:    tau.ScaleNonneg(in.Bandwidth).DivNonneg(interval.Ln2),
		radio:    tau.ScaleNonneg(in.SNRGap).ScaleNonneg(in.Noise),
		pMax:     in.Limits.Of(formulation.MaxPower),
		battery:  in.Limits.Of(formulation.Battery),
		localCap: point(math.Inf(1)),
	}
	if fMax, ok := in.Limits[formulation.MaxFrequency]; ok {
		// In fractions, so that a limit that is exactly enough is seen to be.
		bits := interval.Rat(in.SlotLength, fMax)
		p.localCap = interval.OfRat(bits.Quo(bits, interval.Rat(in.Cycles)))
	}
	if qMax, ok := in.Limits[formulation.MaxRadioPower]; ok {
		p.offloadCaps = make([]interval.I, in.Slots())
		for i, g := range in.OffloadGain {
			snr := tau.ScaleNonneg(qMax).ScaleNonneg(g).DivNonneg(p.radio)
			nats := interval.I{Lo: interval.Log1p(snr.Lo).Lo, Hi: interval.Log1p(snr.Hi).Hi}
			p.offloadCaps[i] = p.width.MulNonneg(nats)
		}
	}
	var total interval.Sum
	for _, a := range in.Arrivals {
		total.Add(a)
	}
	p.total = total.Value().Hi
	return p
}

// caps encloses the most bits that slot i may compute and offload.
func (p *problem) caps(i int) (local, offloaded interval.I) {
	if p.able[i].Computes {
		local = p.localCap
	}
	if p.able[i].Offloads {
		offloaded = interval.Point(math.Inf(1))
		if p.offloadCaps != nil {
			offloaded = p.offloadCaps[i]
		}
	}
	return local, offloaded
}

// noise encloses eᵢ, for a slot with g > 0.
func (p *problem) noise(i int) interval.I { return p.radio.DivNonneg(interval.Point(p.OffloadGain[i])) }

// harvest encloses ηhᵢ.
func (p *problem) harvest(i int) interval.I {
	return interval.Point(p.Efficiency).ScaleNonneg(p.PowerGain[i])
}

// energyLimited reports whether a limit stands between the ET and the energy's use.
func (p *problem) energyLimited() bool { return !math.IsInf(p.pMax, 1) || !math.IsInf(p.battery, 1) }

// cost encloses the objective Σ τ·pᵢ.
func (p *problem) cost(power []float64) interval.I {
	var sum interval.Sum
	for _, watts := range power {
		sum.Add(watts)
	}
	total := sum.Value()
	return interval.I{Lo: interval.MulDown(p.SlotLength, total.Lo), Hi: interval.MulUp(p.SlotLength, total.Hi)}
}

// sanitized returns x, or 0 if x is negative or not finite.
func sanitized(x float64) float64 {
	if x > 0 && x <= math.MaxFloat64 {
		return x
	}
	return 0
}
