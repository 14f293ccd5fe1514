package binding

import (
	"slices"

	"wpmec/internal/files/datafile"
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
	holdsARun := func(record []*array) bool { return b.keysAmong(record, makesARun) != nil }
	var list *array
	for _, a := range arrays {
		if len(a.Records) < 2 || !slices.ContainsFunc(a.Records, holdsARun) {
			continue
		}
		if list != nil {
			return 0, nil, a.Errorf("and %s both hold runs; choose with --ignore %[1]s or --ignore %s",
				shown(list), shown(a))
		}
		list = a
	}
	if list == nil {
		return 0, nil, nil
	}
	shared := flatten(slices.DeleteFunc(slices.Clone(arrays), func(a *array) bool { return a == list }))
	return len(list.Records), func(k int) []*array {
		// A struct array has every field in every element, and an empty one where there is no value.
		return append(b.withoutAbsent(flatten(list.Records[k])), shared...)
	}, nil
}
