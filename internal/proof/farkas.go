package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// inputRounding is the share of a row's terms by which the rounding of decimals may have
// moved it, before any of them cancel. It covers a product of several inputs.
const inputRounding = 2e-15

// relaxed returns a variable's bounds, each moved out by what rounding could explain.
func relaxed(b tree.Bounds) span {
	return span{Lo: b.Lower - roundingOfBound(b.Side(true)), Hi: b.Upper + roundingOfBound(b.Side(false))}
}

func roundingOfBound(bound, doubt float64) float64 {
	if !finite(bound) {
		return 0
	}
	return doubt + inputRounding*math.Abs(bound)
}

// CrossedBounds returns a variable whose bounds cross by more than rounding could explain.
func (p *Proof) CrossedBounds() (j int, found bool) {
	j = slices.IndexFunc(p.model.Variables, func(v tree.Bounded) bool { return !relaxed(v.Bounds).IsDefined() })
	return j, j >= 0
}

// LinearizeFarkas returns the tangent at a point of the lifted program, with the cost left
// out, for a certificate of infeasibility. As in Farkas's lemma, no point is feasible if
//
//	Σ yᵢ·rowᵢ(x) > 0  throughout the box.
//
// It relaxes each bound and row by what rounding could explain, so that 0.1 + 0.2 never refutes a model.
func (p *Proof) LinearizeFarkas(x []float64) *Tangent {
	plain := p.Linearize(x)
	slack := p.doubtsAt(plain)
	box := slices.Clone(p.program.Box)
	for i := range slack {
		if slack[i] += inputRounding * p.program.Rows[i].Size(plain.X, plain.Atoms); !finite(slack[i]) {
			slack[i] = 0
		}
	}
	for j, v := range p.model.Variables {
		if !v.Whole {
			box[j] = box[j].Hull(relaxed(v.Bounds))
		}
	}
	t := Tangent{proof: p, program: p.program.Relaxed(slack, box)}
	return t.at(plain.X)
}

// doubtsAt returns roundingOf each row, at a tangent's point and at other choices.
func (p *Proof) doubtsAt(t *Tangent) []float64 {
	doubts := make([]float64, len(p.program.Rows))
	for _, x := range p.withOtherChoices(t.Point()[:len(p.model.Variables)]) {
		perturbed := p.perturb(x)
		for i := range doubts {
			doubts[i] += p.roundingOf(&p.program.Rows[i], perturbed)
		}
	}
	return doubts
}

// roundingOf returns how far rounding may have moved the expression that a row came from.
func (p *Proof) roundingOf(row *dcp.Row, perturbed *tree.Values) float64 {
	if row.Constraint < 0 {
		if origin := row.Defines.Written(); origin != nil && origin.Op == tree.Sum {
			return width(perturbed.Of(tree.Term{Coef: 1, Node: origin}))
		}
		return 0
	}
	c := &p.model.Constraints[row.Constraint]
	if matrix := c.Matrix(); matrix != nil {
		return width(perturbed.Of(matrix.Terms[row.Entry]))
	}
	return width(perturbed.Of(c.Body)) + tree.Doubt(c.Side(row.Sign < 0))
}

// width is 0 for an interval that is not finite.
func width(x span) float64 {
	if !x.IsFinite() {
		return 0
	}
	return x.Hi - x.Lo
}

// allowance returns what the rounding of decimals could take off a bound, given the doubts of the constraints' rows.
func (l *Lagrangian) allowance(doubts []float64) (total float64) {
	add := func(multiplier span, slack float64) {
		if own := multiplier.Mag() * slack; finite(own) {
			total += own
		}
	}
	for i, y := range l.Y {
		row := &l.program.Rows[i]
		add(y, inputRounding*row.Size(l.X, l.Atoms))
		if row.Constraint >= 0 { // which has the same place in each relaxation
			add(y, doubts[i])
		}
	}
	for j, v := range l.proof.model.Variables {
		if slope := l.ReducedCosts[j]; !v.Whole {
			add(slope, roundingOfBound(v.Side(slope.Mid() > 0)))
		}
	}
	return total
}
