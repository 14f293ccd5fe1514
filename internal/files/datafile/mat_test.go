package datafile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"regexp"
	"slices"
	"testing"
)

// A MAT-file has one g for all slots.
var workspaceDigest = edit(goodDigest, "6e-07 6e-07 6e-07", "6e-07")

func TestMATFilesOfSciPy(t *testing.T) {
	expect(t, "a.mat", fixture(t, "scipy-plain.mat"), workspaceDigest)
	expect(t, "a.mat", fixture(t, "scipy-compressed.mat"), workspaceDigest)
	inStruct := regexp.MustCompile(`\w+=`).ReplaceAllString(workspaceDigest, "run.$0")
	expect(t, "a.mat", fixture(t, "scipy-struct.mat"), inStruct)
	expect(t, "a.mat", fixture(t, "scipy-level4.mat"), "!not a MAT-file of level 5")
}

// matBuilder writes what neither Octave nor SciPy will: MATLAB's narrowed
// doubles, the other byte order, and lies.
type matBuilder struct{ binary.ByteOrder }

func (b matBuilder) bytes(values ...any) (out []byte) {
	for _, v := range values {
		out, _ = binary.Append(out, b, v)
	}
	return out
}

func (b matBuilder) element(kind uint32, data []byte) []byte {
	return b.bytes(kind, uint32(len(data)), data, make([]byte, -len(data)&7))
}

func (b matBuilder) variable(name string, class uint32, length int32, data ...[]byte) []byte {
	flags := b.element(miUint32, b.bytes(class, uint32(0)))
	shape := b.element(miInt32, b.bytes(int32(1), length))
	return b.element(miMatrix, slices.Concat(flags, shape, b.element(miInt8, []byte(name)), slices.Concat(data...)))
}

func (b matBuilder) file(variables ...[]byte) string {
	header := b.bytes(bytes.Repeat([]byte(" "), 124), uint16(0x100), uint16('M'<<8|'I'))
	return string(header) + string(slices.Concat(variables...))
}

func TestMATNarrowTypesInBothByteOrders(t *testing.T) {
	for _, b := range []matBuilder{{binary.LittleEndian}, {binary.BigEndian}} {
		expect(t, "a.mat", b.file(
			b.variable("A", mxDouble, 3, b.element(miInt32, b.bytes([]int32{4e5, 1e5, 3e5}))),
			b.variable("h", mxDouble, 3, b.element(miDouble, b.bytes([]float64{2e-5, 4e-5, 1e-5}))),
			b.variable("g", mxDouble, 1, b.element(miDouble, b.bytes(6e-7))),
			b.variable("tau", mxDouble, 1, b.element(miDouble, b.bytes(0.05))),
			b.variable("deadline", mxDouble, 1, b.bytes(uint32(1<<16|miUint8), []byte{2, 0, 0, 0})),
			b.variable("l", mxDouble, 3, b.element(miUint32, b.bytes([]uint32{2e5, 25e4, 25e4}))),
			b.variable("d", mxDouble, 3, b.element(miUint16, b.bytes([]uint16{0, 5e4, 5e4}))),
			b.variable("a", mxDouble, 1, b.element(miInt8, b.bytes(int8(-1)))),
			b.variable("a", mxDouble, 1, b.element(miInt16, b.bytes(int16(-2)))),
			b.variable("a", mxDouble, 1, b.element(miInt64, b.bytes(int64(-3)))),
			b.variable("a", mxDouble, 1, b.element(miSingle, b.bytes(float32(0.5)))),
		), edit(workspaceDigest, " d=", " a=[-1] a=[-2] a=[-3] a=[0.5] d="))
	}
}

func TestMATDamage(t *testing.T) {
	good := []byte(fixture(t, "scipy-struct.mat"))
	flipped := slices.Clone(good)
	flipped[len(flipped)-1] ^= 1 // in the checksum

	b := matBuilder{binary.LittleEndian}
	bomb := b.variable("A", mxDouble, 1, b.element(miDouble, b.bytes(1.0)))
	b.PutUint32(bomb[4:], 1<<31)
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	z.Write(bomb)
	z.Close()
	inflating := b.file(b.bytes(uint32(miCompressed), uint32(packed.Len()), packed.Bytes()))
	expect(t, "a.mat", string(good[:len(good)-9]), "!damaged or cut short")
	expect(t, "a.mat", string(flipped), "!damaged or cut short")
	expect(t, "a.mat", inflating, "!decompresses to more than the limit")
	expect(t, "a.mat", b.file(b.variable("A", mxDouble, 1<<30)), "!more values than the limit")
}
