package datafile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"wpmec/internal/text"
)

// maxPreamble is how many lines are searched for the header.
const maxPreamble = 500

var (
	setting = regexp.MustCompile(`^"?(\pL[\pL\d_-]*(?: ?[(\[][^)\]]*[)\]])?)"?(\s*[=:,;]\s*|\s+)(.*)$`)
	summary = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|sum|mean|average):?$`)
)

// table reads CSV, TSV and their kin.
type table struct {
	file      string
	delimiter byte
	columns   []*field
	settings  []*field
	marks     map[byte]string // for each decimal mark, a cell that surely has it
	doubts    []doubt
	kept      int
}

// doubt is a cell whose reading must wait for the rest of the table.
type doubt struct {
	field *field
	index int
	cell  string
	number
}

func readTable(file, content string, mapped []string) (fields []*field, notes []string, err error) {
	if strings.Contains(content, "\r") {
		content = strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n")
	}
	t := &table{file: file, marks: map[byte]string{}}
	headerLine, header := t.findHeader(content, mapped)
	if header == nil {
		return nil, nil, fmt.Errorf("%s: no header row was found; name the columns A, h and g (and l, d, p for a schedule), one row a slot, or name yours with --map A=NAME", file)
	}
	for _, name := range header {
		t.columns = append(t.columns, &field{name: name, file: file, line: headerLine})
	}
	var cells []string
	var rows []int32
	for c := (cursor{content, 1}); c.rest != ""; {
		start, line := c, c.line
		body, isComment := comment(c.nextLine())
		if line == headerLine {
			continue
		}
		// A spreadsheet's error, such as #N/A, is a bad cell and not a comment.
		if line < headerLine || isComment && !spreadsheetError.MatchString(start.rest) {
			if t.readSetting(body, isComment, line); len(t.settings) > maxFields {
				return nil, nil, fmt.Errorf("%s: %w", file, errTooMany)
			}
			continue
		}
		c = start
		var ok bool
		if cells, ok = c.nextRecord(t.delimiter, cells[:0]); !ok {
			return nil, nil, fmt.Errorf("%s:%d: a quote is never closed, or the row is over the limit of %s", file, line, text.Count(maxFields, "column"))
		}
		if len(cells) == 0 {
			continue
		}
		if rows = append(rows, line); len(rows) > maxValues {
			return nil, nil, fmt.Errorf("%s: the table %w", file, errTooLong)
		}
		if err := t.readRow(cells, line, len(rows)); err != nil {
			return nil, nil, fmt.Errorf("%s:%d: %w", file, line, err)
		}
	}
	if len(rows) == 0 {
		return nil, nil, fmt.Errorf("%s:%d: no row follows the header; give one for each slot", file, headerLine)
	}
	for _, f := range t.columns {
		if f.gap == 0 {
			f.lines = rows
		}
	}
	notes = t.settleDoubts()
	if err := t.dropIndex(mapped); err != nil {
		return nil, nil, err
	}
	return append(t.settings, t.columns...), notes, nil
}

var spreadsheetError = regexp.MustCompile(`^[ "]*#(N/A|NV|[A-Z/0]+[!?]|##+[,;\t])`)

// findHeader picks the delimiter and the first line that names one of our
// vectors above a number. Failing that, it picks the line that names most.
func (t *table) findHeader(content string, mapped []string) (line int32, header []string) {
	lines := strings.SplitN(content, "\n", maxPreamble+1)
	lines, best := lines[:min(len(lines), maxPreamble)], 0
	for k := range lines {
		body, isComment := comment(lines[k]) // NumPy puts the header behind a #
		if !isComment || strings.ContainsAny(body[:min(1, len(body))], ",;") || strings.HasPrefix(lines[k], "#\t") {
			body = lines[k] // or # heads an index column
		}
		below := slices.IndexFunc(lines[k+1:], func(line string) bool {
			rest, isComment := comment(line)
			return !isComment && strings.Trim(rest, ",;|\t \"") != ""
		})
		for _, delimiter := range []byte{'\t', ';', ',', '|', blanks} {
			var under []string
			if below >= 0 {
				under = split(lines[k+1+below], delimiter)
			}
			names, score, numbers := split(body, delimiter), 0, 0
			for column, name := range names {
				if slices.Contains(mapped, name) || namesVector(name) {
					score++
					if column < len(under) {
						if _, ok := parseNumber(under[column]); ok {
							numbers++
						}
					}
				}
			}
			if _, value, _ := strings.Cut(body, "="); value != "" && score < 2 || len(names) > maxFields {
				continue
			}
			if numbers > 0 && (delimiter != blanks && !isComment || len(under) == len(names)) {
				score += maxFields
			}
			if score > best {
				best, line, header, t.delimiter = score, int32(k+1), names, delimiter
			}
		}
		if best > maxFields {
			break
		}
	}
	return line, header
}

// readSetting takes "tau = 0.1" from a comment or from above the header. Prose
// is passed over, but nothing that gives one of our keys a value is.
func (t *table) readSetting(body string, isComment bool, line int32) {
	parts := setting.FindStringSubmatch(strings.TrimRight(body, ",;\t "))
	if parts == nil {
		return
	}
	f := &field{name: parts[1], file: t.file, line: line, single: true, isText: true, text: parts[3]}
	if json.Unmarshal([]byte(parts[3]), &f.text) != nil {
		f.text = strings.Trim(parts[3], `"`)
	}
	key := canonical(f.name)
	cell := withoutUnit(key, f.text)
	_, numeric := parseNumber(cell)
	separator := strings.TrimSpace(parts[2])
	startsWithDigit := strings.IndexAny(cell, "0123456789") == 0
	if numeric && (separator != "" || key != "") || key != "" && (separator == "=" || startsWithDigit || isComment && separator == ":" && !namesVector(key)) {
		t.settings = append(t.settings, f)
		t.add(f, cell, line, false)
	}
}

func (t *table) readRow(cells []string, line int32, slot int) error {
	if len(cells) > len(t.columns) {
		cure := "give every column a name"
		if t.delimiter == ',' {
			cure += ", and with decimal commas separate the cells by semicolons"
		}
		return fmt.Errorf("the row has %d cells but the header has %d; %s", len(cells), len(t.columns), cure)
	}
	if t.kept += len(t.columns); t.kept > maxTotal {
		return errTooMany
	}
	for k, f := range t.columns {
		if k >= len(cells) || cells[k] == "" {
			f.gap = cmp.Or(f.gap, line)
			continue
		}
		if slot == 1 {
			f.text, f.isText = cells[k], true
		}
		if !t.add(f, cells[k], line, true) && summary.MatchString(cells[k]) {
			return fmt.Errorf("the row %q is a summary, not a slot; delete it", cells[k])
		}
	}
	return nil
}

// add appends a cell to a field, and reports whether it is a number.
func (t *table) add(f *field, cell string, line int32, inColumn bool) bool {
	n, ok := parseNumber(cell)
	switch {
	case f.problem != "":
		return ok
	case !ok:
		if f.line, f.problem = line, notNumber(cell); inColumn {
			f.problem = fmt.Sprintf("in slot %d %s", len(f.values)+1, f.problem)
		}
		return false
	case n.doubtful:
		t.doubts = append(t.doubts, doubt{f, len(f.values), cell, n})
	case n.mark != 0 && inColumn && t.marks[n.mark] == "":
		t.marks[n.mark] = cell
	}
	f.values = append(f.values, n.value)
	return true
}

// settleDoubts reads cells such as 1,234 by the decimal mark of the table's other
// cells. Where they do not tell, only a point outside a semicolon file is safe.
func (t *table) settleDoubts() (notes []string) {
	for _, d := range t.doubts {
		own, other := t.marks[d.mark], t.marks['.'+','-d.mark]
		switch {
		case other == "" && (own != "" || d.mark == '.' && t.delimiter != ';'):
		case own == "" && other != "" && !d.field.single:
			if d.field.values[d.index] = d.other; notes == nil {
				notes = []string{fmt.Sprintf("%s: read %q as %g, since cells such as %q show the decimal mark", d.field.place(d.index+1), d.cell, d.other, other)}
			}
		case d.field.problem == "":
			if d.field.problem = ambiguous(d.cell, d.number); d.index < len(d.field.lines) {
				d.field.line = d.field.lines[d.index]
			}
		}
	}
	return notes
}

// dropIndex removes the columns that only number the rows, after checking that
// the rows are complete and in order.
func (t *table) dropIndex(mapped []string) (err error) {
	t.columns = slices.DeleteFunc(t.columns, func(f *field) bool {
		name := strings.ToLower(f.name)
		if !slices.Contains([]string{"", "#", "slot", "index", "idx", "i", "row", "unnamed: 0"}, name) || slices.Contains(mapped, f.name) {
			return false
		}
		for k := 1; k < len(f.values) && err == nil && f.problem == "" && f.gap == 0; k++ {
			if f.values[k] != f.values[k-1]+1 {
				err = fmt.Errorf("%s: the index column goes from %g to %g; give one row for every slot, in order, or delete that column",
					f.place(k+1), f.values[k-1], f.values[k])
			}
		}
		return true
	})
	return err
}
