package dense

import "math"

// tridiagonal is symmetric. beside[i] ≥ 0 joins i and i + 1, and its last entry leads out of the matrix.
type tridiagonal struct{ diagonal, beside []float64 }

// least returns the least eigenvalue, or most < 0 if that is less. It is NaN unless t is finite.
// Laguerre's iteration rises to it and never passes it. It starts from the guess, if that is low enough.
func (t tridiagonal) least(guess, most float64) float64 {
	const (
		accuracy = 1e-7 // far beyond what a step needs; a repeated eigenvalue costs two rounds a digit
		rounds   = 100  // for safety only, since any round gives a lower bound
	)
	x := t.lowerBound()
	if math.IsNaN(x) {
		return x
	}
	if x >= most || t.exceeds(most) {
		return most
	}
	if guess > x && t.exceeds(guess) {
		x = guess
	}
	n := float64(len(t.diagonal))
	for range rounds {
		g, h, isBelow := t.reciprocalSums(x)
		if !isBelow { // by rounding, so x has arrived
			break
		}
		step := n / (g + math.Sqrt(max(0, (n-1)*(n*h-g*g))))
		x += step
		if !(g/h-step > accuracy*-x) { // the eigenvalue was no farther than g/h
			break
		}
	}
	return min(x, most)
}

// lowerBound is Gershgorin's, or NaN unless t is finite.
func (t tridiagonal) lowerBound() float64 {
	bound, before, sum := math.Inf(1), 0.0, 0.0
	for i, entry := range t.diagonal {
		own := entry - before - t.beside[i]
		if own < bound {
			bound = own
		}
		before, sum = t.beside[i], sum+own
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return math.NaN()
	}
	return bound
}

// exceeds reports whether every eigenvalue is above x.
func (t tridiagonal) exceeds(x float64) bool {
	carried := 0.0
	for i, entry := range t.diagonal {
		pivot := entry - x - carried
		if !(pivot > 0) {
			return false
		}
		carried = t.beside[i] * t.beside[i] / pivot
	}
	return true
}

// reciprocalSums returns Σ 1/(λ − x) and Σ 1/(λ − x)², if x is below every eigenvalue λ. They are the
// first two derivatives of −log det(t − x·I), which is a sum over the pivots.
func (t tridiagonal) reciprocalSums(x float64) (g, h float64, isBelow bool) {
	var carried, slope, bend float64 // what a pivot loses to the one before, and its derivatives
	for i, entry := range t.diagonal {
		pivot := entry - x - carried
		if !(pivot > 0) {
			return 0, 0, false
		}
		reciprocal := 1 / pivot
		first, second := (1+slope)*reciprocal, bend*reciprocal
		g += first
		h += first*first + second
		carried = t.beside[i] * t.beside[i] * reciprocal
		slope, bend = carried*first, carried*(2*first*first+second)
	}
	return g, h, true
}

// residual returns that of the Ritz vector for the least eigenvalue x: the last entry of its
// eigenvector, times the one that leads out. The recurrence runs upwards, where it is stable.
func (t tridiagonal) residual(x float64) float64 {
	last := len(t.diagonal) - 1
	entry, after, squared := 1.0, 0.0, 1.0
	for i := last; i > 0; i-- {
		entry, after = ((x-t.diagonal[i])*entry-t.beside[i]*after)/t.beside[i-1], entry
		squared += entry * entry
	}
	return t.beside[last] / math.Sqrt(squared)
}

// rulesOut reports whether the eigenvalues up to x hold less than that share of the squared start of the
// Lanczos method. They hold at most 1/Σ p(x)², over its orthonormal polynomials p (Chebyshev, Markov, Stieltjes).
func (t tridiagonal) rulesOut(x, share float64) bool {
	carried, squared, sum := 0.0, 1.0, 1.0
	for i, entry := range t.diagonal {
		pivot := entry - x - carried
		if !(pivot > 0) {
			return false
		}
		carried = t.beside[i] * t.beside[i] / pivot
		squared *= pivot / carried
		sum += squared
	}
	return sum*share > 1
}
