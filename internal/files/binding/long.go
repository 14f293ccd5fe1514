package binding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// longArray is a column of a long table, with the columns that give its indices.
type longArray struct {
	key     *key
	values  *array
	indices []*array
}

// namesIndex reports whether an array is named as that index, by --map or else by its spelling.
func (b *binding) namesIndex(a *array, index string) bool {
	if theirs := b.Map[index]; theirs != "" {
		return isNamed(a, theirs)
	}
	return datafile.Trim(a.Name) == index
}

func (b *binding) isIndexName(a *array) bool {
	return slices.ContainsFunc(b.indexNames, func(index string) bool { return b.namesIndex(a, index) })
}

// givesIndex also takes a name in the other letter case, if it varies as no size K could.
func (b *binding) givesIndex(a *array, index string) bool {
	otherCase := b.Map[index] == "" && strings.EqualFold(datafile.Trim(a.Name), index)
	return b.namesIndex(a, index) || otherCase && !constant(a.Values) && !b.isArray(a)
}

func (b *binding) isArray(a *array) bool {
	return slices.ContainsFunc(b.keysOf(a), func(k *key) bool { return k.rank > 0 })
}

// indexColumns returns a column for each of a key's indices, from beside its values, or nil.
func (b *binding) indexColumns(k *key, values *array, candidates []*array) (columns []*array) {
	for _, index := range k.indices {
		at := -1
		for n := 0; n < len(index.Names) && at < 0; n++ {
			at = slices.IndexFunc(candidates, func(a *array) bool {
				return b.givesIndex(a, index.Names[n]) && inOneTable(a, values) && !slices.Contains(columns, a)
			})
		}
		if at < 0 {
			return nil
		}
		columns = append(columns, candidates[at])
	}
	return columns
}

func inOneTable(a, b *array) bool {
	bothColumns := a.Origin == datafile.Column && b.Origin == datafile.Column
	return a.Scope == b.Scope && (bothColumns || a.Height() == b.Height())
}

// longArrays finds the columns whose indices are columns too.
func (b *binding) longArrays(arrays []*array) (long []longArray) {
	var candidates []*array
	for _, a := range arrays {
		gives := func(index string) bool { return b.givesIndex(a, index) }
		if a.Shape != nil && !a.Null && slices.ContainsFunc(b.indexNames, gives) && len(a.Dims()) < 2 {
			candidates = append(candidates, a)
		}
	}
	if candidates == nil {
		return nil
	}
	for _, a := range arrays {
		if a.Shape == nil || len(a.Dims()) > 1 || a.Null && a.Gap == 0 || slices.Contains(candidates, a) {
			continue
		}
		for _, k := range b.keysOf(a) {
			if indices := b.indexColumns(k, a, candidates); indices != nil {
				long = append(long, longArray{k, a, indices})
			}
		}
	}
	// A table of vectors alone is taken in the order of its rows, as an answer beside it would be.
	matrices := slices.DeleteFunc(slices.Clone(long), func(l longArray) bool { return len(l.indices) == 1 })
	return slices.DeleteFunc(long, func(l longArray) bool {
		return !slices.ContainsFunc(matrices, func(m longArray) bool { return inOneTable(m.values, l.values) })
	})
}

// checkIndexed refuses an array in a long table that none of its columns index. It would keep the rows' order.
func (b *binding) checkIndexed(arrays []*array, long []longArray) error {
	for _, a := range arrays {
		beside := slices.IndexFunc(long, func(l longArray) bool { return inOneTable(l.values, a) })
		isIndexed := slices.ContainsFunc(long, func(l longArray) bool { return l.values == a })
		if a.Origin != datafile.Column || beside < 0 || len(a.Values) < 2 || isIndexed {
			continue
		}
		for _, k := range b.keysOf(a) {
			if k.rank > 0 && !k.extra && slices.Contains(b.wanted, k) {
				return a.Errorf("lies in a long table, and no column is named as its index; "+
					"name that in the model, as in %s {%s in …}, or give it in a table of its own",
					k.name, shown(long[beside].indices[0]))
			}
		}
	}
	return nil
}

// pivot turns the columns of a long table into arrays, and drops those of its indices.
func (b *binding) pivot(arrays []*array) ([]*array, error) {
	long := b.longArrays(arrays)
	var indices []*array
	for _, l := range long {
		for _, column := range l.indices {
			if !slices.Contains(indices, column) {
				indices = append(indices, column)
			}
		}
	}
	if indices == nil {
		return arrays, nil
	}
	if err := cmp.Or(checkIndices(indices), b.checkIndexed(arrays, long)); err != nil {
		return nil, err
	}
	for _, l := range long {
		at := slices.Index(arrays, l.values)
		if at < 0 || !slices.Contains(b.wanted, l.key) || l.values.Problem != "" || l.isInOrder() {
			continue
		}
		var err error
		if arrays[at], err = b.gather(l); err != nil {
			return nil, err
		}
	}
	b.indexColumnsRead = indices
	return slices.DeleteFunc(arrays, func(a *array) bool { return slices.Contains(indices, a) || isRowLabel(a) }), nil
}

