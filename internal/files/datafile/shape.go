package datafile

import "slices"

// Squeeze returns a shape without its dimensions of length 1.
func Squeeze(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// Elements returns how many values an array of that shape has.
func Elements(shape []int) int {
	product := 1
	for _, n := range shape {
		product *= n
	}
	return product
}

// rowMajor reorders values whose first index changes fastest.
func rowMajor(values []float64, shape []int) []float64 {
	shape = Squeeze(shape)
	if len(shape) < 2 {
		return values
	}
	reordered := make([]float64, len(values))
	for from, x := range values {
		to, rest := 0, from
		for _, n := range shape {
			to, rest = to*n+rest%n, rest/n
		}
		reordered[to] = x
	}
	return reordered
}

// columnMajor undoes rowMajor. Read with its shape reversed, a row-major array is a column-major one.
func columnMajor(values []float64, shape []int) []float64 {
	reversed := slices.Clone(shape)
	slices.Reverse(reversed)
	return rowMajor(values, reversed)
}

// Index describes one index of an array, as the columns of a long table may give it.
type Index struct {
	// Names are what the model calls it, the declaration's own word first. A name
	// that stands for two of the declaration's indices is left out.
	Names []string
	Set   string   // as written
	Sizes []string // the parameters that the set's size depends on
	// IsRange says that the members are First, First + 1 and so on.
	IsRange bool
	First   int
}
