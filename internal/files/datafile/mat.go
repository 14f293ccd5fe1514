package datafile

import (
	"bytes"
	"cmp"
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
	miMatrix, miCompressed, miUTF8, miUTF16, miUTF32      = 14, 15, 16, 17, 18
)

// The array classes. Those from mxDouble to mxUint64 are numeric.
const (
	mxCell, mxStruct, mxChar, mxSparse, mxOpaque = 1, 2, 4, 5, 17
	mxDouble, mxSingle, mxUint8, mxUint64        = 6, 7, 9, 15
	complexFlag, logicalFlag                     = 0x800, 0x200
)

var errDamaged = errors.New("the MAT-file is damaged or cut short; " + saveAsMAT)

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
	file          string
	order         binary.ByteOrder
	vocabulary    Vocabulary
	arrays        []*Array // of the file, or of the record being read
	budget        int64    // bytes that may still be read
	kept, members int      // numbers in all arrays, and arrays in all records
	err           error
}

func readMAT(file string, data []byte, order binary.ByteOrder, v Vocabulary) ([]*Array, error) {
	m := &matReader{file: file, order: order, vocabulary: v, budget: MaxBytes}
	for data = data[matHeader:]; len(data) > 0 && m.err == nil; {
		if len(data) < 8 || int64(order.Uint32(data[4:])) > int64(len(data)-8) {
			m.fail(errDamaged)
			break
		}
		kind := order.Uint32(data)
		end := 8 + int(order.Uint32(data[4:]))
		if kind == miMatrix {
			m.variable(bytes.NewReader(data[:end]), m.add(nil, ""))
		} else if kind != miCompressed {
			m.fail(errDamaged)
		} else if z, err := zlib.NewReader(bytes.NewReader(data[8:end])); err != nil {
			m.fail(errDamaged)
		} else if m.variable(z, m.add(nil, "")) {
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
	return m.arrays, nil
}

func (m *matReader) fail(err error) { m.err = cmp.Or(m.err, err) }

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
	if size > 8*(maxTotal+1) {
		m.fail(errDamaged)
	}
	data = m.read(r, size)
	m.move(io.Discard, r, min(-size&7, r.N))
	return kind, data
}

// numbers reads an element of any numeric type.
func (m *matReader) numbers(r *io.LimitedReader) []float64 { return m.decode(m.element(r)) }

func (m *matReader) decode(kind uint32, data []byte) []float64 {
	values, ok := decodeNumbers(kind, m.order, data)
	if m.err != nil || !ok {
		m.fail(errDamaged)
		return nil
	}
	return values
}

type byteOrder = binary.ByteOrder

// numberTypes gives each numeric element type its width in bytes, and reads one number of it.
var numberTypes = map[uint32]struct {
	width int
	read  func(o byteOrder, b []byte) float64
}{
	miInt8:   {1, func(_ byteOrder, b []byte) float64 { return float64(int8(b[0])) }},
	miUint8:  {1, func(_ byteOrder, b []byte) float64 { return float64(b[0]) }},
	miUTF8:   {1, func(_ byteOrder, b []byte) float64 { return float64(b[0]) }},
	miInt16:  {2, func(o byteOrder, b []byte) float64 { return float64(int16(o.Uint16(b))) }},
	miUint16: {2, func(o byteOrder, b []byte) float64 { return float64(o.Uint16(b)) }},
	miUTF16:  {2, func(o byteOrder, b []byte) float64 { return float64(o.Uint16(b)) }},
	miInt32:  {4, func(o byteOrder, b []byte) float64 { return float64(int32(o.Uint32(b))) }},
	miUint32: {4, func(o byteOrder, b []byte) float64 { return float64(o.Uint32(b)) }},
	miUTF32:  {4, func(o byteOrder, b []byte) float64 { return float64(o.Uint32(b)) }},
	miInt64:  {8, func(o byteOrder, b []byte) float64 { return float64(int64(o.Uint64(b))) }},
	miUint64: {8, func(o byteOrder, b []byte) float64 { return float64(o.Uint64(b)) }},
	miSingle: {4, func(o byteOrder, b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }},
	miDouble: {8, func(o byteOrder, b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }},
}

// decodeNumbers reads packed numbers of an element type.
func decodeNumbers(kind uint32, order byteOrder, data []byte) (values []float64, ok bool) {
	t, isNumeric := numberTypes[kind]
	if !isNumeric || len(data)/t.width > maxTotal+1 {
		return nil, false
	}
	values = make([]float64, len(data)/t.width)
	for k := range values {
		values[k] = t.read(order, data[k*t.width:])
	}
	return values, true
}

// textOf joins the codes of characters.
func textOf(codes []float64) string {
	var b strings.Builder
	for _, code := range codes {
		b.WriteRune(rune(code))
	}
	return b.String()
}
