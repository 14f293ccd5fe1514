// Package binding decides what the named arrays of a file stand for: an instance
// of P1, or a model's data. One set of rules serves both, so that no name
// silently beats, shadows or stands in for another. docs/files.md states them.
package binding

import (
	"maps"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
)

// key is a name that a problem knows.
type key struct {
	name, unit string
	rank       int              // how many indices it has
	indices    []datafile.Index // of a model's full array
	sparse     []datafile.Index // of one with a condition, or a set that depends on an index
	synonyms   []string
	// plausible, if set, is where a value must lie to be believed under a name
	// that matches only weakly.
	plausible func(x float64) bool

	word     bool   // it is text
	truths   bool   // true and false may stand for 1 and 0
	answer   bool   // it belongs to the answer, not the instance
	extra    bool   // it may be absent, and is passed over if it cannot serve
	about    bool   // it describes the file
	fills    bool   // one number stands for all its values
	leads    bool   // one more dimension in it means many runs
	counts   bool   // it is a size, which the arrays' shapes can tell
	twin     string // the key that gives the same in decibels, or without them
	private  bool   // only we write it, so nothing is taken for a misspelling of it
	derived  bool   // the problem sets it itself
	anyUnit  bool   // its unit is not known, so any SI unit will do
	exact    bool   // no other letter case spells it
	optional bool   // a saved run that lacks it leaves it blank
}

// schema is the keys of a problem. The first array of the instance is its anchor.
type schema struct {
	keys    []*key
	byName  map[string]*key
	columns string // what a table must have, in words
	element string // the word for one place in an array
	// indexNames are what a model calls its indices.
	indexNames []string
	// sameLength says that all arrays are as long as the anchor.
	sameLength bool
}

func (s *schema) find(name string) *key { return s.byName[name] }

func byName(keys []*key) map[string]*key {
	named := map[string]*key{}
	for _, k := range keys {
		named[k.name] = k
	}
	return named
}

// bare splits a name from a unit in brackets. Decibels count as part of the name.
func bare(name string) (stem, unit string) {
	name = datafile.Trim(name)
	if !strings.HasSuffix(name, ")") && !strings.HasSuffix(name, "]") {
		return name, ""
	}
	parts := annotated.FindStringSubmatch(name)
	switch {
	case parts == nil:
		return name, ""
	case strings.HasPrefix(parts[2], "dB"):
		return parts[1] + "_" + parts[2], ""
	}
	return parts[1], parts[2]
}

// spelled returns the key that a name spells, with or without its SI unit in
// brackets, and in another letter case if no key has that spelling.
func (s *schema) spelled(name string) *key {
	stem, unit := bare(name)
	found := s.find(stem)
	for k := 0; found == nil && k < len(s.keys); k++ {
		if !s.keys[k].exact && strings.EqualFold(s.keys[k].name, stem) {
			found = s.keys[k]
		}
	}
	if found == nil || unit != "" && !found.hasUnit(unit) {
		return nil
	}
	return found
}

// vocabulary is a schema with the user's own names, for the readers.
type vocabulary struct {
	*schema
	mapped map[string]string
	by     string
}

// lookUp prefers the user's word to a name's spelling.
func (v vocabulary) lookUp(name string) *key {
	if len(v.mapped) > 0 && name != "" {
		for _, ours := range slices.Sorted(maps.Keys(v.mapped)) {
			theirs := v.mapped[ours]
			if k := v.find(ours); k != nil && endsIn(theirs, name) {
				return k
			}
		}
	}
	return v.spelled(name)
}

// endsIn reports whether a path, such as run.A, is that name or ends in it.
func endsIn(path, name string) bool { return path == name || strings.HasSuffix(path, "."+name) }

func (v vocabulary) Key(name string) string {
	if k := v.lookUp(name); k != nil {
		return k.name
	}
	return ""
}

// maxNameLength tells a name from prose, which is not worth comparing with the keys.
const maxNameLength = 60

func (v vocabulary) Heads(name string) bool {
	if k := v.lookUp(name); k != nil {
		return k.rank > 0
	}
	return len(name) < maxNameLength && slices.ContainsFunc(v.keys, func(k *key) bool {
		return k.rank > 0 && !k.private && k.resembles(name)
	})
}

func (v vocabulary) Resembles(name string) bool {
	return len(name) < maxNameLength && slices.ContainsFunc(v.keys, func(k *key) bool {
		return !k.answer && !k.private && !k.about && !k.counts && k.resembles(name)
	})
}

func (v vocabulary) NumbersRuns(name string) bool { return namesRuns(name) && v.find(name) == nil }

func (v vocabulary) IsText(name string) bool {
	k := v.find(name)
	return k != nil && k.word
}

func (v vocabulary) TakesTruths(name string) bool {
	k := v.lookUp(name)
	return k != nil && k.truths
}

func (v vocabulary) IsUnit(name, unit string) bool {
	k := v.find(name)
	return k != nil && k.hasUnit(unit)
}

func (v vocabulary) Columns() string { return v.columns }

func (v vocabulary) Element() string { return v.element }

func (v vocabulary) IsWorkspace() bool { return false }

func (v vocabulary) Needs(name string) bool { return v.by != "" && endsIn(v.by, name) }
