package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"testing"
)

func zipped(parts map[string]string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for name, content := range parts {
		w, _ := z.Create(name)
		io.WriteString(w, content)
	}
	z.Close()
	return b.String()
}

// workbookWith returns an .xlsx file whose column gain holds 1, and then a row of those cells.
func workbookWith(cells string) string {
	const first = `<row><c t="inlineStr"><is><t>gain</t></is></c></row><row><c><v>1</v></c></row>`
	return zipped(map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="s" id="r"/></sheets>` +
			`<calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r" Target="s.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="11"/><xf numFmtId="16"/></cellXfs>` +
			`</styleSheet>`,
		"xl/s.xml": "<worksheet>" + first + "<row>" + cells + "</row></worksheet>",
	})
}

func TestWorkbookCells(t *testing.T) {
	expect(t, "a", fixture(t, "pandas.xlsx"), edit(goodDigest, "[2]", "[2 2 2]", "[0.05]", "[0.05 0.05 0.05]"))
	for cell, want := range map[string]string{
		`<c r="A3"><f>1+1</f><v>2</v></c>`:       "gain=[1 2]",
		`<c r="A3"><f>1+1</f></c>`:               "!cell A3 holds the formula",
		`<c r="A3"><f>1+1</f><v>0</v></c>`:       "!cell A3 holds the formula",
		`<c r="A3" t="str"><f>""</f><v></v></c>`: "gain=[1](blank on line 3)",
		`<c r="A3" s="1"><v>45293</v></c>`:       "!shown as a date",
		`<c r="A3" t="s"><v>-1</v></c>`:          "!damaged",
		`<c r="AAAAAAAA3"><v>1</v></c>`:          "!damaged",
		`<c r="A3" t="b"><v>1</v></c>`:           `!"true" is not a number`,
	} {
		expect(t, "a", workbookWith(cell), want)
	}
}

// npzWith returns an .npz file with one array, g.
func npzWith(dtype, shape string, fortran bool, values any) string {
	order := binary.ByteOrder(binary.LittleEndian)
	if dtype[0] == '>' {
		order = binary.BigEndian
	}
	inFortranOrder := map[bool]string{true: "True", false: "False"}[fortran]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", dtype, inFortranOrder, shape)
	data := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	data, _ = binary.Append(append(data, header...), order, values)
	return zipped(map[string]string{"g.npy": string(data)})
}

func TestNPZ(t *testing.T) {
	six := []int32{1, 2, 3, 4, 5, -6}
	expect(t, "a", npzWith("<i4", "(2, 3)", false, six), "g=[1 2 3 4 5 -6]")
	expect(t, "a", npzWith(">i4", "(2, 3)", true, six), "g=[1 3 5 2 4 -6]")
	expect(t, "a", npzWith("<f8", "()", false, 0.5), "g=[0.5]")
	expect(t, "a", npzWith("<i4", "(7,)", false, six), "!damaged or cut short")
	expect(t, "a", npzWith("<c8", "(3,)", false, six), "!is complex")
	expect(t, "a", npzWith("<f2", "(12,)", false, six), "!has the dtype <f2")
	expect(t, "a", npzWith("|O", "(1,)", false, six), "!is a pickled Python object")
	expect(t, "a", zipped(map[string]string{"a.txt": ""}), "!neither .xlsx nor .npz")
}
