package datafile

import (
	"fmt"
	"slices"
	"strings"

	"wpmec/internal/present/text"
)

// markedRows are the lines of a table that start with # or %, and yet look like its rows.
type markedRows struct {
	read, passedOver []int32
	numbered         bool // the other rows start with a number, so the first column holds no labels
}

// startsWithNumber reports whether the first row that has no mark starts with a number.
func (t *table) startsWithNumber(rows cursor) bool {
	for rows.rest != "" {
		line := rows.nextLine()
		if _, isComment := comment(line); !isComment {
			if cells := split(line, t.delimiter); len(cells) > 0 {
				return isNumber(cells[0])
			}
		}
	}
	return false
}

// isMarkedRow reports whether a line below the header that starts with # or % is a row
// all the same: a spreadsheet's error, such as #N/A, or a label, such as #1.
func (t *table) isMarkedRow(written string, line int32, above []preambleLine) bool {
	if spreadsheetError.MatchString(written) {
		return true
	}
	body, _ := comment(written)
	cells, _ := (&cursor{rest: written}).nextRecord(t.delimiter, nil)
	first := slices.IndexFunc(cells, isFilled)
	if first < 0 || t.startsSetting(body) || t.followsKeys(line, above) {
		return false
	}
	label := strings.TrimLeft(cells[first], "#%")
	setApart := label != Trim(label) || label == "" && t.delimiter == blanks // as prose is from its mark
	hasNumber := t.fillsKey(cells, first+1, isNumber)
	// In a workbook, # starts no comment unless the row is prose.
	_, isSheet := t.vocabulary.(sheetVocabulary)
	if isSheet && t.delimiter == '\t' && (hasNumber || !setApart && t.fillsKey(cells, first+1, isFilled)) {
		return true
	}
	if hasNumber && len(cells) >= len(t.columns) && !setApart && t.holdsLabels(first) {
		t.marked.read = append(t.marked.read, line)
		return true
	}
	if hasNumber || t.fillsKey(split(body, t.delimiter), 0, isNumber) {
		t.marked.passedOver = append(t.marked.passedOver, line)
	}
	return false
}

// startsSetting reports whether a comment starts by giving a parameter its value, as "# tau,0.1" does.
func (t *table) startsSetting(body string) bool {
	cells := split(body, t.delimiter)
	if len(cells) == 0 {
		return false
	}
	return len(cells) == 2 && t.isParameter(cells[0]) ||
		slices.ContainsFunc(t.mentions(cells[0]), func(p pair) bool { return t.isParameter(p.name) })
}

// isParameter reports whether a name is, or looks meant for, a key that is no array.
func (t *table) isParameter(name string) bool {
	return (t.keyOf(name) != "" || t.vocabulary.Resembles(name)) && !t.vocabulary.Heads(name)
}

// followsKeys reports whether the line above is a comment that names the parameters of a block.
func (t *table) followsKeys(line int32, above []preambleLine) bool {
	if len(above) == 0 || above[len(above)-1].line != line-1 {
		return false
	}
	names := above[len(above)-1].cells(t.delimiter)
	return t.delimiter != blanks && len(names) > 1 && all(names, t.isParameter)
}

// fillsKey reports whether cells fit the table, and one of them from a column on lies under a key and passes a test.
func (t *table) fillsKey(cells []string, from int, test func(cell string) bool) bool {
	cells = filled(cells)
	if len(cells) > len(t.columns) || t.delimiter == blanks && len(cells) < len(t.columns) {
		return false
	}
	for k := from; k < len(cells); k++ {
		if test(cells[k]) && wanted(t.vocabulary, t.columns[k].Name) {
			return true
		}
	}
	return false
}

func (t *table) holdsLabels(column int) bool {
	return !t.marked.numbered && !wanted(t.vocabulary, t.columns[column].Name)
}

// markedNotes says how the marked rows were taken, since either way may be wrong.
func (t *table) markedNotes() (notes []string) {
	note := func(lines []int32, what string) {
		if len(lines) == 0 {
			return
		}
		more := ""
		if len(lines) > 1 {
			more = fmt.Sprintf(" (and %s, up to line %d)", text.Count(len(lines)-1, "other"), lines[len(lines)-1])
		}
		notes = append(notes, fmt.Sprintf("%s:%d: "+what, t.file, lines[0], more))
	}
	gaveSetting := map[int32]bool{}
	for _, a := range t.settings {
		gaveSetting[a.Line] = gaveSetting[a.Line] || t.keyOf(a.Name) != ""
	}
	note(t.marked.read, "read a row whose label starts with # or %%%s; if it is commented out, delete it")
	note(slices.DeleteFunc(t.marked.passedOver, func(line int32) bool { return gaveSetting[line] }),
		"passed over a row that is commented out%s; if it is data, delete its # or %%")
	return notes
}
