package datafile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"wpmec/internal/files/atomicfile"
)

// Number returns a named number, to be written.
func Number(name string, x float64) *Array { return &Array{Name: name, Values: []float64{x}} }

// Vector returns a named vector, to be written.
func Vector(name string, values []float64) *Array {
	return &Array{Name: name, Values: values, Shape: []int{len(values)}}
}

// Word returns a named text, to be written.
func Word(name, word string) *Array { return &Array{Name: name, Text: word, IsText: true} }

// Struct returns a named struct, to be written.
func Struct(name string, fields ...*Array) *Array {
	return &Array{Name: name, IsStruct: true, Records: [][]*Array{fields}}
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// tableDelimiters gives the delimiter for each ending of a table's name.
var tableDelimiters = map[string]byte{".csv": ',', ".tsv": '\t'}

// unwritable lists the endings that promise a format which Save does not write.
var unwritable = []string{".xlsx", ".xls", ".ods", ".npz", ".npy", ".h5", ".html", ".htm", ".pdf", ".png", ".svg",
	".gz", ".zip", ".pkl", ".parquet"}

// SavesAsTable reports whether Save would write a table to the path.
func SavesAsTable(path string) bool { return tableDelimiters[extensionOf(path)] != 0 }

// SavesAsJSON reports whether Save would write JSON to the path.
func SavesAsJSON(path string) bool {
	return !SavesAsTable(path) && extensionOf(path) != ".mat"
}

// CanSave reports why Save would refuse the path.
func CanSave(path string) error {
	if slices.Contains(unwritable, extensionOf(path)) {
		return fmt.Errorf("cannot write %s: results are saved as JSON, CSV or a MAT-file; "+
			"end the name in .json, .csv or .mat", path)
	}
	return nil
}

// Save writes the arrays as CSV, TSV or a MAT-file if the path ends so, and else as JSON.
func Save(path string, arrays []*Array) error {
	if err := CanSave(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		switch delimiter := tableDelimiters[extensionOf(path)]; {
		case SavesAsJSON(path):
			return WriteJSON(w, arrays)
		case delimiter != 0:
			return WriteTable(w, arrays, delimiter)
		}
		return writeMAT(w, arrays)
	})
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

// WriteJSON writes the arrays as one object on one line.
func WriteJSON(to io.Writer, arrays []*Array) error {
	w := bufio.NewWriter(to)
	if err := writeObject(w, arrays); err != nil {
		return err
	}
	w.WriteByte('\n')
	return w.Flush()
}

func writeObject(w *bufio.Writer, arrays []*Array) error {
	w.WriteByte('{')
	for k, a := range arrays {
		if k > 0 {
			w.WriteString(", ")
		}
		name, _ := json.Marshal(a.Name)
		fmt.Fprintf(w, "%s: ", name)
		if err := writeMember(w, a); err != nil {
			return err
		}
	}
	return w.WriteByte('}')
}

func writeMember(w *bufio.Writer, a *Array) error {
	switch {
	case a.KeepsShape && !listsKeep(a.Shape):
		return fmt.Errorf("%s is empty, and JSON cannot hold its shape %v; save as .mat", a.Name, a.Shape)
	case a.IsStruct:
		return writeObject(w, a.Records[0])
	case a.IsText:
		quoted, _ := json.Marshal(a.Text)
		w.Write(quoted)
	case a.Imag != nil:
		re := &Array{Name: "re", Shape: a.Shape, Values: a.Values}
		im := &Array{Name: "im", Shape: a.Shape, Values: a.Imag}
		return writeObject(w, []*Array{re, im})
	case a.Logical:
		writeLists(w, a.Values, a.Shape, func(w *bufio.Writer, x float64) { fmt.Fprint(w, x != 0) })
	default:
		WriteNested(w, a.Values, a.Shape)
	}
	return nil
}

// listsKeep reports whether nested lists tell a shape. They end at the first empty one, and [] is 0 × 0.
func listsKeep(shape []int) bool {
	empty := slices.Index(shape, 0)
	return empty < 0 || empty == len(shape)-1 || slices.Equal(shape, []int{0, 0})
}

// WriteNested writes values of that shape as JSON lists.
func WriteNested(w *bufio.Writer, values []float64, shape []int) {
	writeLists(w, values, shape, writeNumber)
}

func writeNumber(w *bufio.Writer, x float64) {
	if math.IsInf(x, 0) {
		// No float64 holds this, so every reader takes it for an infinity.
		fmt.Fprintf(w, "%.0fe999", math.Copysign(1, x))
		return
	}
	w.Write(AppendNumber(w.AvailableBuffer(), x))
}

func writeLists(w *bufio.Writer, values []float64, shape []int, writeOne func(*bufio.Writer, float64)) {
	if len(shape) == 0 {
		writeOne(w, values[0])
		return
	}
	w.WriteByte('[')
	for k := range shape[0] {
		if k > 0 {
			w.WriteString(", ")
		}
		size := len(values) / shape[0]
		writeLists(w, values[k*size:(k+1)*size], shape[1:], writeOne)
	}
	w.WriteByte(']')
}

var plainText = regexp.MustCompile(`^\pL([\pL\d _.-]*[\pL\d])?$`)

// textCell quotes a text unless it is plain. With no delimiter or line end left
// in it, no part of it can start a cell, and so none can become a formula.
func textCell(word string) string {
	if plainText.MatchString(word) && word != "null" {
		return word
	}
	quoted, _ := json.Marshal(word)
	return strings.NewReplacer(",", `\u002c`, ";", `\u003b`).Replace(string(quoted))
}

func appendCell(b []byte, x float64) []byte {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return strconv.AppendFloat(b, x, 'g', -1, 64)
	}
	return AppendNumber(b, x)
}

// WriteTable writes as columns the vectors that are as long as the first, and
// all else as comments.
func WriteTable(to io.Writer, arrays []*Array, delimiter byte) error {
	w := bufio.NewWriter(to)
	var columns []*Array
	for _, a := range arrays {
		if len(a.Shape) == 1 && len(a.Values) > 0 && (columns == nil || len(a.Values) == len(columns[0].Values)) {
			columns = append(columns, a)
			continue
		}
		fmt.Fprintf(w, "# %s = ", a.Name)
		switch {
		case a.IsText:
			w.WriteString(textCell(a.Text))
		case a.Shape == nil:
			w.Write(appendCell(w.AvailableBuffer(), a.Values[0]))
		default:
			WriteNested(w, a.Values, a.Shape)
		}
		w.WriteByte('\n')
	}
	if columns == nil {
		return w.Flush()
	}
	if !slices.ContainsFunc(columns, func(a *Array) bool { return strings.EqualFold(a.Name, "slot") }) {
		w.WriteString("slot")
	}
	for _, a := range columns {
		fmt.Fprintf(w, "%c%s", delimiter, a.Name)
	}
	for i := range columns[0].Values {
		fmt.Fprintf(w, "\n%d", i+1)
		for _, a := range columns {
			w.WriteByte(delimiter)
			w.Write(appendCell(w.AvailableBuffer(), a.Values[i]))
		}
	}
	w.WriteByte('\n')
	return w.Flush()
}
