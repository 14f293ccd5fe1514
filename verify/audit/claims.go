package audit

import (
	"iter"

	"wpmec/formulation"
)

const (
	figure4, figure5, figure6 = "Section VI, Figure 4", "Section VI, Figure 5", "Section VI, Figure 6"

	closeTest = "At N = 50 the ratio of the mean energies is below 1.25, which is our reading of \"close\"."
	crossTest = "The ratio local/offload is above 1 at every distance beyond that, in steps of 0.5 m."
	gainTest  = " The gain may be read in joules or as a ratio, and the claim fails only if it fails both ways."
)

// simulatedClaims are the claims of Section VI.
var simulatedClaims = []simulated{
	{
		id:        "joint-beats-benchmarks",
		place:     figure4,
		statement: "The joint design uses less energy than local computing alone and than full offloading.",
		test:      "Each benchmark's ratio to the joint design is above 1 at every distance.",
		under:     readings,
		measures:  aboveOne("benchmark/joint", byDistance, (*world).benchmarksCostMore),
	},
	{
		id:        "rise-then-fall",
		place:     figure4,
		statement: "With distance, the energy of the joint design and of full offloading first rises and then falls.",
		test:      "For each of the two, some distance between 1 and 9 m costs more than both ends.",
		under:     readings,
		measures:  aboveOne("peak/dearer end", byDistance, (*world).humps),
	},
	{
		id:        "local-rises",
		place:     figure4,
		statement: "The energy of local computing rises with distance.",
		test:      "Each distance costs more than the one before.",
		under:     readings,
		measures:  aboveOne("ratio to the previous distance", byDistance, (*world).localRises),
	},
	{
		id:        "crossover-static",
		place:     figure4 + "(a)",
		statement: "On static channels, full offloading beats local computing beyond 4 m.",
		test:      crossTest,
		under:     staticReadings,
		measures:  crossover(4),
	},
	{
		id:        "crossover-varying",
		place:     figure4 + "(b)",
		statement: "On time-varying channels, full offloading beats local computing beyond 5 m.",
		test:      crossTest,
		under:     []Reading{Varying},
		measures:  crossover(5),
	},
	{
		id:        "local-wins-near",
		place:     figure4,
		statement: "At small distances, local computing beats full offloading.",
		test:      "The ratio offload/local is above 1 from 1 to 3 m, which is our reading of \"small\".",
		under:     readings,
		measures:  aboveOne("offload/local", byDistance, (*world).localWinsNear),
	},
	{
		id:        "varying-costs-more",
		place:     figure4,
		statement: "Each of the three schemes uses more energy on time-varying channels than on static ones.",
		test:      "The ratio varying/static is above 1 for every scheme and distance.",
		under:     staticReadings,
		measures:  aboveOne("varying/static", byDistance, (*world).fadingCostsMore),
	},
	{
		id:        "falls-with-horizon",
		place:     figure5,
		statement: "The energy per slot of the offline and the online design falls as N grows.",
		test:      "For both, N = 100 costs less per slot than N = 10, and no step of 10 slots costs provably more.",
		under:     readings,
		measures:  aboveOne("N = 10 over N = 100", byHorizon, (*world).fallsWithHorizon),
	},
	{
		id:        "myopic-flat",
		place:     figure5,
		statement: "The myopic design's energy per slot does not change with N.",
		test:      "Its ratio to N = 100 stays within 10% of 1, which is our reading of \"unchanged\".",
		under:     readings,
		measures: []measure{{
			quantity: "relative change from N = 100",
			bound:    flat,
			below:    true,
			sweep:    byHorizon,
			checks:   (*world).flatness,
		}},
	},
	{
		id:        "gain-grows-with-horizon",
		place:     figure5,
		statement: "The online design's gain over the myopic one grows with N.",
		test: "The gain is larger at N = 100 than at N = 10, and no step of 10 slots provably lowers it." +
			gainTest,
		under:    readings,
		measures: gains(byHorizon, "N = 10"),
	},
	{
		id:        "rises-with-load",
		place:     figure6,
		statement: "Every design uses more energy as A_max grows.",
		test:      "For offline, online and myopic, each load costs more than the one before.",
		under:     readings,
		measures:  aboveOne("ratio to the previous load", byLoad, (*world).risesWithLoad),
	},
	{
		id:        "gain-grows-with-load",
		place:     figure6,
		statement: "The online design's gain over the myopic one grows with A_max.",
		test:      "The gain is larger at 1e6 bits than at 1e5, and no step of 1e5 bits provably lowers it." + gainTest,
		under:     readings,
		measures:  gains(byLoad, "1e5 bits"),
	},
	{
		id:        "online-beats-myopic",
		place:     "Section VI, Figures 5 and 6",
		statement: "The online design uses less energy than the myopic one.",
		test:      "The ratio myopic/online is above 1 at every point of both figures.",
		under:     readings,
		measures:  aboveOne("myopic/online", nil, (*world).myopicCostsMore),
	},
	{
		id:        "online-near-offline-static",
		place:     figure5 + "(a)",
		statement: "On static channels, the online design is close to the offline optimum.",
		test:      closeTest,
		under:     staticReadings,
		measures:  closeness(byHorizon, isPaperHorizon),
	},
	{
		id:        "online-near-offline-varying",
		place:     figure5 + "(b)",
		statement: "On time-varying channels, the online design is close to the offline optimum.",
		test:      closeTest,
		under:     []Reading{Varying},
		measures:  closeness(byHorizon, isPaperHorizon),
	},
	{
		id:        "online-near-offline-load",
		place:     figure6,
		statement: "At every load, the online design is close to the offline optimum.",
		test:      "At each A_max the ratio of the mean energies is below 1.25, which is our reading of \"close\".",
		under:     readings,
		measures:  closeness(byLoad, nil),
	},
}

func isPaperHorizon(n float64) bool { return n == paperSlots }

func (w *world) benchmarksCostMore(r Reading) iter.Seq[check] {
	return chain(w.against(byDistance, r, local, joint, nil), w.against(byDistance, r, offload, joint, nil))
}

func (w *world) localRises(r Reading) iter.Seq[check] {
	return w.steps(byDistance, r, local)
}

func (w *world) localWinsNear(r Reading) iter.Seq[check] {
	return w.against(byDistance, r, offload, local, func(x float64) bool { return x <= small })
}

func (w *world) fadingCostsMore(r Reading) iter.Seq[check] {
	of := func(scheme formulation.Scheme) iter.Seq[check] {
		return w.ratios(byDistance, curveKey{Varying, scheme}, curveKey{r, scheme}, nil)
	}
	return chain(of(local), of(joint), of(offload))
}

func (w *world) fallsWithHorizon(r Reading) iter.Seq[check] {
	falling := func(scheme formulation.Scheme) iter.Seq[check] {
		return byHorizon.trend(string(scheme), 1, func(from, to int) estimate {
			return w.change(byHorizon, curveKey{r, scheme}, from, to)
		})
	}
	return chain(falling(joint), falling(causal))
}

func (w *world) risesWithLoad(r Reading) iter.Seq[check] {
	return chain(w.steps(byLoad, r, joint), w.steps(byLoad, r, causal), w.steps(byLoad, r, myopic))
}

func (w *world) myopicCostsMore(r Reading) iter.Seq[check] {
	return chain(w.against(byHorizon, r, myopic, causal, nil), w.against(byLoad, r, myopic, causal, nil))
}
