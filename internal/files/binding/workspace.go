package binding

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// Workspace is what a CVX block's data say beside their numbers.
type Workspace struct {
	Status string // cvx_status, or ""
	// Lost names a variable that is not finite, as CVX leaves one where it has no answer.
	Lost string
	// Warnings say why the problem that was read may not be the one that CVX solved.
	Warnings []string
}

// workspace is one file's arrays for one run. None of the other problems' guesses apply:
// a name means what it means in MATLAB, or nothing.
type workspace struct {
	*block
	file   string
	byPath map[string]*array
	twice  map[string]bool
}

func (b *block) workspaceOf(s sheet) *workspace {
	w := &workspace{block: b, file: s.file, byPath: map[string]*array{}, twice: map[string]bool{}}
	for _, a := range s.arrays {
		if path := a.Path(); !b.isIgnored(a) {
			w.twice[path] = w.byPath[path] != nil
			w.byPath[path] = a
		}
	}
	return w
}

// find returns the numbers under one of the block's names, or nil if the file has no such name.
func (w *workspace) find(name string) (*array, error) {
	path := w.theirs(name)
	for outer := parentOf(path); outer != ""; outer = parentOf(outer) {
		if a := w.byPath[outer]; a != nil && (!a.IsStruct || w.twice[outer]) {
			return nil, a.Errorf("is not one struct, but %s reads %s; save it as one, with numbers in its fields",
				w.model.Name, name)
		}
	}
	a := w.byPath[path]
	switch {
	case a == nil || slices.Contains(w.Ignore, path):
		return nil, nil
	case w.twice[path]:
		return nil, a.Errorf("is given twice; keep one")
	case a.Problem == "":
		return a, nil
	}
	cure := ""
	if a.Origin == datafile.Member && (a.IsStruct || a.Records != nil) {
		cure = ". A complex array is " + datafile.ComplexForm
	}
	return nil, a.Errorf("%s%s. If %s does not need it, use --ignore %s", a.Problem, cure, w.model.Name, shown(a))
}

// gather reads those of the names that the file has.
func (w *workspace) gather(declarations []model.Declaration) (model.Data, error) {
	data := model.Data{}
	for _, d := range declarations {
		a, err := w.find(d.Name)
		if _, isSet := w.Set[d.Name]; err != nil && !isSet {
			return nil, err
		}
		if a == nil {
			continue
		}
		shape := a.Shape
		if a.Origin == datafile.Member && slices.Equal(shape, []int{0}) {
			shape = []int{0, 0} // as jsonencode writes []
		}
		data[d.Name] = model.Array{Shape: shape, Values: a.Values, Imag: a.Imag, Logical: a.Logical}
	}
	return data, nil
}

// document reads the instance from the first sheet, and the answer from the last.
func (b *block) document(sheets []sheet) (*ModelDocument, error) {
	first := b.workspaceOf(sheets[0])
	last := first
	if len(sheets) > 1 {
		last = b.workspaceOf(sheets[1])
	}
	for _, ours := range slices.Sorted(maps.Keys(b.Map)) {
		if theirs := b.Map[ours]; first.byPath[theirs] == nil && last.byPath[theirs] == nil {
			return nil, b.notMapped(last.file, ours)
		}
	}
	in, err := first.instance()
	if err != nil {
		return nil, err
	}
	d := &ModelDocument{Instance: in, Workspace: &Workspace{Status: last.status()}}
	d.Workspace.Warnings = slices.Concat(b.model.Notes, first.integers(in), first.nulls(in))
	if last != first {
		d.Workspace.Warnings = append(d.Workspace.Warnings, last.differences(in, first.file)...)
	}
	for _, name := range slices.Sorted(maps.Keys(b.Set)) {
		if _, isRead := in.Params[name]; !isRead {
			d.Notes = append(d.Notes, fmt.Sprintf("--set %s changes nothing, since the block does not read it", name))
		}
	}
	if b.Schedule {
		if err := last.answer(d); err != nil {
			return nil, err
		}
	}
	d.Constants, err = first.constants()
	return d, err
}

