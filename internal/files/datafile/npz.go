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
	"strconv"
	"strings"
)

// numpyTypes gives the element type of each dtype that is real numbers.
var numpyTypes = map[string]uint32{
	"i1": miInt8, "u1": miUint8, "b1": miUint8, "i2": miInt16, "u2": miUint16, "i4": miInt32, "u4": miUint32,
	"i8": miInt64, "u8": miUint64, "f4": miSingle, "f8": miDouble,
}

// numpyPairs gives the type of each part of a complex dtype.
var numpyPairs = map[string]uint32{"c8": miSingle, "c16": miDouble}

var (
	// The entries of a header, which is a Python dict.
	npyType    = regexp.MustCompile(`'descr':\s*(?:'([^']*)'|(\[.*\]))`)
	npyShape   = regexp.MustCompile(`'shape':\s*\(([\dL, ]*)\)`)
	npyFortran = regexp.MustCompile(`'fortran_order':\s*True`)
	npyField   = regexp.MustCompile(`\('([^']+)',`)

	// pickledNone ends the pickle of a list of one None. The optional parts are the
	// memo's marks, which differ between the protocols.
	pickledNone = regexp.MustCompile(`(?s)\](q.|\x{fffd})?Nat(q.|\x{fffd})?b\.$`)

	errDamagedArray = errors.New("is damaged or cut short; save the file again with numpy.savez")
)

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
		kept += len(a.Values) + len(a.Imag)
		if kept > maxTotal {
			return nil, fmt.Errorf("%s: %w", file, errTooMany)
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

// npy is one array of an .npz file, in format 1, 2 or 3.
type npy struct {
	dtype   string
	fields  string // of a structured array, in place of dtype
	shape   []int
	fortran bool
	data    []byte
}

func parseNPY(whole []byte) (n npy, ok bool) {
	if len(whole) < 12 || !bytes.HasPrefix(whole, []byte("\x93NUMPY")) {
		return n, false
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(whole[8:]))
	if major := whole[6]; major > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(whole[8:]))
	}
	if start+length > int64(len(whole)) {
		return n, false
	}
	header := string(whole[start : start+length])
	dtype, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if dtype == nil || shape == nil {
		return n, false
	}
	n = npy{dtype: dtype[1], fields: dtype[2], fortran: npyFortran.MatchString(header), data: whole[start+length:]}
	for _, word := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		size, err := strconv.Atoi(word)
		if err != nil {
			return n, false
		}
		n.shape = append(n.shape, size)
	}
	return n, true
}

func readNPY(f *zip.File, a *Array, v Vocabulary) error {
	packed, err := f.Open()
	if err != nil {
		return errDamagedArray
	}
	defer packed.Close()
	whole, err := io.ReadAll(packed)
	n, ok := parseNPY(whole)
	if err != nil || !ok {
		return errDamagedArray
	}
	order := binary.ByteOrder(binary.LittleEndian)
	if strings.HasPrefix(n.dtype, ">") {
		order = binary.BigEndian
	}
	dtype := strings.TrimLeft(n.dtype, "<>|=")
	a.Shape = n.shape
	count := 1.0
	for _, size := range a.Shape {
		count *= float64(size)
	}
	kind, numeric := numpyTypes[dtype]
	isComplex := v.IsWorkspace() && numpyPairs[dtype] != 0
	if isComplex {
		kind, numeric = numpyPairs[dtype], true
	}
	switch {
	case n.fields != "":
		a.Problem = "is a structured array; save each field by its name"
		for _, field := range npyField.FindAllStringSubmatch(n.fields, maxFields) {
			a.Sealed = a.Sealed || v.Key(field[1]) != ""
		}
	case strings.HasPrefix(dtype, "c") && !v.IsWorkspace():
		a.Problem = IsComplex
	case strings.HasPrefix(dtype, "U") && count == 1:
		codes, _ := decodeNumbers(miUint32, order, n.data)
		a.Text = textOf(slices.DeleteFunc(codes, func(code float64) bool { return code == 0 }))
		a.IsText, a.Problem = true, isText
	case dtype == "O" && count == 1 && pickledNone.Match(n.data[max(0, len(n.data)-16):]):
		a.Null, a.Problem = true, "is None; give a number, or leave it out"
	case dtype == "O":
		// A pickle is never run, so nothing tells what it holds.
		a.Sealed = true
		a.Problem = fmt.Sprintf("is a pickled Python object; "+
			"save numbers by name, as in numpy.savez(file, **%.40s)", a.Name)
	case !numeric:
		a.Problem = fmt.Sprintf("has the dtype %.40s; give numbers, as astype(float) makes", n.dtype)
	case count > maxTotal || len(a.Dims()) < 2 && count > MaxValues:
		a.Problem = tooLong(v)
	case len(a.Dims()) > 1 && !wanted(v, a.Name):
		a.Problem = "is a matrix"
	default:
		a.Values, _ = decodeNumbers(kind, order, n.data)
		if isComplex {
			a.Values, a.Imag = splitParts(a.Values)
		}
		if float64(len(a.Values)) != count {
			return errDamagedArray
		}
		if n.fortran {
			a.Values = rowMajor(a.Values, a.Shape)
		}
		if n.fortran && a.Imag != nil {
			a.Imag = rowMajor(a.Imag, a.Shape)
		}
		a.Logical = dtype == "b1" && v.IsWorkspace()
		a.Null = count == 0
	}
	return nil
}
