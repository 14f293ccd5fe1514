package datafile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Height returns how many rows a column has, blank or not.
func (a *Array) Height() int { return len(a.Values) + len(a.Blanks) }

// Locate returns how many of a column's values lie above a row, and whether the row has one.
func (a *Array) Locate(row int) (at int, filled bool) {
	above, blank := slices.BinarySearch(a.Blanks, int32(row))
	return row - above, !blank
}

func (a *Array) addBlank(row int, line int32) {
	a.Gap = cmp.Or(a.Gap, line)
	a.Blanks = append(a.Blanks, int32(row))
}

// emptyRows watches the rows without a filled cell. As a rule they are only
// spacing. But where a row has one cell, an empty row may be that cell left blank.
type emptyRows struct {
	line     int32 // of the first since the last filled row, or 0
	explicit bool  // it has a delimiter or quotes, so it is more than a line end
	lone     bool  // the last filled row has one cell
}

func (e *emptyRows) add(line int32, written string) {
	if e.line == 0 {
		e.line = line
		e.explicit = strings.Trim(written, " ") != ""
	}
}

// before takes the next filled row, and returns the line of a blank cell above it, or 0.
func (e *emptyRows) before(cells []string) (line int32) {
	lone := !slices.ContainsFunc(cells[:len(cells)-1], isFilled)
	if lone {
		line = e.line
	}
	*e = emptyRows{lone: lone}
	return line
}

// atEnd returns the line of a blank cell below the last filled row, or 0.
func (e *emptyRows) atEnd() int32 {
	if e.lone && e.explicit {
		return e.line
	}
	return 0
}

func (t *table) addBlankRow(line int32) {
	if line == 0 {
		return
	}
	for _, a := range t.columns {
		a.addBlank(t.rows, line)
	}
	t.rows++
}

// padSeries ends the shorter rows of a transposed table with blanks.
func (t *table) padSeries() error {
	longest := 0
	for _, a := range t.columns {
		longest = max(longest, len(a.Values))
	}
	if longest*len(t.columns) > maxTotal {
		return fmt.Errorf("%s: %w", t.file, errTooMany)
	}
	for _, a := range t.columns {
		for k := len(a.Values); k < longest && a.Problem == ""; k++ {
			a.addBlank(k, a.Line)
		}
	}
	return nil
}

// checkNames refuses numbers under a blank header cell, unless they lead the row, as an index does.
func (t *table) checkNames() error {
	named := false
	for k, a := range t.columns {
		if named && a.Name == "" && a.Problem == "" && len(a.Values) > 0 {
			return fmt.Errorf("%s:%d: column %d has numbers, such as %g, but no name; name it, or delete it",
				t.file, t.line, k+1, a.Values[0])
		}
		named = named || a.Name != ""
	}
	return nil
}

// unassigned matches a name whose equals sign has nothing after it.
var unassigned = regexp.MustCompile(settingName + `\s*=\s*(?:$|[,;]\s*(?:$|[,;\pL]))`)

// isTitle reports whether a line is prose that merely names keys, as "Sweep over tau, eta" does.
// A row of settings has an empty cell or a number, or nothing but keys.
func (t *table) isTitle(body string, delimiter byte) bool {
	cells := strings.Split(body, string(delimiter))
	if len(cells) == 1 {
		return t.keyOf(body) != body && t.vocabulary.IsText(t.keyOf(body))
	}
	isValue := func(cell string) bool { return Trim(cell) == "" || isQuantity(Trim(cell)) }
	isProse := func(cell string) bool { return t.keyOf(strings.Trim(cell, `" `)) == "" && !isUnitCell(cell) }
	return delimiter != '\t' && !slices.ContainsFunc(cells, isValue) && slices.ContainsFunc(cells, isProse)
}

// readBlankSettings keeps each key that a line names but gives no value, so
// that it does not take its default. given is what was read from the line.
func (t *table) readBlankSettings(l preambleLine, given []*Array) {
	var names []string
	for _, match := range unassigned.FindAllStringSubmatch(l.body, maxFields) {
		names = append(names, match[1])
	}
	for _, delimiter := range visibleDelimiters {
		if !l.isComment && !t.isTitle(l.body, delimiter) {
			names = append(names, split(l.body, delimiter)...)
		}
	}
	seen := map[string]bool{"": true}
	for _, a := range given {
		stem, _, _ := strings.Cut(a.Name, " (") // a row of units may have been added
		seen[t.keyOf(stem)] = true
	}
	for _, name := range names {
		key := t.keyOf(name)
		// A letter in the other case is more likely a unit, or prose.
		if seen[key] || len(name) == 1 && name != key || strings.Contains(name, "=") {
			continue
		}
		seen[key] = true
		t.settings = append(t.settings, &Array{
			Name: unscoped(name), Origin: Setting, File: t.file, Line: l.line, Gap: l.line, Null: true,
		})
	}
}
