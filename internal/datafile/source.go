// Package datafile reads instances and schedules from files as people save them,
// and writes them. docs/files.md describes the formats.
//
// Each format's reader turns bytes into a list of named fields and knows nothing
// of their meaning. Load then binds the fields to our keys, in one place for all.
package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"wpmec/formulation/scenario"
	"wpmec/internal/text"
)

// MaxBytes bounds a file, and what a MAT-file may decompress to. A certificate
// of the longest horizon fits.
const MaxBytes = 512 << 20

const (
	maxValues = scenario.MaxSlots // in a vector
	maxTotal  = 20 * maxValues    // numbers kept from a file
	maxFields = 10_000
	maxDepth  = 32
)

var (
	errTooLong  = fmt.Errorf("has more values than the limit of %s", text.Count(maxValues, "slot"))
	errTooMany  = fmt.Errorf("the file is over the limit of %s names or %s numbers; save only the instance and the schedule", text.Thousands(maxFields), text.Thousands(maxTotal))
	errTooLarge = fmt.Errorf("the file is over the limit of %d MiB; save only the instance and the schedule", MaxBytes>>20)
)

// Source is a file's contents.
type Source struct {
	Name string
	Data []byte
}

// Open reads a file, or stdin if the path is "-".
func Open(path string, stdin io.Reader) (Source, error) {
	s, r := Source{Name: "standard input"}, stdin
	var data bytes.Buffer
	if path != "-" {
		f, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			return s, fmt.Errorf("%s: no such file; check the name and the folder", path)
		} else if err != nil {
			return s, err
		}
		defer f.Close()
		s.Name, r = path, f
		if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
			return s, fmt.Errorf("%s: %w", path, errTooLarge)
		} else if err == nil {
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	if _, err := data.ReadFrom(io.LimitReader(r, MaxBytes+1)); err != nil {
		return s, err
	}
	if s.Data = data.Bytes(); len(s.Data) > MaxBytes {
		return s, fmt.Errorf("%s: %w", s.Name, errTooLarge)
	}
	return s, nil
}

// field is one named thing in a file.
type field struct {
	name  string
	scope string // the struct or object that holds it, if any
	file  string
	line  int32   // 0 in a binary file
	lines []int32 // of each value, in a table

	values []float64
	text   string
	isText bool
	single bool // one number, not written as a list
	// problem says why it cannot serve as numbers; it continues a sentence that
	// starts with the name.
	problem string
	// gap is the line of a column's first empty cell. A parameter may have gaps.
	gap int32
	// incidental marks a variable of a saved workspace, which may have one of our
	// names by chance.
	incidental bool
}

func (f *field) path() string {
	if f.scope != "" {
		return f.scope + "." + f.name
	}
	return f.name
}

// place locates the value of a slot, or the field itself for slot 0.
func (f *field) place(slot int) string {
	line := f.line
	if slot > 0 && slot <= len(f.lines) {
		line = f.lines[slot-1]
	}
	if line == 0 {
		return f.file
	}
	return fmt.Sprintf("%s:%d", f.file, line)
}

func (f *field) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s %s", f.place(0), text.Clip(f.path(), 60), fmt.Sprintf(format, args...))
}

func (f *field) same(g *field) bool {
	return f.text == g.text && f.problem == g.problem && slices.Equal(f.values, g.values)
}

const (
	saveAsMAT   = "save it again with save('run.mat', '-v7')"
	saveAsTable = "save the sheet as CSV, with one row a slot and the headers A, h and g"
)

// Formats that are recognised only to say how to save instead.
var foreign = []struct{ magic, message string }{
	{"MATLAB 7.3", "a v7.3 MAT-file, which is HDF5 inside; " + saveAsMAT},
	{"\x89HDF", "an HDF5 file; " + saveAsMAT},
	{"# Created by Octave", "in Octave's text format; " + saveAsMAT},
	{"# name: ", "in Octave's text format; " + saveAsMAT},
	{"Octave-1-", "in Octave's binary format; " + saveAsMAT},
	{"PK\x03\x04", "a spreadsheet or another ZIP archive; " + saveAsTable},
	{"\xd0\xcf\x11\xe0", "an Excel spreadsheet; " + saveAsTable},
	{"\x1f\x8b", "compressed with gzip; unpack it first"},
	{"\x93NUMPY", "a NumPy array; save the vectors by name with scipy.io.savemat or json.dump"},
}

// fields reads the source in whichever format its contents show. mapped lists
// the user's own column names, which help to find a table's header.
func (s Source) fields(mapped []string) (fields []*field, notes []string, err error) {
	for _, f := range foreign {
		// "# name: " may also open a table, but Octave follows it with a type.
		if bytes.HasPrefix(s.Data, []byte(f.magic)) && (f.magic != "# name: " || bytes.Contains(s.Data, []byte("\n# type: "))) {
			return nil, nil, fmt.Errorf("%s: this is %s", s.Name, f.message)
		}
	}
	if order := matOrder(s.Data); order != nil {
		fields, err = readMAT(s.Name, s.Data, order)
		return fields, nil, err
	}
	content, err := decode(s.Data)
	start := strings.TrimSpace(content)
	switch extension := strings.ToLower(filepath.Ext(s.Name)); {
	case start == "" && err == nil:
		return nil, nil, fmt.Errorf("%s: the file is empty; it needs at least A, h and g", s.Name)
	case extension == ".mat" && !strings.HasPrefix(start, "{"):
		return nil, nil, fmt.Errorf("%s: this is not a MAT-file of level 5; %s", s.Name, saveAsMAT)
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", s.Name, err)
	case start[0] == '{' || extension == ".json" || start[0] == '[' && extension != ".csv" && extension != ".tsv":
		fields, err = readJSON(s.Name, content)
		return fields, nil, err
	}
	return readTable(s.Name, content, mapped)
}
