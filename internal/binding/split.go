package binding

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wpmec/internal/datafile"
)

// flatten turns each list of structs into columns. They count as lying deep, so
// that a log of iterations never rivals the instance.
func flatten(arrays []*array) (flat []*array) {
	for _, a := range arrays {
		if a.Records == nil {
			flat = append(flat, a)
			continue
		}
		members := datafile.Columns(a.Records)
		if len(a.Records) == 1 {
			members = flatten(a.Records[0])
		}
		if a.Name != "" {
			list := *a
			list.IsStruct = true
			flat = append(flat, &list)
		}
		for _, member := range members {
			deeper := *member
			if a.Name != "" {
				deeper.Depth++
			}
			flat = append(flat, &deeper)
		}
	}
	return flat
}

// keysAmong returns the wanted keys that the arrays give, for which keep holds.
func (b *binding) keysAmong(arrays []*array, keep func(*key, *array) bool) (keys []*key) {
	for _, a := range arrays {
		for _, k := range b.keysOf(a) {
			if slices.Contains(b.wanted, k) && !k.about && keep(k, a) {
				keys = append(keys, k)
			}
		}
	}
	return keys
}

// byRecords splits a file by a list of structs that are runs: they hold a whole
// array that the file does not give outside them.
func (b *binding) byRecords(arrays []*array) (count int, sheetOf func(k int) []*array, err error) {
	isArray := func(k *key, a *array) bool { return k.rank > 0 && a.Problem == "" && a.Shape != nil }
	outside := b.keysAmong(arrays, isArray)
	makesARun := func(k *key, a *array) bool {
		// Single numbers are a table's row, unless the user or the problem says otherwise.
		rowless := b.Runs != "" || !slices.ContainsFunc(b.keys, func(k *key) bool { return k.rank > 0 && !k.answer })
		return (isArray(k, a) || rowless) && !k.extra && !slices.Contains(outside, k)
	}
	var list *array
	for _, a := range arrays {
		if len(a.Records) < 2 || !slices.ContainsFunc(a.Records, func(record []*array) bool { return b.keysAmong(record, makesARun) != nil }) {
			continue
		}
		if list != nil {
			return 0, nil, a.Errorf("and %s both hold runs; choose with --ignore %[1]s or --ignore %s", shown(list), shown(a))
		}
		list = a
	}
	if list == nil {
		return 0, nil, nil
	}
	shared := flatten(slices.DeleteFunc(slices.Clone(arrays), func(a *array) bool { return a == list }))
	return len(list.Records), func(k int) []*array {
		// A struct array has every field in every element, and an empty one where there is no value.
		own := slices.DeleteFunc(flatten(list.Records[k]), func(a *array) bool { return a.Null && a.Origin == datafile.Variable })
		return append(own, shared...)
	}, nil
}

// byRunColumn splits a table by its column run.
func (b *binding) byRunColumn(arrays []*array) (count int, sheetOf func(k int) []*array, err error) {
	at := slices.IndexFunc(arrays, func(a *array) bool {
		return strings.EqualFold(datafile.Trim(a.Name), "run") && a.Shape != nil && !a.IsStruct && b.keysOf(a) == nil
	})
	if at < 0 {
		return 0, nil, nil
	}
	labels := arrays[at]
	asLong := func(k *key, a *array) bool { return len(a.Dims()) == 1 && len(a.Values) == len(labels.Values) }
	switch {
	case labels.Origin == datafile.Column && (labels.Problem != "" || labels.Gap > 0 || !(floats.Norm(labels.Values, 1) < math.Inf(1))):
		return 0, nil, labels.Errorf("must number the run in every row; mend it, or use --ignore run if there is one run")
	case labels.Problem != "" || constant(labels.Values):
		return 0, nil, nil
	case labels.Origin != datafile.Column && b.keysAmong(arrays, func(k *key, a *array) bool { return k.leads && asLong(k, a) }) == nil:
		return 0, nil, nil
	}
	var rows [][]int
	runOf := map[float64]int{}
	for row, label := range labels.Values {
		if _, seen := runOf[label]; !seen {
			runOf[label], rows = len(rows), append(rows, nil)
		}
		rows[runOf[label]] = append(rows[runOf[label]], row)
	}
	return len(rows), func(k int) (sheet []*array) {
		for _, a := range arrays {
			isColumn := a.Origin == datafile.Column || asLong(nil, a)
			switch name := strings.ToLower(a.Name); {
			case a == labels || name == "" || name == "unnamed: 0":
			case !isColumn || a.Gap > 0 && len(a.Values) == 1:
				sheet = append(sheet, a)
			default:
				if own := rowsOf(a, labels, rows[k]); own.Problem != "" || len(own.Values) > 0 {
					sheet = append(sheet, own)
				}
			}
		}
		return sheet
	}, nil
}

// rowsOf returns those rows of a column.
func rowsOf(column, labels *array, rows []int) *array {
	own := *column
	own.Values, own.Lines, own.Gap = nil, nil, 0
	for _, row := range rows {
		at, found := row, row < len(column.Values)
		if column.Gap > 0 {
			at, found = slices.BinarySearch(column.Lines, labels.Lines[row])
			if !found && own.Gap == 0 {
				own.Gap = labels.Lines[row]
			}
		}
		if found {
			own.Values = append(own.Values, column.Values[at])
		}
		if found && column.Lines != nil {
			own.Lines = append(own.Lines, column.Lines[at])
		}
	}
	if len(own.Values) == len(rows) && len(column.Values) < len(labels.Values) {
		own.Problem = "" // the bad cell lies in a later run
	}
	own.Shape = []int{len(own.Values)}
	return &own
}
