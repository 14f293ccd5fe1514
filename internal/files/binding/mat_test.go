package binding

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestMATFixtures(t *testing.T) {
	for _, name := range []string{"octave-plain", "octave-compressed", "octave-struct", "scipy-plain", "scipy-compressed", "scipy-struct"} {
		t.Run(name, func(t *testing.T) {
			d, err := open(t, "testdata/"+name+".mat", Options{})
			wantRun(t, d, err)
		})
	}
	d, err := open(t, "testdata/octave-two-runs.mat", Options{Map: map[string]string{"A": "run.A"}})
	wantRun(t, d, err)
	for name, want := range map[string]string{
		"octave-two-runs": "could both be A; choose with --map",
		"octave-complex":  "h is complex; give power gains",
		"octave-text":     "Octave's text format; save it again",
		"scipy-level4":    "not a MAT-file of level 5",
	} {
		if _, err := open(t, "testdata/"+name+".mat", Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

// The format's codes for element types, and for the class of doubles.
const (
	miInt8, miUint8, miUint16, miInt32, miUint32 = 1, 2, 4, 5, 6
	miDouble, miMatrix, miCompressed, mxDouble   = 9, 14, 15, 6
)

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
	return b.element(miMatrix, slices.Concat(b.element(miUint32, b.bytes(class, uint32(0))), b.element(miInt32, b.bytes(int32(1), length)),
		b.element(miInt8, []byte(name)), slices.Concat(data...)))
}

func (b matBuilder) file(variables ...[]byte) string {
	return string(slices.Concat(bytes.Repeat([]byte(" "), 124), b.bytes(uint16(0x100), uint16('M'<<8|'I')), slices.Concat(variables...)))
}

func TestMATNarrowTypesInBothByteOrders(t *testing.T) {
	for _, b := range []matBuilder{{binary.LittleEndian}, {binary.BigEndian}} {
		d, err := load("a.mat", b.file(
			b.variable("A", mxDouble, 3, b.element(miInt32, b.bytes([]int32{4e5, 1e5, 3e5}))),
			b.variable("h", mxDouble, 3, b.element(miDouble, b.bytes([]float64{2e-5, 4e-5, 1e-5}))),
			b.variable("g", mxDouble, 1, b.element(miDouble, b.bytes(6e-7))),
			b.variable("tau", mxDouble, 1, b.element(miDouble, b.bytes(0.05))),
			b.variable("deadline", mxDouble, 1, b.bytes(uint32(1<<16|miUint8), []byte{2, 0, 0, 0})),
			b.variable("l", mxDouble, 3, b.element(miUint32, b.bytes([]uint32{2e5, 25e4, 25e4}))),
			b.variable("d", mxDouble, 3, b.element(miUint16, b.bytes([]uint16{0, 5e4, 5e4}))),
		), Options{})
		wantRun(t, d, err)
	}
}

func TestMATDamage(t *testing.T) {
	good, err := os.ReadFile("testdata/scipy-struct.mat")
	if err != nil {
		t.Fatal(err)
	}
	flipped := slices.Clone(good)
	flipped[len(flipped)-1] ^= 1 // in the checksum

	b := matBuilder{binary.LittleEndian}
	bomb := b.variable("A", mxDouble, 1, b.element(miDouble, b.bytes(1.0)))
	b.PutUint32(bomb[4:], 1<<31)
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	z.Write(bomb)
	z.Close()
	for content, want := range map[string]string{
		string(good[:len(good)-9]): "damaged or cut short",
		string(flipped):            "damaged or cut short",
		b.file(b.bytes(uint32(miCompressed), uint32(packed.Len()), packed.Bytes())): "decompresses to more than the limit",
		b.file(b.variable("A", mxDouble, 1<<30)):                                    "more values than the limit",
	} {
		if _, err := load("a.mat", content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzMAT(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.mat")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { survives(t, "a.mat", data) })
}

func FuzzArchive(f *testing.F) {
	for _, name := range []string{"runs/numpy.npz", "pandas.xlsx"} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { survives(t, "a.npz", data) })
}
