package datafile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"wpmec/internal/text"
)

// binding is one file's fields, sorted by our keys.
type binding struct {
	file    string
	byKey   map[string]*field
	unknown []*field
	notes   []string
}

// bind decides which field stands for each key: the one that --map names, else
// an exact match, else one in another letter case. The struct that holds A comes
// first; what it lacks may come from elsewhere in the file.
func bind(s Source, o Options, keys []string) (*binding, error) {
	fields, notes, err := s.fields(slices.Collect(maps.Values(o.Map)))
	if err != nil {
		return nil, err
	}
	b := &binding{file: s.Name, byKey: map[string]*field{}, notes: notes}
	isNamed := func(f *field, name string) bool { return trim(f.name) == name || f.path() == name }
	fields = slices.DeleteFunc(fields, func(f *field) bool {
		return slices.ContainsFunc(o.Ignore, func(name string) bool { return isNamed(f, name) })
	})
	matches := map[string][]*field{}
	for _, f := range fields {
		key := canonical(f.name)
		if _, taken := o.Map[key]; taken {
			key = ""
		}
		for _, ours := range allKeys {
			if theirs, ok := o.Map[ours]; ok && isNamed(f, theirs) {
				matches[ours], key = append(matches[ours], f), "mapped"
			}
		}
		if key == "" {
			b.unknown = append(b.unknown, f)
		} else if key != "mapped" {
			matches[key] = append(matches[key], f)
		}
	}

	home := ""
	for _, key := range allKeys { // A is the first
		if !slices.Contains(keys, key) {
			continue
		}
		rank := func(f *field) (r int) {
			if f.scope == home && key != "A" {
				r += 2
			}
			if trim(f.name) == key {
				r++
			}
			return r
		}
		var best, rival *field
		for _, f := range matches[key] {
			// Another struct with an A of its own is another run.
			otherRun := slices.ContainsFunc(fields, func(g *field) bool { return g.name == "A" && g.scope == f.scope })
			switch {
			case key != "A" && f.scope != home && otherRun && o.Map[key] == "":
			case best == nil || rank(f) > rank(best):
				best, rival = f, nil
			case rank(f) == rank(best) && !f.same(best):
				rival = f
			}
		}
		switch {
		case best == nil:
			continue
		case rival != nil && rival.path() == best.path():
			return nil, rival.errorf("is given twice, with different values; keep one")
		case rival != nil:
			return nil, rival.errorf("and %s could both be %s; choose with --map %s=%s", text.Clip(best.path(), 60), key, key, text.Clip(best.path(), 60))
		case key == "A":
			home = best.scope
		}
		if b.byKey[key] = best; o.Map[key] == "" && (best.name != key || best.scope != home) {
			b.notes = append(b.notes, fmt.Sprintf("%s: read %s as %s", s.Name, text.Clip(best.path(), 60), key))
		}
	}
	// A struct or object that held some of our keys is not unknown.
	b.unknown = slices.DeleteFunc(b.unknown, func(f *field) bool {
		return f.name == "" || f.scope == "" && slices.ContainsFunc(slices.Collect(maps.Values(b.byKey)), func(g *field) bool { return g.scope == f.name })
	})
	return b, nil
}

func (b *binding) has(key string) bool {
	for linear, other := range decibels {
		if key == linear || key == other {
			return b.byKey[linear] != nil || b.byKey[other] != nil
		}
	}
	return b.byKey[key] != nil
}

// review refuses an unknown name that looks meant for one of the missing keys,
// so that a typo never falls back to a default. It notes the others.
func (b *binding) review(missing []string) error {
	var names []string
	for _, f := range b.unknown {
		for _, key := range missing {
			if resembles(trim(f.name), key) && !(f.incidental && f.problem != "") {
				name := text.Clip(f.path(), 60)
				if strings.ContainsAny(name, " ()[]") {
					name = `"` + name + `"`
				}
				return f.errorf("is not a known key, and %s is missing. If it is %s in SI units, rename it or use --map %s=%s; if not, use --ignore %s",
					key, key, key, name, name)
			}
		}
		names = append(names, text.Clip(f.path(), 30))
	}
	const shown = 8
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("%d more", len(names)-shown))
	}
	if len(names) > 0 {
		b.notes = append(b.notes, fmt.Sprintf("%s: passed over %s", b.file, text.List(names)))
	}
	return nil
}
