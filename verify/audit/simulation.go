package audit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/text"
)

const (
	near = 1.25 // how we read "close to the offline optimum"
	flat = 0.1  // how we read "unchanged"
)

var staticReadings = []Reading{StaticDrawn, StaticMean}

// finding is a test's outcome under one reading.
type finding struct {
	status   Status
	evidence string
}

// claim runs a test under the readings. The static part fails only if it fails
// under both of its readings.
func claim(id, place, statement, test string, under []Reading, run func(Reading) finding) Claim {
	var static, parts []Status
	var evidence []string
	for _, reading := range under {
		f := run(reading)
		if reading == Varying {
			parts = append(parts, f.status)
		} else {
			static = append(static, f.status)
		}
		evidence = append(evidence, fmt.Sprintf("%s%s (%s): %s.", strings.ToUpper(string(reading[:1])), reading[1:], f.status, f.evidence))
	}
	if static != nil {
		parts = append(parts, either(static...))
	}
	return Claim{id, place, statement, test, all(parts...), strings.Join(evidence, "\n")}
}

// comparison is the claim that a ratio exceeds 1.
type comparison struct {
	where string
	estimate
}

// allAboveOne tests comparisons together, and quotes the least favourable.
func allAboveOne(what string, cs []comparison) finding {
	status, count := Holds, map[Status]int{}
	for _, c := range cs {
		status = all(status, c.above(1))
		count[c.above(1)]++
	}
	order := func(a, b comparison) int { return cmp.Compare(a.value, b.value) }
	least, most := slices.MinFunc(cs, order), slices.MaxFunc(cs, order)
	return finding{status, fmt.Sprintf("%s is above 1 in %d of %d comparisons and below in %d; from %s %s to %s %s",
		what, count[Holds], len(cs), count[Fails], least.estimate, least.where, most.estimate, most.where)}
}

func (s *samples) where(scheme formulation.Scheme, point int) string {
	return fmt.Sprintf("for %s at %s = %s %s", scheme, s.axis, text.Number(s.xs[point]), s.unit)
}

// against compares two curves at every point.
func (s *samples) against(top, bottom curveKey) (cs []comparison) {
	for point := range s.xs {
		cs = append(cs, comparison{s.where(top.Scheme, point), ratio(s.at(top, point), s.at(bottom, point))})
	}
	return cs
}

// steps compares each point of the curves with the one before.
func (s *samples) steps(reading Reading, schemes ...formulation.Scheme) (cs []comparison) {
	for _, scheme := range schemes {
		for point := 1; point < len(s.xs); point++ {
			key := curveKey{reading, scheme}
			cs = append(cs, comparison{s.where(scheme, point), ratio(s.at(key, point), s.at(key, point-1))})
		}
	}
	return cs
}

func simulationClaims(distance, horizon, load *samples) []Claim {
	const figure4, figure5, figure6 = "Section VI, Figure 4", "Section VI, Figure 5", "Section VI, Figure 6"
	closeness := func(r Reading) finding {
		point := slices.Index(horizon.xs, paperSlots)
		e := ratio(horizon.at(curveKey{r, causal}, point), horizon.at(curveKey{r, joint}, point))
		return finding{e.below(near), fmt.Sprintf("online/offline is %s", e)}
	}
	const closeTest = "At N = 50 the ratio of the mean energies is below 1.25, which is our reading of \"close\"."
	const crossTest = "The ratio local/offload is above 1 at every distance beyond that, in steps of 0.5 m."
	return []Claim{
		claim("joint-beats-benchmarks", figure4, "The joint design uses less energy than local computing alone and than full offloading.",
			"Each benchmark's ratio to the joint design is above 1 at every distance.", readings, func(r Reading) finding {
				return allAboveOne("benchmark/joint", slices.Concat(
					distance.against(curveKey{r, local}, curveKey{r, joint}), distance.against(curveKey{r, offload}, curveKey{r, joint})))
			}),
		claim("rise-then-fall", figure4, "With distance, the energy of the joint design and of full offloading first rises and then falls.",
			"For each of the two, some distance between 1 and 9 m costs more than both ends.", readings, distance.riseThenFall),
		claim("local-rises", figure4, "The energy of local computing rises with distance.",
			"Each distance costs more than the one before.", readings, func(r Reading) finding {
				return allAboveOne("the ratio to the previous distance", distance.steps(r, local))
			}),
		claim("crossover-static", figure4+"(a)", "On static channels, full offloading beats local computing beyond 4 m.",
			crossTest, staticReadings, func(r Reading) finding { return distance.crossover(r, 4) }),
		claim("crossover-varying", figure4+"(b)", "On time-varying channels, full offloading beats local computing beyond 5 m.",
			crossTest, []Reading{Varying}, func(r Reading) finding { return distance.crossover(r, 5) }),
		claim("varying-costs-more", figure4, "Each of the three schemes uses more energy on time-varying channels than on static ones.",
			"The ratio varying/static is above 1 for every scheme and distance.", staticReadings, func(r Reading) finding {
				var cs []comparison
				for _, scheme := range distance.schemes {
					cs = append(cs, distance.against(curveKey{Varying, scheme}, curveKey{r, scheme})...)
				}
				return allAboveOne("varying/static", cs)
			}),
		claim("falls-with-horizon", figure5, "The energy per slot of the offline and the online design falls as N grows.",
			"For both, N = 100 costs less per slot than N = 10, and no step of 10 slots costs provably more.", readings, horizon.falls),
		claim("myopic-flat", figure5, "The myopic design's energy per slot does not change with N.",
			"Its ratio to N = 100 stays within 10% of 1, which is our reading of \"unchanged\".", readings, horizon.staysFlat),
		claim("rises-with-load", figure6, "Every design uses more energy as A_max grows.",
			"For offline, online and myopic, each load costs more than the one before.", readings, func(r Reading) finding {
				return allAboveOne("the ratio to the previous load", load.steps(r, load.schemes[:]...))
			}),
		claim("online-beats-myopic", "Section VI, Figures 5 and 6", "The online design uses less energy than the myopic one.",
			"The ratio myopic/online is above 1 at every point of both figures.", readings, func(r Reading) finding {
				top, bottom := curveKey{r, myopic}, curveKey{r, causal}
				return allAboveOne("myopic/online", slices.Concat(horizon.against(top, bottom), load.against(top, bottom)))
			}),
		claim("online-near-offline-static", figure5+"(a)", "On static channels, the online design is close to the offline optimum.", closeTest, staticReadings, closeness),
		claim("online-near-offline-varying", figure5+"(b)", "On time-varying channels, the online design is close to the offline optimum.", closeTest, []Reading{Varying}, closeness),
	}
}

