package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"wpmec/internal/present/text"
)

var (
	summary          = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|sum|mean|average):?$`)
	spreadsheetError = regexp.MustCompile(`^[ \t"]*#(N/A|NV|GETTING_DATA|[A-Z/0]+[!?]|##+[,;\t])`)

	errNoHeader = errors.New("no header row was found")
)

// table reads CSV, TSV and their kin, in four steps:
//
//  1. findHeader picks the header and the delimiter (header.go).
//  2. readLines reads the rows under it into columns. It decides which lines with a # are
//     rows all the same (marked.go), and which empty rows are missing values (blanks.go).
//  3. readSettings takes single values from all other lines (settings.go, pairs.go).
//  4. settleDoubts reads cells such as 1,234 by the decimal mark of the rest.
//
// Each step passes over prose, but nothing that gives a key a value. What it cannot read it keeps
// with a Problem, so that the key is refused and does not take its default.
type table struct {
	header
	file       string
	vocabulary Vocabulary
	columns    []*Array
	settings   []*Array
	marks      map[byte]string // for each decimal mark, a cell that surely has it
	doubts     []doubt
	kept       int
	rows       int
	marked     markedRows
	others     map[string]bool // the names around the table that are no keys, and are kept
}

// doubt is a cell whose reading must wait for the rest of the table.
type doubt struct {
	field *Array
	index int
	cell  string
	number
}

func readTable(file, content string, v Vocabulary) (arrays []*Array, notes []string, err error) {
	if strings.Contains(content, "\r") {
		// Python's csv module doubles the CR on Windows.
		content = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(content)
	}
	t := &table{
		header: findHeader(content, v), file: file, vocabulary: v,
		marks: map[byte]string{}, others: map[string]bool{},
	}
	if t.names == nil && v.Columns() == "" {
		// A table with a run column, but without a key, is a log.
		if h := findHeader(content, ofSingleNumbers{v}); h.keys(v) > 0 && !h.transposed() {
			t.header = h
		}
	}
	around, err := t.readLines(content)
	if err == nil {
		err = t.readSettings(around)
	}
	if err != nil {
		return nil, nil, err
	}
	if t.names == nil && v.Columns() != "" {
		return nil, nil, fmt.Errorf("%s: %w; name the columns %s, one row a %s, or name yours with --map",
			file, errNoHeader, v.Columns(), v.Element())
	}
	if t.names == nil && len(t.settings) == 0 {
		return nil, nil, fmt.Errorf("%s: %w; name each column, or give a value as a comment, such as # T = 0.1",
			file, errNoHeader)
	}
	return append(t.settings, t.columns...), append(t.settleDoubts(), t.markedNotes()...), nil
}

// readLines reads the table proper, and returns the lines around it.
func (t *table) readLines(content string) (around []preambleLine, err error) {
	var (
		cells      []string
		empty      emptyRows
		transposed = t.transposed()
	)
	for c := (cursor{content, 1}); c.rest != ""; {
		start := c
		line := c.line
		written := c.nextLine()
		body, isComment := comment(written)
		if line == t.line && !transposed {
			t.startColumns(&c, written)
			t.marked.numbered = t.startsWithNumber(c)
			continue
		}
		if transposed && !isComment && t.readSeries(split(body, t.delimiter), line) {
			continue
		}
		if t.columns == nil || transposed || isComment && !t.isMarkedRow(written, line, around) {
			if strings.Trim(body, ",;|\t ") != "" {
				around = append(around, preambleLine{body, isComment, line, leadingTabs(written)})
			}
			continue
		}
		c = start
		var ok bool
		if cells, ok = c.nextRecord(t.delimiter, cells[:0]); !ok {
			return nil, fmt.Errorf("%s:%d: a quote is never closed, or the row is over the limit of %s",
				t.file, line, text.Count(maxFields, "column"))
		}
		cells = filled(cells)
		if len(cells) == 0 {
			empty.add(line, written)
			continue
		}
		t.addBlankRow(empty.before(cells))
		if t.rows >= MaxValues {
			return nil, fmt.Errorf("%s: the table %s", t.file, tooLong(t.vocabulary))
		}
		if err := t.readRow(cells, line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", t.file, line, err)
		}
	}
	if t.names != nil && !transposed && t.rows == 0 {
		return nil, fmt.Errorf("%s:%d: no row follows the header; give one for each %s",
			t.file, t.line, t.vocabulary.Element())
	}
	t.addBlankRow(empty.atEnd())
	for _, a := range t.columns {
		a.Shape = []int{len(a.Values)}
		a.Null = a.Problem == "" && len(a.Values) == 0
	}
	if transposed {
		return around, t.padSeries()
	}
	return around, t.checkNames()
}

