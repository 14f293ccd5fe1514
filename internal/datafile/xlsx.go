package datafile

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

// readWorkbook reads each sheet as a table. Where there are several, a sheet's
// name is the scope of what it holds.
func readWorkbook(file string, z *zip.Reader, v Vocabulary) (arrays []*Array, notes []string, err error) {
	for _, f := range z.File {
		if path.Base(path.Dir(f.Name)) != "worksheets" || path.Ext(f.Name) != ".xml" {
			continue
		}
		if err := checkSheet(f); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	book, err := xlsxreader.NewReaderZip(z)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: the workbook cannot be read (%v); save the sheet as CSV", file, err)
	}
	several := len(book.Sheets) > 1
	for _, sheet := range book.Sheets {
		name := file
		if several {
			name = fmt.Sprintf("%s[%s]", file, sheet)
		}
		content, err := sheetAsTable(book, sheet)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", name, err)
		}
		own, remarks, err := readTable(name, content, sheetVocabulary{v, several})
		if err != nil && !(several && errors.Is(err, errNoHeader)) {
			return nil, nil, err
		}
		if several {
			arrays = append(arrays, &Array{Name: sheet, File: file, IsStruct: true, Problem: "is a sheet; give a column"})
			for _, a := range own {
				a.Scope, a.Depth = join(sheet, a.Scope), a.Depth+1
			}
		}
		arrays, notes = append(arrays, own...), append(notes, remarks...)
	}
	return arrays, notes, nil
}

// sheetVocabulary lets one sheet of several hold only settings.
type sheetVocabulary struct {
	Vocabulary
	several bool
}

func (v sheetVocabulary) Columns() string {
	if v.several {
		return ""
	}
	return v.Vocabulary.Columns()
}

// checkSheet finds what the library would not report: it ends a damaged sheet
// without a word, and panics in its own goroutine on a negative string index.
func checkSheet(f *zip.File) error {
	damaged := errors.New("a sheet is damaged or cut short; save the workbook again")
	packed, err := f.Open()
	if err != nil {
		return damaged
	}
	defer packed.Close()
	shared := false
	for d := xml.NewDecoder(packed); ; {
		token, err := d.Token()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return damaged
		}
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "c" {
				shared = false
			}
			for _, attribute := range t.Attr {
				shared = shared || attribute.Name.Local == "t" && attribute.Value == "s"
			}
		case xml.CharData:
			if index, _ := strconv.Atoi(string(t)); shared && index < 0 {
				return damaged
			}
		}
	}
}

// sheetAsTable writes a sheet with tabs, each row on the line of its number.
func sheetAsTable(book *xlsxreader.XlsxFile, sheet string) (content string, err error) {
	const maxRows = 1 << 20 // Excel's own
	var b strings.Builder
	line := 1
	for row := range book.ReadRows(sheet) {
		switch { // the channel is drained even after a fault, which ends its goroutine
		case err != nil:
			continue
		case row.Error != nil || row.Index > maxRows:
			err = fmt.Errorf("row %d cannot be read; save the sheet as CSV", row.Index)
		case b.Len() > MaxBytes:
			err = errInflated
		}
		for ; err == nil && line < row.Index; line++ {
			b.WriteByte('\n')
		}
		column := 0
		for _, cell := range row.Cells {
			for ; column < min(cell.ColumnIndex(), maxFields); column++ {
				b.WriteByte('\t')
			}
			if b.Len() <= MaxBytes {
				b.WriteString(cellText(cell))
			}
		}
		b.WriteByte('\n')
		line++
	}
	return b.String(), err
}

func cellText(cell xlsxreader.Cell) string {
	if x, ok := plain(cell.Value); ok && cell.Type == xlsxreader.TypeNumerical {
		return strconv.FormatFloat(x, 'e', -1, 64) // with an exponent, no mark is in doubt
	}
	if cell.Type == xlsxreader.TypeBoolean {
		return strconv.FormatBool(cell.Value == "1")
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(cell.Value, `"`, "")), " ")
}
