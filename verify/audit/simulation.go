package audit

import (
	"cmp"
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

// checker yields the checks of a measure under one reading, the likeliest to fail first.
type checker func(*world, Reading) iter.Seq[check]

// measure is one way to read a claim's words.
type measure struct {
	quantity string
	// The quantity must be above the bound, or below it.
	bound  float64
	below  bool
	sweep  *sweep
	checks checker
	// remark, if set, says in a few words what is found in place of the claim.
	remark func(*world, Reading) string
}

// simulated is a claim of Section VI. It holds if it does under either of its measures.
type simulated struct {
	id, place, statement, test string
	under                      []Reading
	measures                   []measure
}

func aboveOne(quantity string, s *sweep, checks checker) []measure {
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
			c.x = x
			if !yield(c) {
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
	return s.each(keep, func(point int) check {
		return exceeds(top.Scheme, ratio(w.at(s, top, point), w.at(s, bottom, point)))
	})
}

func (w *world) against(s *sweep, r Reading, top, bottom formulation.Scheme, keep func(float64) bool) iter.Seq[check] {
	return w.ratios(s, curveKey{r, top}, curveKey{r, bottom}, keep)
}

// steps needs each point of a curve above the one before.
func (w *world) steps(s *sweep, r Reading, scheme formulation.Scheme) iter.Seq[check] {
	return s.each(s.afterFirst, func(point int) check {
		return exceeds(scheme, w.change(s, curveKey{r, scheme}, point, point-1))
	})
}

func (s *sweep) afterFirst(x float64) bool { return x > s.xs[0] }

// change estimates the ratio of one point of a curve to another.
func (w *world) change(s *sweep, key curveKey, point, base int) estimate {
	return ratio(w.at(s, key, point), w.at(s, key, base))
}

// trend needs the change from end to end above the bound, and no step proven below it.
func (s *sweep) trend(curve string, bound float64, change func(from, to int) estimate) iter.Seq[check] {
	last := len(s.xs) - 1
	return chain(s.each(func(x float64) bool { return x == s.xs[last] }, func(int) check {
		whole := change(0, last)
		return check{curve: curve, estimate: whole, status: whole.above(bound)}
	}), s.each(s.afterFirst, func(point int) check {
		c := check{curve: curve + ", in one step", estimate: change(point-1, point), status: Holds, aside: true}
		if c.above(bound) == Fails && c.low < c.high {
			c.status, c.aside = Fails, false
		}
		return c
	}))
}

// humps needs some distance to cost more than both ends, for the joint design and for full offloading.
func (w *world) humps(r Reading) iter.Seq[check] {
	return func(yield func(check) bool) {
		s, last := byDistance, len(byDistance.xs)-1
		for _, scheme := range []formulation.Scheme{joint, offload} {
			key := curveKey{r, scheme}
			var peak check
			for point := 1; point < last; point++ {
				rise := w.change(s, key, point, 0)
				fall := w.change(s, key, point, last)
				c := check{string(scheme), s.xs[point], fall, all(rise.above(1), fall.above(1)), false}
				if rise.value < fall.value {
					c.estimate = rise
				}
				if point == 1 || cmp.Or(byFavour(c.status, peak.status), cmp.Compare(c.value, peak.value)) > 0 {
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
		e := w.change(s, key, point, last)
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
		remark := "there is no crossover between 1 and 9 m"
		cs := slices.Collect(w.against(byDistance, r, local, offload, nil))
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
	checks := func(w *world, r Reading) iter.Seq[check] {
		return s.each(keep, func(point int) check {
			e := ratio(w.at(s, curveKey{r, causal}, point), w.at(s, curveKey{r, joint}, point))
			return check{curve: string(causal), estimate: e, status: e.below(near)}
		})
	}
	return []measure{{quantity: "online/offline", bound: near, below: true, sweep: s, checks: checks}}
}

// gains reads the online design's gain over the myopic one in joules, and as a ratio.
func gains(s *sweep, start string) []measure {
	growth := func(bound float64, of func(myopicTo, onlineTo, myopicFrom, onlineFrom series) estimate) checker {
		return func(w *world, r Reading) iter.Seq[check] {
			dear, cheap := curveKey{r, myopic}, curveKey{r, causal}
			return s.trend("the gain", bound, func(from, to int) estimate {
				return of(w.at(s, dear, to), w.at(s, cheap, to), w.at(s, dear, from), w.at(s, cheap, from))
			})
		}
	}
	return []measure{
		{
			quantity: "myopic − online, less that at " + start + " (J a slot)",
			sweep:    s,
			checks:   growth(0, growthOfDifference),
		},
		{quantity: "myopic/online, over that at " + start, bound: 1, sweep: s, checks: growth(1, growthOfRatio)},
	}
}
