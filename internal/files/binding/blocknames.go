package binding

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
)

// What cvx_end leaves in a workspace, beside the variables.
const cvxOptval, cvxStatus = "cvx_optval", "cvx_status"

// block is the names of a CVX block, with the user's flags. It is the readers' vocabulary for a workspace.
type block struct {
	Options
	model *model.Model
	// declared holds the parameters and the variables. A field is a path, such as link.B.
	declared []string
	// These are a certificate's own, under names that the block leaves free.
	version, objective, multipliers, tangent string
	// words holds each part of a path that may be read.
	words map[string]bool
}

func newBlock(m *model.Model, o Options) *block {
	b := &block{Options: o, model: m, words: map[string]bool{}}
	for _, d := range slices.Concat(m.Params, m.Variables) {
		b.declared = append(b.declared, d.Name)
	}
	free := func(name string) string {
		for b.reads(name) {
			name += "_"
		}
		return name
	}
	b.version, b.objective = free("version"), free("objective")
	b.multipliers, b.tangent = free("multipliers"), free("tangent")
	others := []string{cvxStatus, b.version, b.objective, b.multipliers, b.tangent, o.By, "re", "im"}
	for _, path := range slices.Concat(b.declared, others, slices.Collect(maps.Values(o.Map))) {
		for word := range strings.SplitSeq(path, ".") {
			b.words[word] = true
		}
	}
	return b
}

// reads reports whether the block has that name, or a field of it.
func (b *block) reads(name string) bool {
	return slices.ContainsFunc(b.declared, func(path string) bool { return within(path, name) })
}

func (b *block) isVariable(name string) bool {
	return slices.ContainsFunc(b.model.Variables, func(v model.Declaration) bool { return v.Name == name })
}

// theirs returns the file's path for one of the block's. --map may name a field, or its whole struct.
func (b *block) theirs(path string) string {
	for head := path; head != ""; head = parentOf(head) {
		if mapped := b.Map[head]; mapped != "" {
			return mapped + path[len(head):]
		}
	}
	return path
}

// parentOf returns the path of a field's struct, or "".
func parentOf(path string) string { return path[:max(0, strings.LastIndexByte(path, '.'))] }

func (b *block) validate() error {
	if b.Runs != "" {
		return fmt.Errorf("--runs %s: a CVX block takes each array whole; "+
			"give many runs as JSON lines or as a struct array", b.Runs)
	}
	for _, name := range slices.Sorted(maps.Keys(b.Set)) {
		if !slices.Contains(b.declared, name) || b.isVariable(name) || name == cvxOptval {
			return fmt.Errorf("--set %s: %s takes no such name from the workspace; spell it as the block does",
				text.Clip(name, 60), b.model.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Map)) {
		if !b.reads(name) && name != cvxStatus {
			return fmt.Errorf("--map %s=%s: %s has no name %[1]s; the block's name comes first, and then the file's",
				text.Clip(name, 60), text.Clip(b.Map[name], 60), b.model.Name)
		}
	}
	return nil
}

// The rest is datafile.Vocabulary. Most of that is for tables, which a block does not take.

func (b *block) IsWorkspace() bool       { return true }
func (b *block) Needs(name string) bool  { return b.words[name[strings.LastIndexByte(name, '.')+1:]] }
func (b *block) TakesTruths(string) bool { return true }
func (b *block) Element() string         { return "element" }
func (b *block) Key(string) string       { return "" }
func (b *block) Heads(string) bool       { return false }
func (b *block) Resembles(string) bool   { return false }
func (b *block) NumbersRuns(string) bool { return false }
func (b *block) IsText(string) bool      { return false }
func (b *block) IsUnit(_, _ string) bool { return false }
func (b *block) Columns() string         { return "" }
