// Package model reads a convex program as a person writes it: in a subset of
// AMPL, or as MPS or QPS. With data, a Model gives an Instance that is proven
// convex, for crosscheck.SolveModel and crosscheck.CheckModel. docs/models.md
// teaches the language.
package model

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"wpmec/formulation/internal/ampl"
	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/mps"
	"wpmec/internal/files/datafile"
)

// ErrNotConvex is wrapped by the error for a model that cannot be shown convex.
var ErrNotConvex = expr.ErrNotConvex

// Model is a program that may still lack its data.
type Model struct {
	Name string // of its file
	// Text is the model as written. It is empty for MPS.
	Text     string
	Maximize bool
	// Params and Variables are in the order of the file.
	Params, Variables []Declaration
	Notes             []string

	written *ampl.Model
	matrix  *mps.Problem
}

// Declaration describes a parameter or a variable.
type Declaration struct {
	Name string
	Rank int // how many indices it has
	// Size marks a parameter that says how many elements others have. Derived marks
	// one that the model sets itself, and Drawn one whose default is random.
	Size, Derived, Drawn bool
}

// Load reads a model's file.
func Load(path string) (*Model, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: no such file; check the name and the folder", path)
	case err == nil && info.Size() > datafile.MaxBytes:
		return nil, fmt.Errorf("%s: the model is over the limit of %d MiB; give a smaller one", path, datafile.MaxBytes>>20)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, content)
}

var matrixName = regexp.MustCompile(`(?i)\.[mq]ps(\.gz)?$`)

// Parse reads a model's contents. The name stands in messages.
func Parse(name string, content []byte) (*Model, error) {
	text, err := mps.Unpack(name, content)
	if err != nil {
		return nil, err
	}
	if matrixName.MatchString(name) || mps.Looks(text) && !strings.HasSuffix(name, ".mod") {
		return parseMatrix(name, text)
	}
	written, err := ampl.Parse(name, text)
	if err != nil {
		return nil, err
	}
	m, sizes := &Model{Name: name, Text: text, Maximize: written.Maximize, written: written}, written.Sizes()
	for _, d := range written.Declarations {
		declaration := Declaration{Name: d.Name, Rank: d.Rank(), Size: slices.Contains(sizes, d), Derived: d.Derived, Drawn: d.Draws}
		if d.Role == ampl.Param {
			m.Params = append(m.Params, declaration)
		} else if d.Role == ampl.Var {
			m.Variables = append(m.Variables, declaration)
		}
	}
	if !written.HasObjective() {
		m.Notes = append(m.Notes, name+" has no minimize or maximize, so every feasible point is optimal")
	}
	return m, nil
}

// Draws reports whether some default draws random numbers.
func (m *Model) Draws() bool {
	return slices.ContainsFunc(m.Params, func(d Declaration) bool { return d.Drawn })
}

// Instance folds in the data, and proves the result convex. The data give
// parameters by name; variables among them only tell sizes. No default draws.
func (m *Model) Instance(data Data) (*Instance, error) { return m.fold(data, ampl.Inputs{}) }

// Draw is Instance with the random defaults drawn, as that trial of that seed.
func (m *Model) Draw(data Data, seed uint64, trial int) (*Instance, error) {
	return m.fold(data, ampl.Inputs{Draw: true, Seed: seed, Trial: trial})
}

func (m *Model) fold(data Data, in ampl.Inputs) (*Instance, error) {
	in.Data = map[string]ampl.Array{}
	for _, d := range slices.Concat(m.Params, m.Variables) {
		if a, given := data[d.Name]; given {
			in.Data[d.Name] = ampl.Array(a)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(data)) {
		if _, known := in.Data[name]; !known {
			return nil, fmt.Errorf("%s has no parameter or variable %s; check its spelling", m.Name, name)
		}
	}
	var folded *ampl.Folded
	var err error
	if m.matrix != nil {
		folded, err = m.foldMatrix()
	} else {
		folded, err = m.written.Fold(in)
	}
	if err != nil {
		return nil, err
	}
	if len(folded.Program.Variables) == 0 {
		return nil, fmt.Errorf("%s has no variable at these sizes; check that no size is 0, and no array empty", m.Name)
	}
	return newInstance(m, folded), nil
}
