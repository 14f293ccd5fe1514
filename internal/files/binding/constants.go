package binding

import (
	"fmt"
	"slices"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// isBy reports whether --by names an array, with or without its unit.
func (o Options) isBy(a *array) bool {
	if o.By == "" {
		return false
	}
	stem, _ := bare(a.Name)
	return stem == o.By || isNamed(a, o.By)
}

// oneNumber returns the finite value that an array has throughout.
func oneNumber(a *array) (float64, bool) {
	if a.Problem != "" || len(a.Values) == 0 || notFinite(a.Values[0]) || !constant(a.Values) {
		return 0, false
	}
	return a.Values[0], true
}

// constants returns each name that is one number in this run, and always By.
// inProblem gives the values of a size or a parameter that the file need not state.
func (b *binding) constants(inProblem func(name string) []float64) (map[string]float64, error) {
	numbers := map[string]float64{}
	for name, a := range b.byKey {
		k := b.find(name)
		if x, ok := oneNumber(a); ok && !k.answer && !k.about && !k.word {
			numbers[name] = x
		}
	}
	// A name in the instance's own struct goes first. A rival keeps its path.
	for _, atHome := range []bool{true, false} {
		for _, a := range b.unknown {
			if (a.Scope == b.home) != atHome || a.Name == "" || isRunName(a) {
				continue
			}
			name := datafile.Trim(a.Name)
			if _, taken := numbers[name]; taken || b.find(name) != nil {
				name = a.Path()
			}
			_, taken := numbers[name]
			if x, ok := oneNumber(a); ok && !taken && b.find(name) == nil {
				numbers[name] = x
			}
		}
	}
	if b.By == "" {
		return numbers, nil
	}
	a, err := b.sweptArray(inProblem)
	if err == nil {
		numbers[b.By], err = b.sweptValue(a)
	}
	return numbers, err
}

// sweptArray finds what By names: a key of the problem, or else a name in the file.
func (b *binding) sweptArray(inProblem func(name string) []float64) (*array, error) {
	const cure = "name a parameter, or a number that each run has, such as distance"
	named := slices.DeleteFunc(slices.Clone(b.unknown), func(a *array) bool { return !b.isBy(a) })
	k := b.find(b.By)
	for _, other := range b.keys {
		if a := b.byKey[other.name]; k == nil && a != nil && b.isBy(a) {
			k = other
		}
	}
	if k == nil && len(named) == 0 {
		k = b.spelled(b.By)
	}
	switch {
	case len(named) > 0 && (k == nil || slices.ContainsFunc(named, b.Options.ignores)):
		return b.nearest(named)
	case k != nil && (k.answer || k.about || k.word):
		return nil, fmt.Errorf("%s: --by %s: %s is no number of the instance; %s", b.file, b.By, k.name, cure)
	case k != nil && b.byKey[k.name] != nil:
		return b.byKey[k.name], nil
	}
	name := b.By
	if k != nil {
		name = k.name
	}
	if values := inProblem(name); values != nil {
		return &array{Name: name, File: b.file, Values: values}, nil
	}
	return nil, fmt.Errorf("%s: there is no %q, which --by asks for; check its spelling, and %s",
		b.file, text.Clip(b.By, 60), cure)
}

// nearest picks among the arrays that By names: the one beside the instance, or any if they agree.
func (b *binding) nearest(named []*array) (*array, error) {
	away := func(a *array) bool { return a.Scope != b.home }
	if atHome := slices.DeleteFunc(slices.Clone(named), away); len(atHome) > 0 {
		named = atHome
	}
	for _, other := range named[1:] {
		if other.Problem != named[0].Problem || !agree(other.Values, named[0].Values) {
			return nil, other.Errorf("differs from %s in %s; keep one, or give --by its whole path",
				described(named[0]), named[0].Place(0))
		}
	}
	return named[0], nil
}

func (b *binding) sweptValue(a *array) (float64, error) {
	const needs = "--by needs one finite number for each run"
	switch {
	case a.Problem != "":
		return 0, a.Errorf("%s (%s)", a.Problem, needs)
	case len(a.Values) == 0 && a.Gap > 0:
		return 0, fmt.Errorf("%s:%d: the cell for %s is empty, but %s; fill it in", a.File, a.Gap, a.Path(), needs)
	case len(a.Values) == 0:
		return 0, a.Errorf("is empty, but %s; give one", needs)
	case notFinite(a.Values[0]):
		return 0, a.Errorf("= %g, but %s; give one", a.Values[0], needs)
	}
	if k := firstChange(a.Values); k >= 0 {
		return 0, fmt.Errorf("%s: %s changes from %g to %g within a run, but %s; "+
			"give each run a number of its own in a column named run, or group by another name",
			a.Place(k+1), a.Path(), a.Values[0], a.Values[k], needs)
	}
	return a.Values[0], nil
}
