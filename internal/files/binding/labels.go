package binding

import (
	"fmt"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// An array that is no full matrix is read in the order of its rows. Its index columns
// must bear that out, which can be checked only once the model has its data.

// labelled is such an array, with the column that is named as each of its indices, or nil.
type labelled struct {
	key     *key
	values  *array
	columns []*array
}

// isRange reports whether a key is a vector over a range such as 1..K.
func (k *key) isRange() bool { return len(k.indices) == 1 && k.indices[0].IsRange }

// findLabelled pairs the arrays with their index columns.
func (b *binding) findLabelled() {
	for _, a := range b.all {
		for _, k := range b.keysOf(a) {
			if a.Shape == nil || len(a.Dims()) > 1 || len(k.indices) > 1 {
				continue
			}
			l := labelled{k, a, nil}
			for _, index := range k.indices {
				l.columns = append(l.columns, b.indexColumn(index, a, b.unknown))
			}
			for _, index := range k.sparse {
				l.columns = append(l.columns, b.indexColumn(index, a, slices.Concat(b.unknown, b.indexColumnsRead)))
			}
			// Without the other indices, a column that counts up only numbers the rows.
			isPartial := slices.Contains(l.columns, nil)
			labels := func(column *array) bool { return column != nil && (!isPartial || firstJump(column.Values) > 0) }
			if slices.ContainsFunc(l.columns, labels) {
				b.labelled = append(b.labelled, l)
			}
		}
	}
}

// indexColumn returns the column of numbers that gives an index, from beside an array, or nil.
func (b *binding) indexColumn(index datafile.Index, values *array, candidates []*array) *array {
	for _, name := range index.Names {
		for _, a := range candidates {
			isVector := a.Problem == "" && a.Shape != nil && len(a.Values) > 0 && len(a.Dims()) < 2
			if isVector && b.givesIndex(a, name) && inOneTable(a, values) && !b.isBy(a) {
				return a
			}
		}
	}
	return nil
}

// followsSet reports whether a column gives an index that need not count up by one.
func (b *binding) followsSet(column *array) bool {
	return slices.ContainsFunc(b.labelled, func(l labelled) bool {
		return !l.key.isRange() && slices.Contains(l.columns, column)
	})
}

// membersOf returns the elements of an instance's array, as one column for each index.
func membersOf(in *model.Instance, name string) ([][]int, error) {
	return in.Model.Naming().Members(name, func(param string) *array {
		if a, known := in.Params[param]; known {
			return &array{Shape: a.Shape, Values: a.Values}
		}
		return nil
	})
}

// checkLabels refuses an index column that names another element than its row is read as.
func (b *binding) checkLabels(in *model.Instance) error {
	// One column cannot count both 1..K and 0..K, so among ranges it need fit only one.
	fitsOne, misfits := map[*array]bool{}, map[*array]error{}
	var columns []*array
	for _, l := range b.labelled {
		if b.byKey[l.key.name] != l.values {
			continue
		}
		members, err := membersOf(in, l.key.name)
		if err != nil {
			return err
		}
		for k, column := range l.columns {
			if column == nil || l.key.isRange() && !namesMembers(column, members[k]) {
				continue
			}
			err := l.checkColumn(column, members[k])
			switch {
			case err == nil:
				fitsOne[column] = true
			case l.key.isRange():
				misfits[column] = err
				columns = append(columns, column)
			default:
				return err
			}
		}
	}
	for _, column := range columns {
		if !fitsOne[column] {
			return misfits[column]
		}
	}
	return nil
}

// namesMembers tells the index of a range from what only shares its name: times,
// a size, numbers such as 101 and 102 that are none of its members, or a workspace's leftover.
func namesMembers(column *array, members []int) bool {
	if len(members) == 0 {
		return false
	}
	least, most := float64(slices.Min(members)), float64(slices.Max(members))
	isMember := func(x float64) bool { return least <= x && x <= most }
	isWhole := !slices.ContainsFunc(column.Values, notWhole)
	varies := !constant(column.Values)
	return column.Origin != datafile.Variable && isWhole && varies && slices.ContainsFunc(column.Values, isMember)
}

// checkColumn compares a column with its index's members, row by row.
func (l labelled) checkColumn(column *array, members []int) error {
	// A table may count from 0 what the model counts from 1, as Python does.
	hasZero := func(a *array) bool { return a != nil && slices.Contains(a.Values, 0) }
	startsLower := len(members) > 0 && column.Values[0] == float64(members[0]-1)
	shift := 0
	if startsLower && slices.Min(members) > 0 && slices.ContainsFunc(l.columns, hasZero) {
		shift = 1
	}
	for row, member := range members {
		if at, filled := cellOf(column, row); filled && column.Values[at] != float64(member-shift) {
			return fmt.Errorf("%s: %s = %g, but this row of %s is read as %[2]s = %[5]d; "+
				"give one row for each element, in the model's order, or use --ignore %[2]s if that is not its index",
				column.Place(at+1), shown(column), column.Values[at], shown(l.values), member-shift)
		}
	}
	return nil
}

// checkSets refuses numbers under the name of a model's set, unless they are its members in their order.
func (b *binding) checkSets(in *model.Instance) error {
	sets := in.Model.Naming().Sets
	for _, a := range b.unknown {
		isList := a.Problem == "" && len(a.Dims()) < 2
		if !isList || !slices.Contains(sets, a.Name) || !b.isNear(a) || b.isBy(a) {
			continue
		}
		members, err := membersOf(in, a.Name)
		if err != nil {
			return err
		}
		given := datafile.Vector(a.Name, distinct(a.Values)) // a long table repeats them
		l := labelled{values: given, columns: []*array{given}}
		if len(given.Values) != len(members[0]) || l.checkColumn(given, members[0]) != nil {
			return a.Errorf("= %s differs from the set %s in %s, and no data file gives a set; "+
				"list its members there, after data; or use --ignore %s",
				text.Clip(fmt.Sprint(given.Values), 40), a.Name, in.Model.Name, shown(a))
		}
	}
	return nil
}

// distinct keeps the first of each value.
func distinct(values []float64) []float64 {
	seen := map[float64]bool{}
	return slices.DeleteFunc(slices.Clone(values), func(x float64) bool {
		again := seen[x]
		seen[x] = true
		return again
	})
}
