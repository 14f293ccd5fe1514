package barrier

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// solveNewton solves, for the equalities A·x = b with residual r,
//
//	H·Δx + Aᵀ·ν = −g        A·Δx = −r
//
// It scales H to a unit diagonal and adds AᵀA, which changes no solution but makes
// H definite. The Schur complement's pseudo-inverse passes over redundant
// equalities. It leaves g + Aᵀν in grad: the slope within the equalities.
func (c *centring) solveNewton(x []float64) bool {
	const rankTolerance = 10 * roundoff
	n, k := len(x), len(c.equalities)
	scale := make([]float64, n)
	for j, v := range c.p.Variables {
		if !fixed(v) {
			scale[j] = 1 / math.Sqrt(c.hess.At(j, j))
		}
	}
	a, norms := mat.NewDense(max(1, k), n, nil), make([]float64, k)
	for e, i := range c.equalities {
		row := floats.MulTo(a.RawRowView(e), c.rows[i], scale)
		norms[e] = unit(floats.Norm(row, 2))
		floats.Scale(1/norms[e], row)
		// Starting from the last multipliers spares a cancellation of size t.
		floats.AddScaled(c.grad, c.t*c.nu[i], c.rows[i])
	}
	factor, ok := c.factorize(scale, a)
	if !ok {
		return false
	}
	// Column 0 is the scaled −g, and the others are Aᵀ; H⁻¹ is applied to all.
	columns := mat.NewDense(n, 1+k, nil)
	for j := range n {
		columns.Set(j, 0, -scale[j]*c.grad[j])
		for e := range k {
			columns.Set(j, 1+e, a.At(e, j))
		}
	}
	lapack64.Potrs(factor, columns.RawMatrix())
	step := mat.NewVecDense(n, c.step)
	step.CopyVec(columns.ColView(0))
	if k > 0 {
		towards := columns.Slice(0, n, 1, 1+k)
		var schur mat.Dense
		var svd mat.SVD
		schur.Mul(a, towards)
		if !finite(mat.Sum(&schur)) || !svd.Factorize(&schur, mat.SVDThin) || svd.Rank(rankTolerance) == 0 {
			return false
		}
		for range 2 { // the second round is iterative refinement
			var residual, nu, change mat.VecDense
			residual.MulVec(a, step)
			for e, i := range c.equalities {
				residual.SetVec(e, residual.AtVec(e)+c.excess[i]/norms[e])
			}
			svd.SolveVecTo(&nu, &residual, svd.Rank(rankTolerance))
			change.MulVec(towards, &nu)
			step.SubVec(step, &change)
			for e, i := range c.equalities {
				c.nu[i] += nu.AtVec(e) / norms[e] / c.t
				floats.AddScaled(c.grad, nu.AtVec(e)/norms[e], c.rows[i])
			}
		}
	}
	floats.Mul(c.step, scale)
	c.decrement = math.Abs(floats.Dot(c.grad, c.step))
	return finite(c.decrement)
}

// factorize returns the Cholesky factor of the scaled H + AᵀA, with the least
// ridge that rounding errors call for.
func (c *centring) factorize(scale []float64, a *mat.Dense) (blas64.Triangular, bool) {
	var h mat.SymDense
	const mostRidge = 1e-5 // beyond which H is not convex
	for ridge := roundoff; ridge < mostRidge; ridge *= 10 {
		h.SymOuterK(1, a.T())
		for j, sj := range scale {
			h.SetSym(j, j, h.At(j, j)+1+ridge)
			for l := j + 1; l < len(scale); l++ {
				h.SetSym(j, l, h.At(j, l)+sj*c.hess.At(j, l)*scale[l])
			}
		}
		if factor, ok := lapack64.Potrf(h.RawSymmetric()); ok {
			return factor, true
		}
	}
	return blas64.Triangular{}, false
}
