package datafile

import (
	"fmt"
	"slices"
	"strconv"
)

// numbered reads {"0": 4e5, "1": 1e5}, a column as pandas writes it, into a.
// It reports false, and reads nothing, for any other object.
func (r *jsonReader) numbered(a *Array, nesting int) bool {
	start := *r
	column := *a
	column.Null = true
	count, before := 0, 0
	err := r.list('}', nesting, func() error {
		name, err := r.quoted()
		if err != nil {
			return err
		}
		index, err := strconv.Atoi(name)
		if err != nil || !r.take(':') || r.peek() == '{' || r.peek() == '[' || count == MaxValues {
			return errTooMany // any error will do
		}
		if count > 0 && index != before+1 && column.Problem == "" {
			column.Problem = fmt.Sprintf("has an index that goes from %d to %d; "+
				"sort the rows, and save them after reset_index(drop=True)", before, index)
		}
		count++
		before = index
		return r.element(&column, count)
	})
	if err != nil || count == 0 {
		*r = start
		return false
	}
	column.Shape = []int{count}
	*a = column
	return true
}

// unframe undoes pandas' orientations "split" and "index". The others need no help.
func unframe(arrays []*Array) []*Array {
	find := func(name string) *Array {
		k := slices.IndexFunc(arrays, func(a *Array) bool { return a.Depth == 0 && a.Name == name })
		if k < 0 {
			return nil
		}
		return arrays[k]
	}
	if names, data := find("columns"), find("data"); names != nil && data != nil {
		if columns := bySplit(names.words, data); columns != nil {
			return append(columns, slices.DeleteFunc(arrays, func(a *Array) bool { return a == names || a == data })...)
		}
	}
	var rows [][]*Array
	first := 0
	for _, a := range arrays {
		if a.Depth > 0 {
			member := *a
			member.Scope, member.Depth = "", 0
			rows[len(rows)-1] = append(rows[len(rows)-1], &member)
			continue
		}
		index, err := strconv.Atoi(a.Name)
		if rows == nil {
			first = index
		}
		if err != nil || !a.IsStruct || index != first+len(rows) {
			return arrays
		}
		rows = append(rows, nil)
	}
	if len(rows) < 2 {
		return arrays
	}
	return []*Array{{File: arrays[0].File, Line: arrays[0].Line, Depth: -1, Records: rows}}
}

func bySplit(names []string, data *Array) (columns []*Array) {
	if data.Problem != "" || len(data.Shape) != 2 || data.Shape[1] != len(names) {
		return nil
	}
	for k, name := range names {
		column := &Array{Name: name, Origin: Column, File: data.File, Line: data.Line, Shape: data.Shape[:1]}
		for at := k; at < len(data.Values); at += len(names) {
			column.Values = append(column.Values, data.Values[at])
		}
		columns = append(columns, column)
	}
	return columns
}
