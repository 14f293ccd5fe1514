// Package datafile turns files, as people save them, into named arrays, and
// writes such arrays. It knows nothing of their meaning: package binding decides
// that. docs/files.md describes the formats.
package datafile

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/text"
)

// Origin says what kind of thing an Array was in its file.
type Origin int

// The origins.
const (
	Member   Origin = iota // of a JSON object
	Column                 // of a table
	Setting                // in a table's comments, or above its header
	Variable               // of a saved workspace, which may have one of our names by chance
)

// Array is one named thing in a file.
type Array struct {
	Name   string
	Scope  string // the path of the struct or object that holds it, if any
	Depth  int    // how many of those enclose it
	Origin Origin
	File   string
	Line   int32   // 0 in a binary file
	Lines  []int32 // of each value, in a table

	Values []float64 // with the last index changing fastest
	Shape  []int     // nil for one number that is not written as a list
	// Only a workspace has these: imaginary parts, true and false, and MATLAB's integer classes.
	Imag             []float64
	Logical, Integer bool
	// HasNull says that a value is JSON's null, which is read as NaN.
	HasNull bool
	// KeepsShape asks a writer to refuse, sooner than lose the shape of an empty array.
	KeepsShape bool

	Text   string
	IsText bool
	Null   bool // it says "none": null, or an empty matrix
	// Problem says why it cannot serve as numbers. It continues a sentence that
	// starts with the name.
	Problem string
	// Gap is the line of a column's first empty cell.
	Gap int32
	// Blanks are the rows of a column's empty cells, from 0. Values leaves them out.
	Blanks []int32
	// Sealed says that it may hold any key, but cannot be opened. Problem gives the cure.
	Sealed bool

	IsStruct bool       // its members are among the file's arrays, with its path as their scope
	Records  [][]*Array // the members of each element, in a list of structs

	words []string // the first strings of a JSON list
}

// IsComplex is the Problem of a complex array.
const IsComplex = "is complex"

// Path returns the name with its scope.
func (a *Array) Path() string { return join(a.Scope, a.Name) }

func join(scope, name string) string {
	if scope == "" || name == "" {
		return scope + name
	}
	return scope + "." + name
}

// Single reports whether it is one number, not written as a list.
func (a *Array) Single() bool { return a.Shape == nil && len(a.Values) == 1 }

// Dims returns the shape without its dimensions of length 1.
func (a *Array) Dims() []int { return Squeeze(a.Shape) }

// Place locates the k-th value, counted from 1, or the array itself for 0.
func (a *Array) Place(k int) string {
	line := a.Line
	if k > 0 && k <= len(a.Lines) {
		line = a.Lines[k-1]
	}
	if line == 0 {
		return a.File
	}
	return fmt.Sprintf("%s:%d", a.File, line)
}

// Errorf returns an error that starts with the place and the name.
func (a *Array) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s %s", a.Place(0), text.Clip(a.Path(), 60), fmt.Sprintf(format, args...))
}

// Same reports whether two arrays say the same.
func (a *Array) Same(b *Array) bool {
	if a.Problem != "" || b.Problem != "" {
		return a.Text == b.Text && a.Problem == b.Problem
	}
	same := func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }
	return slices.EqualFunc(a.Values, b.Values, same)
}

// Vocabulary tells the readers which names matter. A table needs that to find
// its header and its settings, and the other formats to pass over what is large.
type Vocabulary interface {
	// Key returns the key that a name spells, or "".
	Key(name string) string
	// Heads reports whether a name is, or is close to, that of an array.
	Heads(name string) bool
	// Resembles reports whether a name that is no key looks meant for a parameter.
	Resembles(name string) bool
	// NumbersRuns reports whether a name is that of a column of run numbers.
	NumbersRuns(name string) bool
	// IsText reports whether a key's value is a word, not a number.
	IsText(key string) bool
	// TakesTruths reports whether true and false stand for 1 and 0 under a name.
	TakesTruths(name string) bool
	// IsUnit reports whether a key's value may be followed by that unit.
	IsUnit(key, unit string) bool
	// Columns says which columns a table must have, or "" if none.
	Columns() string
	// Element is the problem's word for one place in an array, such as "slot".
	Element() string
	// Needs reports whether a name that is no key must be read all the same.
	Needs(name string) bool
	// IsWorkspace reports whether arrays are wanted as MATLAB holds them: complex, logical, and of any shape.
	IsWorkspace() bool
}

func wanted(v Vocabulary, name string) bool {
	return v.Key(name) != "" || v.Heads(name) || v.Needs(name)
}

// Columns joins records of single values into one array for each name.
func Columns(records [][]*Array) (columns []*Array) {
	byPath := map[string]*Array{}
	for k, record := range records {
		for _, cell := range record {
			column := byPath[cell.Path()]
			if column == nil {
				first := *cell
				column = &first
				column.Values, column.Shape, column.Problem = nil, []int{len(records)}, ""
				column.Origin = Column
				byPath[cell.Path()] = column
				columns = append(columns, column)
			}
			column.Null = column.Null && cell.Null
			switch {
			case column.Problem != "":
			case cell.Problem != "":
				column.Line, column.Problem = cell.Line, fmt.Sprintf("in record %d %s", k+1, cell.Problem)
			case len(cell.Values) != 1:
				column.Line, column.Problem = cell.Line, fmt.Sprintf("in record %d is not one number", k+1)
			default:
				column.Values = append(column.Values, cell.Values[0])
				column.Lines = append(column.Lines, cell.Line)
			}
		}
	}
	for _, column := range columns {
		if column.Problem == "" && len(column.Values) != len(records) {
			column.Problem = fmt.Sprintf("is in %d of the %d records; give it once in each",
				len(column.Values), len(records))
		}
	}
	return columns
}
