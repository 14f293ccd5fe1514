package binding

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// RunNames are the names of a column that numbers the runs.
var RunNames = []string{"run", "trial", "realization", "realisation"}

func namesRuns(name string) bool {
	return slices.Contains(RunNames, strings.ToLower(datafile.Trim(name)))
}

func isRunName(a *array) bool { return namesRuns(a.Name) }

// isAsLong reports whether an array is a column of the table that labels belongs to.
func isAsLong(a, labels *array) bool {
	if a.Origin == datafile.Column && a.File == labels.File && a.Scope == labels.Scope {
		return true
	}
	return len(a.Dims()) == 1 && a.Height() == len(labels.Values)
}

// runColumns returns the arrays that number the runs.
func (b *binding) runColumns(arrays []*array) (columns []*array, err error) {
	for _, a := range arrays {
		if !isRunName(a) || a.Shape == nil || a.IsStruct || b.keysOf(a) != nil {
			continue
		}
		numbers := a.Problem == "" && a.Gap == 0 && len(a.Values) > 0 && !slices.ContainsFunc(a.Values, notFinite)
		leads := func(k *key, other *array) bool { return k.leads && isAsLong(other, a) }
		switch {
		case a.Depth > 1 && a.Origin == datafile.Column && b.keysAmong(arrays, leads) == nil: // a log's own count
		case a.Origin == datafile.Column && !numbers:
			place := *a
			place.Line = cmp.Or(a.Gap, a.Line)
			return nil, place.Errorf("must number the run in every row; "+
				"mend it, or use --ignore %s if there is one run", shown(a))
		case !numbers || columns != nil && len(a.Values) != len(columns[0].Values):
		case b.labelsElements(arrays, a):
		case a.Origin == datafile.Column || b.keysAmong(arrays, leads) != nil:
			columns = append(columns, a)
		}
	}
	return columns, nil
}

// labelsElements reports whether a trial or a realisation differs for each element of one
// instance: as a workspace's 1:trials does, or a column beside an index that counts on.
func (b *binding) labelsElements(arrays []*array, a *array) bool {
	if strings.EqualFold(datafile.Trim(a.Name), "run") || len(stretches(a)) <= len(a.Values) {
		return false
	}
	return a.Origin != datafile.Column || b.countsOn(arrays, a, len(a.Values)-1)
}

