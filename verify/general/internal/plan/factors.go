package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
	"wpmec/internal/proof/psd"
)

const (
	// ridge keeps the factorisation of a singular Gram matrix going. It is a share of the diagonal.
	ridge = 1e-14
	// A pivot below leastPivot is the ridge alone, grown along a long dependence.
	leastPivot = 1e-10
	// An eigenvalue below leastEigenvalue drowns in the rounding that the core must allow for.
	leastEigenvalue = 1e-13
	// inverseIterations estimate the least eigenvalue to within shiftShare.
	inverseIterations = 6
	// maxRefinements bounds the steps of iterative refinement, which stop sooner unless the matrix is nearly singular.
	maxRefinements = 12
	// After weightRefinements, a weight below leastWeight of the largest is a rounding error.
	weightRefinements, leastWeight = 2, 1e-11
)

// factors is the Cholesky factorisation of A·Aᵀ, where A is some equations with
// their columns scaled, and their rows brought to length 1.
type factors struct {
	*linear.System
	equations []int
	scale     []float64
	units     []float64 // of the rows
	columns   [][]psd.Cell
	least     float64 // an estimate of the least eigenvalue, which dependent sets
}

// factor returns nil if the matrix is too large.
func (s *search) factor(equations []int, scale []float64) *factors {
	gram := s.Gram(equations, scale)
	f := &factors{System: s.System, equations: equations, scale: scale, units: gram.Units}
	lengths := make([]float64, len(equations))
	rows := make([][]psd.Cell, len(equations))
	for k, square := range gram.Squares {
		lengths[k] = math.Sqrt(square.Float())
		f.units[k] /= lengths[k]
	}
	for _, e := range gram.CrossTerms {
		value := e.Value.Float() / 2 / lengths[e.I] / lengths[e.J]
		rows[e.I] = append(rows[e.I], psd.Cell{Index: e.J, Value: value})
		rows[e.J] = append(rows[e.J], psd.Cell{Index: e.I, Value: value})
	}
	keep := func(column []psd.Cell) { f.columns = append(f.columns, slices.Clone(column)) }
	diagonal := slices.Repeat([]float64{1 + ridge}, len(rows))
	if slices.Contains(lengths, 0) || psd.Cholesky(diagonal, rows, keep) != nil {
		return nil
	}
	return f
}

// solve overwrites v with (A·Aᵀ)⁻¹·v.
func (f *factors) solve(v []float64) {
	for _, column := range f.columns {
		pivot := column[0]
		v[pivot.Index] /= pivot.Value
		if v[pivot.Index] == 0 {
			continue
		}
		for _, c := range column[1:] {
			v[c.Index] -= c.Value * v[pivot.Index]
		}
	}
	for _, column := range slices.Backward(f.columns) {
		pivot := column[0]
		sum := 0.0
		for _, c := range column[1:] {
			sum += c.Value * v[c.Index]
		}
		v[pivot.Index] = (v[pivot.Index] - sum) / pivot.Value
	}
}

// each visits the entries of row k of A.
func (f *factors) each(k int, visit func(unknown int, value float64)) {
	for _, t := range f.Equations[f.equations[k]].Terms {
		if f.scale[t.Unknown] != 0 {
			visit(t.Unknown, t.Coef.Float()*f.scale[t.Unknown]*f.units[k])
		}
	}
}

// refine improves a solution by steps of least norm, for as long as they halve its residual.
func (f *factors) refine(guess []float64) {
	last := math.Inf(1)
	v := make([]float64, len(f.equations))
	for range maxRefinements {
		at := interval.Points(guess)
		for k, e := range f.equations {
			v[k] = f.Equations[e].Residual(at).Mid() * f.units[k]
		}
		size := floats.Norm(v, 2)
		if !(size < last/2) {
			return
		}
		last = size
		f.solve(v)
		for k := range f.equations {
			f.each(k, func(j int, value float64) { guess[j] -= f.scale[j] * value * v[k] })
		}
	}
}

// dependent lists equations that seem to follow from the others: those with a
// pivot of next to nothing, or else the largest in a direction that nearly vanishes.
func (f *factors) dependent() (equations []int) {
	for _, column := range f.columns {
		if pivot := column[0]; pivot.Value*pivot.Value < leastPivot {
			equations = append(equations, f.equations[pivot.Index])
		}
	}
	if equations != nil {
		return equations
	}
	rng := rand.New(rand.NewPCG(1, 1))
	v := make([]float64, len(f.equations))
	for k := range v {
		v[k] = rng.NormFloat64()
	}
	for range inverseIterations {
		f.solve(v)
		f.least = 1 / floats.Norm(v, 2)
		floats.Scale(f.least, v)
	}
	if f.least >= leastEigenvalue {
		return nil
	}
	floats.Mul(v, v)
	return []int{f.equations[floats.MaxIdx(v)]}
}

// support lists the equations that have a part in one more, which depends on them.
func (f *factors) support(e int) (equations []int) {
	rest := make([]float64, f.Unknowns)
	for _, t := range f.Equations[e].Terms {
		if f.scale[t.Unknown] != 0 {
			rest[t.Unknown] += t.Coef.Float() * f.scale[t.Unknown]
		}
	}
	weights := make([]float64, len(f.equations))
	step := make([]float64, len(f.equations))
	for range weightRefinements {
		for k := range step {
			step[k] = 0
			f.each(k, func(j int, value float64) { step[k] += value * rest[j] })
		}
		f.solve(step)
		for k := range step {
			weights[k] += step[k]
			f.each(k, func(j int, value float64) { rest[j] -= value * step[k] })
		}
	}
	largest := floats.Norm(weights, math.Inf(1))
	for k, weight := range weights {
		if math.Abs(weight) > leastWeight*largest {
			equations = append(equations, f.equations[k])
		}
	}
	return equations
}
