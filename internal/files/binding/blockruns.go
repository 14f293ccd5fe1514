package binding

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
)

// openWorkspaces is OpenModel for a CVX block.
func openWorkspaces(m *model.Model, o Options, sources []datafile.Source) (*Runs[*ModelDocument], error) {
	b := newBlock(m, o)
	if err := b.validate(); err != nil {
		return nil, err
	}
	r := &Runs[*ModelDocument]{Count: 1}
	var stacks []*stack
	for _, source := range sources {
		s, notes, err := b.stackOf(source)
		if err != nil {
			return nil, err
		}
		stacks = append(stacks, s)
		r.Notes = append(r.Notes, notes...)
		if s.many {
			r.Many, r.Count = true, s.count
		}
	}
	r.next = func() (deferred[*ModelDocument], error) {
		if !r.Many && r.number == 1 {
			return nil, io.EOF
		}
		return nextOf(stacks, b.document)
	}
	return r, nil
}

func (b *block) stackOf(source datafile.Source) (s *stack, notes []string, err error) {
	if source.Lines != nil {
		read := func(line datafile.Source) ([]*array, error) { return line.ReadLine(b) }
		return stackOfLines(source, read), nil, nil
	}
	arrays, _, err := source.Read(b)
	if err != nil {
		return nil, nil, err
	}
	arrays = b.unwrapped(slices.DeleteFunc(arrays, b.isIgnored))
	list, notes, err := b.listOfRuns(arrays)
	if list == nil {
		return newStack(source.Name, arrays, 0, nil), notes, err
	}
	sheetOf := func(k int) []*array { return b.withShared(relativeTo(list, list.Records[k]), arrays) }
	return newStack(source.Name, nil, len(list.Records), sheetOf), notes, nil
}

func (b *block) isIgnored(a *array) bool {
	isIt := func(name string) bool { return within(a.Path(), name) }
	return slices.ContainsFunc(b.Ignore, isIt) && a.Path() != b.By
}

// takes reports whether an array of the file is, or holds, one of the block's.
func (b *block) takes(a *array) bool {
	return slices.ContainsFunc(b.declared, func(name string) bool { return within(b.theirs(name), a.Path()) })
}

// givesVariable reports whether an array of the file is one of the block's variables.
func (b *block) givesVariable(a *array) bool {
	isIt := func(v model.Declaration) bool { return b.theirs(v.Name) == a.Path() }
	return slices.ContainsFunc(b.model.Variables, isIt)
}

// relativeTo returns a struct's members as if they stood alone.
func relativeTo(parent *array, members []*array) (alone []*array) {
	for _, a := range members {
		own := *a
		own.Scope = strings.TrimPrefix(strings.TrimPrefix(a.Scope, parent.Path()), ".")
		alone = append(alone, &own)
	}
	return alone
}

// unwrapped opens a struct that is all that a file holds, unless the block knows it by name.
func (b *block) unwrapped(arrays []*array) []*array {
	if len(arrays) == 0 || !arrays[0].IsStruct || b.takes(arrays[0]) {
		return arrays
	}
	isOutside := func(a *array) bool { return !within(a.Scope, arrays[0].Name) }
	if slices.ContainsFunc(arrays[1:], isOutside) {
		return arrays
	}
	return relativeTo(arrays[0], arrays[1:])
}

// listOfRuns finds the list of structs that are runs, if any. A workspace's log of
// iterations has the block's names too, so those alone do not make one.
func (b *block) listOfRuns(arrays []*array) (list *array, notes []string, err error) {
	hasNames, hasVariables := slices.ContainsFunc(arrays, b.takes), slices.ContainsFunc(arrays, b.givesVariable)
	for _, a := range arrays {
		if a.Name == "" && a.Scope == "" && a.Records != nil {
			return a, nil, nil
		}
		if len(a.Records) == 0 || a.Scope != "" || b.takes(a) {
			continue
		}
		members := relativeTo(a, slices.Concat(a.Records[0], a.Records[len(a.Records)-1]))
		holdsAnswers := slices.ContainsFunc(members, b.givesVariable)
		isRuns := a.Name == "runs" || !hasNames || holdsAnswers && !hasVariables && b.Schedule
		switch {
		case !slices.ContainsFunc(members, b.takes):
		case isRuns && list != nil:
			return nil, nil, a.Errorf("and %s both hold runs; choose with --ignore %[1]s or --ignore %s",
				shown(list), shown(a))
		case isRuns:
			list = a
		case holdsAnswers:
			notes = append(notes, fmt.Sprintf("%s: the struct array %s is not read; "+
				"if its elements are runs, save it alone or name it runs", a.File, shown(a)))
		}
	}
	return list, notes, nil
}

// withShared adds to a run what the file holds outside its runs. A name in the run hides one
// outside, with all its fields. What CVX said outside is not about a run's own variables.
func (b *block) withShared(run, outside []*array) []*array {
	var hidden []string
	for _, a := range run {
		if a.Scope == "" {
			hidden = append(hidden, a.Name)
		}
	}
	isAnswered := slices.ContainsFunc(run, b.givesVariable)
	for _, a := range outside {
		path := a.Path()
		isSaid := path == b.theirs(cvxOptval) || path == b.theirs(cvxStatus)
		switch {
		case slices.ContainsFunc(hidden, func(name string) bool { return within(path, name) }):
		case isAnswered && b.givesVariable(a):
		case isAnswered && isSaid:
			stale := *a
			stale.Depth = outsideRun
			run = append(run, &stale)
		default:
			run = append(run, a)
		}
	}
	return run
}

// outsideRun is the depth that marks CVX's words about another run. They still tell when the file was saved.
const outsideRun = -1
