package summary

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// IsBlock reports whether a result is about a CVX block, whose arrays are MATLAB's.
func IsBlock(r *crosscheck.Result) bool {
	return r.Model != nil && r.Model.Instance.Model.Naming().Workspace
}

// SaveAs suggests a file for --out, which for a block is no table.
func SaveAs(r *crosscheck.Result) string {
	if IsBlock(r) {
		return "optimum.mat (or .json)"
	}
	return "optimum.csv (or .json, .mat)"
}

// Magnitudes returns a complex array's magnitudes, or a real one as it is.
func Magnitudes(a model.Array) model.Array {
	if a.Imag == nil {
		return a
	}
	sizes := make([]float64, len(a.Values))
	for k := range sizes {
		sizes[k] = math.Hypot(a.Values[k], a.Imag[k])
	}
	return model.Array{Shape: a.Shape, Values: sizes}
}

// valueAt writes an array's k-th value, as 1-2i if it is complex.
func valueAt(a model.Array, k, digits int) string {
	re := text.Digits(a.Values[k], digits)
	if a.Imag == nil || a.Imag[k] == 0 {
		return re
	}
	sign := "+"
	if a.Imag[k] < 0 {
		sign = "-"
	}
	return re + sign + text.Digits(math.Abs(a.Imag[k]), digits) + "i"
}

// subscripts returns the k-th element of a shape in MATLAB's order: its indices, and its place among the values.
func subscripts(shape []int, k int) (indices []string, at int) {
	for _, length := range shape {
		indices = append(indices, fmt.Sprint(k%length+1))
		at, k = at*length+k%length, k/length
	}
	return indices, at
}

// elementName writes an element as MATLAB indexes it: a vector's with one index.
func elementName(name string, shape []int, k int) string {
	indices, _ := subscripts(shape, k)
	long := len(slices.DeleteFunc(slices.Clone(shape), func(length int) bool { return length == 1 }))
	switch long {
	case 0:
		return name
	case 1:
		return fmt.Sprintf("%s(%d)", name, k+1)
	}
	return name + "(" + strings.Join(indices, ",") + ")"
}

// blockValues gives each element of a block's variables a row, with the optimum beside it if that follows.
func (v modelView) blockValues(rows int, points ...*verify.Assessment) Table {
	in := v.Model.Instance
	unknowns, _ := in.Size()
	if unknowns > 2*rows {
		return nil
	}
	declared := in.Point(make([]float64, unknowns))
	t := Table{[]string{"variable", "value", "optimal"}[:1+len(points)]}
	var tidy []model.Data
	for _, a := range points {
		tidy = append(tidy, v.tidyPoint(a))
	}
	for _, variable := range in.Model.Variables {
		own := declared[variable.Name]
		for k := range own.Values {
			row := []string{elementName(variable.Name, own.Shape, k)}
			_, at := subscripts(own.Shape, k)
			for _, point := range tidy {
				cell := blank
				if a := point[variable.Name]; len(a.Values) > 0 {
					cell = valueAt(a, at%len(a.Values), 6)
				}
				row = append(row, cell)
			}
			t = append(t, row)
		}
	}
	if len(t) > rows+1 {
		return nil
	}
	return t
}

// spectraOf describes the semidefinite variables of the answer that a result is about.
func spectraOf(r *crosscheck.Result, a *verify.Assessment) []model.Spectrum {
	if r.Model == nil || a == nil || r.Conflict != nil {
		return nil
	}
	return r.Model.Instance.Spectra(r.PointOf(a).Variables)
}

// Ranks says in a sentence for each semidefinite variable what rank it has: in the
// answer, and at our optimum if the answer is not optimal.
func Ranks(r *crosscheck.Result) (lines []string) {
	a := r.Subject()
	for _, s := range spectraOf(r, a) {
		lines = append(lines, rankOf(s)+".")
	}
	if a != nil && a.Status != verify.Optimal {
		for _, s := range spectraOf(r, r.Optimum) {
			lines = append(lines, "At our optimum, "+rankOf(s)+".")
		}
	}
	return lines
}

func rankOf(s model.Spectrum) string {
	ranks := s.Ranks()
	counts := map[int]int{}
	for _, rank := range ranks {
		counts[rank]++
	}
	var parts []string
	for _, rank := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("rank %d in %s", rank, text.Thousands(counts[rank])))
	}
	all := text.Thousands(len(ranks))
	switch {
	case len(ranks) == 1:
		return fmt.Sprintf("%s has rank %d", s.Name, ranks[0])
	case len(counts) == 1:
		return fmt.Sprintf("%s has rank %d in each of its %s matrices", s.Name, ranks[0], all)
	}
	return fmt.Sprintf("%s has %s of its %s matrices", s.Name, text.List(parts), all)
}

// Eigenvalues lists the leading ones of at most that many matrices of each semidefinite
// variable. Where it must choose, it takes those of the highest rank.
func Eigenvalues(r *crosscheck.Result, rows int) Table {
	const leading = 4
	t := Table{{"matrix", "rank", "largest eigenvalues"}}
	for _, s := range spectraOf(r, r.Subject()) {
		ranks := s.Ranks()
		for _, k := range highest(ranks, rows) {
			name := s.Name
			if len(ranks) > 1 {
				name = fmt.Sprintf("%s(:,:,%d)", s.Name, k+1)
			}
			var values []string
			for _, x := range s.Eigenvalues[k][:min(leading, len(s.Eigenvalues[k]))] {
				values = append(values, text.Digits(x, 4))
			}
			t = append(t, []string{name, fmt.Sprint(ranks[k]), strings.Join(values, ", ")})
		}
		if len(ranks) > rows {
			t = append(t, []string{fmt.Sprintf("and %s more", text.Thousands(len(ranks)-rows)), "", ""})
		}
	}
	return t
}

// highest returns the places of at most that many of the highest ranks, in order.
func highest(ranks []int, most int) []int {
	places := make([]int, len(ranks))
	for k := range places {
		places[k] = k
	}
	slices.SortStableFunc(places, func(a, b int) int { return ranks[b] - ranks[a] })
	places = places[:min(most, len(places))]
	slices.Sort(places)
	return places
}
