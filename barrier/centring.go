package barrier

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"wpmec/formulation/convex"
)

// nearCentre is the squared Newton decrement below which a point counts as
// centred. It stays above the rounding noise of t·f for large t.
const nearCentre = 0.01

// sufficientDecrease is the α of the backtracking line search, at the low end of the textbook's range.
const sufficientDecrease = 0.01

// centring is the problem of minimising t·f(x) − Σ ln(slack), on dense matrices.
// It gives gonum/optimize the Newton direction, since optimize.Newton knows no
// equalities and takes a barrier's conditioning for a failure.
type centring struct {
	p                        *convex.Program
	inequalities, equalities []int   // those that are not inert
	slacks                   float64 // m: inequalities and finite bounds
	t                        float64
	x, origin, unit          []float64

	// At the last point given to differentiate:
	grad      []float64
	hess      *mat.SymDense
	rows      [][]float64 // each constraint's gradient
	excess    []float64   // each constraint's value less its bound
	step      []float64   // the Newton direction
	nu        []float64   // the equalities' multipliers over t, by constraint
	decrement float64     // λ²
	damping   float64     // what the damping adds to t times the gap
}

func newCentring(p *convex.Program, x []float64) *centring {
	n, m := len(x), len(p.Constraints)
	c := &centring{p: p, t: 1, x: slices.Clone(x), origin: x, rows: make([][]float64, m)}
	c.hess = mat.NewSymDense(max(1, n), nil)
	carve(n, &c.grad, &c.step)
	carve(m, &c.excess, &c.nu)
	for j, v := range p.Variables {
		c.unit = append(c.unit, unit(x[j]))
		if width := v.Upper - v.Lower; finite(width) {
			c.unit[j] = max(c.unit[j], min(width/reach, 1))
		}
		for _, b := range [...]float64{v.Lower, v.Upper} {
			if finite(b) && !fixed(v) {
				c.slacks++
			}
		}
	}
	for i, row := range p.Constraints {
		c.rows[i] = make([]float64, n)
		switch {
		case inert(p, row):
		case row.Equality:
			c.equalities = append(c.equalities, i)
		default:
			c.inequalities = append(c.inequalities, i)
			c.slacks++
		}
	}
	return c
}

func (c *centring) objective(x []float64) float64 {
	f, _ := total(c.p.Objective, x)
	return f + c.p.Constant
}

// startSize returns how much the objective changes when each variable moves by its unit.
func (c *centring) startSize() (size float64) {
	grad := make([]float64, len(c.x))
	c.accumulate(c.p.Objective, c.x, grad, 0)
	for j, slope := range grad {
		size += math.Abs(slope) * c.unit[j]
	}
	return unit(size)
}

// value returns the barrier function, which is +Inf outside its domain.
func (c *centring) value(x []float64) float64 {
	logs := 0.0
	for j, v := range c.p.Variables {
		for _, slack := range [...]float64{x[j] - v.Lower, v.Upper - x[j]} {
			if !fixed(v) && !math.IsInf(slack, 1) {
				logs += math.Log(slack)
			}
		}
	}
	logs -= c.damp(x)
	if !finite(logs) {
		return math.Inf(1)
	}
	for _, i := range c.inequalities {
		sum, _ := total(c.p.Constraints[i].Terms, x)
		logs += math.Log(c.p.Constraints[i].Bound - sum)
	}
	if value := c.t*c.objective(x) - logs; finite(value) {
		return value
	}
	return math.Inf(1)
}

// reach is how many units a variable goes where it costs nothing. Without
// damping, the barrier would push it to infinity, and there would be no centre.
const reach = 1e3

func (c *centring) offset(j int, x float64) float64 { return (x - c.origin[j]) / (reach * c.unit[j]) }

// damp returns Σ √(1 + offset²), which grows faster than any logarithm.
func (c *centring) damp(x []float64) (sum float64) {
	for j := range x {
		sum += math.Hypot(1, c.offset(j, x[j]))
	}
	return sum
}

// accumulate adds the terms' gradient to grad, and weight times their Hessian to hess.
func (c *centring) accumulate(terms []convex.Term, x, grad []float64, weight float64) {
	addCurvature := func(u, v convex.Var, h float64) {
		c.hess.SetSym(int(u), int(v), c.hess.At(int(u), int(v))+weight*h)
	}
	for _, t := range terms {
		switch {
		case constant(c.p, t):
		case t.Coupling != nil:
			vars := t.Coupling.Vars
			at, g := make([]float64, len(vars)), make([]float64, len(vars))
			h := mat.NewSymDense(len(vars), nil)
			for a, v := range vars {
				at[a] = x[v]
			}
			t.Coupling.Func(at, g, h)
			for a, u := range vars {
				for b, v := range vars {
					if u <= v && !fixed(c.p.Variables[u]) && !fixed(c.p.Variables[v]) {
						addCurvature(u, v, t.Coef*h.At(a, b))
					}
				}
				if !fixed(c.p.Variables[u]) {
					grad[u] += t.Coef * g[a]
				}
			}
		case t.Curve != nil:
			_, slope, curvature := t.Curve(x[t.Var])
			grad[t.Var] += t.Coef * slope
			addCurvature(t.Var, t.Var, t.Coef*curvature)
		default:
			grad[t.Var] += t.Coef
		}
	}
}

