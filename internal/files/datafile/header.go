package datafile

import (
	"slices"
	"strconv"
	"strings"
)

// maxPreamble is how many lines are searched for the header.
const maxPreamble = 500

// header is a line that names a table's columns.
type header struct {
	line      int32
	names     []string
	delimiter byte
}

// ofSingleNumbers lets a run column head a table that has no array: each row is then a run.
type ofSingleNumbers struct{ Vocabulary }

func (v ofSingleNumbers) Heads(name string) bool { return v.NumbersRuns(name) }

// A line's score as the header is the count of the arrays that it names, on top of one of these.
// That count is at most maxFields, so it never lifts a line to the next.
const (
	inComment    = 0 // prose may use our letters as words
	uncommented  = 2 * maxFields
	aboveNumbers = 4 * maxFields
)

// findHeader picks the delimiter and the first line that names one of our
// arrays above a number. Failing that, it picks the line that names most.
func findHeader(content string, v Vocabulary) (best header) {
	lines := strings.SplitN(content, "\n", maxPreamble+1)
	lines = lines[:min(len(lines), maxPreamble)]
	bestScore := 0
	for k := 0; k < len(lines) && bestScore < aboveNumbers; k++ {
		// NumPy puts the header behind a #. But a # before a delimiter names a column.
		body, isComment := comment(lines[k])
		marksIndex := strings.IndexAny(body, ",;") == 0 || strings.HasPrefix(lines[k], "#\t")
		if !isComment || marksIndex {
			body = lines[k]
		}
		below := firstRow(lines[k+1:])
		for _, delimiter := range delimiters {
			h := header{int32(k + 1), split(body, delimiter), delimiter}
			score := h.score(body, isComment, split(below, delimiter), v)
			// Unsplit, "gain (1/W),Pmax" above "2,5" would pass for one name above a number.
			splitsBetter := score == bestScore && h.line == best.line && h.keys(v) > best.keys(v)
			if score > bestScore || splitsBetter {
				best, bestScore = h, score
			}
		}
	}
	return best
}

// firstRow returns the first line that is no comment and has a filled cell, or "".
func firstRow(lines []string) string {
	for _, line := range lines {
		if body, isComment := comment(line); !isComment && strings.Trim(body, ",;|\t \"") != "" {
			return line
		}
	}
	return ""
}

// keys counts the names that are keys.
func (h header) keys(v Vocabulary) (count int) {
	for _, name := range h.names {
		if v.Key(name) != "" {
			count++
		}
	}
	return count
}

// score says how well a line would serve as the header of the cells under it. It is 0 if it cannot.
func (h header) score(body string, isComment bool, under []string, v Vocabulary) int {
	arrays := 0
	hasNumber := false
	for column, name := range h.names {
		if v.Heads(name) {
			arrays++
			hasNumber = hasNumber || column < len(under) && isNumber(under[column])
		}
	}
	_, value, _ := strings.Cut(body, "=")
	isSetting := value != "" && arrays < 2
	// R quotes its names, and gives none to the rows' labels.
	aligned := len(under) == len(h.names) || len(under) == len(h.names)+1 && strings.HasPrefix(body, `"`)
	mayBeProse := isComment || h.delimiter == blanks
	switch {
	case arrays == 0, isSetting, len(h.names) > maxFields, !hasNumber && isParameterRow(body, v):
		return 0
	case hasNumber && (aligned || !mayBeProse):
		return aboveNumbers + arrays
	case isComment:
		return inComment + arrays
	}
	return uncommented + arrays
}

// isParameterRow reports whether a line's cells are a parameter and then its value. Its
// other words, as the W of "Pmax,W,100", then name no columns.
func isParameterRow(body string, v Vocabulary) bool {
	cells, _ := cellsOf(preambleLine{body: Trim(body)})
	if len(cells) < 2 || v.Heads(cells[0]) {
		return false
	}
	return (v.Key(cells[0]) != "" || v.Resembles(cells[0])) && slices.ContainsFunc(cells[1:], isQuantity)
}

// transposed reports whether the header is in truth a name and its values.
func (h header) transposed() bool { return len(h.names) > 1 && all(h.names[1:], isNumber) }

// lacksRowNames reports whether the rows below start with a cell that has no
// header, as R writes them.
func (h header) lacksRowNames(rows cursor, v Vocabulary) bool {
	counting, quoted, lastFilled := true, true, false
	count, first := 0, 0
	for rows.rest != "" && count < maxPreamble {
		line, _, _ := strings.Cut(rows.rest, "\n")
		cells, ok := rows.nextRecord(h.delimiter, nil)
		if _, isComment := comment(line); ok && (isComment || len(filled(cells)) == 0) {
			continue
		}
		if !ok || len(cells) != len(h.names)+1 {
			return false
		}
		number, err := strconv.Atoi(cells[0])
		if count == 0 {
			first = number
		}
		counting = counting && err == nil && number == first+count && first <= 1
		quoted = quoted && strings.HasPrefix(line, `"`) && !strings.Contains(line, `"`+cells[1]+`"`)
		lastFilled = lastFilled || cells[len(cells)-1] != ""
		count++
	}
	// An empty last cell may be a stray delimiter, unless an array's name would count the rows.
	stray := !lastFilled && (wanted(v, h.names[len(h.names)-1]) || !v.Heads(h.names[0]))
	return count > 0 && (counting || quoted) && !stray
}
