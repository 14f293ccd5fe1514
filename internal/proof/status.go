package proof

import (
	"math"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// Tolerance says how near the optimum a point must be. Absolute is 0 unless the user gives one.
type Tolerance struct{ Relative, Absolute float64 }

// Conclusion is a finished proof, which points are measured against. Its fields are for reading only.
type Conclusion struct {
	// Faulty says that the core has contradicted itself. Nothing is then proven.
	Faulty     bool
	Infeasible bool
	// The optimum lies in [Lower, Upper].
	Lower, Upper float64
	// Tolerance has an Absolute one if that was given, or chosen for an optimum of 0.
	Tolerance
	// Scale is what a Gap is a share of. It is 0 if the optimum has no known size.
	Scale float64

	proof *Proof
	// widest is the largest absolute tolerance that might have been chosen, or 0.
	widest float64
	// ranges is the model over the variables' bounds, once that is needed.
	ranges *tree.Values
}

// Conclude checks the proof, and settles the tolerance. Points are those that will be assessed.
func (p *Proof) Conclude(tolerance Tolerance, points ...[]float64) *Conclusion {
	c := &Conclusion{Lower: p.lower, Upper: p.upper, Infeasible: p.infeasible, Tolerance: tolerance, proof: p}
	if !p.consistent() {
		c = &Conclusion{Faulty: true, Lower: -inf, Upper: inf, Tolerance: tolerance, proof: p}
	}
	if c.Infeasible {
		return c
	}
	if c.Absolute == 0 {
		c.Absolute, c.widest = c.chooseAbsolute(points)
		c.Scale = c.Absolute / c.Relative
	}
	if c.Scale == 0 {
		c.Scale = span{Lo: c.Lower, Hi: c.Upper}.Abs().Lo
	}
	if c.Scale == 0 {
		c.Scale = c.Absolute / c.Relative
	}
	return c
}

// Status is what is proven of a point.
type Status uint8

// The statuses.
const (
	Undecided Status = iota
	Optimal
	Suboptimal
	Infeasible
)

// Assessment is the judgement of one point.
type Assessment struct {
	Status Status
	// Values is the model as written, at the point or at the nearest within the bounds.
	Values *tree.Values
	Cost   span
	// Distance is how far the cost may be from the optimum, and Gap that as a share of its size.
	Distance, Gap float64
	// Excess and Deficit are how far the cost is proven above the optimum, or below.
	Excess, Deficit float64
	Violations      []Violation
}

// Assess gives a finite point its status. Each must hold wherever in [L, U] the optimum lies:
//
//	infeasible    a violation is Broken, or L − cost exceeds the tolerance
//	suboptimal    cost − U exceeds it
//	optimal       max(cost − L, U − cost) is within it, and every violation is Forgiven
func (c *Conclusion) Assess(x []float64) Assessment {
	a := Assessment{Gap: inf}
	a.Values, a.Violations = c.violations(x)
	a.Cost = a.Values.Of(c.proof.model.Objective)
	a.Excess = interval.AddDown(a.Cost.Lo, -c.Upper)
	a.Deficit = interval.AddDown(c.Lower, -a.Cost.Hi)
	a.Distance = a.Cost.Sub(span{Lo: c.Lower, Hi: c.Upper}).Mag()
	if c.Scale > 0 && a.Distance < inf {
		a.Gap = interval.Point(a.Distance).Div(interval.Point(c.Scale)).Hi
	}
	// Without a feasible point, the lower bound may be that of a problem that only rounding has emptied.
	isBelow := c.Upper < inf && a.Deficit > c.allowed(c.Lower)
	isNear := a.Gap <= c.Relative || c.Absolute > 0 && a.Distance <= c.Absolute
	switch worst := worstOf(a.Violations); {
	case c.Infeasible || worst == Broken || isBelow:
		a.Status = Infeasible
	case a.Excess > c.allowed(c.Upper):
		a.Status = Suboptimal
	case worst == Forgiven && isNear:
		a.Status = Optimal
	}
	return a
}

// allowed returns the most by which a point might be allowed to miss an optimum of that value.
func (c *Conclusion) allowed(optimum float64) float64 {
	return max(interval.Product(c.Relative, math.Abs(optimum)).Hi, c.Absolute, c.widest)
}

// classifyObjective gives the severity of a difference in an objective of that size.
func (c *Conclusion) classifyObjective(difference, size float64) Severity {
	switch {
	case difference <= max(c.Relative*size, c.Absolute):
		return Forgiven
	case difference <= c.widest:
		return Ambiguous
	}
	return Broken
}

// ClassifyClaim compares a claimed cost with that of an assessed point.
func (c *Conclusion) ClassifyClaim(a *Assessment, claimed float64) Severity {
	if !finite(claimed) {
		return Broken
	}
	difference := a.Cost.Sub(interval.Point(claimed)).Abs().Lo
	severity := c.classifyObjective(difference, a.Cost.Mag())
	// Its author added up the terms in floats.
	rounding := roundings * tree.Roundoff * c.proof.model.Sizes(a.Values).Terms(c.proof.model.Objective)
	switch {
	case difference > rounding, severity == Forgiven:
		return severity
	case difference < grossShare*a.Cost.Mag():
		return Forgiven
	}
	return Ambiguous
}
