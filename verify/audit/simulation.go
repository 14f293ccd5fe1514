package audit

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"wpmec/formulation"
)

const (
	near  = 1.25 // how we read "close to the offline optimum"
	flat  = 0.1  // how we read "unchanged"
	small = 3.0  // how we read "small distances", m
)

var staticReadings = []Reading{StaticDrawn, StaticMean}

// check is one comparison that a claim needs.
type check struct {
	curve string
	x     float64
	estimate
	status Status
	// aside marks a check of another quantity than the one that the evidence shows.
	aside bool
}

// measure is one way to read a claim's words.
type measure struct {
	quantity string
	// The quantity must be above the bound, or below it.
	bound float64
	below bool
	sweep *sweep
	// checks yields the likeliest to fail first.
	checks func(*world, Reading) iter.Seq[check]
	// remark, if set, says in a few words what is found in place of the claim.
	remark func(*world, Reading) string
}

// simulated is a claim of Section VI. It holds if it does under either of its measures.
type simulated struct {
	id, place, statement, test string
	under                      []Reading
	measures                   []measure
}

const (
	figure4, figure5, figure6 = "Section VI, Figure 4", "Section VI, Figure 5", "Section VI, Figure 6"

	closeTest = "At N = 50 the ratio of the mean energies is below 1.25, which is our reading of \"close\"."
	crossTest = "The ratio local/offload is above 1 at every distance beyond that, in steps of 0.5 m."
	gainTest  = " The gain may be read in joules or as a ratio, and the claim fails only if it fails both ways."
)

var simulatedClaims = []simulated{
	{"joint-beats-benchmarks", figure4, "The joint design uses less energy than local computing alone and than full offloading.",
		"Each benchmark's ratio to the joint design is above 1 at every distance.", readings, aboveOne("benchmark/joint", byDistance, func(w *world, r Reading) iter.Seq[check] {
			return chain(w.against(byDistance, r, local, joint, nil), w.against(byDistance, r, offload, joint, nil))
		})},
	{"rise-then-fall", figure4, "With distance, the energy of the joint design and of full offloading first rises and then falls.",
		"For each of the two, some distance between 1 and 9 m costs more than both ends.", readings, aboveOne("peak/dearer end", byDistance, (*world).humps)},
	{"local-rises", figure4, "The energy of local computing rises with distance.",
		"Each distance costs more than the one before.", readings, aboveOne("ratio to the previous distance", byDistance, func(w *world, r Reading) iter.Seq[check] {
			return w.steps(byDistance, r, local)
		})},
	{"crossover-static", figure4 + "(a)", "On static channels, full offloading beats local computing beyond 4 m.", crossTest, staticReadings, crossover(4)},
	{"crossover-varying", figure4 + "(b)", "On time-varying channels, full offloading beats local computing beyond 5 m.", crossTest, []Reading{Varying}, crossover(5)},
	{"local-wins-near", figure4, "At small distances, local computing beats full offloading.",
		"The ratio offload/local is above 1 from 1 to 3 m, which is our reading of \"small\".", readings, aboveOne("offload/local", byDistance, func(w *world, r Reading) iter.Seq[check] {
			return w.against(byDistance, r, offload, local, func(x float64) bool { return x <= small })
		})},
	{"varying-costs-more", figure4, "Each of the three schemes uses more energy on time-varying channels than on static ones.",
		"The ratio varying/static is above 1 for every scheme and distance.", staticReadings, aboveOne("varying/static", byDistance, func(w *world, r Reading) iter.Seq[check] {
			return chain(w.ratios(byDistance, curveKey{Varying, local}, curveKey{r, local}, nil),
				w.ratios(byDistance, curveKey{Varying, joint}, curveKey{r, joint}, nil), w.ratios(byDistance, curveKey{Varying, offload}, curveKey{r, offload}, nil))
		})},
	{"falls-with-horizon", figure5, "The energy per slot of the offline and the online design falls as N grows.",
		"For both, N = 100 costs less per slot than N = 10, and no step of 10 slots costs provably more.", readings, aboveOne("N = 10 over N = 100", byHorizon, func(w *world, r Reading) iter.Seq[check] {
			falling := func(scheme formulation.Scheme) iter.Seq[check] {
				return byHorizon.trend(string(scheme), 1, func(from, to int) estimate {
					return ratio(w.at(byHorizon, curveKey{r, scheme}, from), w.at(byHorizon, curveKey{r, scheme}, to))
				})
			}
			return chain(falling(joint), falling(causal))
		})},
	{"myopic-flat", figure5, "The myopic design's energy per slot does not change with N.",
		"Its ratio to N = 100 stays within 10% of 1, which is our reading of \"unchanged\".", readings,
		[]measure{{quantity: "relative change from N = 100", bound: flat, below: true, sweep: byHorizon, checks: (*world).flatness}}},
	{"gain-grows-with-horizon", figure5, "The online design's gain over the myopic one grows with N.",
		"The gain is larger at N = 100 than at N = 10, and no step of 10 slots provably lowers it." + gainTest, readings, gains(byHorizon, "N = 10")},
	{"rises-with-load", figure6, "Every design uses more energy as A_max grows.",
		"For offline, online and myopic, each load costs more than the one before.", readings, aboveOne("ratio to the previous load", byLoad, func(w *world, r Reading) iter.Seq[check] {
			return chain(w.steps(byLoad, r, joint), w.steps(byLoad, r, causal), w.steps(byLoad, r, myopic))
		})},
	{"gain-grows-with-load", figure6, "The online design's gain over the myopic one grows with A_max.",
		"The gain is larger at 1e6 bits than at 1e5, and no step of 1e5 bits provably lowers it." + gainTest, readings, gains(byLoad, "1e5 bits")},
	{"online-beats-myopic", "Section VI, Figures 5 and 6", "The online design uses less energy than the myopic one.",
		"The ratio myopic/online is above 1 at every point of both figures.", readings, aboveOne("myopic/online", nil, func(w *world, r Reading) iter.Seq[check] {
			return chain(w.against(byHorizon, r, myopic, causal, nil), w.against(byLoad, r, myopic, causal, nil))
		})},
	{"online-near-offline-static", figure5 + "(a)", "On static channels, the online design is close to the offline optimum.", closeTest, staticReadings, closeness(byHorizon, isPaperHorizon)},
	{"online-near-offline-varying", figure5 + "(b)", "On time-varying channels, the online design is close to the offline optimum.", closeTest, []Reading{Varying}, closeness(byHorizon, isPaperHorizon)},
	{"online-near-offline-load", figure6, "At every load, the online design is close to the offline optimum.",
		"At each A_max the ratio of the mean energies is below 1.25, which is our reading of \"close\".", readings, closeness(byLoad, nil)},
}

