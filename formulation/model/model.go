// Package model reads a convex program as a person writes it: in a subset of
// AMPL, as MPS or QPS, or in SDPA's sparse format. With data, a Model gives an
// Instance that is proven convex, for crosscheck.SolveModel and
// crosscheck.CheckModel. docs/models.md teaches the language.
package model

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation/internal/ampl"
	"wpmec/formulation/internal/cvx"
	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/formulation/internal/mps"
	"wpmec/formulation/internal/sdpa"
	"wpmec/internal/files/datafile"
)

// ErrNotConvex is wrapped by the error for a model that cannot be shown convex.
var ErrNotConvex = expr.ErrNotConvex

// Model is a program that may still lack its data.
type Model struct {
	Name string // of its file
	// Text is the model as written. It is empty for MPS and SDPA.
	Text     string
	Maximize bool
	// Params and Variables are in the order of the file.
	Params, Variables []Declaration
	Notes             []string

	written language.Model
	naming  language.Naming
}

// Declaration describes a parameter or a variable.
type Declaration struct {
	Name string
	Rank int // how many indices it has
	// Size marks a parameter that says how many elements others have. Derived marks
	// one that the model sets itself, and Drawn one whose default is random.
	Size, Derived, Drawn bool
}

// Load reads a model's file. A path such as main.m:87 names the CVX block that holds that line.
func Load(path string) (*Model, error) {
	name := path
	path, _, _ = blockAt(path)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: no such file; check the name and the folder", path)
	case err == nil && info.Size() > datafile.MaxBytes:
		return nil, language.TooLarge(path)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(name, content)
}

var (
	mpsName  = regexp.MustCompile(`(?i)\.[mq]ps(\.gz)?$`)
	sdpaName = regexp.MustCompile(`(?i)\.dat-s(\.gz)?$`)
	// denseName is that of SDPA's dense format, whose rows of five numbers could pass for entries.
	denseName = regexp.MustCompile(`(?i)\.dat(\.gz)?$`)
)

// blockAt splits the line off a name such as main.m:87. It is 0 if there is none.
// Digits that cannot be a line, as in main.m:0, stay part of the name, which is then not that of MATLAB code.
func blockAt(name string) (file string, line int, isCode bool) {
	const mostDigits = 9 // so that a line fits in 32 bits
	file, digits, isCode := datafile.SplitBlockName(name)
	if strings.HasPrefix(digits, "0") || len(digits) > mostDigits {
		return name, 0, false
	}
	line, _ = strconv.Atoi(digits)
	return file, line, isCode
}

// read picks the language by the file's name, or else by how the text starts.
func read(name string, content []byte) (language.Model, error) {
	text, err := language.Unpack(name, content)
	if err != nil {
		return nil, err
	}
	if file, line, isCode := blockAt(name); isCode && strings.Contains(text, "cvx_") || line > 0 {
		return cvx.Parse(file, text, line)
	}
	switch {
	case strings.HasSuffix(name, ".mod"):
	case sdpaName.MatchString(name):
		return sdpa.Read(name, text)
	case mpsName.MatchString(name) || mps.Looks(text):
		return mps.Read(name, text)
	case sdpa.Looks(text) && denseName.MatchString(name):
		return nil, fmt.Errorf("%s: a .dat file is in SDPA's dense format, which is not supported; write the "+
			"sparse one, with a line of matrix, block, row, column and value for each entry, and name it .dat-s", name)
	case sdpa.Looks(text):
		return sdpa.Read(name, text)
	}
	return ampl.Parse(name, text)
}

// Parse reads a model's contents. The name stands in messages.
func Parse(name string, content []byte) (*Model, error) {
	written, err := read(name, content)
	if err != nil {
		return nil, err
	}
	return newModel(name, written), nil
}

func newModel(name string, written language.Model) *Model {
	outline := written.Outline()
	return &Model{
		Name: name, Text: outline.Text, Maximize: outline.Maximize, Notes: outline.Notes,
		Params: exported(outline.Params), Variables: exported(outline.Variables),
		written: written, naming: outline.Naming,
	}
}

func exported(declarations []language.Declaration) (all []Declaration) {
	for _, d := range declarations {
		all = append(all, Declaration(d))
	}
	return all
}

// Naming tells this module's readers of data files what the model calls its
// parts. Its result is no part of the API.
func (m *Model) Naming() language.Naming { return m.naming }

// Draws reports whether some default draws random numbers.
func (m *Model) Draws() bool {
	return slices.ContainsFunc(m.Params, func(d Declaration) bool { return d.Drawn })
}

// Instance folds in the data, and proves the result convex. The data give
// parameters by name; variables among them only tell sizes. No default draws.
func (m *Model) Instance(data Data) (*Instance, error) { return m.fold(data, language.Inputs{}) }

// Draw is Instance with the random defaults drawn, as that trial of that seed.
func (m *Model) Draw(data Data, seed uint64, trial int) (*Instance, error) {
	return m.fold(data, language.Inputs{Draw: true, Seed: seed, Trial: trial})
}

func (m *Model) fold(data Data, in language.Inputs) (*Instance, error) {
	in.Maximize = m.Maximize
	in.Data = map[string]language.Array{}
	for _, d := range slices.Concat(m.Params, m.Variables) {
		if a, given := data[d.Name]; given {
			if err := refuseComplex(d.Name, a); err != nil && !m.naming.Workspace {
				return nil, err
			}
			in.Data[d.Name] = language.Array(a)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(data)) {
		if _, known := in.Data[name]; !known {
			return nil, fmt.Errorf("%s has no parameter or variable %s; check its spelling", m.Name, name)
		}
	}
	folded, err := m.written.Fold(in)
	if err != nil {
		return nil, err
	}
	if len(folded.Program.Variables) == 0 {
		return nil, fmt.Errorf("%s has no variable at these sizes; check that no size is 0, and no array empty", m.Name)
	}
	return newInstance(m, folded), nil
}