// checkIndices refuses an index that is no whole number, and a row that has another's indices.
func checkIndices(indices []*array) error {
	for _, column := range indices {
		if column.Problem != "" {
			return column.Errorf("%s", column.Problem)
		}
		if k := slices.IndexFunc(column.Values, notWhole); k >= 0 {
			return fmt.Errorf("%s: the index %s = %g is not a whole number; count from 1",
				column.Place(k+1), shown(column), column.Values[k])
		}
	}
	for _, first := range indices {
		table := slices.DeleteFunc(slices.Clone(indices), func(a *array) bool { return a.Scope != first.Scope })
		if table[0] != first {
			continue
		}
		if row := firstRepeat(table); row >= 0 {
			place, tuple := tupleAt(table, row)
			return fmt.Errorf("%s: %s is given twice; keep one row, or give many runs a column named run", place, tuple)
		}
	}
	return nil
}

// firstRepeat returns the first row whose indices an earlier row has, or -1.
func firstRepeat(indices []*array) int {
	seen := make(map[string]bool, indices[0].Height())
	var tuple []byte
	for row := range indices[0].Height() {
		tuple = tuple[:0]
		for _, column := range indices {
			if at, filled := cellOf(column, row); filled {
				tuple = datafile.AppendNumber(tuple, column.Values[at])
			}
			tuple = append(tuple, ',')
		}
		if blank := len(tuple) == len(indices); !blank && seen[string(tuple)] {
			return row
		}
		seen[string(tuple)] = true
	}
	return -1
}

// cellOf returns the place among a column's values of a row's cell, unless that is blank.
func cellOf(column *array, row int) (at int, filled bool) {
	at, filled = column.Locate(row)
	return at, filled && at < len(column.Values)
}

// tupleAt writes a row's indices, as in "k = 1, n = 2".
func tupleAt(indices []*array, row int) (place, tuple string) {
	var parts []string
	for _, column := range indices {
		if at, filled := cellOf(column, row); filled {
			place = column.Place(at + 1)
			parts = append(parts, fmt.Sprintf("%s = %.0f", shown(column), column.Values[at]))
		}
	}
	return place, strings.Join(parts, ", ")
}

// origin returns the label of an index's first member. A table may count 1..K from 0, as Python does.
func origin(index datafile.Index, column *array) float64 {
	if index.First == 1 && slices.Contains(column.Values, 0) {
		return 0
	}
	return float64(index.First)
}

// isInOrder reports whether it is a vector whose index only counts its rows.
func (l longArray) isInOrder() bool {
	column := l.indices[0]
	first := origin(l.key.indices[0], column)
	for k, label := range column.Values {
		if label != first+float64(k) {
			return false
		}
	}
	return len(l.indices) == 1 && l.key.indices[0].IsRange && column.Gap == 0
}

// extent returns the label of each index's first member, and how many members the table has.
func (l longArray) extent() (origins []float64, shape []int, err error) {
	size := 1.0
	for k, column := range l.indices {
		index := l.key.indices[k]
		first := origin(index, column)
		if !index.IsRange {
			return nil, nil, column.Errorf("runs over %s, which is no range such as 1..N; "+
				"give %s as a matrix, in JSON or a MAT-file", index.Set, l.key.name)
		}
		if at := slices.IndexFunc(column.Values, func(x float64) bool { return x < first }); at >= 0 {
			return nil, nil, fmt.Errorf("%s: %s = %g is not in %s; count from %d",
				column.Place(at+1), shown(column), column.Values[at], index.Set, index.First)
		}
		last := slices.Max(append([]float64{first}, column.Values...))
		if size *= last - first + 1; size > datafile.MaxValues {
			return nil, nil, column.Errorf("reaches %g, which is too far for %s; count from %d without a gap",
				last, text.Count(column.Height(), "row"), index.First)
		}
		origins = append(origins, first)
		shape = append(shape, int(last-first)+1)
	}
	return origins, shape, nil
}

// gather puts each value at its indices. An array with fewer indices than its
// table may repeat a value, or give it once.
func (b *binding) gather(l longArray) (*array, error) {
	origins, shape, err := l.extent()
	if err != nil {
		return nil, err
	}
	size := datafile.Elements(shape)
	whole := *l.values
	whole.Values, whole.Shape = make([]float64, size), shape
	whole.Lines, whole.Blanks, whole.Gap = nil, nil, 0
	given := make([]bool, size)
	for row := range l.values.Height() {
		from, filled := cellOf(l.values, row)
		if !filled {
			continue
		}
		to := 0
		x := l.values.Values[from]
		for k, column := range l.indices {
			at, filled := cellOf(column, row)
			if !filled {
				return nil, fmt.Errorf("%s: the cell for %s is empty; give every index of %s",
					l.values.Place(from+1), shown(column), shown(l.values))
			}
			to = to*shape[k] + int(column.Values[at]-origins[k])
		}
		if given[to] && whole.Values[to] != x {
			_, tuple := tupleAt(l.indices, row)
			return nil, fmt.Errorf("%s: %s is both %g and %g for %s; give it one value",
				l.values.Place(from+1), shown(l.values), whole.Values[to], x, tuple)
		}
		whole.Values[to] = x
		given[to] = true
	}
	if missing := slices.Index(given, false); missing >= 0 {
		parts := make([]string, len(shape))
		for k := len(shape) - 1; k >= 0; k-- {
			parts[k] = fmt.Sprintf("%s = %.0f", shown(l.indices[k]), origins[k]+float64(missing%shape[k]))
			missing /= shape[k]
		}
		return nil, l.values.Errorf("has no value for %s; give a row with a number for it, 0 included",
			strings.Join(parts, ", "))
	}
	if len(shape) > 1 {
		b.notef("read %s as %s, by its index columns", shown(l.values), shapeText(shape))
	}
	return &whole, nil
}
