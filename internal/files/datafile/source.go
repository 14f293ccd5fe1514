package datafile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"wpmec/internal/present/text"
)

const (
	// MaxBytes bounds a file, and what it may decompress to. A certificate of the
	// longest horizon fits. In JSON lines it bounds each line.
	MaxBytes = 512 << 20
	// MaxValues bounds a vector.
	MaxValues = 2_000_000

	maxTotal   = 20 * MaxValues // numbers kept from a file
	maxFields  = 10_000
	maxMembers = 2_000_000 // of all records
	maxSpare   = 500_000   // members of records that are kept whether they are wanted or not
	maxDepth   = 32
)

const saveLess = "save only the instance and the schedule"

var (
	errTooMany = fmt.Errorf("the file is over the limit of %s names or %s numbers; %s",
		text.Thousands(maxFields), text.Thousands(maxTotal), saveLess)
	errTooLarge = fmt.Errorf("the file is over the limit of %d MiB; %s", MaxBytes>>20, saveLess)
	errInflated = fmt.Errorf("the file decompresses to more than the limit of %d MiB; %s", MaxBytes>>20, saveLess)
)

func tooLong(v Vocabulary) string {
	return "has more values than the limit of " + text.Count(MaxValues, v.Element())
}

// Source is a file's contents.
type Source struct {
	Name string
	Data []byte
	// Lines is set, and Data is nil, if the file is JSON lines. They are read as needed.
	Lines *Lines

	firstLine int32 // of Data, less 1
}

// Open reads a file, or stdin if the path is "-".
func Open(path string, stdin io.Reader) (Source, error) {
	s := Source{Name: "standard input"}
	from := io.NopCloser(stdin)
	var size int64 // 0 if it is not known
	if path != "-" {
		f, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			return s, fmt.Errorf("%s: no such file; check the name and the folder", path)
		} else if err != nil {
			return s, err
		}
		s.Name = path
		from = f
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	lines := &Lines{name: s.Name, from: bufio.NewReaderSize(from, 1<<16), closer: from, size: size}
	head, many, err := lines.start()
	if many {
		s.Lines = lines
		return s, nil
	}
	defer from.Close()
	if err == nil && size > MaxBytes {
		err = errTooLarge
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", s.Name, err)
	}
	data := bytes.NewBuffer(head)
	data.Grow(max(0, int(size)-len(head)) + bytes.MinRead)
	if _, err := data.ReadFrom(io.LimitReader(lines.from, MaxBytes+1)); err != nil {
		return s, err
	}
	if data.Len() > MaxBytes {
		return s, fmt.Errorf("%s: %w", s.Name, errTooLarge)
	}
	s.Data = data.Bytes()
	return s, nil
}

const (
	saveAsMAT   = "save it again with save('run.mat', '-v7')"
	saveAsTable = "save the sheet as CSV or .xlsx, with its values under a header of names"
)

// foreign lists the formats that are recognised only to say how to save instead.
// Such a file starts with magic, and holds later too.
var foreign = []struct{ magic, later, message string }{
	{"MATLAB 7.3", "", "a v7.3 MAT-file, which is HDF5 inside; " + saveAsMAT},
	{"\x89HDF", "", "an HDF5 file; " + saveAsMAT},
	{"# Created by Octave", "", "in Octave's text format; " + saveAsMAT},
	{"# name: ", "\n# type: ", "in Octave's text format; " + saveAsMAT}, // without a type, it may open a table
	{"Octave-1-", "", "in Octave's binary format; " + saveAsMAT},
	{"\xd0\xcf\x11\xe0", "", "an old Excel spreadsheet; " + saveAsTable},
	{"\x1f\x8b", "", "compressed with gzip; unpack it first"},
	{"\x93NUMPY", "", "one NumPy array, without a name; " +
		"save the arrays by name, as in numpy.savez('run.npz', A=A, h=h, g=g)"},
}

// Read reads the source in whichever format its contents show.
func (s Source) Read(v Vocabulary) (arrays []*Array, notes []string, err error) {
	for _, f := range foreign {
		if bytes.HasPrefix(s.Data, []byte(f.magic)) && bytes.Contains(s.Data, []byte(f.later)) {
			return nil, nil, fmt.Errorf("%s: this is %s", s.Name, f.message)
		}
	}
	if bytes.HasPrefix(s.Data, []byte("PK\x03\x04")) {
		return readArchive(s, v)
	}
	if order := matOrder(s.Data); order != nil {
		arrays, err = readMAT(s.Name, s.Data, order, v)
		return arrays, nil, err
	}
	content, err := Decode(s.Data)
	start := strings.TrimSpace(content)
	switch extension := extensionOf(s.Name); {
	case start == "" && err == nil:
		return nil, nil, fmt.Errorf("%s: the file is empty; save the data in it", s.Name)
	case extension == ".mat" && !strings.HasPrefix(start, "{"):
		return nil, nil, fmt.Errorf("%s: this is not a MAT-file of level 5; %s", s.Name, saveAsMAT)
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", s.Name, err)
	case start[0] == '{', extension == ".json", start[0] == '[' && tableDelimiters[extension] == 0:
		arrays, err = readJSON(s.Name, content, s.firstLine+1, v)
		return arrays, nil, err
	case v.IsWorkspace():
		return nil, nil, fmt.Errorf("%s: %w", s.Name, errNoShapes)
	}
	return readTable(s.Name, content, v)
}
