package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/cone"
	"wpmec/barrier/internal/kkt"
)

// iterate is the primal-dual method's point, its residuals and its direction.
type iterate struct {
	*form
	strategy
	system kkt.System

	x, y   []float64
	bounds cone.Orthant
	cones  []cone.Cone // the bounds, and then the others
	shared cone.Newton
	free   []int   // the columns without bounds
	narrow []int   // those whose range is less than their size
	degree float64 // of the barrier: the sum of the bounds' weights
	step   float64 // the share of its direction that led here

	// The sizes at the start stand in for units: of each column, of each row, and of the objective.
	unit, rowUnit []float64
	objectiveUnit float64
	linearUnit    []float64 // of a row's linear terms and constant alone, or 0

	primal    []float64 // c(x)
	dual      []float64 // ∇f + Jᵀy, without the cones' multipliers
	diag      []float64 // the diagonal of the Newton system's H
	objective float64
	gap       float64 // Σ ⟨s, z⟩ over the cones
	coneTerms float64 // the magnitudes that cancel in that
	// The errors that the residuals may cause in the objective: Σ |y·c(x)| and Σ |x·∇L|.
	primalError, dualError float64

	regularization

	// q and r are the right sides of the Newton system. After measure, q is ∇L.
	q, r, dx, dy []float64

	// Room for the refinement and the correctors.
	spareColumns, spareRows, rowPrice []float64
	corrections                       []correction
	centrality                        centrality
}

func newIterate(f *form, system kkt.System, s strategy) *iterate {
	it := &iterate{form: f, system: system, strategy: s, bounds: make(cone.Orthant, 0, len(f.cost))}
	carve(len(f.cost), &it.x, &it.unit, &it.dual, &it.diag, &it.q, &it.dx, &it.spareColumns)
	carve(len(f.rows), &it.y, &it.rowUnit, &it.linearUnit, &it.primal)
	carve(len(f.rows)+len(f.Outer), &it.r, &it.dy, &it.spareRows, &it.rowPrice)
	it.corrections = append(it.corrections, newCorrection(len(it.dx), len(it.dy)))
	it.cones = []cone.Cone{&it.bounds}
	it.shared = cone.Newton{
		Matrix: &f.Matrix, X: it.x, Y: it.y, Primal: it.primal, Diag: it.diag, Q: it.q, R: it.r, DX: it.dx, DY: it.dy,
	}
	return it
}

// carve gives each slice that length, in one allocation.
func carve(length int, slices ...*[]float64) {
	pool := make([]float64, length*len(slices))
	for k, s := range slices {
		*s = pool[k*length : (k+1)*length : (k+1)*length]
	}
}

// linearizeHere leaves ∇f in dual, the Hessian's diagonal in diag and the rows'
// constants in primal, and returns the objective.
func (it *iterate) linearizeHere() float64 {
	l := linear{grad: it.dual, diag: it.diag, offset: it.primal}
	it.linearize(it.x, it.y, &l)
	return l.constant + floats.Dot(it.dual, it.x)
}

// measure computes the residuals and the Hessian's diagonal at the current point.
func (it *iterate) measure() {
	// An inequality's multiplier is its slack's, which stays positive. Slacks are
	// the last columns, with one bound each.
	next := len(it.bounds) - (len(it.x) - it.Variables)
	for i, slack := range it.Slack {
		if slack >= 0 {
			it.y[i] = it.bounds[next].Z
			next++
		}
	}
	it.objective = it.linearizeHere()
	it.AddProducts(it.x, it.y, it.primal, it.dual)
	copy(it.q, it.dual)
	it.gap, it.coneTerms, it.primalError, it.dualError = 0, 0, 0, 0
	for _, c := range it.cones {
		own := c.Linearize(&it.shared)
		it.objective += own.Objective
		it.gap += own.Gap
		it.coneTerms += own.Terms
		it.primalError += own.Primal
		it.dualError += own.Dual
	}
	if it.proximal {
		it.dropRounding()
	}
	it.primalError += weighed(it.y, it.primal)
	it.dualError += weighed(it.reaches(), it.q)
	it.regularize()
}

// reaches returns how far each column may lie from its optimum: its size, or its range if that is less.
// At 1e6 ± 1, the last bit of x leaves a slope that its size would magnify beyond any tolerance.
func (it *iterate) reaches() []float64 {
	if it.narrow == nil {
		return it.x
	}
	copy(it.spareColumns, it.x)
	for _, j := range it.narrow {
		v := it.limits(j)
		it.spareColumns[j] = v.Upper - v.Lower
	}
	return it.spareColumns
}

// dropRounding zeroes the residuals that are one rounding of their terms. Where
// there is no interior, chasing one can send a multiplier to infinity.
func (it *iterate) dropRounding() {
	const worthALook = 1e-12 // of a row's unit
	for i, r := range it.primal {
		if math.Abs(r) > worthALook*it.rowUnit[i] {
			continue
		}
		largest := 0.0
		for k, end := it.Row(i); k < end; k++ {
			largest = larger(largest, math.Abs(it.Values[k]*it.x[it.ColumnOf[k]]))
		}
		if math.Abs(r) <= roundoff/2*largest {
			it.primal[i] = 0
		}
	}
}

// worstError returns the largest of the three measures of error.
func (it *iterate) worstError() float64 { return max(it.gap, it.primalError, it.dualError) }

// dualTerms returns Σ |y·J| down a column.
func (it *iterate) dualTerms(j int) (size float64) {
	for _, k := range it.Column(j) {
		size += math.Abs(it.Values[k] * it.y[it.RowOf[k]])
	}
	return size
}

// weighed returns Σ |weight·residual|.
func weighed(weights, residuals []float64) (sum float64) {
	residuals = residuals[:len(weights)]
	for i, weight := range weights {
		sum += math.Abs(weight * residuals[i])
	}
	return sum
}
