package general

import (
	"cmp"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/proof"
	"wpmec/verify"
)

const (
	// The search is done with the lower bound when the gap is that share of the tolerance,
	// or of tightGap if that is less, so that a loose tolerance still gets tight bounds.
	gapShare, tightGap = 1. / 8, 1e-8
	// It is done with a point when its repair costs that share of the objective, unless the
	// objective is itself that small a share of its terms.
	repairShare = 1e-9
)

// judge holds one judgement as it is made.
type judge struct {
	*search
	*Judgement
	// best is the Lagrangian behind the lower bound, and obstacle what stood in the way of an upper one.
	best     dualBound
	obstacle string
	proven   *proof.Conclusion
	// whyUndecided says, by name, why a point that is not refuted is not verified.
	whyUndecided map[string]string
	// shortfall says why a search through the choices left its bounds apart.
	shortfall string
}

func newJudge(in *model.Instance, core *proof.Proof, tolerance verify.Tolerance) *judge {
	return &judge{
		search:       newSearch(core),
		Judgement:    &Judgement{Judgement: &verify.Judgement{Tolerance: tolerance.Relative}, Instance: in},
		best:         dualBound{value: -inf},
		whyUndecided: map[string]string{},
	}
}

// Judge assesses the candidates at a relative tolerance. It fails only if the
// tolerance is invalid, or a candidate does not fit the instance.
func Judge(in *model.Instance, tolerance float64, candidates ...Candidate) (*Judgement, error) {
	return JudgeWithin(in, verify.Tolerance{Relative: tolerance}, candidates...)
}

// JudgeWithin is Judge with an absolute tolerance too.
func JudgeWithin(in *model.Instance, tolerance verify.Tolerance, candidates ...Candidate) (*Judgement, error) {
	if err := tolerance.Validate(); err != nil {
		return nil, err
	}
	if in.HasChoices() {
		return judgeChoices(in, tolerance, candidates)
	}
	points, err := pointsOf(in, candidates)
	if err != nil {
		return nil, err
	}
	j := newJudge(in, proof.New(in.Folded().Lifted), tolerance)
	var certificates []Certificate
	for _, c := range candidates {
		if c.Multipliers != nil || c.Tangent != nil {
			fitted, err := j.fit(c.Certificate)
			if err != nil {
				return nil, err
			}
			certificates = append(certificates, fitted)
		}
	}
	j.prove(points, certificates)
	j.proven = j.core.Conclude(proof.Tolerance(tolerance), points...)
	j.publish(tolerance)
	for _, c := range candidates {
		if c.Point != nil {
			j.assess(c, points[len(j.Schedules)])
		}
	}
	j.Verdict, j.Reason = j.verdict()
	return j.Judgement, nil
}

// pointsOf flattens the points of the candidates that have one.
func pointsOf(in *model.Instance, candidates []Candidate) (points [][]float64, err error) {
	for _, c := range candidates {
		if c.Point != nil {
			x, err := in.Flatten(c.Point)
			if err != nil {
				return nil, err
			}
			points = append(points, x)
		}
	}
	return points, nil
}

// prove takes the best bound on each side from all the evidence. The latest comes
// first, since it is likely the best, and an earlier one is then not worth repairing.
func (j *judge) prove(points [][]float64, certificates []Certificate) {
	closeTo := func(a, b float64) bool {
		allowed := min(j.Tolerance, tightGap) * gapShare * min(math.Abs(a), math.Abs(b))
		return finite(a) && finite(b) && math.Abs(a-b) <= allowed
	}
	j.offerPoints(points)
	for _, c := range slices.Backward(certificates) {
		if closeTo(j.core.Lower(), j.core.Upper()) {
			break
		}
		enough := func(d dualBound) bool { return closeTo(d.value, min(j.core.Upper(), d.Cost.Hi)) }
		if d := j.lowerBound(j.core.Linearize(c.Tangent), c.Multipliers, enough); d.beats(j.best) {
			j.best, j.Certificate = d, c
		}
	}
	if j.core.Upper() == inf && !j.nearlyFeasible(points) {
		j.findConflict(certificates)
	}
}

func (j *judge) offerPoints(points [][]float64) {
	for _, x := range slices.Backward(points) {
		sizes := j.core.SizesAt(proof.Project(x, j.Presolved))
		own := sizes.Of(j.Objective)
		if own.Lo >= j.core.Upper() {
			continue
		}
		cancels := math.Abs(own.Hi) < repairShare*max(1, sizes.Terms(j.Objective))
		enough := func() bool { return !cancels && j.core.Upper()-own.Hi <= repairShare*math.Abs(own.Hi) }
		j.obstacle = cmp.Or(j.obstacle, j.upperBound(x, enough))
	}
}

// publish copies what is proven into the Judgement, in the model's own sense.
func (j *judge) publish(asked verify.Tolerance) {
	j.Lower, j.Upper = j.proven.Lower, j.proven.Upper
	if j.proven.Infeasible {
		j.Lower = inf
		j.best = dualBound{value: -inf}
	} else {
		j.Conflict = nil
	}
	if j.Maximize {
		j.Lower, j.Upper = j.signed(j.Upper), j.signed(j.Lower)
	}
	j.AbsoluteTolerance = j.proven.Absolute
	if asked.Absolute == 0 && j.AbsoluteTolerance > 0 {
		j.Absolute = j.proven.Scale
	}
	if j.best.Lagrangian != nil {
		j.Binding = j.prices()
	}
	if x := j.core.Best(); x != nil && !j.proven.Faulty {
		j.Feasible = j.Instance.Point(x)
	}
}