func (w *workspace) instance() (*model.Instance, error) {
	data, err := w.gather(slices.Concat(w.model.Params, w.model.Variables))
	if err != nil {
		return nil, err
	}
	for name, value := range w.Set {
		filled := model.Number(value)
		if given := data[name]; len(given.Values) > 1 {
			filled = model.Array{Shape: given.Shape, Values: slices.Repeat(filled.Values, len(given.Values))}
		}
		data[name] = filled
	}
	in, err := w.model.Instance(data)
	return in, w.locate(err)
}

// locate adds the file and the line to an error about one name's data.
func (w *workspace) locate(err error) error {
	var bad interface{ DataName() string }
	if !errors.As(err, &bad) {
		return err
	}
	if a := w.byPath[w.theirs(bad.DataName())]; a != nil {
		return fmt.Errorf("%s: %w", a.Place(0), err)
	}
	if w.file == w.model.Name { // there is no file
		return err
	}
	return fmt.Errorf("%s: %w", w.file, err)
}

func (w *workspace) status() string {
	if a := w.byPath[w.theirs(cvxStatus)]; a != nil && a.IsText && a.Depth != outsideRun {
		return text.Clip(a.Text, 60)
	}
	return ""
}

// integers warns of the classes in which MATLAB rounds. SciPy saves them too, and means no such thing.
func (w *workspace) integers(in *model.Instance) (warnings []string) {
	for _, name := range slices.Sorted(maps.Keys(in.Params)) {
		if a := w.byPath[w.theirs(name)]; a != nil && a.Integer && w.byPath[cvxStatus] != nil {
			warnings = append(warnings, fmt.Sprintf("%s is of an integer class, in which MATLAB rounds each result, "+
				"but is read as a double; if the block computes with it, convert it with double() first", name))
		}
	}
	return warnings
}

// nulls warns of data that may have been infinite. A comparison with NaN is false, and raises no error.
func (w *workspace) nulls(in *model.Instance) (warnings []string) {
	if w.isCertificate() { // --out writes only NaN so
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(in.Params)) {
		_, isSet := w.Set[name]
		if a := w.byPath[w.theirs(name)]; a != nil && a.HasNull && !isSet && !w.isVariable(name) && name != cvxOptval {
			warnings = append(warnings, name+" holds null, which is read as NaN, but jsonencode writes Inf so too; "+
				"write NaN or Infinity, or save a MAT-file")
		}
	}
	return warnings
}

// differences warns where an answer's file has other data than the instance.
func (w *workspace) differences(in *model.Instance, instanceFile string) []string {
	same := func(a, b []float64) bool { return slices.EqualFunc(a, b, datafile.Agree) }
	var names []string
	for _, name := range slices.Sorted(maps.Keys(in.Params)) {
		_, isSet := w.Set[name]
		a, ours := w.byPath[w.theirs(name)], in.Params[name]
		if a == nil || isSet || w.isVariable(name) || name == cvxOptval {
			continue
		}
		if !same(a.Values, ours.Values) || a.Imag != nil && ours.Imag != nil && !same(a.Imag, ours.Imag) {
			names = append(names, name)
		}
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("%s differs in %s from %s, which states the problem, "+
		"so the answer may belong to another", w.file, text.List(names), instanceFile)}
}

// constants returns each name that is one real number in this run, and always By.
func (w *workspace) constants() (map[string]float64, error) {
	numbers := map[string]float64{}
	for path, a := range w.byPath {
		isAnswer := w.givesVariable(a) || path == cvxOptval || path == w.objective
		if x, ok := oneNumber(a); ok && a.Imag == nil && !isAnswer && !isRunName(a) {
			numbers[path] = x
		}
	}
	maps.Copy(numbers, w.Set)
	if _, isSet := w.Set[w.By]; isSet || w.By == "" {
		return numbers, nil
	}
	a := w.byPath[w.theirs(w.By)]
	if a == nil {
		return nil, fmt.Errorf("%s: there is no %q, which --by asks for; check its spelling, "+
			"and name a number that each run has, such as distance", w.file, text.Clip(w.By, 60))
	}
	x, ok := oneNumber(a)
	if !ok || a.Imag != nil {
		return nil, a.Errorf("is not one finite, real number, which --by needs for each run; group by another name")
	}
	numbers[w.By] = x
	return numbers, nil
}
