package binding

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
)

var (
	// counters number a table's rows, and must do so without a gap.
	counters = []string{"", "#", "slot", "index", "idx", "i", "row", "unnamed: 0"}
	// clocks may order the rows, or may be some other quantity.
	clocks = []string{"t", "time", "n", "k", "j", "step", "period", "frame", "timeslot", "time_slot", "slots",
		"user", "id"}
)

func lowerStem(a *array) string {
	stem, _ := bare(strings.ToLower(a.Name))
	return stem
}

// isClock reports whether an array's name is one that orders rows.
func isClock(a *array) bool {
	name := lowerStem(a)
	return slices.Contains(clocks, name) || slices.Contains(counters, name)
}

// dropIndexes removes the columns that only number the rows, after checking that
// the rows are complete and in order.
func (b *binding) dropIndexes() error {
	var rest []*array
	for _, a := range b.unknown {
		// The rows of a long table may come in any order.
		isLong := slices.ContainsFunc(b.indexColumnsRead, func(index *array) bool { return index.Scope == a.Scope })
		spansRows := a.Origin != datafile.Variable && (b.length == 0 || len(a.Values) == b.length)
		usable := a.Problem == "" && a.Gap == 0 && !b.isBy(a) && (!isLong || a.Name == "")
		isCounter := a.Origin == datafile.Column && slices.Contains(counters, lowerStem(a)) && !b.isBy(a)
		switch {
		case b.followsSet(a): // checkLabels knows its order
			continue
		case isCounter && usable:
			if k := firstJump(a.Values); k > 0 {
				return fmt.Errorf("%s: the index column goes from %g to %g; give one row for every %s, in order, "+
					"or delete that column. Many runs need a column named run",
					a.Place(k+1), a.Values[k-1], a.Values[k], b.element)
			}
		case usable && spansRows && (isClock(a) || b.indexesFullArray(a)):
			if k := disorder(a.Values); k > 0 {
				return fmt.Errorf("%s: %s goes from %g to %g, so the rows seem out of order; sort them, "+
					"give many runs a column named run, %sor use --ignore %s",
					a.Place(k+1), shown(a), a.Values[k-1], a.Values[k], b.mapCure(), shown(a))
			}
			if k := skipped(a.Values); k > 0 && b.indexesFullArray(a) {
				return fmt.Errorf("%s: %s goes from %g to %g, so a row seems to be missing; "+
					"add it, or use --ignore %[2]s", a.Place(k+1), shown(a), a.Values[k-1], a.Values[k])
			}
		}
		if !isCounter {
			rest = append(rest, a)
		}
	}
	b.unknown = rest
	return nil
}

// indexesFullArray reports whether a column is named as the index of an array without a condition.
func (b *binding) indexesFullArray(a *array) bool {
	isNamed := func(index datafile.Index) bool {
		return slices.ContainsFunc(index.Names, func(name string) bool { return b.namesIndex(a, name) })
	}
	hasIndex := func(k *key) bool { return slices.ContainsFunc(k.indices, isNamed) }
	return b.isIndexName(a) && slices.ContainsFunc(b.keys, hasIndex)
}

// mapCure says how to read a table as a matrix, if the problem has one.
func (b *binding) mapCure() string {
	for _, k := range b.wanted {
		var flags []string
		for _, index := range k.indices {
			if index.Names != nil {
				flags = append(flags, "--map "+index.Names[0]+"=COLUMN")
			}
		}
		if len(flags) > 1 {
			return fmt.Sprintf("name the indices of %s with %s, ", k.name, strings.Join(flags, " "))
		}
	}
	return ""
}

// skipped returns where a count from 0 or 1 first fails to go on, or 0. Other numbers are mere labels.
func skipped(values []float64) int {
	if constant(values) || values[0] > 1 || slices.ContainsFunc(values, notWhole) {
		return 0
	}
	return firstJump(values)
}

// firstJump returns where values first fail to rise by one, or 0.
func firstJump(values []float64) int {
	for k := 1; k < len(values); k++ {
		if values[k] != values[k-1]+1 {
			return k
		}
	}
	return 0
}

// disorder returns where evenly spaced values first fail to rise, or 0.
func disorder(values []float64) int {
	const tolerance = 1e-6 // for times that were saved with few digits
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	for k := 2; k < len(distinct); k++ {
		step := distinct[1] - distinct[0]
		if !(math.Abs(distinct[k]-distinct[k-1]-step) <= tolerance*step) {
			return 0
		}
	}
	for k := 1; k < len(values) && len(distinct) > 1; k++ {
		if values[k] <= values[k-1] {
			return k
		}
	}
	return 0
}
