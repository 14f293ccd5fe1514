package datafile

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

var errDamagedWorkbook = errors.New("the workbook is damaged or cut short; save it again, or save the sheet as CSV")

// workbook is what the sheets of an .xlsx file share.
type workbook struct {
	archive *zip.Reader
	sheets  []sheetPart
	strings []richText
	isDate  []bool // by style
	// uncalculated says that no spreadsheet has worked out the formulas.
	uncalculated bool
}

type sheetPart struct{ name, path string }

// richText is a string, whole or in runs. Its phonetic guide, rPh, is left unread.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

func openWorkbook(z *zip.Reader) (*workbook, error) {
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	var links struct {
		Parts []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	w := &workbook{archive: z}
	if w.decode("xl/workbook.xml", &book) != nil || w.decode("xl/_rels/workbook.xml.rels", &links) != nil {
		return nil, errDamagedWorkbook
	}
	w.uncalculated = book.Calculation.OnLoad
	byID := map[string]string{}
	byType := map[string]string{"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
	for _, part := range links.Parts {
		target, absolute := strings.CutPrefix(part.Target, "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		byID[part.ID], byType[path.Base(part.Type)] = target, target
	}
	for _, sheet := range book.Sheets {
		w.sheets = append(w.sheets, sheetPart{sheet.Name, byID[sheet.ID]})
	}
	for _, err := range []error{w.readStrings(byType["sharedStrings"]), w.readStyles(byType["styles"])} {
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, errDamagedWorkbook
		}
	}
	return w, nil
}

func (w *workbook) decode(part string, into any) error {
	f, err := w.archive.Open(part)
	if err != nil {
		return err
	}
	defer f.Close()
	return xml.NewDecoder(f).Decode(into)
}

func (w *workbook) readStrings(part string) error {
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := w.decode(part, &shared)
	w.strings = shared.Items
	return err
}

// dateFormats are the ranges of built-in number formats that show a date or a time.
var dateFormats = [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}}

// formatLiteral matches what a number format prints as it is, and its colours.
var formatLiteral = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// readStyles finds the styles of dates, since a spreadsheet turns a typed 1/2 into one.
func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = strings.ContainsAny(formatLiteral.ReplaceAllString(f.Code, ""), "dmhysDMHYS")
	}
	for _, f := range styles.Cells {
		builtIn := slices.ContainsFunc(dateFormats, func(ids [2]int) bool { return ids[0] <= f.ID && f.ID <= ids[1] })
		w.isDate = append(w.isDate, builtIn || custom[f.ID])
	}
	return err
}
