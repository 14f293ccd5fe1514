// Package language is what the readers of models have in common. A reader parses
// a text into a Model, and that folds data into the program as it is written.
// Package model picks the reader, and knows it only through Model.
package language

import (
	"wpmec/formulation/internal/expr"
	"wpmec/internal/files/datafile"
)

// Model is a parsed text.
type Model interface {
	// Outline says what is known of it without data.
	Outline() Outline
	// Fold puts the data in, writes every sum and constraint out, and proves the result convex.
	// It does not change the Model, and may be called concurrently.
	Fold(Inputs) (*Folded, error)
}

// Outline is what a model declares.
type Outline struct {
	Text     string // to show in a report; empty if it is not written by hand
	Maximize bool
	// Params and Variables are in the order of the file.
	Params, Variables []Declaration
	Notes             []string
	Naming            Naming
}

// Declaration has the fields of model.Declaration, which describes them.
type Declaration struct {
	Name                 string
	Rank                 int
	Size, Derived, Drawn bool
}

// Naming is what a data file may call a model's parts, beside its parameters and variables.
type Naming struct {
	Objective string // the name under which a file may claim the optimum, or ""
	// Indices describes the indices of each parameter and variable that is a full array.
	Indices map[string][]datafile.Index
	// Sparse does so for the others, which have a condition or a set that depends on an index.
	Sparse map[string][]datafile.Index
	Sets   []string // which only the model can give members
	// Members lists a set, or an array's elements in the order of its values, as one column for each index.
	// param returns an instance's value of a parameter, or nil. A model without indices has no Members.
	Members func(name string, param func(name string) *datafile.Array) (columns [][]int, err error)
	// Workspace says that names are MATLAB's: spelt exactly, with a.b for a field. The parameters are
	// all that the model may read, each of which may also be a function, and shapes are kept as they are.
	Workspace bool
	// Packed says that the variables are the columns of a matrix, so a point may be one vector of them all.
	Packed bool
	// Unnamed says that those columns have no names, as in SDPA's format: that vector is the one variable.
	Unnamed bool
}

// Inputs are the data to fold into a model.
type Inputs struct {
	// Data gives parameters by name. The variables in it only tell sizes.
	Data map[string]Array
	// Maximize is the sense that the caller holds now. Only MPS and SDPA heed it, which may not give one.
	Maximize bool
	// Draw lets the defaults draw, as that trial of that seed.
	Draw  bool
	Seed  uint64
	Trial int
}

// Folded is a model with its data.
type Folded struct {
	*expr.Program
	// Params has each parameter that has all its values, and Variables the shape of each variable.
	Params, Variables []Valued
}

// Valued is a name with its array.
type Valued struct {
	Name string
	Array
	// Defaulted says that a parameter took its values from the model's default.
	Defaulted bool
	// Layout, if not nil, says what each element of a variable is. Otherwise each is the next unknown.
	Layout []Element
	// Semidefinite says that a variable's matrices, along its first two dimensions, are.
	Semidefinite bool
}

// Element gives its real and imaginary parts, each as k for the k-th unknown, counted
// from 1, as −k for its negative, or as 0 for the number 0.
type Element struct{ Re, Im int32 }
