package datafile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// A MAT-file of level 5 is a 128-byte header and a row of tagged elements, each a
// variable, plain or compressed. A variable is itself a row of elements: flags,
// dimensions, name, then its data in whichever type was narrow enough.
const matHeader = 128

// The element types.
const (
	miInt8, miUint8, miInt16, miUint16, miInt32, miUint32 = 1, 2, 3, 4, 5, 6
	miSingle, miDouble, miInt64, miUint64                 = 7, 9, 12, 13
	miMatrix, miCompressed, miUTF8, miUTF16               = 14, 15, 16, 17
)

// The array classes. Those from mxDouble to mxUint64 are numeric.
const (
	mxStruct, mxChar, mxSparse, mxDouble, mxUint64, mxOpaque = 2, 4, 5, 6, 15, 17
	complexFlag                                              = 0x800
)

var (
	errDamaged  = errors.New("the MAT-file is damaged or cut short; " + saveAsMAT)
	errInflated = fmt.Errorf("the MAT-file decompresses to more than the limit of %d MiB; save only the instance and the schedule", MaxBytes>>20)
)

const isComplex = "is complex"

// matOrder returns the byte order of a MAT-file of level 5, or nil for another file.
func matOrder(data []byte) binary.ByteOrder {
	if len(data) >= matHeader {
		switch string(data[matHeader-4 : matHeader]) {
		case "\x00\x01IM":
			return binary.LittleEndian
		case "\x01\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

// matReader streams each variable, so that one that is passed over is never
// decompressed. After an error, its methods do nothing.
type matReader struct {
	file   string
	order  binary.ByteOrder
	fields []*field
	budget int64 // bytes that may still be read
	kept   int
	err    error
}

func readMAT(file string, data []byte, order binary.ByteOrder) ([]*field, error) {
	m := &matReader{file: file, order: order, budget: MaxBytes}
	for data = data[matHeader:]; len(data) > 0 && m.err == nil; {
		if len(data) < 8 || int64(order.Uint32(data[4:])) > int64(len(data)-8) {
			m.fail(errDamaged)
			break
		}
		kind, end := order.Uint32(data), 8+int(order.Uint32(data[4:]))
		if kind == miMatrix {
			m.variable(bytes.NewReader(data[:end]), "", false)
		} else if kind != miCompressed {
			m.fail(errDamaged)
		} else if z, err := zlib.NewReader(bytes.NewReader(data[8:end])); err != nil {
			m.fail(errDamaged)
		} else if m.variable(z, "", false) {
			// Reading to the end is what checks the checksum.
			if _, err := io.CopyN(io.Discard, z, 64); err != io.EOF {
				m.fail(errDamaged)
			}
		}
		data = data[end:]
	}
	if m.err != nil {
		return nil, fmt.Errorf("%s: %w", file, m.err)
	}
	return m.fields, nil
}

func (m *matReader) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

// move copies n bytes, within the budget.
func (m *matReader) move(to io.Writer, from io.Reader, n int64) {
	if m.budget -= n; m.budget < 0 {
		m.fail(errInflated)
	}
	if m.err == nil {
		if _, err := io.CopyN(to, from, n); err != nil {
			m.fail(errDamaged)
		}
	}
}

// read allocates as the bytes arrive, not as a tag promises.
func (m *matReader) read(r io.Reader, n int64) []byte {
	var data bytes.Buffer
	m.move(&data, r, n)
	return data.Bytes()
}

// tag reads an element's type and size. A small element holds its data in the tag.
func (m *matReader) tag(r io.Reader) (kind uint32, size int64, small []byte) {
	tag := m.read(r, 8)
	if m.err != nil {
		return 0, 0, nil
	}
	if kind = m.order.Uint32(tag); kind>>16 != 0 {
		return kind & 0xffff, 0, tag[4:min(8, 4+kind>>16)]
	}
	return kind, int64(m.order.Uint32(tag[4:])), nil
}

func (m *matReader) element(r *io.LimitedReader) (kind uint32, data []byte) {
	kind, size, small := m.tag(r)
	if small != nil {
		return kind, small
	}
	if size > 8*(maxValues+1) {
		m.fail(errDamaged)
	}
	data = m.read(r, size)
	m.move(io.Discard, r, min(-size&7, r.N))
	return kind, data
}

// numbers reads an element of any numeric type.
func (m *matReader) numbers(r *io.LimitedReader) []float64 { return m.decode(m.element(r)) }

func (m *matReader) decode(kind uint32, data []byte) []float64 {
	var width int
	var at func([]byte) float64
	switch o := m.order; kind {
	case miInt8:
		width, at = 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case miUint8, miUTF8:
		width, at = 1, func(b []byte) float64 { return float64(b[0]) }
	case miInt16:
		width, at = 2, func(b []byte) float64 { return float64(int16(o.Uint16(b))) }
	case miUint16, miUTF16:
		width, at = 2, func(b []byte) float64 { return float64(o.Uint16(b)) }
	case miInt32:
		width, at = 4, func(b []byte) float64 { return float64(int32(o.Uint32(b))) }
	case miUint32, miUTF16 + 1:
		width, at = 4, func(b []byte) float64 { return float64(o.Uint32(b)) }
	case miInt64:
		width, at = 8, func(b []byte) float64 { return float64(int64(o.Uint64(b))) }
	case miUint64:
		width, at = 8, func(b []byte) float64 { return float64(o.Uint64(b)) }
	case miSingle:
		width, at = 4, func(b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }
	case miDouble:
		width, at = 8, func(b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }
	}
	if m.err != nil || at == nil || len(data)/width > maxValues+1 {
		m.fail(errDamaged)
		return nil
	}
	values := make([]float64, len(data)/width)
	for k := range values {
		values[k] = at(data[k*width:])
	}
	return values
}

// variable reads one variable, or one member of a struct, and reports whether it
// read all of it.
func (m *matReader) variable(from io.Reader, scope string, member bool) bool {
	kind, size, _ := m.tag(from)
	if kind != miMatrix {
		m.fail(errDamaged)
	}
	r := &io.LimitedReader{R: from, N: size}
	f := &field{scope: scope, file: m.file, incidental: true}
	if m.fields = append(m.fields, f); len(m.fields) > maxFields {
		m.fail(errTooMany)
	}
	if size > 0 && m.err == nil {
		m.contents(r, f, member)
	}
	if member || f.problem == "" {
		m.move(io.Discard, r, r.N)
	}
	return r.N == 0 && m.err == nil
}

func (m *matReader) contents(r *io.LimitedReader, f *field, member bool) {
	flags := m.numbers(r)
	if len(flags) != 2 || !(flags[0] >= 0 && flags[0] <= math.MaxUint32) {
		m.fail(errDamaged)
		return
	}
	class, count, long := uint32(flags[0])&0xff, 1.0, 0
	if class != mxOpaque { // which has no dimensions
		for _, n := range m.numbers(r) {
			if count *= n; n > 1 {
				long++
			}
		}
	}
	_, name := m.element(r)
	f.name, f.single = string(name), count == 1
	switch {
	case !(count >= 0):
		m.fail(errDamaged)
	case class == mxStruct && count == 1 && !member:
		m.members(r, f.name)
		f.problem = "is a struct; give a number or a vector"
	case class < mxChar || class > mxUint64:
		f.problem = "is a cell array, a struct or an object; give a number or a vector, as double() or cell2mat() makes"
	case uint32(flags[0])&complexFlag != 0:
		f.problem = isComplex
	case long > 1:
		f.problem = isMatrix
	case count > maxValues:
		f.problem = errTooLong.Error()
	case count == 0:
	case class == mxChar:
		m.characters(r, f)
	default:
		if m.kept += int(count); m.kept > maxTotal {
			m.fail(errTooMany)
		} else if class == mxSparse {
			f.values = m.sparse(r, int(count))
		} else if f.values = m.numbers(r); len(f.values) != int(count) {
			m.fail(errDamaged)
		}
	}
}

func (m *matReader) characters(r *io.LimitedReader, f *field) {
	kind, data := m.element(r)
	if f.isText, f.text, f.problem = true, string(data), "is text; give a number"; kind != miUTF8 {
		var b strings.Builder
		for _, code := range m.decode(kind, data) {
			b.WriteRune(rune(code))
		}
		f.text = b.String()
	}
}

func (m *matReader) members(r *io.LimitedReader, scope string) {
	length := m.numbers(r)
	_, names := m.element(r)
	if len(names) > 0 && (len(length) != 1 || !(length[0] >= 1 && length[0] <= float64(len(names)))) {
		m.fail(errDamaged)
	}
	for m.err == nil && len(names) > 0 && len(names) >= int(length[0]) {
		name, _, _ := strings.Cut(string(names[:int(length[0])]), "\x00")
		names = names[int(length[0]):]
		m.variable(r, scope, true)
		m.fields[len(m.fields)-1].name = name
	}
}

// sparse expands a sparse vector, which is how CVX often leaves its variables.
func (m *matReader) sparse(r *io.LimitedReader, count int) []float64 {
	rows := m.numbers(r)
	starts := m.numbers(r)
	entries := m.numbers(r)
	values, k := make([]float64, count), 0
	for column := 1; column < len(starts) && m.err == nil; column++ {
		for ; float64(k) < starts[column]; k++ {
			// In a vector, the row or the column is 0.
			if k >= min(len(rows), len(entries)) || !(rows[k] >= 0 && rows[k]+float64(column) <= float64(count)) {
				m.fail(errDamaged)
				break
			}
			values[int(rows[k])+column-1] = entries[k]
		}
	}
	return values
}
