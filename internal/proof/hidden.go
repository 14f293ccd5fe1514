package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// The checks in this file look again at what the tolerances forgive. Each takes a view of the
// model that its author may not have, so it makes a violation ambiguous, and never refutes a point.

// checkPoles looks for divisors that a forgiven violation has taken past 0. There x²/t ≤ u holds
// for any x, so the point must also pass with each of them as far on the side that is feasible.
func (in *inspection) checkPoles() []Violation {
	v := Violation{Place: InDomain, Severity: Ambiguous}
	crossed := map[*tree.Node]bool{}
	for _, pole := range in.proof.program.Poles {
		base := in.values.Of(pole.Power.Terms[0])
		if isBelow := pole.Base.Lo >= 0 && base.Hi < 0; isBelow || pole.Base.Hi <= 0 && base.Lo > 0 {
			crossed[pole.Power] = true
			v.Function, v.Below, v.Amount, v.Size = pole.Power, isBelow, base.Mag(), base.Mag()
		}
	}
	if len(crossed) == 0 {
		return nil
	}
	box := interval.Points(in.x)
	values := in.model.Mirror(box, in.proof.program.NewEvaluator(box).Limit, crossed)
	mirrored := &inspection{Conclusion: in.Conclusion, model: in.model, x: in.x, values: values}
	cost := in.values.Of(in.model.Objective)
	change := values.Of(in.model.Objective).Sub(cost).Abs().Lo
	passes := in.classifyObjective(change, max(in.Scale, cost.Mag())) == Forgiven
	for k := range in.model.Constraints {
		passes = passes && mirrored.checkConstraint(k).Severity == Forgiven
	}
	if passes {
		return nil
	}
	return []Violation{v}
}

// checkDirections takes each eigenvector w of a matrix F, over those sizes, for the scalar row wᴴ·F·w ≥ 0.
// Large terms then forgive no 1% of that row's constants, and neither does the rounding of other rows.
func (in *inspection) checkDirections(v Violation, n *tree.Node, sizes []float64) Violation {
	if v.Amount == 0 {
		return v
	}
	type constant struct {
		i, j int
		size float64
	}
	var constants []constant
	f, errors := in.scaledMatrix(n, sizes)
	f.Shape.EachEntry(func(entry, i, j int, _ bool) {
		if own := math.Abs(in.size().Constant(n.Terms[entry])); own > 0 {
			if i != j {
				own *= 2 // it stands in both triangles
			}
			constants = append(constants, constant{i, j, own / math.Sqrt(sizes[i]) / math.Sqrt(sizes[j])})
		}
	})
	// An eigenvalue is found to within some roundings of the matrix's norm.
	noise := 0.0
	for _, entry := range f.Entries {
		noise = math.Hypot(noise, roundings*tree.Roundoff*entry.Mag())
	}
	f.EachNegative(func(eigenvalue float64, w []float64) {
		lack, rounding := -eigenvalue, noise
		for i, own := range errors {
			rounding += w[i] * w[i] * own
		}
		// A constant counts only in a row that the eigenvector has a marked part in.
		marked := math.Sqrt(borrowedShare) * slices.Max(w)
		constant := 0.0
		for _, c := range constants {
			if max(w[c.i], w[c.j]) >= marked {
				constant += w[c.i] * w[c.j] * c.size
			}
		}
		switch {
		case grossShare*constant > rounding && lack >= grossShare*constant:
			v.Severity, v.Size = Ambiguous, v.Amount*(constant/lack)
		case lack > in.Relative+rounding:
			v.Severity, v.Size = Ambiguous, v.Amount/lack
		}
	})
	return v
}

// checkMinors takes each entry s off the diagonal for the scalar row |s| ≤ √(a·b), with a and b on it.
// An eigenvalue may be as small as s²/b, so it would hide a large s beside a = 0.
func (in *inspection) checkMinors(v Violation, n *tree.Node) Violation {
	shape := n.Shape()
	most := func(t tree.Term) float64 { return max(0, in.values.Of(t).Hi+in.rounding(t)) }
	shape.EachEntry(func(entry, i, j int, _ bool) {
		s, a, b := n.Terms[entry], n.Terms[shape.Entry(i, i)], n.Terms[shape.Entry(j, j)]
		value := in.values.Of(s)
		excess := value.Abs().Lo - math.Sqrt(most(a))*math.Sqrt(most(b))
		if i == j || !(excess > 0) {
			return
		}
		constant := math.Abs(in.size().Constant(s))
		own := Violation{Below: value.Hi < 0, Amount: excess, Size: constant}
		if isZero(a) || isZero(b) {
			own = in.classifyRow(own, s, tree.Bounds{})
		} else if grossShare*constant > in.rounding(s) && excess >= grossShare*constant {
			own.Severity = Ambiguous
		}
		if own.Severity != Forgiven {
			// The minor's eigenvalue, to within a small factor, may be less than floats can find in the whole.
			eigenvalue := excess * (value.Mag() / (max(most(a), most(b)) + value.Mag()))
			v.Amount = max(v.Amount, eigenvalue, math.SmallestNonzeroFloat64)
			v.Below, v.Severity, v.Size = true, Ambiguous, v.Amount*(own.Size/excess)
		}
	})
	return v
}

func isZero(t tree.Term) bool { return t.Node == nil && t.Coef == 0 }