// differentiate finds the barrier function's derivatives at x, and reports
// whether the program's own functions are finite there.
func (c *centring) differentiate(x []float64) bool {
	c.hess.Zero()
	clear(c.grad)
	c.accumulate(c.p.Objective, x, c.grad, c.t)
	check := c.objective(x) + floats.Sum(c.grad)
	floats.Scale(c.t, c.grad)
	for _, i := range slices.Concat(c.inequalities, c.equalities) {
		row := c.p.Constraints[i]
		sum, _ := total(row.Terms, x)
		c.excess[i] = sum - row.Bound
		clear(c.rows[i])
		c.accumulate(row.Terms, x, c.rows[i], -1/c.excess[i])
		check += sum + floats.Sum(c.rows[i])
	}
	for _, i := range c.inequalities {
		floats.AddScaled(c.grad, -1/c.excess[i], c.rows[i])
		c.hess.SymRankOne(c.hess, 1/(c.excess[i]*c.excess[i]), mat.NewVecDense(len(x), c.rows[i]))
	}
	c.damping = 0
	for j, v := range c.p.Variables {
		if fixed(v) {
			continue
		}
		below, above := 1/(x[j]-v.Lower), 1/(v.Upper-x[j])
		offset, far := c.offset(j, x[j]), reach*c.unit[j]
		length := math.Hypot(1, offset)
		c.damping += math.Abs(offset)
		c.grad[j] += above - below + offset/length/far
		// The damping's curvature is overstated, as a bound on it, which keeps a step within reach.
		c.hess.SetSym(j, j, c.hess.At(j, j)+below*below+above*above+1/(length*length*far*far))
	}
	return finite(check)
}

// centre runs damped Newton steps from c.x until it is near the centre, and
// reports whether it got there before something stopped it.
func (c *centring) centre(ctx context.Context, maxSteps int, enough func() bool) bool {
	if len(c.x) == 0 {
		return true
	}
	at := &optimize.Location{X: slices.Clone(c.x), F: c.value(c.x), Gradient: c.grad}
	if !finite(at.F) || !c.differentiate(c.x) || !c.solveNewton(c.x) {
		return false
	}
	if c.decrement <= nearCentre {
		return true
	}
	armijo := &optimize.Backtracking{DecreaseFactor: sufficientDecrease}
	search := &optimize.LinesearchMethod{NextDirectioner: c, Linesearcher: armijo}
	op, err := search.Init(at)
	for steps := 0; err == nil; op, err = search.Iterate(at) {
		if op&optimize.FuncEvaluation != 0 {
			at.F = c.value(at.X)
		}
		if op&optimize.GradEvaluation != 0 && !(c.differentiate(at.X) && c.solveNewton(at.X)) {
			return false
		}
		if op == optimize.MajorIteration {
			copy(c.x, at.X)
			steps++
			if c.decrement <= nearCentre {
				return true
			} else if steps == maxSteps || enough() || ctx.Err() != nil {
				return false
			}
		}
	}
	return false
}

// InitDirection implements optimize.NextDirectioner.
func (c *centring) InitDirection(at *optimize.Location, dir []float64) float64 {
	return c.NextDirection(at, dir)
}

// NextDirection implements optimize.NextDirectioner.
func (c *centring) NextDirection(_ *optimize.Location, dir []float64) float64 {
	copy(dir, c.step)
	return 1
}

// multipliers takes each inequality's multiplier at the end of the Newton step,
// which cancels the first-order error of being off the centre.
func (c *centring) multipliers() []float64 {
	y := slices.Clone(c.nu)
	for _, i := range c.inequalities {
		slack := -c.excess[i]
		y[i] = max(0, 1+floats.Dot(c.rows[i], c.step)/slack) / (c.t * slack)
	}
	for i := range y {
		if !finite(y[i]) {
			y[i] = 0
		}
	}
	return y
}

// equalitiesHold also asks that their residuals cost no more than the objective's allowed error.
func (c *centring) equalitiesHold(tolerance, allowed float64) bool {
	const leastSize = 1e-3     // of a variable's unit, for one that vanishes
	const leastAllowed = 1e-12 // of the objective's size at the start, for an optimum of 0
	primalError := 0.0
	for _, i := range c.equalities {
		size := 0.0
		for j, a := range c.rows[i] {
			size += math.Abs(a) * max(math.Abs(c.x[j]), leastSize*c.unit[j])
		}
		if !(math.Abs(c.excess[i]) <= tolerance*size) {
			return false
		}
		primalError += math.Abs(c.nu[i]) * (math.Abs(c.excess[i]) + roundoff*size)
	}
	return primalError <= max(allowed, leastAllowed*c.startSize())
}

// slopesVanish looks for a slope that only the damping has stopped.
func (c *centring) slopesVanish(y []float64, allowed float64) bool {
	const dampedFrom = 0.1 // the offset at which the damping starts to tell
	objective := make([]float64, len(c.x))
	c.hess.Zero()
	c.accumulate(c.p.Objective, c.x, objective, 1)
	for j, v := range c.p.Variables {
		slope, terms := objective[j], math.Abs(objective[j])
		for i, multiplier := range y {
			slope += multiplier * c.rows[i][j]
			terms += math.Abs(multiplier * c.rows[i][j])
		}
		room := c.x[j] - v.Lower
		if slope < 0 {
			room = v.Upper - c.x[j]
		}
		isDamped := math.Abs(c.offset(j, c.x[j])) > dampedFrom
		matters := !(math.Abs(slope)*room <= allowed)
		if isDamped && matters && !isHarmless(math.Abs(slope), terms, objective[j], c.hess.At(j, j), allowed) {
			return false
		}
	}
	return true
}

func (c *centring) ranAway() bool { return ranOff(c.x, c.unit) }
