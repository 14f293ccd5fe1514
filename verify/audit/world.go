package audit

import (
	"context"
	"slices"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/proof/ksum"
	"wpmec/structured"
	"wpmec/structured/online"
)

const paperSlots, mostSlots = 50, 100

// setting is the numbers of Section VI that a user may change.
type setting struct {
	formulation.Params
	distance, maxArrival float64
}

func (s setting) config() scenario.Config {
	return scenario.Config{Slots: paperSlots, Params: s.Params, Distance: s.distance, MaxArrival: s.maxArrival}
}

// draws are realisations at the paper's distance and a load of 1 bit. Every other
// distance, load and horizon scales or cuts them, so that all comparisons are paired.
type draws []*formulation.Instance

func draw(seed uint64, trials int) draws {
	d := make(draws, trials)
	for k := range d {
		d[k] = scenario.Config{Slots: mostSlots, Seed: seed, Channels: scenario.Varying, MaxArrival: 1}.Trial(k + 1)
	}
	return d
}

// spot is one point of one curve.
type spot struct {
	curveKey
	slots                int
	distance, maxArrival float64
}

// world is a setting with its realisations. It simulates a spot when first asked
// for it, so that a claim that fails early costs little.
type world struct {
	setting
	ctx   context.Context
	draws draws
	// rough takes each estimate at its face value, without an interval.
	rough bool
	// judge, if set, has each schedule proven.
	judge  func(*formulation.Instance, formulation.Schedule, []float64) error
	energy map[spot][]float64 // per slot, by realisation
	err    error
}

func newWorld(ctx context.Context, s setting, d draws) *world {
	return &world{setting: s, ctx: ctx, draws: d, energy: map[spot][]float64{}}
}

func (w *world) spot(s *sweep, key curveKey, point int) spot {
	at := spot{key, paperSlots, w.distance, w.maxArrival}
	s.set(&at, s.xs[point])
	return at
}

// at returns the realisations at one point of a sweep. After an error they are all 0.
func (w *world) at(s *sweep, key curveKey, point int) series {
	at := w.spot(s, key, point)
	if w.energy[at] == nil {
		w.energy[at] = make([]float64, len(w.draws))
		if w.err == nil {
			w.err = w.simulate(at, w.energy[at])
		}
	}
	return series{w.energy[at], key.unsettled(), w.rough}
}

func (w *world) simulate(at spot, energies []float64) error {
	n := at.slots
	mean := online.Slot{Arrivals: at.maxArrival / 2}
	mean.PowerGain, mean.OffloadGain = scenario.Config{Distance: at.distance}.MeanGains()
	drawnH, drawnG := scenario.Config{}.MeanGains()
	in := &formulation.Instance{
		Params:      w.Params,
		Scheme:      at.Scheme,
		Arrivals:    make([]float64, n),
		PowerGain:   slices.Repeat([]float64{mean.PowerGain}, n),
		OffloadGain: slices.Repeat([]float64{mean.OffloadGain}, n),
	}
	for k, drawn := range w.draws {
		for i := range n {
			in.Arrivals[i] = at.maxArrival * drawn.Arrivals[i]
			from := i
			if at.Reading == StaticDrawn {
				from = 0
			}
			if at.Reading != StaticMean {
				in.PowerGain[i] = drawn.PowerGain[from] / drawnH * mean.PowerGain
				in.OffloadGain[i] = drawn.OffloadGain[from] / drawnG * mean.OffloadGain
			}
		}
		schedule, levels, err := w.run(in, online.Config{Mean: mean, Static: at.Reading != Varying})
		if err == nil && w.judge != nil {
			err = w.judge(in, schedule, levels)
		}
		if err != nil {
			return err
		}
		energies[k] = in.SlotLength * ksum.Of(schedule.Power) / float64(n)
	}
	return w.ctx.Err()
}

func (w *world) run(in *formulation.Instance, c online.Config) (s formulation.Schedule, levels []float64, err error) {
	if in.Scheme.Causal() {
		s, err = online.RunScheme(in, c)
		return s, nil, err
	}
	solution, err := structured.Fast(w.ctx, in)
	if err != nil {
		return s, nil, err
	}
	return solution.Schedule, solution.Levels, nil
}
