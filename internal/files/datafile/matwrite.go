package datafile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf16"
)

var little = binary.LittleEndian

// writeMAT writes a MAT-file of level 5. A vector becomes a row.
func writeMAT(w io.Writer, arrays []*Array) error {
	// A text of 116 bytes, no offset to a subsystem's data, the version, and the mark of the byte order.
	const title, ending = "MATLAB 5.0 MAT-file, written by wpmec-verify", "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM"
	if _, err := fmt.Fprintf(w, "%-116s%s", title, ending); err != nil {
		return err
	}
	for _, a := range arrays {
		variable := matVariable(a.Name, a)
		if len(variable) > math.MaxInt32 {
			return fmt.Errorf("%s is over a MAT-file's limit of 2 GiB; save as JSON", a.Name)
		}
		if _, err := w.Write(variable); err != nil {
			return err
		}
	}
	return nil
}

func matElement(kind uint32, data []byte) []byte {
	tag := little.AppendUint32(little.AppendUint32(nil, kind), uint32(len(data)))
	return slices.Concat(tag, data, make([]byte, -len(data)&7))
}

func matVariable(name string, a *Array) []byte {
	var (
		class, shape = uint32(mxDouble), a.Shape
		data         []byte
	)
	switch {
	case a.Records != nil:
		class, shape, data = mxStruct, []int{len(a.Records)}, matRecords(a.Records)
	case a.IsText:
		codes := utf16.Encode([]rune(a.Text))
		data, _ = binary.Append(nil, little, codes)
		class, shape, data = mxChar, []int{len(codes)}, matElement(miUTF16, data)
	case a.Logical:
		for _, x := range columnMajor(a.Values, shape) {
			data = append(data, byte(x))
		}
		class, data = mxUint8|logicalFlag, matElement(miUint8, data)
	case a.Imag != nil:
		class, data = mxDouble|complexFlag, slices.Concat(matDoubles(a.Values, shape), matDoubles(a.Imag, shape))
	default:
		data = matDoubles(a.Values, shape)
	}
	var dims []byte
	for range 2 - len(shape) {
		dims = little.AppendUint32(dims, 1)
	}
	for _, n := range shape {
		dims = little.AppendUint32(dims, uint32(n))
	}
	flags := matElement(miUint32, little.AppendUint64(nil, uint64(class)))
	return matElement(miMatrix, slices.Concat(flags, matElement(miInt32, dims), matElement(miInt8, []byte(name)), data))
}

func matDoubles(values []float64, shape []int) []byte {
	data, _ := binary.Append(nil, little, columnMajor(values, shape))
	return matElement(miDouble, data)
}

// matRecords writes a struct array. A field that a record lacks is empty.
func matRecords(records [][]*Array) []byte {
	const nameLength = 64
	var names []string
	var packed []byte
	for _, record := range records {
		for _, a := range record {
			if !slices.Contains(names, a.Name) {
				names = append(names, a.Name)
				packed = append(packed, append([]byte(a.Name), make([]byte, nameLength)...)[:nameLength-1]...)
				packed = append(packed, 0)
			}
		}
	}
	// MATLAB wants the length as a small element.
	data := little.AppendUint32(little.AppendUint32(nil, 4<<16|miInt32), nameLength)
	data = append(data, matElement(miInt8, packed)...)
	for _, record := range records {
		for _, name := range names {
			field := &Array{Shape: []int{0, 0}}
			if k := slices.IndexFunc(record, func(a *Array) bool { return a.Name == name }); k >= 0 {
				field = record[k]
			}
			data = append(data, matVariable("", field)...)
		}
	}
	return data
}
