package model

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// structureDoubt is the share of an array's largest element by which it may miss its declared structure.
const structureDoubt = 1e-12

func refuseComplex(name string, a Array) error {
	if slices.ContainsFunc(a.Imag, func(x float64) bool { return x != 0 }) {
		return language.DataErrorf(name, "is complex, which only a CVX block takes; give its real part or its magnitude")
	}
	return nil
}

func partOf(x []float64, k int32) float64 {
	switch {
	case k > 0:
		return x[k-1]
	case k < 0:
		return 0 - x[-k-1]
	}
	return 0
}

// arrayOf returns a variable with a layout at the point x.
func arrayOf(x []float64, v language.Valued) Array {
	a := Array{Shape: v.Shape, Values: make([]float64, len(v.Layout))}
	if slices.ContainsFunc(v.Layout, func(e language.Element) bool { return e.Im != 0 }) {
		a.Imag = make([]float64, len(v.Layout))
	}
	for k, e := range v.Layout {
		a.Values[k] = partOf(x, e.Re)
		if a.Imag != nil {
			a.Imag[k] = partOf(x, e.Im)
		}
	}
	return a
}

// unknownsOf appends a variable's unknowns to x. It refuses an array that they cannot express.
func unknownsOf(x []float64, v language.Valued, a Array) ([]float64, error) {
	if len(a.Values) != len(v.Layout) {
		return nil, language.DataErrorf(v.Name, "has %d values, but the block declares %d; give one for each element",
			len(a.Values), len(v.Layout))
	}
	imag := a.Imag
	if imag == nil {
		imag = make([]float64, len(a.Values))
	}
	largest := 0.0
	set := func(k int32, value float64) {
		if finite := value-value == 0; finite {
			largest = max(largest, math.Abs(value))
		}
		if int(k) > len(x) {
			x = append(x, make([]float64, int(k)-len(x))...)
		}
		if k > 0 {
			x[k-1] = value
		}
	}
	for k, e := range v.Layout {
		set(e.Re, a.Values[k])
		set(e.Im, imag[k])
	}
	for k, e := range v.Layout {
		miss := math.Hypot(partOf(x, e.Re)-a.Values[k], partOf(x, e.Im)-imag[k])
		isLost := e.Re == 0 && a.Values[k] != a.Values[k] || e.Im == 0 && imag[k] != imag[k]
		if miss > structureDoubt*largest || isLost {
			return nil, language.DataErrorf(v.Name, "misses the structure that the block declares by %.3g: it is not real, "+
				"symmetric, Hermitian or diagonal as it must be; save it as CVX leaves it, before any later change", miss)
		}
	}
	return x, nil
}

// Spectrum describes a semidefinite variable at a point.
type Spectrum struct {
	Name string
	// Eigenvalues has those of each of its matrices, the largest first.
	Eigenvalues [][]float64
}

// rankShare is the share of the largest eigenvalue below which one counts as 0. It is what a solver leaves of a 0.
const rankShare = 1e-6

// Ranks returns the numerical rank of each matrix: how many of its eigenvalues exceed a millionth
// of the largest in that matrix. One that is as a whole below a millionth of another has rank 0.
func (s Spectrum) Ranks() []int {
	largest := 0.0
	for _, own := range s.Eigenvalues {
		largest = max(largest, own[0])
	}
	ranks := make([]int, len(s.Eigenvalues))
	for k, own := range s.Eigenvalues {
		for _, value := range own {
			if value > rankShare*own[0] && own[0] > rankShare*largest {
				ranks[k]++
			}
		}
	}
	return ranks
}

// Spectra describes the semidefinite variables at a point. It leaves out one that is missing or not finite.
func (in *Instance) Spectra(point Data) (spectra []Spectrum) {
	for _, v := range in.folded.Variables {
		if a := point[v.Name]; v.Semidefinite && len(a.Values) == len(v.Layout) && len(a.Values) > 0 {
			if eigenvalues := eigenvaluesOf(a, v.Shape); eigenvalues != nil {
				spectra = append(spectra, Spectrum{v.Name, eigenvalues})
			}
		}
	}
	return spectra
}

// eigenvaluesOf lists an array's matrices in MATLAB's order, in which the first further index changes fastest.
func eigenvaluesOf(a Array, shape []int) (all [][]float64) {
	m := psd.Matrix{Shape: convex.Cone{Kind: convex.Semidefinite, Order: 1}}
	if len(shape) > 0 {
		m.Shape.Order = shape[0]
	}
	if a.Imag != nil {
		m.Shape.Kind = convex.Hermitian
	}
	n := m.Shape.Order
	pages := len(a.Values) / (n * n)
	for page := range pages {
		offset, rest := 0, page
		for _, length := range shape[min(2, len(shape)):] {
			offset, rest = offset*length+rest%length, rest/length
		}
		m.Entries = m.Entries[:0]
		m.Shape.EachEntry(func(_, i, j int, imaginary bool) {
			parts := a.Values
			if imaginary {
				parts = a.Imag
			}
			m.Entries = append(m.Entries, interval.Point(parts[(i*n+j)*pages+offset]))
		})
		eigenvalues := m.Eigenvalues()
		if eigenvalues == nil {
			return nil
		}
		slices.Reverse(eigenvalues)
		all = append(all, eigenvalues)
	}
	return all
}
