package formulation

import (
	"math"
	"slices"
)

// scale holds the orders of magnitude at which a solver should start. They come
// from counting bits and pricing them; no optimality condition is used.
type scale struct {
	pace    []float64 // bits a slot that would keep up with the arrivals
	energy  []float64 // what a slot needs at that pace, or the mean if that is more
	harvest float64   // joules for each watt, in the best slot
}

// Beyond these joules, the products of a Newton step would overflow.
const leastEnergy, mostEnergy = 1e-280, 1e280

func newScale(in *Instance, able []Ability) (scale, error) {
	n, m := in.Slots(), in.Model()
	s := scale{paces(in, able), make([]float64, n), in.SlotLength * in.Efficiency * slices.Max(in.PowerGain)}
	// A typical gain prices the radio, so that one deep fade does not set the scale.
	logGain, links := 0.0, 0
	for i, g := range in.OffloadGain {
		if able[i].Offloads {
			logGain, links = logGain+math.Log(g), links+1
		}
	}
	var (
		gain     = math.Exp(logGain / float64(max(1, links)))
		localCap = in.LocalCap()
		radioCap = in.SlotLength * in.Limits.Of(MaxRadioPower)
		supply   = s.harvest * in.Limits.Of(MaxPower) * float64(n)
		mean     float64
	)
	for i, bits := range s.pace {
		local, radio := m.LocalEnergy(min(bits, localCap)), min(radioCap, m.OffloadEnergy(bits, gain))
		switch {
		case able[i].Computes && able[i].Offloads && bits > localCap:
			s.energy[i] = min(local, radio) + min(radioCap, m.OffloadEnergy(bits-localCap, gain))
		case able[i].Computes && able[i].Offloads && radio < radioCap:
			s.energy[i] = min(local, radio)
		case able[i].Computes:
			s.energy[i] = local
		case able[i].Offloads:
			s.energy[i] = radio
		default:
			continue
		}
		s.energy[i] = min(s.energy[i], supply)
		if !(s.energy[i] > leastEnergy && s.energy[i] < mostEnergy) {
			return s, ErrRange
		}
		mean += s.energy[i] / float64(n)
	}
	for i, own := range s.energy {
		s.energy[i] = max(own, mean)
	}
	return s, nil
}

// paces returns, for each slot, the highest rate so far that the bits still to
// come call for, or that a recent burst does before its deadline.
func paces(in *Instance, able []Ability) []float64 {
	n, window := in.Slots(), in.Window()
	pace := make([]float64, n)
	ahead, workers := 0.0, 0
	for i := n - 1; i >= 0; i-- {
		ahead += in.Arrivals[i]
		if able[i].works() {
			workers++
		}
		pace[i] = ahead / float64(max(1, workers))
	}
	steady, rush := 0.0, 0.0
	for i, arrived := range in.Arrivals {
		steady = max(steady, pace[i])
		rush = max(rush*(1-1/float64(window)), arrived/float64(min(window, n-i)))
		if pace[i] = max(steady, rush); pace[i] == 0 {
			pace[i] = 1
		}
	}
	return pace
}

// guess is where one slot's variables start.
type guess struct{ bits, energy, power, local, offloaded float64 }

// guess starts each of ℓ and d at what the slot's energy would buy of it, and p
// on the generous side: interior-point methods come down more easily than they climb.
func (p *Posed) guess(i int) guess {
	m, bits, energy := p.model, p.pace[i], p.energy[i]
	g := guess{bits: bits, energy: energy, local: bits}
	if m.LocalEnergy(bits) > energy {
		g.local = math.Cbrt(energy / m.Kappa)
	}
	if p.able[i].Offloads {
		g.offloaded = min(bits, m.Width*math.Log1p(energy*p.instance.OffloadGain[i]/m.Radio))
	}
	if p.harvest > 0 {
		g.power = 3 * energy / p.harvest
	}
	return g
}
