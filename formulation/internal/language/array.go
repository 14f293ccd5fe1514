package language

import (
	"fmt"
	"slices"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// Array holds the values of one name, with the last index changing fastest. One
// value without a shape fills an array.
type Array struct {
	Shape   []int
	Values  []float64
	Imag    []float64
	Logical bool
}

// Fits reports why an array is not of that shape, or nil. Dimensions of length 1 do not count.
func (a Array) Fits(name string, shape []int) error {
	count := datafile.Elements(a.Shape)
	has, needs := datafile.Squeeze(a.Shape), datafile.Squeeze(shape)
	if count != len(a.Values) {
		return DataErrorf(name, "has %d values, but the shape %v; make them agree", len(a.Values), a.Shape)
	}
	if a.Imag != nil && len(a.Imag) != count {
		return DataErrorf(name, "has %d values, but %d imaginary parts; make them agree", count, len(a.Imag))
	}
	bothEmpty := count == 0 && slices.Contains(shape, 0)
	if a.Shape == nil || bothEmpty || slices.Equal(has, needs) {
		return nil
	}
	cure := "give one value for each element"
	if slices.Reverse(has); slices.Equal(has, needs) {
		cure = "transpose it"
	}
	return DataErrorf(name, "is %s, but the model needs %s; %s", text.Shape(a.Shape), text.Shape(shape), cure)
}

// DataError says what is wrong with the array of one name.
type DataError struct {
	Name    string
	Problem string // a whole clause
}

func (e *DataError) Error() string { return e.Problem }

// DataName lets whoever read the data say where that name stands in the file.
func (e *DataError) DataName() string { return e.Name }

// DataErrorf returns a DataError whose clause starts with the name.
func DataErrorf(name, format string, args ...any) error {
	return &DataError{name, name + " " + fmt.Sprintf(format, args...)}
}
