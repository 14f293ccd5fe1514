package binding

import (
	"fmt"
	"slices"
	"strings"
)

// A run column can mislead: rows that belong together may lie apart, and runs that
// differ may share a number. These checks refuse what could be read in two ways.

// firstComeback returns the place of the first value that came before, or 0.
func firstComeback(values []float64) int {
	seen := map[float64]bool{}
	for k, x := range values {
		if seen[x] {
			return k
		}
		seen[x] = true
	}
	return 0
}

// checkInterleaving refuses a run number that comes back with its index counting on,
// as in a table that is sorted by slot. Those rows belong to the earlier run.
func (b *binding) checkInterleaving(arrays []*array, labels *array, starts []int) error {
	for _, a := range arrays {
		ordersRows := b.isIndexName(a) || isClock(a) && !isSizeName(a) && b.keysOf(a) == nil
		if !isFull(a, labels) || b.isBy(a) || !ordersRows {
			continue
		}
		type stretch struct{ lowest, highest float64 }
		latest := map[float64]stretch{}
		for k, start := range starts[:len(starts)-1] {
			values := a.Values[start:starts[k+1]]
			label := labels.Values[start]
			now := stretch{slices.Min(values), slices.Max(values)}
			if before, seen := latest[label]; seen && now.lowest == before.highest+1 {
				return fmt.Errorf("%s: %s %g comes back, which starts a new run, but %s counts on from %g; "+
					"sort the rows by %[2]s, or use --ignore %[4]s",
					a.Place(start+1), shown(labels), label, shown(a), before.highest)
			}
			latest[label] = now
		}
	}
	return nil
}

// checkRowsOfRuns refuses arrays whose run number changes in every row and comes
// back. That is a table sorted by element, unless a swept number tells the rounds apart.
func (b *binding) checkRowsOfRuns(arrays []*array, labels *array) error {
	if len(stretches(labels)) <= len(labels.Values) {
		return nil
	}
	again := firstComeback(labels.Values)
	holdsArray := slices.ContainsFunc(arrays, func(a *array) bool { return isFull(a, labels) && b.isArray(a) })
	if again == 0 || !holdsArray {
		return nil
	}
	for _, a := range arrays {
		if !isFull(a, labels) || slices.ContainsFunc(b.keysOf(a), (*key).isOfOneRun) || stretches(a)[1] != again {
			continue
		}
		countsOn := a.Values[0] <= 1 && a.Values[again] == a.Values[0]+1
		if b.isBy(a) || isSizeName(a) || !isClock(a) && !countsOn {
			return nil
		}
	}
	return fmt.Errorf("%s: %s changes in every row, and %g comes back; sort the rows by %[2]s, "+
		"or if each row is a run of one %[4]s, name what is swept with --by",
		labels.Place(again+1), shown(labels), labels.Values[again], b.element)
}

// isSizeName tells a swept K or N, which counts on too, from an index.
func isSizeName(a *array) bool { return len(a.Name) == 1 && a.Name != strings.ToLower(a.Name) }

// checkMerging refuses an unused column that looks swept, and changes within a run.
// It looks so if it keeps each value for some rows, and never takes it again.
func (b *binding) checkMerging(arrays []*array, labels *array, starts []int) error {
	for _, a := range arrays {
		if !isFull(a, labels) || b.keysOf(a) != nil || b.isIndexName(a) || b.isBy(a) {
			continue
		}
		changes := stretches(a)
		if !looksSwept(a, changes) {
			continue
		}
		within := slices.IndexFunc(changes, func(row int) bool {
			_, startsARun := slices.BinarySearch(starts, row)
			return !startsARun && !b.countsOn(arrays, labels, row)
		})
		if within < 0 {
			continue
		}
		row := changes[within]
		cure := "give each run a number of its own"
		if len(starts) == 2 {
			cure = "use --by " + shown(a)
		}
		return fmt.Errorf("%s: %s goes from %g to %g while %s stays %g; "+
			"if a new run starts there, %s, and if not, --ignore %[2]s",
			a.Place(row+1), shown(a), a.Values[row-1], a.Values[row], shown(labels), labels.Values[row], cure)
	}
	return nil
}

func looksSwept(a *array, changes []int) bool {
	var values []float64
	for k, row := range changes[:len(changes)-1] {
		if changes[k+1] == row+1 {
			return false
		}
		values = append(values, a.Values[row])
	}
	return firstComeback(values) == 0
}

// checkPairing refuses two files that have the same runs in different orders.
func checkPairing(stacks []*stack) error {
	if len(stacks) < 2 {
		return nil
	}
	first, second := stacks[0].numbers, stacks[1].numbers
	if !slices.Equal(slices.Sorted(slices.Values(first)), slices.Sorted(slices.Values(second))) {
		return nil
	}
	for k := range first {
		if first[k] != second[k] {
			return fmt.Errorf("%s has run %g where %s has run %g; put the runs of both in one order",
				stacks[1].file, second[k], stacks[0].file, first[k])
		}
	}
	return nil
}