func isPaperHorizon(n float64) bool { return n == paperSlots }

func aboveOne(quantity string, s *sweep, checks func(*world, Reading) iter.Seq[check]) []measure {
	return []measure{{quantity: quantity, bound: 1, sweep: s, checks: checks}}
}

func chain(parts ...iter.Seq[check]) iter.Seq[check] {
	return func(yield func(check) bool) {
		for _, part := range parts {
			for c := range part {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// each makes a check at the points that keep allows, or at all.
func (s *sweep) each(keep func(x float64) bool, at func(point int) check) iter.Seq[check] {
	return func(yield func(check) bool) {
		for point, x := range s.xs {
			if keep != nil && !keep(x) {
				continue
			}
			c := at(point)
			if c.x = x; !yield(c) {
				return
			}
		}
	}
}

func exceeds(curve formulation.Scheme, e estimate) check {
	return check{curve: string(curve), estimate: e, status: e.above(1)}
}

// ratios needs one curve above another.
func (w *world) ratios(s *sweep, top, bottom curveKey, keep func(float64) bool) iter.Seq[check] {
	return s.each(keep, func(point int) check { return exceeds(top.Scheme, ratio(w.at(s, top, point), w.at(s, bottom, point))) })
}

func (w *world) against(s *sweep, r Reading, top, bottom formulation.Scheme, keep func(float64) bool) iter.Seq[check] {
	return w.ratios(s, curveKey{r, top}, curveKey{r, bottom}, keep)
}

// steps needs each point of a curve above the one before.
func (w *world) steps(s *sweep, r Reading, scheme formulation.Scheme) iter.Seq[check] {
	key := curveKey{r, scheme}
	return s.each(func(x float64) bool { return x > s.xs[0] }, func(point int) check {
		return exceeds(scheme, ratio(w.at(s, key, point), w.at(s, key, point-1)))
	})
}

// trend needs the change from end to end above the bound, and no step proven below it.
func (s *sweep) trend(curve string, bound float64, change func(from, to int) estimate) iter.Seq[check] {
	last := len(s.xs) - 1
	return chain(s.each(func(x float64) bool { return x == s.xs[last] }, func(int) check {
		whole := change(0, last)
		return check{curve: curve, estimate: whole, status: whole.above(bound)}
	}), s.each(func(x float64) bool { return x > s.xs[0] }, func(point int) check {
		c := check{curve: curve + ", in one step", estimate: change(point-1, point), status: Holds, aside: true}
		if c.above(bound) == Fails && c.low < c.high {
			c.status, c.aside = Fails, false
		}
		return c
	}))
}

func (w *world) humps(r Reading) iter.Seq[check] {
	return func(yield func(check) bool) {
		s, last := byDistance, len(byDistance.xs)-1
		for _, scheme := range []formulation.Scheme{joint, offload} {
			key := curveKey{r, scheme}
			var peak check
			for point := 1; point < last; point++ {
				rise, fall := ratio(w.at(s, key, point), w.at(s, key, 0)), ratio(w.at(s, key, point), w.at(s, key, last))
				c := check{string(scheme), s.xs[point], fall, all(rise.above(1), fall.above(1)), false}
				if rise.value < fall.value {
					c.estimate = rise
				}
				if order := byFavour(c.status, peak.status); point == 1 || order > 0 || order == 0 && c.value > peak.value {
					peak = c
				}
			}
			if !yield(peak) {
				return
			}
		}
	}
}

func (w *world) flatness(r Reading) iter.Seq[check] {
	s, key, last := byHorizon, curveKey{r, myopic}, len(byHorizon.xs)-1
	return s.each(func(x float64) bool { return x < s.xs[last] }, func(point int) check {
		e := ratio(w.at(s, key, point), w.at(s, key, last))
		change := estimate{math.Abs(e.value - 1), max(0, e.low-1, 1-e.high), max(e.high-1, 1-e.low)}
		return check{curve: string(myopic), estimate: change, status: change.below(flat)}
	})
}

func crossover(beyond float64) []measure {
	m := aboveOne("local/offload", byDistance, func(w *world, r Reading) iter.Seq[check] {
		return w.against(byDistance, r, local, offload, func(x float64) bool { return x > beyond })
	})
	// The ratio passes 1 between two points, on a log scale.
	m[0].remark = func(w *world, r Reading) string {
		remark, cs := "there is no crossover between 1 and 9 m", slices.Collect(w.against(byDistance, r, local, offload, nil))
		for k := 1; k < len(cs); k++ {
			if before, after := math.Log(cs[k-1].value), math.Log(cs[k].value); before <= 0 && after > 0 {
				remark = fmt.Sprintf("the crossover is at %.1f m", cs[k-1].x+(cs[k].x-cs[k-1].x)*before/(before-after))
			}
		}
		return remark
	}
	return m
}

func closeness(s *sweep, keep func(float64) bool) []measure {
	return []measure{{quantity: "online/offline", bound: near, below: true, sweep: s, checks: func(w *world, r Reading) iter.Seq[check] {
		return s.each(keep, func(point int) check {
			e := ratio(w.at(s, curveKey{r, causal}, point), w.at(s, curveKey{r, joint}, point))
			return check{curve: string(causal), estimate: e, status: e.below(near)}
		})
	}}}
}

// gains reads the online design's gain over the myopic one in joules, and as a ratio.
func gains(s *sweep, start string) []measure {
	growth := func(bound float64, of func(myopicTo, onlineTo, myopicFrom, onlineFrom series) estimate) func(*world, Reading) iter.Seq[check] {
		return func(w *world, r Reading) iter.Seq[check] {
			dear, cheap := curveKey{r, myopic}, curveKey{r, causal}
			return s.trend("the gain", bound, func(from, to int) estimate {
				return of(w.at(s, dear, to), w.at(s, cheap, to), w.at(s, dear, from), w.at(s, cheap, from))
			})
		}
	}
	return []measure{
		{quantity: "myopic − online, less that at " + start + " (J a slot)", sweep: s, checks: growth(0, growthOfDifference)},
		{quantity: "myopic/online, over that at " + start, bound: 1, sweep: s, checks: growth(1, growthOfRatio)},
	}
}
