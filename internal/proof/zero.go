package proof

import (
	"cmp"
	"math"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

const (
	// roundings of the objective's terms are what no answer can be asked to beat.
	roundings = 10
	// zeroShare is the share of the objective's size below which an optimum counts as 0.
	zeroShare = 1e-10
	// vanishingShare is the share of a row below which a variable is lost in it.
	vanishingShare = 1e-6
)

// chooseAbsolute returns the tolerance for an optimum of 0, which has no relative
// error. It is the relative one times the objective's size, rounded up to a power of
// ten, or times 1 if that is less, or ten roundings of the objective's terms if that is more.
//
// It is chosen only if the bounds lie at 0. How wide they are decides that, and never
// how large it is. The objective's size depends on the units of the variables, so
// while the optimum may be 0, no point is refuted within the widest choice, for a size of 1.
func (c *Conclusion) chooseAbsolute(points [][]float64) (chosen, widest float64) {
	p := c.proof
	optimum := span{Lo: c.Lower, Hi: c.Upper}
	least := optimum.Abs().Lo
	if least == 0 && c.Upper == inf {
		return 0, c.Relative
	}
	if least > zeroShare || c.Upper == inf {
		return 0, 0
	}
	best := p.Best()
	// x + y − 0.3 is meant to be 0 at 0.1 and 0.2, though it is not.
	if least > 0 && least > roundings*cmp.Or(p.leaf, p).doubtOfOptimum() {
		return 0, 0
	}
	rounding := p.roundingAt(best)
	for _, x := range points {
		rounding = min(rounding, p.roundingAt(x)) // the optimum may lie far out along a flat direction
	}
	if rounding == inf {
		rounding = 0
	}
	if size := p.objectiveSize(best, optimum.Mag()); optimum.Mag() <= max(zeroShare*size, rounding) {
		decade := math.Pow(10, math.Ceil(math.Log10(size)))
		chosen = max(c.Relative*min(1, decade), rounding)
	}
	return chosen, max(c.Relative, rounding)
}

// doubtOfOptimum returns how far the rounding of decimals may have moved the optimum: through
// the objective, through the rows that have a price, or through those that presolve made bounds of.
func (p *Proof) doubtOfOptimum() float64 {
	best := p.Best()
	doubt := width(p.perturb(best).Of(p.model.Objective))
	if p.plane != nil {
		doubt += p.plane.allowance(p.doubtsAt(p.plane.Tangent))
	}
	box := interval.Points(best)
	relaxed := p.LinearizeFarkas(interval.Mids(p.program.NewEvaluator(box).Extended())).program.Presolved
	for j := range box {
		if fixed := p.program.Presolved[j]; width(fixed) <= roundings*tree.Roundoff*fixed.Mag() && fixed.IsFinite() {
			box[j] = box[j].Hull(relaxed[j])
		}
	}
	return doubt + width(p.Evaluate(box).Of(p.model.Objective))
}

// roundingAt is +Inf where the objective has no value.
func (p *Proof) roundingAt(x []float64) float64 {
	terms := p.SizesAt(x).Terms(p.model.Objective)
	if !finite(terms) {
		return inf
	}
	return roundings * tree.Roundoff * terms
}

// objectiveSize returns how large the objective gets near the optimum x. It errs
// on the small side, since an optimum that is merely small in its units must still
// be proven to a relative tolerance.
func (p *Proof) objectiveSize(x []float64, optimum float64) float64 {
	// Where terms cancel, moving each variable by a part of itself shows their size.
	change := p.changes(x, func(j int) float64 { return math.Abs(x[j]) / 2 })
	size := 0.0
	least := inf
	terms := termsOf(p.model.Objective)
	for _, t := range terms {
		size += change(t)
	}
	if size > 0 && optimum <= zeroShare*size {
		return size
	}
	// Otherwise they all vanish, and the least of them at one unit of each variable stands in.
	unit := p.vanishingUnit(x, change)
	change = p.changes(x, func(int) float64 { return unit })
	for _, t := range terms {
		least = leastSize(least, change(t))
	}
	if least == inf && optimum > 0 {
		return 0
	}
	return least
}

// changes returns how much an expression changes, as each variable moves about that
// far from x, either way within its bounds. It is 0 where that is not finite.
func (p *Proof) changes(x []float64, distance func(j int) float64) func(tree.Term) float64 {
	at := func(direction float64) *tree.Values {
		moved := make([]float64, len(x))
		for j := range x {
			moved[j] = x[j] + direction*distance(j)*(1-uneven(j)/2)
		}
		return p.Evaluate(interval.Points(Project(moved, p.program.Presolved)))
	}
	here, above, below := at(0), at(1), at(-1)
	return func(t tree.Term) float64 {
		return max(width(here.Of(t).Hull(above.Of(t))), width(here.Of(t).Hull(below.Of(t))))
	}
}

// uneven returns a share in [0, 1) that no two variables have alike, so that a difference of them
// changes as they move. Multiples of the golden ratio spread best.
func uneven(j int) float64 {
	_, share := math.Modf(float64(j) * math.Phi)
	return share
}

// vanishingUnit returns 1, or the least size that a bound or a row suggests for a variable of the objective.
func (p *Proof) vanishingUnit(x []float64, change func(tree.Term) float64) float64 {
	sizes := p.SizesAt(x)
	var constants, changes []tree.Sized
	for _, c := range p.model.ScalarConstraints() {
		constants = append(constants, tree.Sized{Term: c.Body, Size: constantOf(&c, sizes)})
		changes = append(changes, tree.Sized{Term: c.Body, Size: change(c.Body)})
	}
	byConstants := sizes.Units(constants, math.Min)
	byChanges := sizes.Units(changes, math.Min)
	unit := 1.0
	walk(p.model.Objective, func(t tree.Term) bool {
		if j := t.Node.Var; t.Node.Op == tree.Variable {
			box := p.program.Presolved[j]
			unit = leastSize(unit, byConstants[j], math.Abs(box.Lo), math.Abs(box.Hi))
			if math.Abs(x[j]) <= vanishingShare*byChanges[j] {
				unit = leastSize(unit, byChanges[j])
			}
		}
		return true
	})
	return unit
}

// termsOf lists the terms of an expression that are no sums.
func termsOf(whole tree.Term) (terms []tree.Term) {
	walk(whole, func(t tree.Term) bool {
		if t.Node.Op != tree.Sum {
			terms = append(terms, t)
		}
		return t.Node.Op == tree.Sum
	})
	return terms
}

// walk visits each node of an expression once, with the product of the coefficients
// above it. It enters those for which visit returns true.
func walk(whole tree.Term, visit func(tree.Term) bool) {
	seen := map[*tree.Node]bool{nil: true}
	for pending := []tree.Term{whole}; len(pending) > 0; pending = pending[1:] {
		t := pending[0]
		if seen[t.Node] {
			continue
		}
		seen[t.Node] = true
		if visit(t) {
			for _, own := range t.Node.Terms {
				pending = append(pending, tree.Term{Coef: t.Coef * own.Coef, Node: own.Node})
			}
		}
	}
}