// startColumns names the columns, and takes a row of units that follows the header.
func (t *table) startColumns(c *cursor, written string) {
	names := t.names
	ahead := *c
	units := split(ahead.nextLine(), t.delimiter)
	isUnit := func(cell string) bool { return isUnitCell(cell) || unbracketed(cell) == "" }
	if len(units) > 0 && len(units) <= len(names) && all(units, isUnit) {
		*c = ahead
		for k, name := range withUnits(names, units) {
			if wanted(t.vocabulary, names[k]) {
				names[k] = name
			}
		}
	}
	// A header that ends in a blank cell lacks its last name, and not its first.
	endsBlank := t.delimiter != blanks && strings.HasSuffix(strings.TrimRight(written, ` "`), string(t.delimiter))
	if !endsBlank && t.lacksRowNames(*c, t.vocabulary) {
		names = append([]string{""}, names...)
	}
	for _, name := range names {
		t.columns = append(t.columns, &Array{Name: name, Origin: Column, File: t.file, Line: t.line})
	}
}

// readSeries reads a row of a transposed table: a name, and then its values.
func (t *table) readSeries(cells []string, line int32) bool {
	if len(cells) < 2 || len(t.columns) == maxFields {
		return false
	}
	startsBlank := cells[1] == "" && t.vocabulary.Heads(cells[0])
	if !isNumber(cells[1]) && !startsBlank {
		return false
	}
	a := &Array{Name: cells[0], Origin: Column, File: t.file, Line: line}
	if len(cells) == 2 && len(t.names) > 2 {
		t.set(cells[0], cells[1], line)
		return true
	}
	for _, cell := range cells[1:] {
		t.add(a, cell, line, true)
	}
	t.columns = append(t.columns, a)
	return true
}

func (t *table) readRow(cells []string, line int32) error {
	if len(cells) > len(t.columns) {
		cure := "give every column a name"
		if t.delimiter == ',' {
			cure += ", and with decimal commas separate the cells by semicolons"
		}
		return fmt.Errorf("the row has %d cells but the header has %d; %s", len(cells), len(t.columns), cure)
	}
	if len(cells) < len(t.columns) && t.delimiter == blanks {
		return fmt.Errorf("the row has %s but the header has %d, and spaces do not show which is empty; "+
			"fill it, or separate the cells by commas", text.Count(len(cells), "cell"), len(t.columns))
	}
	if t.kept += len(t.columns); t.kept > maxTotal {
		return errTooMany
	}
	for k, f := range t.columns {
		if k >= len(cells) || cells[k] == "" {
			f.addBlank(t.rows, line)
			continue
		}
		if !f.IsText {
			f.Text, f.IsText = cells[k], true
		}
		if f.Problem != "" && cells[k] != f.Text && t.vocabulary.IsText(t.vocabulary.Key(f.Name)) {
			f.Text = text.Clip(f.Text+", "+cells[k], 60) // which no longer passes for one word
		}
		if !t.add(f, cells[k], line, true) && summary.MatchString(cells[k]) {
			return fmt.Errorf("the row %q is a summary, not %s; delete it",
				cells[k], withArticle(t.vocabulary.Element()))
		}
	}
	t.rows++
	return nil
}

func withArticle(noun string) string {
	if strings.ContainsAny(noun[:1], "aeiou") {
		return "an " + noun
	}
	return "a " + noun
}

// add appends a cell to a field, and reports whether it is a number.
func (t *table) add(f *Array, cell string, line int32, inColumn bool) bool {
	n, ok := parseNumber(cell)
	if !ok && t.vocabulary.TakesTruths(f.Name) {
		n.value, ok = truthValues[strings.ToLower(cell)]
	}
	switch {
	case f.Problem != "":
		return ok
	case !ok:
		f.Line, f.Problem = line, notNumber(cell)
		if inColumn {
			f.Problem = fmt.Sprintf("in %s %d %s", t.vocabulary.Element(), f.Height()+1, f.Problem)
		}
		return false
	case n.doubtful:
		t.doubts = append(t.doubts, doubt{f, len(f.Values), cell, n})
	case n.mark != 0 && inColumn && t.marks[n.mark] == "":
		t.marks[n.mark] = cell
	}
	f.Values = append(f.Values, n.value)
	f.Lines = append(f.Lines, line)
	return true
}

var otherMark = map[byte]byte{'.': ',', ',': '.'}

// settleDoubts reads cells such as 1,234 by the decimal mark of the table's other
// cells. Where they do not tell, only a point outside a semicolon file is safe.
func (t *table) settleDoubts() (notes []string) {
	noted := map[byte]bool{}
	note := func(d doubt, witness string) {
		if !noted[d.mark] {
			notes = append(notes, fmt.Sprintf("%s: read %q as %g, since cells such as %q show the decimal mark",
				d.field.Place(d.index+1), d.cell, d.field.Values[d.index], witness))
		}
		noted[d.mark] = true
	}
	for _, d := range t.doubts {
		own, other := t.marks[d.mark], t.marks[otherMark[d.mark]]
		switch {
		case other == "" && d.mark == '.' && t.delimiter != ';':
		case other == "" && own != "":
			note(d, own)
		case own == "" && other != "" && d.field.Origin == Column:
			d.field.Values[d.index] = d.other
			note(d, other)
		case d.field.Problem == "":
			d.field.Problem = ambiguous(d.cell, d.number)
			if d.index < len(d.field.Lines) {
				d.field.Line = d.field.Lines[d.index]
			}
		}
	}
	return notes
}
