package general

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
	"wpmec/verify"
)

// Tree is the evidence that Branch has gathered on a model with binary or integer variables.
type Tree struct {
	in     *model.Instance
	core   *proof.Tree
	wholes []int // the variables that make a choice

	// best is the proof for the choice behind the upper bound, and given has those for the given points' choices.
	best  *judge
	given map[string]*judge
	steps []Step
	// conflict is the root's, if that has one. shortfall says why the search ended before its bounds met.
	conflict  *verify.Conflict
	shortfall string
}

// Step is the state of a search: the optimum lay in [Lower, Upper] after that many nodes.
type Step struct {
	Nodes        int
	Lower, Upper float64
}

// Gap returns the width of the enclosure as a share of its end that is nearer to 0, or +Inf.
func (s Step) Gap() float64 {
	if s.Lower == s.Upper {
		return 0
	}
	return (s.Upper - s.Lower) / span{Lo: s.Lower, Hi: s.Upper}.Abs().Lo
}

// Loss splits a suboptimal point's excess over the best point that is known.
type Loss struct {
	// Choices is what its binary and integer values lose, with the best values for the rest.
	// Rest is what its other values lose, given those.
	Choices, Rest float64
	// Differing lists the choices that are not the best point's. It is empty if they lose nothing.
	Differing []Choice
}

// Choice is a binary or integer variable's value in a point, and in the best one.
type Choice struct {
	Name           string
	Value, Optimal float64
}

func newTree(in *model.Instance) *Tree {
	t := &Tree{in: in, core: proof.NewTree(in.Folded().Lifted), given: map[string]*judge{}}
	for j, v := range in.Folded().Variables {
		if v.Whole {
			t.wholes = append(t.wholes, j)
		}
	}
	return t
}

// keyOf names the choice that is nearest to a point.
func (t *Tree) keyOf(x []float64) string {
	var key []byte
	for _, j := range t.wholes {
		key = binary.AppendVarint(key, int64(math.Round(x[j])))
	}
	return string(key)
}

// allRanges leaves each variable free.
func (t *Tree) allRanges() []span {
	return slices.Repeat([]span{interval.Reals}, len(t.in.Folded().Variables))
}

// openChoice starts a proof for the choice that is nearest to a point, or returns nil if that is ruled out.
func (t *Tree) openChoice(x []float64) *proof.Proof {
	ranges := t.allRanges()
	for _, j := range t.wholes {
		if !finite(x[j]) {
			return nil
		}
		ranges[j] = interval.Point(math.Round(x[j]))
	}
	return t.core.Open(ranges)
}

// accept gives the core what a proof has shown.
func (t *Tree) accept(j *judge) {
	if j.core.Upper() < t.core.Upper() {
		t.best = j
	}
	t.core.Accept(j.core)
}

// Best returns the best point that is proven feasible, or nil.
func (t *Tree) Best() model.Data {
	if t.best == nil {
		return nil
	}
	return t.in.Point(t.best.core.Best())
}

// Judge is JudgeWithin, against the optimum over all choices. It passes over the candidates' certificates.
func (t *Tree) Judge(tolerance verify.Tolerance, candidates ...Candidate) (*Judgement, error) {
	if err := tolerance.Validate(); err != nil {
		return nil, err
	}
	points, err := pointsOf(t.in, candidates)
	if err != nil {
		return nil, err
	}
	whole := newJudge(t.in, proof.New(t.in.Folded().Lifted), tolerance)
	whole.proven = t.core.Conclude(proof.Tolerance(tolerance), points...)
	whole.Steps, whole.Conflict, whole.shortfall = t.steps, t.conflictOfAll(), t.shortfall
	whole.withProofOf(t.best).publish(tolerance)
	for _, c := range candidates {
		if c.Point != nil {
			c.Certificate = Certificate{}
			t.assess(whole, c, points[len(whole.Schedules)])
		}
	}
	whole.Verdict, whole.Reason = whole.verdict()
	return whole.Judgement, nil
}

