// Package mps reads linear and quadratic programs in the MPS and QPS formats:
// fixed or free, plain or gzipped. docs/models.md lists what it takes.
package mps

// maxEntries bounds the rows, the columns and the coefficients together.
const maxEntries = 20_000_000

// Problem is: optimise Constant + Σ Cost·x + Σ Products, within the bounds of the
// columns and the rows.
type Problem struct {
	File, ObjectiveName string
	Maximize            bool
	Constant            float64
	Columns             []Column
	Rows                []Row
	Products            []Product
	QuadraticLine       int // where their section starts
	Notes               []string
}

// Column is a variable.
type Column struct {
	Name               string
	Lower, Upper, Cost float64
	// integerLine is where it was made integer, or 0. isUnlisted says that BOUNDS has no line for such a column.
	integerLine int
	isUnlisted  bool
}

// Row says Lower ≤ Σ Entries ≤ Upper.
type Row struct {
	Name         string
	Line         int
	Lower, Upper float64
	Entries      []Entry
}

// Entry is a coefficient of a row.
type Entry struct {
	Column int
	Value  float64
}

// Product is the term Value·x[First]·x[Second], with First ≤ Second.
type Product struct {
	First, Second int
	Value         float64
}

// Read parses a text in free format, or failing that in fixed columns, where
// names may hold spaces.
func Read(file, content string) (*Problem, error) {
	free := newReader(file, false)
	err := free.read(content)
	if err == nil {
		return free.Problem, nil
	}
	fixed := newReader(file, true)
	fixedErr := fixed.read(content)
	switch {
	case fixedErr == nil:
		fixed.noteSpacedName()
		return fixed.Problem, nil
	case fixed.line > free.line:
		return nil, fixedErr
	}
	return nil, err
}
