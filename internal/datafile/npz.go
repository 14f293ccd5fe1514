package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

// numpyTypes gives the element type of each dtype that is real numbers.
var numpyTypes = map[string]uint32{
	"i1": miInt8, "u1": miUint8, "b1": miUint8, "i2": miInt16, "u2": miUint16, "i4": miInt32, "u4": miUint32,
	"i8": miInt64, "u8": miUint64, "f4": miSingle, "f8": miDouble,
}

var identifier = regexp.MustCompile(`[A-Za-z]\w{2,}`)

func readNPZ(file string, z *zip.Reader, v Vocabulary) (arrays []*Array, err error) {
	kept := 0
	for _, f := range z.File {
		name, isArray := strings.CutSuffix(f.Name, ".npy")
		if !isArray {
			continue
		}
		a := &Array{Name: name, File: file, Origin: Variable}
		if err := readNPY(f, a, v); err != nil {
			return nil, a.Errorf("%v", err)
		}
		kept += len(a.Values)
		if kept > maxTotal {
			return nil, fmt.Errorf("%s: %w", file, errTooMany)
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

func readNPY(f *zip.File, a *Array, v Vocabulary) error {
	damaged := errors.New("is damaged or cut short; save the file again with numpy.savez")
	packed, err := f.Open()
	if err != nil {
		return damaged
	}
	defer packed.Close()
	whole, err := io.ReadAll(packed)
	// The library allocates whatever length a header of version 2 states.
	if err != nil || len(whole) < 12 || whole[6] > 1 && int64(binary.LittleEndian.Uint32(whole[8:])) > int64(len(whole)) {
		return damaged
	}
	rest := bytes.NewReader(whole)
	r, err := npy.NewReader(rest)
	if err != nil {
		return damaged
	}
	descr, data := r.Header.Descr, whole[len(whole)-rest.Len():]
	dtype, order := strings.Trim(descr.Type, "'"), binary.ByteOrder(binary.LittleEndian)
	if strings.HasPrefix(dtype, ">") {
		order = binary.BigEndian
	}
	dtype, a.Shape = strings.TrimLeft(dtype, "<>|="), descr.Shape
	count := 1.0
	for _, n := range a.Shape {
		count *= float64(n)
	}
	kind, numeric := numpyTypes[dtype]
	switch {
	case strings.HasPrefix(dtype, "c"):
		a.Problem = IsComplex
	case strings.HasPrefix(dtype, "U") && count == 1:
		codes, _ := decodeNumbers(miUint32, order, data)
		for _, code := range slices.DeleteFunc(codes, func(code float64) bool { return code == 0 }) {
			a.Text += string(rune(code))
		}
		a.IsText, a.Problem = true, "is text; give a number"
	case dtype == "O":
		// A pickle is never run, but one that holds our names must not pass unseen.
		a.Problem = "is a pickled Python object; give a number or an array of numbers"
		a.Null = count == 1 && bytes.Contains(data, []byte("]\x94Na"))
		for _, word := range identifier.FindAll(data, maxFields) {
			if name := string(word); v.Key(name) == name && !v.IsText(name) && name != "version" {
				return fmt.Errorf("is a pickled Python object that holds %s; save its entries by name, as in numpy.savez(file, **%s)", name, a.Name)
			}
		}
	case !numeric:
		a.Problem = fmt.Sprintf("has the dtype %.40s; give numbers, as astype(float) makes", descr.Type)
	case count > maxTotal || len(a.Dims()) < 2 && count > MaxValues:
		a.Problem = errTooLong.Error()
	case len(a.Dims()) > 1 && !wanted(v, a.Name):
		a.Problem = "is a matrix"
	default:
		a.Values, _ = decodeNumbers(kind, order, data)
		if float64(len(a.Values)) != count || slices.ContainsFunc(a.Shape, func(n int) bool { return n < 0 }) {
			return damaged
		}
		if descr.Fortran {
			a.Values = rowMajor(a.Values, a.Shape)
		}
		a.Null = count == 0
	}
	return nil
}
