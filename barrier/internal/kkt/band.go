package kkt

// band is a banded factorisation M = Uᵀ·diag(pivot)·U with unit upper
// triangular U, built from M = Σ weight·v·vᵀ one vector at a time.
//
// Forming M and running Cholesky cancels to noise near an optimum, where the
// weights span thirty orders of magnitude. Rotating each vector into the factor
// (Givens rotations in Gentleman's form, without square roots) only ever adds
// to a pivot.
//
// The last rows may be a border, which any vector may touch.
type band struct {
	width    int       // off-diagonals in each row of U
	isNarrow bool      // the width is narrow, and there is no border
	pivot    []float64 // 0 marks a row that solve leaves at 0
	upper    []float64 // U[i][i+1+k] is upper[i*width+k]
	inner    int       // the rows before the border
	border   int
	edge     []float64 // U[i][inner+k] is edge[i*border+k]
	v        []float64 // the vector being rotated in; all zero between calls
	reach    int       // the last inner row that any vector has touched
}

// narrow is the width up to which the band is worked in registers. Chains of
// stages with one or two states have it, and run about twice as fast for that.
const narrow = 2

func newBand(rows, width, border int) *band {
	width = max(width, narrow)
	// The spare room lets the narrow kernels look past the last row.
	return &band{
		width:    width,
		isNarrow: width == narrow && border == 0,
		inner:    rows - border,
		border:   border,
		pivot:    make([]float64, rows, rows+narrow),
		upper:    make([]float64, (rows+narrow)*width),
		edge:     make([]float64, rows*border),
		v:        make([]float64, rows+narrow+1),
	}
}

func (b *band) reset() {
	clear(b.pivot)
	clear(b.upper)
	clear(b.edge)
	b.reach = 0
}

// rotate adds weight·v·vᵀ, where v is zero outside rows first..last and the
// border, and clears v. Vectors must come in order of their first rows, which
// keeps each in the band.
func (b *band) rotate(weight float64, first, last int) {
	if b.isNarrow {
		if v := b.v[first : first+3]; first < b.inner {
			b.rotateNarrow(weight, first, v[0], v[1], v[2])
			v[0], v[1], v[2] = 0, 0, 0
		}
		return
	}
	b.reach = max(b.reach, last)
	end := min(b.reach+1, b.inner)
	tail := b.v[b.inner : b.inner+b.border]
	for i := first; i < end; i++ {
		if lead, keep, take := b.givens(i, &weight); take != 0 {
			mix(b.v[i+1:end], b.upper[i*b.width:], lead, keep, take)
			mix(tail, b.edge[i*b.border:], lead, keep, take)
		}
	}
	for k := range tail {
		if lead, keep, take := b.givens(b.inner+k, &weight); take != 0 {
			mix(tail[k+1:], b.edge[(b.inner+k)*b.border+k+1:], lead, keep, take)
		}
	}
}

// givens moves v's entry in row i, its lead, into that pivot d, and returns the rotation:
//
//	d' = d + weight·lead²    keep = d/d'    take = weight·lead/d'    weight' = keep·weight
func (b *band) givens(i int, weight *float64) (lead, keep, take float64) {
	lead, b.v[i] = b.v[i], 0
	gain := *weight * lead * lead
	if gain == 0 {
		return 0, 1, 0
	}
	inverse := 1 / (b.pivot[i] + gain)
	keep, take = b.pivot[i]*inverse, *weight*lead*inverse
	b.pivot[i] += gain
	*weight *= keep
	return lead, keep, take
}

// mix applies a rotation to the rest of v and to a row of U.
func mix(v, u []float64, lead, keep, take float64) {
	u = u[:len(v)]
	for k, vk := range v {
		v[k] = vk - lead*u[k]
		u[k] = keep*u[k] + take*vk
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
		r[i] = 0
		if pivot[i] != 0 {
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

// row returns the rest of U's row i, in the band and in the border, each with the part of r under it.
func (b *band) row(i int, r []float64) (upper, under, edge, tail []float64) {
	if i >= b.inner {
		return nil, nil, b.edge[i*b.border+i+1-b.inner:], r[i+1:]
	}
	return b.upper[i*b.width:], r[i+1 : min(b.inner, i+1+b.width)], b.edge[i*b.border:], r[b.inner:]
}

// solve overwrites r with M⁻¹·r.
func (b *band) solve(r []float64) {
	if b.isNarrow {
		b.solveNarrow(r)
		return
	}
	for i := range r {
		upper, under, edge, tail := b.row(i, r)
		for k := range under {
			under[k] -= upper[k] * r[i]
		}
		for k := range tail {
			tail[k] -= edge[k] * r[i]
		}
	}
	for i := len(r) - 1; i >= 0; i-- {
		if b.pivot[i] == 0 {
			r[i] = 0
			continue
		}
		upper, under, edge, tail := b.row(i, r)
		ri := r[i] / b.pivot[i]
		for k, rk := range tail {
			ri -= edge[k] * rk
		}
		for k := len(under) - 1; k >= 0; k-- {
			ri -= upper[k] * under[k]
		}
		r[i] = ri
	}
}
