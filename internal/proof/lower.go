package proof

import (
	"math"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
)

// negligibleDecrease is the share of φ below which a decrease is not worth the search for a smaller one.
const negligibleDecrease = 1e-14

// The search of boundByCurvature, for a step past the minimum. Any step that it finds gives a bound.
const (
	firstStep, leastStep = 1e-9, 1e-60 // a share of x̂, which is about that near the minimum; and for x̂ = 0
	blindGrowth          = 1e3         // while rounding hides the change of slope
	maxGrowth            = 1e6         // of a secant step, which aims twice as far as it needs
	maxSteps             = 40          // enough to grow blindly from leastStep to its inverse
)

// Bound is what came of offering a Lagrangian.
type Bound struct {
	// Value is at most φ at every feasible point that could be optimal.
	Value float64
	// Decreases says what each variable takes off φ(x̂).
	Decreases []float64
}

// Offer bounds φ from below by its tangent, over a box that holds every feasible point:
//
//	L = φ(x̂) + Σⱼ min over the box of ∂ⱼφ(x̂)·(xⱼ − x̂ⱼ)
//
// Where a variable's own curvature stops φ from decreasing sooner, that is used
// instead. With propagate, the box is first cut to what the rows imply, among the
// points that cost no more than the upper bound.
//
// This is weak duality: L ≤ φ(x) ≤ θ·cost(x) at a feasible point. So L is a lower bound
// if θ is 1. If θ is 0 and L is positive, no point is feasible (Farkas).
func (l *Lagrangian) Offer(propagate bool) Bound {
	box := l.program.Presolved
	if propagate {
		box = l.propagated()
	}
	bound := Bound{Decreases: l.decreases(box)}
	l.addShortfalls(box, bound.Decreases)
	var total interval.Sum
	total.Add(l.Value.Lo)
	for _, decrease := range bound.Decreases {
		total.Add(-decrease)
	}
	// Large multipliers must close no node that only rounding has emptied: it may hold the optimum that was meant.
	if p := l.proof; p.node != nil && p.feasible == nil && l.theta != 0 {
		total.Add(-l.allowance(p.tree.doubts))
	}
	bound.Value = total.Value().Lo
	if math.IsNaN(bound.Value) {
		bound.Value = -inf
	}
	switch p := l.proof; {
	case l.theta == 0 && bound.Value > 0:
		p.infeasible = true
		p.witness = l.Point()
	case l.theta != 0 && bound.Value > p.planeLower:
		p.plane, p.planeLower = l, bound.Value
		p.lower = max(p.lower, bound.Value)
		p.witness = l.Point()
	}
	return bound
}

// Point returns x̂ in floats.
func (t *Tangent) Point() []float64 {
	return Project(interval.Mids(t.X), t.program.Box)
}

func (l *Lagrangian) propagated() []span {
	p := l.proof
	if l.theta == 0 {
		return l.program.Propagate(inf)
	}
	if cutoff := min(p.upper, p.limit); p.propagated == nil || p.cutoff != cutoff {
		p.propagated = l.program.Propagate(cutoff)
		p.cutoff = cutoff
	}
	return p.propagated
}

// decreases bounds how far φ decreases along each variable: by its reduced cost times
// the distance to the bound that it points to.
func (l *Lagrangian) decreases(box []span) []float64 {
	decreases := make([]float64, len(box))
	curvatures := l.curvatures()
	for j, slope := range l.ReducedCosts {
		if !slope.IsFinite() {
			slope = interval.Reals
		}
		away := box[j].Sub(l.X[j])
		for _, side := range [...]float64{1, -1} {
			steepest := max(0, -slope.Scale(side).Lo)
			reach := max(0, away.Scale(side).Hi)
			decrease := interval.Product(steepest, reach).Hi
			if decrease > negligibleDecrease*math.Abs(l.Value.Lo) {
				decrease = min(decrease, l.boundByCurvature(j, side, steepest, curvatures[j]))
			}
			decreases[j] = max(decreases[j], decrease)
		}
	}
	return decreases
}

// addShortfalls charges what an atom may fall below its tangent to its widest variable.
func (l *Lagrangian) addShortfalls(box []span, decreases []float64) {
	for k, a := range l.program.Atoms {
		nearly, is := a.Smooth.(dcp.NearlyConvex)
		if !is || l.Weights[k] == (span{}) {
			continue
		}
		widest := a.Vars[0]
		for _, j := range a.Vars {
			if box[j].Mag() > box[widest].Mag() {
				widest = j
			}
		}
		shortfall := nearly.Shortfall(l.Weights[k], a.Arguments(l.X, nil), a.Arguments(box, nil))
		decreases[widest] = interval.AddUp(decreases[widest], -shortfall)
	}
}

// curvature is what lifts φ above its tangent along one variable alone.
type curvature struct {
	margin float64 // φ is at least margin·(x − x̂)² above it
	curves []int   // the atoms that are curves of that variable
}

func (l *Lagrangian) curvatures() []curvature {
	curvatures := make([]curvature, len(l.X))
	for k, a := range l.program.Atoms {
		q, isQuadratic := a.Smooth.(*dcp.Quadratic)
		switch {
		case l.Weights[k] == span{}:
		case isQuadratic:
			for m, j := range a.Vars {
				own := l.Weights[k].Abs().Scale(max(0, q.Margin[m])).Lo
				curvatures[j].margin = interval.AddDown(curvatures[j].margin, own)
			}
		case a.IsCurve():
			curvatures[a.Vars[0]].curves = append(curvatures[a.Vars[0]].curves, k)
		}
	}
	return curvatures
}

// boundByCurvature bounds how far φ can decrease along one side of a variable, from a
// slope that steep, before curvature stops it. It returns +Inf if none is found to.
func (l *Lagrangian) boundByCurvature(j int, side, steepest float64, b curvature) float64 {
	if b.margin > 0 { // the least of m·d² − s·d is −s²/4m
		s := interval.Point(steepest)
		return s.Div(interval.Point(b.margin)).Mul(s).Scale(0.25).Hi
	}
	// Past a point where the curves' slope has risen by that much, φ decreases no further.
	x := l.X[j].Lo
	step := max(firstStep*math.Abs(x), leastStep)
	for try := 0; try < maxSteps && b.curves != nil && steepest < inf; try++ {
		there := interval.Point(x + side*step)
		if !there.Within(l.program.Box[j]) || !there.IsFinite() {
			break
		}
		var rise span
		for _, k := range b.curves {
			_, slope := l.program.Atoms[k].CurveAt(there.Lo)
			rise = rise.Add(slope.Sub(l.Slopes[k][0]).Mul(l.Weights[k]).Scale(side))
		}
		switch {
		case rise.Lo >= steepest:
			return there.Sub(l.X[j]).Abs().Scale(steepest).Hi
		case rise.Lo > 0:
			step *= min(maxGrowth, 2*steepest/rise.Lo)
		default:
			step *= blindGrowth
		}
	}
	return inf
}
