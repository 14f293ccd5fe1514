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

// narrow is the width up to which the band is worked in registers. Chains of
// stages with one or two states have it, and run about twice as fast for that.
const narrow = 2

func newBand(rows, width int) *band {
	width = max(width, narrow)
	// The spare room lets the narrow kernels look past the last row.
	return &band{width: width, pivot: make([]float64, rows, rows+narrow), upper: make([]float64, (rows+narrow)*width), v: make([]float64, rows+narrow)}
}

func (b *band) reset() {
	clear(b.pivot)
	clear(b.upper)
	b.reach = 0
}

// rotate adds weight·v·vᵀ, where v is zero outside rows first..last, and clears
// v. Vectors must come in order of their first rows, which keeps each in the band.
func (b *band) rotate(weight float64, first, last int) {
	if b.width == narrow {
		v := b.v[first : first+3]
		b.rotateNarrow(weight, first, v[0], v[1], v[2])
		v[0], v[1], v[2] = 0, 0, 0
		return
	}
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

// rotateNarrow is rotate unrolled, for a vector given from row first on. No
// earlier vector reaches past first+2.
func (b *band) rotateNarrow(weight float64, first int, v0, v1, v2 float64) {
	pivot, u := b.pivot[first:first+3:first+3], b.upper[narrow*first:narrow*first+3:narrow*first+3]
	if gain := weight * v0 * v0; gain != 0 {
		inverse := 1 / (pivot[0] + gain)
		keep, take := pivot[0]*inverse, weight*v0*inverse
		pivot[0] += gain
		weight *= keep
		v1, u[0] = v1-v0*u[0], keep*u[0]+take*v1
		v2, u[1] = v2-v0*u[1], keep*u[1]+take*v2
	}
	if gain := weight * v1 * v1; v2 == 0 && u[2] == 0 {
		pivot[1] += gain
		return
	} else if gain != 0 {
		inverse := 1 / (pivot[1] + gain)
		keep, take := pivot[1]*inverse, weight*v1*inverse
		pivot[1] += gain
		weight *= keep
		v2, u[2] = v2-v1*u[2], keep*u[2]+take*v2
	}
	pivot[2] += weight * v2 * v2
}

// solveNarrow is solve with the two neighbouring rows carried in registers.
func (b *band) solveNarrow(r []float64) {
	pivot, u := b.pivot[:len(r)], b.upper
	var next, after float64
	for i, ri := range r {
		ri -= next
		next, after = after+u[2*i]*ri, u[2*i+1]*ri
		if r[i] = 0; pivot[i] != 0 {
			r[i] = ri / pivot[i]
		}
	}
	next, after = 0, 0
	for i := len(r) - 1; i >= 0; i-- {
		if pivot[i] != 0 {
			r[i] = r[i] - u[2*i+1]*after - u[2*i]*next
		}
		next, after = r[i], next
	}
}

// solve overwrites r with M⁻¹·r.
func (b *band) solve(r []float64) {
	if b.width == narrow {
		b.solveNarrow(r)
		return
	}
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
