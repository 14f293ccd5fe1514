package binding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

type array = datafile.Array

// binding is one file's arrays, sorted by our keys.
type binding struct {
	*schema
	Options
	file, answerFile string
	wanted           []*key // the keys that this file may give
	byKey            map[string]*array
	unknown          []*array
	notes            []string
	added            []string // the keys of the instance that a second file gave

	all              []*array
	answerArrays     []*array   // all that a second file holds
	indexColumnsRead []*array   // those of a long table
	labelled         []labelled // the arrays that are read in the order of their rows, and have index columns
	runNumbers       []float64  // as a table's run column gives them
	anchor           *key
	home             string // the scope of the anchor
	answerHome       string // the scope of the answer's first array
	length           int    // of the anchor, where the other arrays must match it; else 0
}

func isNamed(a *array, name string) bool {
	return datafile.Trim(a.Name) == name || endsIn(a.Path(), name)
}

func (o Options) ignores(a *array) bool {
	return slices.ContainsFunc(o.Ignore, func(name string) bool {
		return isNamed(a, name) || within(a.Scope, name)
	})
}

// ignores spares what --by names. With --ignore too, that is no key, but still groups the runs.
func (b *binding) ignores(a *array) bool { return b.Options.ignores(a) && !b.isBy(a) }

// keysOf returns the keys that an array could stand for.
func (b *binding) keysOf(a *array) (keys []*key) {
	if b.isBy(a) && b.Options.ignores(a) {
		return nil
	}
	for ours, theirs := range b.Map {
		if k := b.find(ours); k != nil && isNamed(a, theirs) {
			keys = append(keys, k)
		}
	}
	k := b.spelled(a.Name)
	switch {
	case keys != nil || k == nil || b.Map[k.name] != "":
		return keys
	case k.answer && b.isBy(a) && b.By != k.name: // a swept D is not the answer's d
		return nil
	}
	return []*key{k}
}

// bind decides which array stands for each of the wanted keys.
func (b *binding) bind(arrays []*array) (err error) {
	b.byKey = map[string]*array{}
	if b.all, err = b.pivot(slices.DeleteFunc(slices.Clone(arrays), b.ignores)); err != nil {
		return err
	}
	candidates := map[*key][]*array{}
	for _, a := range b.all {
		keys := b.keysOf(a)
		for _, k := range keys {
			// A title may be the word "objective", and no claim.
			blankExtra := k.extra && a.Null && a.Gap > 0
			namesake := k.exact && len(a.Dims()) > 1 // a matrix that merely shares the objective's name
			if !blankExtra && !namesake {
				candidates[k] = append(candidates[k], a)
			}
		}
		if keys == nil {
			b.unknown = append(b.unknown, a)
		}
	}
	leadsAnswer := true
	for _, k := range b.wanted { // the arrays come first
		if candidates[k] == nil {
			continue
		}
		if b.anchor == nil && k.rank > 0 && !k.answer {
			b.anchor = k
		}
		chosen, err := b.choose(k, candidates[k])
		if err != nil {
			return err
		}
		if chosen == nil {
			continue
		}
		b.byKey[k.name] = chosen
		if k == b.anchor {
			b.home, b.answerHome = chosen.Scope, chosen.Scope
			if b.sameLength && len(chosen.Dims()) < 2 {
				b.length = len(chosen.Values)
			}
		}
		if k.answer && leadsAnswer {
			b.answerHome = chosen.Scope
			leadsAnswer = false
		}
		if b.Map[k.name] == "" && !k.about && (chosen.Name != k.name || chosen.Scope != b.home) {
			b.notef("read %s as %s", shown(chosen), k.name)
		}
	}
	b.findLabelled()
	return b.dropIndexes()
}

func (b *binding) notef(format string, args ...any) {
	b.notes = append(b.notes, b.file+": "+fmt.Sprintf(format, args...))
}

// shown writes an array's path as it would be typed in a flag.
func shown(a *array) string {
	path := text.Clip(a.Path(), 60)
	if strings.ContainsAny(path, " ()[]") {
		return `"` + path + `"`
	}
	return path
}

func (b *binding) has(k *key) bool { return b.byKey[k.name] != nil || b.byKey[k.twin] != nil }

// review refuses an unknown name that looks meant for a key that whole lacks, so
// that a typo never falls back to a default. It notes the others.
func (b *binding) review(whole *binding) error {
	if err := b.refuseSealed(whole); err != nil {
		return err
	}
	var names []string
	for _, a := range b.unknown {
		if b.isBy(a) {
			continue
		}
		near := b.isNear(a)
		if err := cmp.Or(b.refuseMisnamed(a, near, whole), b.refuseNamedInRecord(a, whole)); err != nil {
			return err
		}
		if near && a.Name != "" && !b.holdsAKey(a) {
			names = append(names, text.Clip(a.Path(), 30))
		}
	}
	const most = 8
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	if len(names) > 0 {
		b.notef("passed over %s", text.List(names))
	}
	return nil
}

// refuseMisnamed refuses an unknown array whose name looks meant for a key that whole lacks.
// One that is not near must be a synonym, and not just similar.
func (b *binding) refuseMisnamed(a *array, near bool, whole *binding) error {
	name := datafile.Trim(a.Name)
	isClutter := a.IsStruct || a.Records != nil || a.Origin == datafile.Variable && a.Problem != ""
	if isClutter || b.spelled(name) != nil { // one that spells a key was weighed, and found to be something else
		return nil
	}
	for _, k := range b.wanted {
		if whole.has(k) || k.private || k.about || k.counts {
			continue
		}
		if err := k.refuseUnit(a, name); err != nil {
			return err
		}
		if near && k.resembles(name) || !near && !k.answer && k.isSynonym(name) {
			return a.Errorf("is not a known key, and %s is missing. If it is %[1]s in SI units, "+
				"rename it or use --map %[1]s=%s; if not, use --ignore %[2]s", k.name, shown(a))
		}
	}
	return nil
}

// refuseNamedInRecord refuses a list such as [{"name": "tau", "value": 0.05}], if whole lacks that parameter.
func (b *binding) refuseNamedInRecord(list *array, whole *binding) error {
	for _, record := range list.Records {
		hasNumber := slices.ContainsFunc(record, func(a *array) bool { return a.Problem == "" && len(a.Values) > 0 })
		for _, member := range record {
			k := b.spelled(member.Text)
			if hasNumber && k != nil && k.isSettable() && !k.counts && !whole.has(k) {
				return member.Errorf("is %q, but no parameter is read from a list of names and values; "+
					"give %s under its own name, or use --ignore %s", member.Text, k.name, shown(list))
			}
		}
	}
	return nil
}

// holdsAKey does not count the name of a list's record, which is hardly the file's title.
func (b *binding) holdsAKey(container *array) bool {
	for name, a := range b.byKey {
		isLabel := container.Records != nil && b.find(name).about
		if container.IsStruct && within(a.Scope, container.Path()) && !isLabel {
			return true
		}
	}
	return false
}

func within(scope, outer string) bool { return scope == outer || strings.HasPrefix(scope, outer+".") }

// isNear reports whether an array lies at most one struct deep, or with the instance or the answer.
func (b *binding) isNear(a *array) bool {
	return a.Depth <= 1 || a.Scope == b.answerHome || b.home != "" && within(a.Scope, b.home)
}
