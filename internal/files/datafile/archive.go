package datafile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// readArchive reads the two formats that are ZIP archives inside.
func readArchive(s Source, v Vocabulary) (arrays []*Array, notes []string, err error) {
	z, err := zip.NewReader(bytes.NewReader(s.Data), int64(len(s.Data)))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: this ZIP archive is damaged or cut short; save it again, or %s",
			s.Name, saveAsTable)
	}
	if len(z.File) > maxFields {
		return nil, nil, fmt.Errorf("%s: %w", s.Name, errTooMany)
	}
	// Package zip holds each member to the size that it states.
	room := uint64(MaxBytes)
	for _, f := range z.File {
		if f.UncompressedSize64 > room {
			return nil, nil, fmt.Errorf("%s: %w", s.Name, errInflated)
		}
		room -= f.UncompressedSize64
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(z.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, suffix) })
	}
	switch {
	case has("xl/workbook.xml") && v.IsWorkspace():
		return nil, nil, fmt.Errorf("%s: %w", s.Name, errNoShapes)
	case has("xl/workbook.xml"):
		return readWorkbook(s.Name, z, v)
	case has(".npy"):
		arrays, err = readNPZ(s.Name, z, v)
		return arrays, nil, err
	}
	return nil, nil, fmt.Errorf("%s: this ZIP archive is neither .xlsx nor .npz; unpack it, or %s", s.Name, saveAsTable)
}
