package barrier

// band is a banded factorisation M = Uᵀ·diag(pivot)·U with unit upper
// triangular U, built from M = Σ weight·v·vᵀ one vector at a time.
//
// Forming M and running Cholesky cancels to noise near an optimum, where the
// weights span thirty orders of magnitude. Rotating each vector into the factor
// (Givens rotations in Gentleman's form, without square roots) only ever adds
// to a pivot.
type band struct {
	width int       // off-diagonals in each row of U
	pivot []float64 // 0 marks a row that solve leaves at 0
	upper []float64 // U[i][i+1+k] is upper[i*width+k]
	v     []float64 // the vector being rotated in; all zero between calls
	reach int       // the last row that any vector has touched
}

func newBand(rows, width int) *band {
	return &band{width: width, pivot: make([]float64, rows), upper: make([]float64, rows*width), v: make([]float64, rows)}
}

func (b *band) reset() {
	clear(b.pivot)
	clear(b.upper)
	b.reach = 0
}

// rotate adds weight·v·vᵀ, where v is zero outside rows first..last, and clears
// v. Vectors must come in order of their first rows, which keeps each in the band.
func (b *band) rotate(weight float64, first, last int) {
	b.reach = max(b.reach, last)
	v := b.v[:b.reach+1]
	for i := first; i < len(v); i++ {
		lead := v[i]
		v[i] = 0
		gain := weight * lead * lead
		if gain == 0 {
			continue
		}
		old := b.pivot[i]
		b.pivot[i] = old + gain
		rest := v[i+1:]
		if len(rest) == 0 {
			return
		}
		inverse := 1 / (old + gain)
		keep, take := old*inverse, weight*lead*inverse
		weight *= keep
		u := b.upper[i*b.width:][:len(rest)]
		for k, vk := range rest {
			rest[k] = vk - lead*u[k]
			u[k] = keep*u[k] + take*vk
		}
	}
}

// solve overwrites r with M⁻¹·r.
func (b *band) solve(r []float64) {
	for i := range r {
		ri, rest := r[i], r[i+1:min(len(r), i+1+b.width)]
		u := b.upper[i*b.width:][:len(rest)]
		for k := range rest {
			rest[k] -= u[k] * ri
		}
	}
	for i := len(r) - 1; i >= 0; i-- {
		if b.pivot[i] == 0 {
			r[i] = 0
			continue
		}
		ri, rest := r[i]/b.pivot[i], r[i+1:min(len(r), i+1+b.width)]
		u := b.upper[i*b.width:][:len(rest)]
		for k := len(rest) - 1; k >= 0; k-- {
			ri -= u[k] * rest[k]
		}
		r[i] = ri
	}
}
