package binding

import (
	"regexp"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// foreignScope matches the structs that describe a method or a figure, not the
// problem. Their eta is a step size, and their tau a threshold.
var foreignScope = regexp.MustCompile(`(?i)(^|[._])(fit|opts?|options|optimi[sz]er|solver|train|training|svm|admm|` +
	`alg|algo|algorithm|meta|plot|fig|figure|style)\d*($|[._])`)

// choose picks the array that stands for a key, or none. It refuses where two
// have equal claims, and notes each loser that says something else.
func (b *binding) choose(k *key, candidates []*array) (*array, error) {
	candidates, err := b.shortlist(k, candidates)
	if len(candidates) == 0 {
		return nil, err
	}
	best := slices.MaxFunc(candidates, func(x, y *array) int { return b.claim(k, x) - b.claim(k, y) })
	for _, other := range candidates {
		if other == best || other.Same(best) || k.about {
			continue
		}
		tied := b.claim(k, other) == b.claim(k, best)
		differs := func(x float64) bool { return x != best.Values[0] }
		switch {
		case tied && other.Path() == best.Path():
			return nil, other.Errorf("is given twice, with different values; keep one")
		case tied:
			return nil, other.Errorf("and %s could both be %s; choose with --map %[2]s=%[1]s or --map %[2]s=%[3]s",
				shown(best), k.name, shown(other))
		case k.rank > 0 && len(best.Values) == 1 && b.fits(other) && slices.ContainsFunc(other.Values, differs):
			return nil, best.Errorf("is one number, perhaps left by a loop, and %s has %s; "+
				"choose with --map %s=%[1]s or --ignore %[1]s",
				shown(other), text.Count(len(other.Values), "value"), k.name)
		}
		b.notef("%s is used, and %s is passed over; --map %s=%s would take that",
			described(best), described(other), k.name, shown(other))
	}
	return best, nil
}

func described(a *array) string {
	if a.Problem != "" {
		return shown(a)
	}
	return shown(a) + valueOf(a)
}

// claim ranks the arrays that could be a key: by how near they lie, then by
// lying with the instance or the answer, then by their spelling.
func (b *binding) claim(k *key, a *array) (rank int) {
	if a.Path() == b.Map[k.name] {
		rank += 8
	}
	if b.isNear(a) {
		rank += 4
	}
	if k != b.anchor && (a.Scope == b.home || k.answer && a.Scope == b.answerHome) {
		rank += 2
	}
	if datafile.Trim(a.Name) == k.name {
		rank++
	}
	return rank
}

// fits reports whether an array has a value for each element, of which there are several.
func (b *binding) fits(a *array) bool {
	return a.Problem == "" && len(a.Values) > 1 && (b.length == 0 || slices.Contains(a.Shape, b.length))
}

// shortlist drops the candidates that are plainly something else. One that is
// doubtful is refused, unless there is a better.
func (b *binding) shortlist(k *key, candidates []*array) (kept []*array, doubt error) {
	if b.Map[k.name] != "" {
		return candidates, nil
	}
	anyFits := slices.ContainsFunc(candidates, b.fits)
	_, set := b.Set[k.name]
	for _, a := range candidates {
		if k != b.anchor && a.Scope != b.home && b.isAnotherRun(a.Scope) {
			continue
		}
		m := b.matchOf(k, a)
		isOther := b.isSomethingElse(m, anyFits)
		if !isOther && !b.isDoubtful(m) {
			kept = append(kept, a)
			continue
		}
		b.unknown = append(b.unknown, a)
		if !isOther && !set && !b.isBy(a) {
			doubt = a.Errorf("may or may not be %s%s; if it is, use --map %[1]s=%[3]s, and if not, --ignore %[3]s",
				k.name, valueOf(a), shown(a))
		}
	}
	return kept, doubt
}

// match is an array that spells a key, with what speaks against its being that key.
type match struct {
	key   *key
	array *array

	otherCase bool // the key is one letter, and the array has it in the other case
	elsewhere bool // it lies in a struct, apart from the instance and the answer
	foreign   bool // that struct seems to describe something else than the problem
}

func (b *binding) matchOf(k *key, a *array) match {
	stem, _ := bare(a.Name)
	withAnswer := k.answer && a.Scope == b.answerHome
	elsewhere := a.Scope != "" && a.Scope != b.home && k != b.anchor && !withAnswer
	suspect := elsewhere && (foreignScope.MatchString(a.Scope) || k.answer && !b.isNear(a))
	return match{
		key: k, array: a,
		otherCase: stem != k.name && len(k.name) == 1,
		elsewhere: elsewhere,
		foreign:   suspect && b.keysIn(a.Scope) < 2,
	}
}

// isSomethingElse reports whether a match is plainly by chance. anyFits says that some candidate has the right length.
func (b *binding) isSomethingElse(m match, anyFits bool) bool {
	k, a := m.key, m.array
	noNumber := !k.word && a.Problem != "" && !strings.ContainsAny(a.Text, "0123456789")
	unusable := noNumber || k.rank == 0 && len(a.Values) > 1 && !constant(a.Values)
	isClutter := k.extra && a.Origin == datafile.Variable && a.Problem != ""
	misfit := k.answer && k.rank > 0 && b.length != 1 && !b.fits(a)
	switch {
	case k.about && m.elsewhere && k.name != "name", // another program's version
		unusable && (m.otherCase && a.Problem != datafile.IsComplex || m.foreign || isClutter),
		misfit && (anyFits || m.otherCase && b.length > 1 || m.elsewhere && k.extra),
		k.extra && k.answer && m.foreign, // a solver's own objective
		k.counts && m.otherCase:          // the index k is not the size K
		return true
	}
	return false
}

// isDoubtful reports whether a parameter's match may be by chance.
func (b *binding) isDoubtful(m match) bool {
	const shortName = 4 // as long as zeta; a longer name is hardly shared by chance
	k := m.key
	return !k.answer && !k.word && (m.foreign && len(k.name) <= shortName || b.implausible(m))
}

func valueOf(a *array) string {
	if len(a.Values) != 1 {
		return ""
	}
	return " = " + text.Digits(a.Values[0], 15)
}

// implausible reports whether a one-letter name that matches weakly has a value
// that the key would hardly have. Without a range, another letter case is in doubt.
func (b *binding) implausible(m match) bool {
	k, a := m.key, m.array
	anchor := b.byKey[b.anchorName()]
	if anchor != nil && anchor.Name != b.anchor.name && a.Origin != datafile.Variable {
		return false // the whole file is in another letter case
	}
	if k.plausible == nil {
		return m.otherCase && k.rank == 0
	}
	weak := m.otherCase || m.elsewhere && len(k.name) == 1 && b.keysIn(a.Scope) < 2
	return weak && slices.ContainsFunc(a.Values, func(x float64) bool { return !k.plausible(x) })
}

func (b *binding) anchorName() string {
	if b.anchor == nil {
		return ""
	}
	return b.anchor.name
}

// keysIn counts the members of a struct that are exactly our keys.
func (b *binding) keysIn(scope string) (count int) {
	for _, a := range b.all {
		if a.Scope == scope {
			if k := b.find(a.Name); k != nil && !k.about {
				count++
			}
		}
	}
	return count
}

// isAnotherRun reports whether a struct has an anchor of its own.
func (b *binding) isAnotherRun(scope string) bool {
	ours := b.byKey[b.anchorName()]
	return ours != nil && slices.ContainsFunc(b.all, func(a *array) bool {
		differs := a.Scope == scope && a.Name == b.anchor.name && !a.Same(ours)
		return differs && (len(a.Values) > 1 || len(ours.Values) == 1) // one number may be left by a loop
	})
}

func constant(values []float64) bool { return firstChange(values) < 0 }

// firstChange returns the place of the first value that does not equal the first of all, or -1.
func firstChange(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return x != values[0] })
}
