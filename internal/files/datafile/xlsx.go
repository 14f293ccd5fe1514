package datafile

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"wpmec/internal/present/text"
)

// readWorkbook reads each sheet as a table. Where there are several, a sheet's
// name is the scope of what it holds.
func readWorkbook(file string, z *zip.Reader, v Vocabulary) (arrays []*Array, notes []string, err error) {
	book, err := openWorkbook(z)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	}
	several := len(book.sheets) > 1
	for _, sheet := range book.sheets {
		name := file
		if several {
			name = fmt.Sprintf("%s[%s]", file, sheet.name)
		}
		content, err := book.asTable(sheet.path)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", name, err)
		}
		own, remarks, err := readTable(name, content, sheetVocabulary{v, several})
		if err != nil && !(several && errors.Is(err, errNoHeader)) {
			return nil, nil, err
		}
		if several {
			holder := &Array{Name: sheet.name, File: file, IsStruct: true, Problem: "is a sheet; give a column"}
			arrays = append(arrays, holder)
			for _, a := range own {
				a.Scope = join(sheet.name, a.Scope)
				a.Depth++
			}
		}
		arrays = append(arrays, own...)
		notes = append(notes, remarks...)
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

type sheetRow struct {
	Number int         `xml:"r,attr"`
	Cells  []sheetCell `xml:"c"`
}

type sheetCell struct {
	Place   string   `xml:"r,attr"` // such as B2
	Type    string   `xml:"t,attr"`
	Style   uint     `xml:"s,attr"`
	Formula *string  `xml:"f"`
	Value   *string  `xml:"v"`
	Inline  richText `xml:"is"`
}

// asTable writes a sheet with tabs, each row on the line of its number.
func (w *workbook) asTable(part string) (string, error) {
	const maxRows = 1 << 20 // Excel's own
	f, err := w.archive.Open(part)
	if err != nil {
		return "", errDamagedWorkbook
	}
	defer f.Close()
	var b strings.Builder
	var merged []string
	for d, line := xml.NewDecoder(f), 1; ; {
		token, err := d.Token()
		if err == io.EOF {
			return fillMerged(b.String(), merged)
		} else if err != nil {
			return "", errDamagedWorkbook
		}
		start, ok := token.(xml.StartElement)
		if ok && start.Name.Local == "mergeCell" {
			var cell struct {
				Range string `xml:"ref,attr"`
			}
			if d.DecodeElement(&cell, &start) != nil {
				return "", errDamagedWorkbook
			}
			merged = append(merged, cell.Range)
		}
		if !ok || start.Name.Local != "row" {
			continue
		}
		row := sheetRow{Number: line}
		if d.DecodeElement(&row, &start) != nil || row.Number < line || row.Number > maxRows {
			return "", errDamagedWorkbook
		}
		b.WriteString(strings.Repeat("\n", row.Number-line))
		if err := w.writeRow(&b, row); err != nil {
			return "", err
		}
		line = row.Number + 1
	}
}

// writeRow ends every cell with a tab, so that no header passes for one of R's, which lack a cell.
func (w *workbook) writeRow(b *strings.Builder, row sheetRow) error {
	next := 0
	for _, cell := range row.Cells {
		column := next
		if cell.Place != "" {
			column = columnOf(cell.Place)
		}
		content, err := w.cellText(cell)
		switch {
		case err != nil:
			return err
		case column < next:
			return errDamagedWorkbook
		case b.Len() > MaxBytes:
			return errInflated
		case content == "" && cell.Formula == nil: // it has only a style
			continue
		}
		b.WriteString(strings.Repeat("\t", column-next))
		b.WriteString(strings.Join(strings.Fields(strings.ReplaceAll(content, `"`, "")), " "))
		b.WriteByte('\t')
		next = column + 1
	}
	b.WriteByte('\n')
	return nil
}

// columnOf returns the column of a place such as B2, from 0, or -1.
func columnOf(place string) (column int) {
	const mostLetters = 3 // Excel ends at XFD
	letters := strings.ToUpper(strings.TrimRight(place, "0123456789"))
	for k, letter := range letters {
		if k == mostLetters || letter < 'A' || letter > 'Z' {
			return -1
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column - 1
}

// unsaved reports whether a cell is a formula without its result. Libraries that
// cannot calculate save nothing, or 0; only a formula of text may come to nothing.
func (w *workbook) unsaved(c sheetCell) bool {
	switch {
	case c.Formula == nil:
		return false
	case c.Value == nil:
		return c.Inline.String() == ""
	case *c.Value == "":
		return c.Type != "str"
	}
	return w.uncalculated && *c.Value == "0"
}

func (w *workbook) cellText(c sheetCell) (string, error) {
	if w.unsaved(c) {
		return "", fmt.Errorf("cell %s holds the formula =%s, but not its value; "+
			"open the workbook in a spreadsheet and save it, or type the number",
			text.Clip(c.Place, 12), text.Clip(*c.Formula, 40))
	}
	if c.Value == nil || *c.Value == "" {
		return c.Inline.String(), nil
	}
	value := strings.TrimSpace(*c.Value)
	x, numeric := parseDecimal(value)
	switch {
	case c.Type == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(w.strings) {
			return "", errDamagedWorkbook
		}
		return w.strings[index].String(), nil
	case c.Type == "b":
		return strconv.FormatBool(value == "1"), nil
	case !numeric || c.Type != "" && c.Type != "n":
		return value, nil
	case c.Style < uint(len(w.isDate)) && w.isDate[c.Style]:
		return value + " shown as a date", nil
	}
	return strconv.FormatFloat(x, 'e', -1, 64), nil // with an exponent, no mark is in doubt
}
