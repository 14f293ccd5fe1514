package dense

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	// tolerance is the residual that ends the method, as a share of the eigenvalue.
	tolerance = 3e-3
	// A small residual shows that some eigenvalue is near, and not that it is the least. So the method
	// also rules out any that is lower by more than this share.
	margin = 2e-2
	// An eigenvector holds about 1/n of the squared start. One with less than faint/n may be
	// overlooked. The chance of that is below √faint, and far below unless it is near the others.
	faint = 1e-5
	// stepsPerLook spreads the cost of the tridiagonal eigenvalue.
	stepsPerLook = 3
	// breakdown is the share of a product below which what is new in it may be only rounding.
	breakdown = 1e-10
)

// lanczos is LeastEigenvalue by products with vectors. A nil factor stands for the identity.
// It gives up once it has cost about as much as a tridiagonal form.
func (w *Workspace) lanczos(u *view, d view, n int, most float64) (least float64, ok bool) {
	steps := min(n, directOrder+n/3)
	basis := view{grow(&w.basis, (steps+1)*n), n}
	room := grow(&w.vectors, 4*n)
	x, overlaps, diagonal, beside := room[:n], room[n:2*n], room[2*n:3*n], room[3*n:]
	start := w.randomStart(n)
	floats.ScaleTo(basis.row(0, n), 1/math.Sqrt(floats.Dot(start, start)), start)
	least = math.Inf(-1)
	for k := range steps {
		current, next := basis.row(k, n), basis.row(k+1, n)
		if u == nil {
			multiplyVector(next, d, current)
		} else {
			copy(x, current)
			solveBackward(x, *u)
			multiplyVector(next, d, x)
			solveForward(next, *u)
		}

		size := math.Sqrt(floats.Dot(next, next))
		if k > 0 {
			floats.AddScaled(next, -beside[k-1], basis.row(k-1, n))
		}
		diagonal[k] = floats.Dot(current, next)
		floats.AddScaled(next, -diagonal[k], current)
		// Without this, rounding brings the large eigenvalues back again and again.
		multiplyVector(overlaps[:k+1], basis, next)
		subtractRows(next, overlaps[:k+1], basis)
		beside[k] = math.Sqrt(floats.Dot(next, next))

		isLast := k+1 == steps || !(beside[k] > breakdown*size)
		if isLast || (k+1)%stepsPerLook == 0 {
			least, ok = tridiagonal{diagonal[:k+1], beside[:k+1]}.estimate(least, most, faint/float64(n))
			if ok || isLast {
				break
			}
		}
		floats.Scale(1/beside[k], next)
	}
	return least, ok
}

// estimate returns what the steps so far say of the least eigenvalue, and whether that is enough.
func (t tridiagonal) estimate(previous, most, share float64) (least float64, ok bool) {
	if t.rulesOut(most, share) {
		return most, true
	}
	// A Ritz value just above most must be able to settle too, or an eigenvalue at most would never do so.
	ceiling := most * (1 - margin)
	ritz := t.least(previous, ceiling)
	if !(ritz < ceiling) {
		return previous, false
	}
	residual := t.residual(ritz)
	return min(ritz-residual, most), residual <= tolerance*-ritz && t.rulesOut(ritz*(1+margin), share)
}

// randomStart returns the same n numbers every time.
func (w *Workspace) randomStart(n int) []float64 {
	if len(w.start) < n {
		rng := rand.New(rand.NewPCG(1, 1))
		w.start = make([]float64, n)
		for k := range w.start {
			// No entry is small, since eigenvectors are often near the axes.
			w.start[k] = math.Copysign(0.5+rng.Float64(), rng.Float64()-0.5)
		}
	}
	return w.start[:n]
}
