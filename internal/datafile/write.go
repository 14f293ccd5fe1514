package datafile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/atomicfile"
)

// CanSave reports why Save would refuse the path.
func CanSave(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".mat", ".xlsx", ".xls", ".ods":
		return fmt.Errorf("cannot write %s: results are saved as JSON or CSV; end the name in .json or .csv", path)
	}
	return nil
}

// Save writes the document as CSV or TSV if the path ends so, and else as JSON.
func (d *Document) Save(path string) error {
	if err := CanSave(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		switch strings.ToLower(filepath.Ext(path)) {
		case ".csv":
			return d.writeTable(w, ',')
		case ".tsv":
			return d.writeTable(w, '\t')
		}
		return d.WriteJSON(w)
	})
}

type entry struct {
	key    string
	text   string
	values []float64
}

// entries lists all that the document holds, with every parameter spelled out.
func (d *Document) entries() (settings, vectors []entry) {
	in := d.Instance
	number := func(key string, value float64) {
		settings = append(settings, entry{key: key, values: []float64{value}})
	}
	number("version", Version)
	if d.Name != "" {
		settings = append(settings, entry{key: "name", text: d.Name})
	}
	if in.Scheme != "" && in.Scheme != formulation.Joint {
		settings = append(settings, entry{key: "scheme", text: string(in.Scheme)})
	}
	for _, f := range in.Fields() {
		number(f.Key, *f.Value)
	}
	for _, l := range in.Limits.Set() {
		number(string(l), in.Limits[l])
	}
	for _, key := range meanKeys {
		if mean, ok := d.Means[key]; ok {
			number(key, mean)
		}
	}
	a := d.Answer
	if a.Claimed != nil {
		number("objective", *a.Claimed)
	}
	for _, v := range []entry{{"A", "", in.Arrivals}, {"h", "", in.PowerGain}, {"g", "", in.OffloadGain},
		{"l", "", a.Local}, {"d", "", a.Offloaded}, {"p", "", a.Power}, {"levels", "", a.Levels}, {"prices", "", a.Prices}} {
		if v.values != nil {
			vectors = append(vectors, v)
		}
	}
	return settings, vectors
}

// AppendNumber appends the shortest decimal that reads back as x, or null if x
// is not finite.
func AppendNumber(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case !(size <= math.MaxFloat64):
		return append(b, "null"...)
	case size == 0:
		return append(b, '0')
	case size >= 1e-4 && size < 1e9:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'e', -1, 64)
}

// WriteJSON writes the document as one line.
func (d *Document) WriteJSON(to io.Writer) error {
	w := bufio.NewWriter(to)
	settings, vectors := d.entries()
	w.WriteByte('{')
	for _, e := range settings {
		value, _ := json.Marshal(e.text)
		if e.values != nil {
			value = AppendNumber(nil, e.values[0])
		}
		fmt.Fprintf(w, "%q: %s, ", e.key, value)
	}
	for k, e := range vectors {
		fmt.Fprintf(w, "%q: [", e.key)
		for i, x := range e.values {
			if i > 0 {
				w.WriteString(", ")
			}
			w.Write(AppendNumber(w.AvailableBuffer(), x))
		}
		if w.WriteByte(']'); k < len(vectors)-1 {
			w.WriteString(", ")
		}
	}
	w.WriteString("}\n")
	return w.Flush()
}

var plainText = regexp.MustCompile(`^\pL([\pL\d _.-]*[\pL\d])?$`)

func (d *Document) writeTable(to io.Writer, delimiter byte) error {
	w := bufio.NewWriter(to)
	cell := func(x float64) []byte {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return append(w.AvailableBuffer(), "NaN"...)
		}
		return AppendNumber(w.AvailableBuffer(), x)
	}
	settings, vectors := d.entries()
	for _, e := range settings {
		fmt.Fprintf(w, "# %s = ", e.key)
		if e.values != nil {
			w.Write(cell(e.values[0]))
		} else if plainText.MatchString(e.text) && e.text != "null" {
			w.WriteString(e.text)
		} else {
			// With no delimiter or line end left in it, no part of the text can
			// start a cell, and so none can become a formula.
			quoted, _ := json.Marshal(e.text)
			w.WriteString(strings.NewReplacer(",", `\u002c`, ";", `\u003b`).Replace(string(quoted)))
		}
		w.WriteByte('\n')
	}
	w.WriteString("slot")
	for _, e := range vectors {
		fmt.Fprintf(w, "%c%s", delimiter, e.key)
	}
	for i := range d.Instance.Slots() {
		fmt.Fprintf(w, "\n%d", i+1)
		for _, e := range vectors {
			w.WriteByte(delimiter)
			w.Write(cell(e.values[i]))
		}
	}
	w.WriteByte('\n')
	return w.Flush()
}