// withProofOf returns the judge with the program and the multipliers of one choice, if there is a proof for it.
func (j *judge) withProofOf(choice *judge) *judge {
	if choice == nil {
		return j
	}
	own := *j
	own.search, own.best = choice.search, choice.best
	return &own
}

// conflictOfAll words a conflict, which holds only if the core concludes so.
func (t *Tree) conflictOfAll() *verify.Conflict {
	if t.conflict != nil {
		return t.conflict
	}
	if j := newJudge(t.in, proof.New(t.in.Folded().Lifted), verify.Tolerance{}); j.core.Infeasible() {
		j.findConflict(nil) // some bounds cross
		return j.Conflict
	}
	first := t.in.Folded().Variables[t.wholes[0]].Name
	for _, j := range t.wholes {
		if t.in.Folded().Variables[j].Name != first {
			first = "the binary and integer variables"
			break
		}
	}
	return &verify.Conflict{Message: "no point is feasible: each choice of " + first +
		" breaks a constraint, a bound or a domain; ease one of them"}
}

// assess measures a point's other variables against the best that its own choices allow.
func (t *Tree) assess(whole *judge, c Candidate, x []float64) {
	own := t.given[t.keyOf(x)]
	if t.best != nil && own == nil && t.keyOf(x) == t.keyOf(t.best.core.Best()) {
		own = t.best
	}
	whole.withProofOf(own).assess(c, x)
	a, point := &whole.Schedules[len(whole.Schedules)-1], &whole.Points[len(whole.Points)-1]
	if a.Status != verify.Suboptimal || own == nil {
		return
	}
	// A difference below this is the solver's own.
	negligible := max(whole.Tolerance*whole.proven.Scale, whole.AbsoluteTolerance)
	least := own.core.Upper()
	if least == inf || !(least-own.core.Lower() <= max(negligible, whole.Tolerance*math.Abs(least))) {
		return
	}
	point.Loss = &Loss{Choices: least - whole.proven.Upper, Rest: whole.signed(a.Objective) - least}
	if point.Loss.Rest <= negligible/2 {
		point.Loss.Rest, point.Costs = 0, nil
	}
	if point.Loss.Choices <= negligible/2 {
		point.Loss.Choices = 0
		return
	}
	best := t.best.core.Best()
	for _, j := range t.wholes {
		if value := math.Round(x[j]) + 0; value != best[j] { // adding 0 makes −0 and 0 one
			point.Loss.Differing = append(point.Loss.Differing, Choice{whole.nameOf(j), value, best[j] + 0})
		}
	}
}

// judgeChoices is JudgeWithin without a solver. The points can bound the optimum only from one side.
func judgeChoices(in *model.Instance, tolerance verify.Tolerance, candidates []Candidate) (*Judgement, error) {
	points, err := pointsOf(in, candidates)
	if err != nil {
		return nil, err
	}
	t := newTree(in)
	t.shortfall = "the choices were not searched; use Branch, or package crosscheck"
	for _, x := range points {
		if core := t.openChoice(x); core != nil {
			j := newJudge(in, core, tolerance)
			j.prove([][]float64{x}, nil)
			t.accept(j)
		}
	}
	return t.Judge(tolerance, candidates...)
}

// stoppedAt words a search that did not run to its end.
func stoppedAt(why string, last Step, cure string) string {
	const leastPercent = 1e-3
	gap := "before both sides of the optimum were bounded"
	if share := last.Gap(); finite(share) && share >= leastPercent {
		gap = "with a gap of " + text.Percent(share)
	} else if finite(share) {
		gap = "with a gap of " + text.Up(share, 2)
	} else if finite(last.Upper - last.Lower) {
		gap = "with an absolute gap of " + text.Up(last.Upper-last.Lower, 2)
	}
	return fmt.Sprintf("the search %s %s, %s%s", why, text.Count(last.Nodes, "node"), gap, cure)
}
