package crosscheck

import (
	"cmp"
	"slices"

	"wpmec/verify"
)

// Group counts the runs of a Study that share a value of the swept number: one point of a paper's figure.
type Group struct {
	Value                                   float64
	Trials, Verified, Refuted, Inconclusive int
	// The means are over the Compared runs, as in a Study. They are NaN if there are none.
	MeanObjective, MeanOptimum float64
	Compared                   int
	FirstFailure               int // the number of the first run that is not verified, or 0

	totals totals
}

// AddAt is Add for a run of a sweep, in which the number that By names had that value.
func (s *Study) AddAt(value float64, r *Result) {
	s.Add(r)
	at, found := slices.BinarySearchFunc(s.Groups, value, func(g Group, value float64) int {
		return cmp.Compare(g.Value, value)
	})
	if !found {
		s.Groups = slices.Insert(s.Groups, at, Group{Value: value})
	}
	s.Groups[at].add(s.Trials, r)
}

func (g *Group) add(run int, r *Result) {
	g.Trials++
	count(r.Verdict, &g.Verified, &g.Refuted, &g.Inconclusive)
	if r.Verdict != verify.Verified && g.FirstFailure == 0 {
		g.FirstFailure = run
	}
	if r.comparable() {
		g.Compared++
		g.totals.add(r)
	}
	g.MeanObjective, g.MeanOptimum = g.totals.means(g.Compared)
}
