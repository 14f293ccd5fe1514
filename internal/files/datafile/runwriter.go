package datafile

import (
	"bufio"
	"fmt"
	"io"
	"slices"
)

// RunWriter writes many runs to one file: as JSON lines, as a table with a column
// run, or as a struct array named runs. Only the last keeps them in memory.
type RunWriter struct {
	to        io.Writer
	extension string
	count     int
	records   [][]*Array
	names     []string // of the table's columns
}

// NewRunWriter writes in the format that Save would choose for the path.
func NewRunWriter(to io.Writer, path string) *RunWriter {
	return &RunWriter{to: to, extension: extensionOf(path)}
}

// IsTable reports whether a run's arrays must all be vectors of one length.
func (r *RunWriter) IsTable() bool { return tableDelimiters[r.extension] != 0 }

// Add writes the next run. For a table, blank lists the names that a later run
// may have although this one has not.
func (r *RunWriter) Add(arrays []*Array, blank ...string) error {
	r.count++
	switch {
	case r.extension == ".mat":
		r.records = append(r.records, arrays)
		return nil
	case r.IsTable():
		return r.addRows(arrays, blank, tableDelimiters[r.extension])
	}
	return WriteJSON(r.to, arrays)
}

// Close writes what was held back.
func (r *RunWriter) Close() error {
	if r.records == nil {
		return nil
	}
	return writeMAT(r.to, []*Array{{Name: "runs", Records: r.records}})
}

func (r *RunWriter) addRows(arrays []*Array, blank []string, delimiter byte) error {
	w := bufio.NewWriter(r.to)
	arrays = slices.DeleteFunc(slices.Clone(arrays), func(a *Array) bool { return a.Name == "name" && a.IsText })
	if r.names == nil {
		for _, a := range arrays {
			r.names = append(r.names, a.Name)
		}
		for _, name := range blank {
			if !slices.Contains(r.names, name) {
				r.names = append(r.names, name)
			}
		}
		w.WriteString("run")
		for _, name := range r.names {
			fmt.Fprintf(w, "%c%s", delimiter, name)
		}
		w.WriteByte('\n')
	}
	rows := 0
	columns := make([]*Array, len(r.names))
	for _, a := range arrays {
		k := slices.Index(r.names, a.Name)
		isEmpty := !a.IsText && len(a.Values) == 0
		isRagged := a.Shape != nil && rows > 0 && len(a.Values) != rows
		if k < 0 || len(a.Shape) > 1 || isEmpty || isRagged {
			return fmt.Errorf("%s of run %d does not fit one table with the rest; save as .jsonl or .mat",
				a.Name, r.count)
		}
		if a.Shape != nil {
			rows = len(a.Values)
		}
		columns[k] = a
	}
	for i := range max(1, rows) {
		fmt.Fprint(w, r.count)
		for _, a := range columns {
			w.WriteByte(delimiter)
			switch {
			case a == nil:
			case a.IsText:
				w.WriteString(textCell(a.Text))
			default:
				w.Write(appendCell(w.AvailableBuffer(), a.Values[i%len(a.Values)]))
			}
		}
		w.WriteByte('\n')
	}
	return w.Flush()
}