func (s *samples) riseThenFall(r Reading) finding {
	status, last := Holds, len(s.xs)-1
	var evidence []string
	for _, scheme := range []formulation.Scheme{joint, offload} {
		key, hump := curveKey{r, scheme}, Fails
		peak, height := 0, 1.0
		for point := 1; point <= last; point++ {
			rise := ratio(s.at(key, point), s.at(key, 0))
			if rise.value > height {
				peak, height = point, rise.value
			}
			if point < last {
				hump = either(hump, all(rise.above(1), ratio(s.at(key, point), s.at(key, last)).above(1)))
			}
		}
		status = all(status, hump)
		if peak == last {
			evidence = append(evidence, fmt.Sprintf("%s is highest at %g m, at %s times its value at %g m", scheme, s.xs[last], ratio(s.at(key, last), s.at(key, last-1)), s.xs[last-1]))
		} else {
			evidence = append(evidence, fmt.Sprintf("%s peaks at %g m, at %s times its value at %g m", scheme, s.xs[peak], ratio(s.at(key, peak), s.at(key, last)), s.xs[last]))
		}
	}
	return finding{status, strings.Join(evidence, "; ")}
}

// crossover also finds where the ratio passes 1, between points on a log scale.
func (s *samples) crossover(r Reading, beyond float64) finding {
	cs := s.against(curveKey{r, local}, curveKey{r, offload})
	first := slices.IndexFunc(s.xs, func(x float64) bool { return x > beyond })
	f := finding{Holds, "there is no crossover between 1 and 9 m"}
	for point, c := range cs {
		if point >= first {
			f.status = all(f.status, c.above(1))
		}
		if point > 0 && cs[point-1].value <= 1 && c.value > 1 {
			before, after := math.Log(cs[point-1].value), math.Log(c.value)
			f.evidence = fmt.Sprintf("the crossover is at %.1f m", s.xs[point-1]+(s.xs[point]-s.xs[point-1])*before/(before-after))
		}
	}
	f.evidence += fmt.Sprintf("; at %g m local/offload is %s", s.xs[first], cs[first].estimate)
	return f
}

func (s *samples) falls(r Reading) finding {
	status := Holds
	var evidence []string
	for _, scheme := range []formulation.Scheme{joint, causal} {
		key := curveKey{r, scheme}
		e := ratio(s.at(key, len(s.xs)-1), s.at(key, 0))
		status = all(status, e.below(1))
		evidence = append(evidence, fmt.Sprintf("%s for %s", e, scheme))
		for _, step := range s.steps(r, scheme) {
			if step.above(1) == Holds {
				status, evidence = Fails, append(evidence, fmt.Sprintf("but a rise of %s %s", step.estimate, step.where))
			}
		}
	}
	return finding{status, "N = 100 over N = 10 is " + strings.Join(evidence, ", ")}
}

func (s *samples) staysFlat(r Reading) finding {
	key, last := curveKey{r, myopic}, len(s.xs)-1
	status, furthest := Holds, comparison{estimate: estimate{value: 1}}
	for point := range last {
		e := ratio(s.at(key, point), s.at(key, last))
		if status = all(status, e.above(1-flat), e.below(1+flat)); math.Abs(e.value-1) >= math.Abs(furthest.value-1) {
			furthest = comparison{s.where(myopic, point), e}
		}
	}
	return finding{status, fmt.Sprintf("the ratio furthest from 1 is %s %s", furthest.estimate, furthest.where)}
}