// countsOn reports whether a column that numbers a run's elements rises by one into that row.
func (b *binding) countsOn(arrays []*array, labels *array, row int) bool {
	return row > 0 && slices.ContainsFunc(arrays, func(a *array) bool {
		isCounter := slices.Contains([]string{"slot", "user", "t"}, a.Name) && b.keysOf(a) == nil
		return (isCounter || b.isIndexName(a)) && isFull(a, labels) && a.Values[row] == a.Values[row-1]+1
	})
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// stretches returns the first row of each stretch in which no column changes, and then the end.
func stretches(columns ...*array) []int {
	starts := []int{0}
	height := len(columns[0].Values)
	for row := 1; row < height; row++ {
		if slices.ContainsFunc(columns, func(a *array) bool { return a.Values[row] != a.Values[row-1] }) {
			starts = append(starts, row)
		}
	}
	return append(starts, height)
}

// byRunColumn splits a table where its run number changes.
func (b *binding) byRunColumn(arrays []*array) (count int, sheetOf func(k int) []*array, err error) {
	columns, err := b.runColumns(arrays)
	if columns == nil {
		return 0, nil, err
	}
	labels := columns[0]
	starts := stretches(columns...)
	if len(starts) == 2 {
		starts = b.sweptStretches(arrays, labels)
	} else {
		err = b.checkInterleaving(arrays, labels, starts)
	}
	if err == nil && len(columns) == 1 {
		err = b.checkRowsOfRuns(arrays, labels)
	}
	if err == nil {
		err = b.checkMerging(arrays, labels, starts)
	}
	if err != nil || len(starts) <= 2 {
		return 0, nil, err
	}
	for _, start := range starts[:len(starts)-1] {
		b.runNumbers = append(b.runNumbers, labels.Values[start])
	}
	if again := firstComeback(b.runNumbers); again > 0 && len(columns) == 1 && b.By == "" {
		b.notef("%s %g comes back, which starts a new run, so there are %s",
			shown(labels), b.runNumbers[again], text.Count(len(b.runNumbers), "run"))
	} else if again == 0 && labels.Name != "run" {
		b.notef("read %s, as %s numbers them", text.Count(len(b.runNumbers), "run"), shown(labels))
	}
	saved := b.isSaved(arrays)
	shared := make([]bool, len(arrays))
	for k, a := range arrays {
		shared[k] = !isAsLong(a, labels) || !saved && b.isGivenOnce(a)
	}
	return len(starts) - 1, func(run int) (sheet []*array) {
		for k, a := range arrays {
			if slices.Contains(columns, a) && !b.isBy(a) {
				continue
			}
			if !shared[k] {
				a = rowsOf(a, labels, starts[run], starts[run+1])
			}
			if !isRowLabel(a) {
				sheet = append(sheet, a)
			}
		}
		return b.withoutAbsent(sheet)
	}, nil
}

// isGivenOnce reports whether a column is one number at its top, which holds in every run.
func (b *binding) isGivenOnce(a *array) bool {
	atTop := len(a.Values) == 1 && len(a.Blanks) > 0 && a.Blanks[0] > 0
	return atTop && a.Problem == "" && !slices.ContainsFunc(b.keysOf(a), (*key).isOfOneRun)
}

// isOfOneRun reports whether a key is an array or part of the answer, and so no setting.
func (k *key) isOfOneRun() bool { return k.answer || k.rank > 0 }

// isRowLabel reports whether a column is the index that pandas writes, in any order.
func isRowLabel(a *array) bool {
	if a.Name != "" && !strings.EqualFold(a.Name, "unnamed: 0") {
		return false
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(a.Values)))
	return len(distinct) == len(a.Values) && !slices.ContainsFunc(distinct, notWhole)
}

func notWhole(x float64) bool { return x != math.Trunc(x) || notFinite(x) }

// isFull reports whether an array has a number in each row of the table of labels.
func isFull(a, labels *array) bool {
	return a.Problem == "" && len(a.Dims()) == 1 && len(a.Values) == len(labels.Values)
}

// sweptStretches splits a table whose run number never changes by the column that --by names.
func (b *binding) sweptStretches(arrays []*array, labels *array) []int {
	for _, a := range arrays {
		keys := b.keysOf(a)
		mayBeSwept := isFull(a, labels) && !b.isIndexName(a) && !slices.ContainsFunc(keys, (*key).isOfOneRun)
		if mayBeSwept && (b.isBy(a) || slices.Contains(keys, b.spelled(b.By))) {
			return stretches(a)
		}
	}
	return stretches(labels)
}

// rowsOf returns a column's rows from first up to end.
func rowsOf(column, labels *array, first, end int) *array {
	own := *column
	own.Values, own.Lines, own.Blanks, own.Gap = nil, nil, nil, 0
	from, _ := column.Locate(first)
	to, _ := column.Locate(end)
	for _, row := range column.Blanks[first-from : end-to] {
		own.Blanks = append(own.Blanks, row-int32(first))
	}
	if own.Blanks != nil {
		own.Gap = column.Gap
		if row := first + int(own.Blanks[0]); row < len(labels.Lines) {
			own.Gap = labels.Lines[row]
		}
	}
	if from < to && to <= len(column.Values) {
		own.Values = column.Values[from:to:to]
		if to <= len(column.Lines) {
			own.Lines = column.Lines[from:to:to]
		}
	}
	own.Null = from == to || column.Null
	if from == to || to <= len(column.Values) && column.Height() < len(labels.Values) {
		own.Problem = "" // any bad cell lies in another run
	}
	own.Shape = []int{len(own.Values)}
	return &own
}
