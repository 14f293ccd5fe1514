package general

import (
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/proof"
	"wpmec/verify"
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
	j := &judge{search: newSearch(in), best: dualBound{value: -inf}, whyUndecided: map[string]string{}}
	j.Judgement = &Judgement{Judgement: &verify.Judgement{Tolerance: tolerance.Relative}, Instance: in}
	var points [][]float64
	var certificates []Certificate
	for _, c := range candidates {
		if c.Point != nil {
			x, err := in.Flatten(c.Point)
			if err != nil {
				return nil, err
			}
			points = append(points, x)
		}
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
	j.decide()
	return j.Judgement, nil
}

// prove takes the best bound on each side from all the evidence. The latest comes
// first, since it is likely the best, and an earlier one is then not worth mending.
func (j *judge) prove(points [][]float64, certificates []Certificate) {
	// The search is done with a side when the other could hardly be nearer.
	closeTo := func(a, b float64) bool {
		return math.Abs(a-b) <= min(j.Tolerance, 1e-8)/8*min(math.Abs(a), math.Abs(b)) && finite(a) && finite(b)
	}
	for _, x := range slices.Backward(points) {
		own, terms := j.costAt(proof.Project(x, j.Presolved))
		if own.Lo >= j.core.Upper() {
			continue
		}
		cancels := math.Abs(own.Hi) < 1e-9*max(1, terms)
		obstacle := j.upperBound(x, func() bool { return j.core.Upper()-own.Hi <= 1e-9*math.Abs(own.Hi) && !cancels })
		if j.obstacle == "" {
			j.obstacle = obstacle
		}
	}
	for _, c := range slices.Backward(certificates) {
		if closeTo(j.core.Lower(), j.core.Upper()) {
			break
		}
		enough := func(d dualBound) bool { return closeTo(d.value, min(j.core.Upper(), d.Cost.Hi)) }
		if d := j.lowerBound(j.core.Linearize(c.Tangent), c.Multipliers, enough); d.value > j.best.value || j.best.Lagrangian == nil {
			j.best, j.Certificate = d, c
		}
	}
	if j.core.Upper() == inf && !j.nearlyFeasible(points) {
		j.findConflict(certificates)
	}
}

// publish copies what is proven into the Judgement, in the model's own sense.
func (j *judge) publish(asked verify.Tolerance) {
	j.Lower, j.Upper = j.proven.Lower, j.proven.Upper
	if j.proven.Infeasible {
		j.Lower, j.best = inf, dualBound{value: -inf}
	} else {
		j.Conflict = nil
	}
	if j.Maximize {
		j.Lower, j.Upper = j.signed(j.Upper), j.signed(j.Lower)
	}
	if j.AbsoluteTolerance = j.proven.Absolute; asked.Absolute == 0 && j.AbsoluteTolerance > 0 {
		j.Absolute = j.proven.Scale
	}
	if j.best.Lagrangian != nil {
		j.Binding = j.prices()
	}
	if x := j.core.Best(); x != nil && !j.proven.Faulty {
		j.Feasible = j.Instance.Point(x)
	}
}
