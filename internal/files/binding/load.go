package binding

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/files/datafile"
)

// Version is the version of the file format that this build writes.
const Version = 1

// Options are the user's word on how to read a file.
type Options struct {
	Set    map[string]float64 // gives or overrides values
	Map    map[string]string  // from our key to the user's name
	Ignore []string           // names to pass over
	Scheme formulation.Scheme // overrides the file's
	// Runs is "rows" or "columns": which of a matrix are runs.
	Runs string
	// By names a number that must be constant within each run. The problem need not use it.
	By string
	// Schedule asks for the answer too. Otherwise one in the file is passed over.
	Schedule bool
}

// validate reports a key that cannot be set or mapped.
func (s *schema) validate(o Options) error {
	var settable []string
	for _, k := range s.keys {
		if k.isSettable() {
			settable = append(settable, k.name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		if k := s.find(name); k != nil && k.derived {
			return fmt.Errorf("--set %s: the model sets that itself; "+
				"to change it from outside, give it a default, and no := or let", name)
		} else if len(settable) == 0 {
			return fmt.Errorf("--set %s: the model has no parameter to set; leave the flag out", name)
		} else if !slices.Contains(settable, name) {
			return fmt.Errorf("--set %s: no such parameter; use one of %s", name, strings.Join(settable, ", "))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Map)) {
		if s.find(name) == nil && !slices.Contains(s.indexNames, name) {
			return fmt.Errorf("--map %s=%s: %[1]s is not one of our keys; ours comes first, as in --map %[3]s=NAME",
				name, o.Map[name], s.keys[0].name)
		}
	}
	return nil
}

// isSettable reports whether --set may give a key one number.
func (k *key) isSettable() bool {
	return !k.answer && !k.word && !k.about && !k.derived && (k.rank == 0 || k.fills)
}

// sheet is one file's arrays for one run.
type sheet struct {
	file   string
	arrays []*array
}

// wantedOf returns the keys that the k-th of that many files may give.
func (s *schema) wantedOf(o Options, k, files int) []*key {
	if o.Schedule && k == files-1 {
		return s.keys
	}
	return slices.DeleteFunc(slices.Clone(s.keys), func(k *key) bool { return k.answer })
}

// load binds an instance from the first sheet. The answer, if one is asked for,
// comes from the last; there may be one sheet or two.
func (s *schema) load(o Options, sheets ...sheet) (*binding, error) {
	for _, index := range s.indexNames {
		isTheirs := func(a *array) bool { return isNamed(a, o.Map[index]) }
		holds := func(file sheet) bool { return slices.ContainsFunc(file.arrays, isTheirs) }
		if o.Map[index] != "" && !slices.ContainsFunc(sheets, holds) {
			return nil, o.notMapped(sheets[0].file, index)
		}
	}
	var files []*binding
	for k, sheet := range sheets {
		b := &binding{schema: s, Options: o, file: sheet.file, wanted: s.wantedOf(o, k, len(sheets))}
		if k > 0 {
			b.length = files[0].length
		}
		if err := b.bind(sheet.arrays); err != nil {
			return nil, err
		}
		files = append(files, b)
	}
	first, last := files[0], files[len(files)-1]
	for _, b := range files {
		if err := b.checkVersion(); err != nil {
			return nil, err
		}
	}
	if last != first {
		if err := first.merge(last); err != nil {
			return nil, err
		}
	}
	first.override()
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		if first.byKey[ours] == nil && slices.Contains(last.wanted, s.find(ours)) {
			return nil, o.notMapped(last.file, ours)
		}
	}
	for _, b := range files {
		if err := b.review(first); err != nil {
			return nil, err
		}
	}
	if last != first {
		first.notes = append(first.notes, last.notes...)
		first.unknown = append(first.unknown, last.unknown...)
		first.answerArrays = last.all
		first.labelled = append(first.labelled, last.labelled...)
	}
	first.answerFile = last.file
	return first, nil
}

// readAnswer binds one line of the hunt protocol.
func (s *schema) readAnswer(line []byte) (*binding, error) {
	const name = "the answer"
	arrays, _, err := datafile.Source{Name: name, Data: line}.Read(vocabulary{schema: s})
	if err != nil {
		return nil, err
	}
	b := &binding{schema: s, file: name, answerFile: name}
	b.wanted = slices.DeleteFunc(slices.Clone(s.keys), func(k *key) bool { return !k.answer })
	if err := b.bind(arrays); err != nil {
		return nil, err
	}
	return b, b.review(b)
}

func (o Options) notMapped(file, ours string) error {
	return fmt.Errorf("%s: there is no %q, which --map %s=%[2]s asks for; check its spelling", file, o.Map[ours], ours)
}

// merge adds the answer's file. What it says of the instance must not contradict b.
func (b *binding) merge(second *binding) error {
	for _, k := range b.keys {
		_, set := b.Set[k.name]
		set = set || k.name == "scheme" && b.Scheme != ""
		switch ours, theirs := b.byKey[k.name], second.byKey[k.name]; {
		case theirs == nil:
		case ours == nil:
			b.byKey[k.name] = theirs
			if !k.answer && !k.about && !set {
				b.added = append(b.added, k.name)
			}
		case k.about || set:
		case k.word && strings.EqualFold(ours.Text, theirs.Text):
		case k.word || theirs.Problem != "" || !agree(ours.Values, theirs.Values) && !(ours.Null && theirs.Null):
			return theirs.Errorf("differs from %s in %s, so the answer may belong to another instance; "+
				"if it does not, delete it here", k.name, b.file)
		}
	}
	return nil
}

// agree allows for the digits that saving may lose, and for one number that
// stands for a constant vector.
func agree(a, b []float64) bool {
	if len(a) != len(b) && min(len(a), len(b)) != 1 {
		return false
	}
	for i := range max(len(a), len(b)) {
		if !datafile.Agree(a[i%len(a)], b[i%len(b)]) {
			return false
		}
	}
	return true
}

func (b *binding) override() {
	for name := range b.Set {
		delete(b.byKey, b.find(name).twin)
	}
	for name, value := range b.Set {
		b.byKey[name] = datafile.Number(name, value)
		b.byKey[name].File = "--set"
	}
}

func (b *binding) checkVersion() error {
	a := b.byKey["version"]
	if a == nil || !b.find("version").about {
		return nil
	}
	version, _, err := b.scalar("version")
	if err == nil && version != Version {
		return a.Errorf("is %g, but this build reads version %d; "+
			"use a newer wpmec-verify, or --ignore %s if that version is your own", version, Version, shown(a))
	}
	return err
}

// usable returns the key's array, or nil if there is none, or says why it is no numbers.
func (b *binding) usable(name string) (*array, error) {
	switch a := b.byKey[name]; {
	case a == nil || a.Problem == "":
		return a, nil
	case a.Problem == datafile.IsComplex && b.find(name).twin != "":
		return nil, a.Errorf("is complex; give power gains, such as abs(%s).^2 summed over the antennas", a.Name)
	case a.Problem == datafile.IsComplex:
		return nil, a.Errorf("is complex; give real values, and look for a root or a logarithm of a negative number")
	default:
		return nil, a.Errorf("%s", a.Problem)
	}
}

// scalar returns a value that is given once, or as a constant column.
func (b *binding) scalar(name string) (value float64, given bool, err error) {
	a, err := b.usable(name)
	if a == nil {
		return 0, false, err
	}
	return b.onlyValue(a)
}

func (b *binding) onlyValue(a *array) (value float64, given bool, err error) {
	if len(a.Values) == 0 && a.Gap > 0 {
		return 0, false, b.gapIn(a)
	}
	if len(a.Values) == 0 {
		return 0, false, a.Errorf("is empty; give a number, or leave it out")
	}
	for i, x := range a.Values[1:] {
		if x != a.Values[0] {
			return 0, false, fmt.Errorf("%s: %s changes from %g to %g in %s %d; it must be one number for all %[5]ss",
				a.Place(i+2), a.Path(), a.Values[0], x, b.element, i+2)
		}
	}
	return a.Values[0], true, nil
}
