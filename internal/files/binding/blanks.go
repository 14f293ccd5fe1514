package binding

import (
	"fmt"
	"slices"

	"wpmec/internal/files/datafile"
)

func (b *binding) gapIn(a *array) error {
	cure := "give a number in every " + b.element + ", 0 included"
	if len(a.Values) == 0 {
		cure = "give its value, or delete the name to take the default"
	}
	return fmt.Errorf("%s:%d: the cell for %s is empty; %s", a.File, a.Gap, a.Path(), cure)
}

// isSaved reports whether we wrote the arrays, as their version shows.
func (b *binding) isSaved(arrays []*array) bool {
	return slices.ContainsFunc(arrays, func(a *array) bool {
		k := b.find(a.Name)
		return k != nil && k.about && !k.word && len(a.Values) > 0
	})
}

// withoutAbsent drops the empty arrays of one run that honestly say "there is none".
// The rest stay, and are refused, since a blank must not give way to a default.
func (b *binding) withoutAbsent(run []*array) []*array {
	answered := slices.ContainsFunc(run, func(a *array) bool {
		return !a.Null && slices.ContainsFunc(b.keysOf(a), func(k *key) bool { return k.answer && !k.extra })
	})
	saved := b.isSaved(run)
	needed := func(k *key) bool {
		switch {
		case k.extra || k.about || k.derived:
			return false
		case k.answer:
			return answered && !saved // an infeasible run has no answer
		}
		return !(k.optional && saved)
	}
	return slices.DeleteFunc(run, func(a *array) bool {
		return a.Null && a.Origin != datafile.Member && !b.isBy(a) && !slices.ContainsFunc(b.keysOf(a), needed)
	})
}

// endsHonestly reports whether a column with blanks is a whole array that is shorter
// than its table. It must have no hole, and something must account for its length.
func (b *binding) endsHonestly(k *key, a *array) bool {
	if len(a.Values) == 0 || int(a.Blanks[0]) < len(a.Values) {
		return false
	}
	accounted := k.extra || k.indices != nil && !slices.ContainsFunc(k.indices, b.sizeIsOpen)
	for _, longer := range slices.Concat(b.all, b.answerArrays) {
		if longer.Origin != datafile.Column || longer.File != a.File || len(longer.Values) <= len(a.Values) {
			continue
		}
		for _, other := range b.keysOf(longer) {
			if k.indices != nil && slices.EqualFunc(k.indices, other.indices, sameSet) {
				return false
			}
			accounted = accounted || other.rank > 0
		}
	}
	return accounted
}

func sameSet(x, y datafile.Index) bool { return squash(x.Set) == squash(y.Set) }

// sizeIsOpen reports whether a set would take its size from an array's length.
func (b *binding) sizeIsOpen(index datafile.Index) bool {
	return slices.ContainsFunc(index.Sizes, func(size string) bool { return b.byKey[size] == nil })
}

// refuseSealed refuses an array that cannot be opened, if it might hold a key that whole lacks.
func (b *binding) refuseSealed(whole *binding) error {
	for _, a := range b.unknown {
		for _, k := range b.wanted {
			if a.Sealed && !whole.has(k) && !k.answer && !k.about && !k.derived && !k.counts {
				return a.Errorf("%s. It may hold %s, which is missing; "+
					"if it holds nothing of the problem, use --ignore %s", a.Problem, k.name, shown(a))
			}
		}
	}
	return nil
}
