package datafile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// blanks stands for a run of spaces or tabs as the delimiter.
const blanks = ' '

// The delimiters, in the order in which they are tried.
var (
	visibleDelimiters = []byte{'\t', ';', ',', '|'}
	delimiters        = slices.Concat(visibleDelimiters, []byte{blanks})
)

// cursor walks the records of a delimited text. encoding/csv cannot split at
// blanks, and either rejects or misreads spaces around quotes.
type cursor struct {
	rest string // with \n line ends
	line int32  // of the start of rest
}

// nextLine returns the next line whole.
func (c *cursor) nextLine() (line string) {
	line, c.rest, _ = strings.Cut(c.rest, "\n")
	c.line++
	return line
}

// nextRecord appends the next record's cells, trimmed and unquoted. It fails on a
// quote that is not closed, or too many cells.
func (c *cursor) nextRecord(delimiter byte, cells []string) (_ []string, ok bool) {
	s := c.rest
	padding := " \t"
	stops := string(delimiter) + "\n"
	if delimiter == '\t' {
		padding = " "
	} else if delimiter == blanks {
		stops = " \t\n"
	}
	for {
		quoted := ""
		if s = strings.TrimLeft(s, padding); strings.HasPrefix(s, `"`) {
			if quoted, s, ok = cutQuoted(s); !ok {
				return cells, false
			}
			c.line += int32(strings.Count(quoted, "\n"))
		}
		end := strings.IndexAny(s, stops)
		if end < 0 {
			end = len(s)
		}
		if cells = append(cells, Trim(quoted+s[:end])); len(cells) > 2*maxFields {
			return cells, false
		}
		if end == len(s) || s[end] == '\n' {
			c.rest = s[min(end+1, len(s)):]
			c.line++
			return cells, true
		}
		s = s[end+1:]
	}
}

// cutQuoted cuts off the quoted text that s starts with. Two quotes within it stand for one.
func cutQuoted(s string) (quoted, rest string, closed bool) {
	for end := 1; ; end++ {
		at := strings.IndexByte(s[end:], '"')
		if at < 0 {
			return "", s, false
		}
		if end += at + 1; !strings.HasPrefix(s[end:], `"`) {
			return strings.ReplaceAll(s[1:end-1], `""`, `"`), s[end:], true
		}
	}
}

// all reports whether every cell passes a test.
func all(cells []string, test func(cell string) bool) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
}

// allFilled is all, for the cells that are not empty.
func allFilled(cells []string, test func(cell string) bool) bool {
	return all(cells, func(cell string) bool { return cell == "" || test(cell) })
}

func isFilled(cell string) bool { return cell != "" }

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

// unitWord leaves out NaN and Inf, which are numbers, and NA, which is a missing one.
var unitWord = regexp.MustCompile(`^([-–—]|(?i:linear|none|slots?|[kmgµun]?i?(bits?|bytes?|w|j|s|hz)|dbm?))$`)

// unbracketed returns the W of [W] or (W).
func unbracketed(cell string) string { return strings.Trim(cell, "()[] ") }

func isUnitCell(cell string) bool { return unitWord.MatchString(unbracketed(cell)) }

// isQuantity reports whether a cell is a number, with or without a unit.
func isQuantity(cell string) bool {
	number, unit, _ := strings.Cut(cell, " ")
	return isNumber(cell) || isNumber(number) && isUnitCell(unit)
}

// filled drops the empty cells at the end.
func filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// split returns the cells of one line.
func split(line string, delimiter byte) []string {
	cells, _ := (&cursor{rest: line}).nextRecord(delimiter, nil)
	return filled(cells)
}

// leadingTabs counts the empty cells that start a line, if tabs separate its cells.
func leadingTabs(line string) int { return len(line) - len(strings.TrimLeft(line, "\t")) }

// Trim also removes the invisible characters that pasting leaves behind.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

// comment returns the text of a line that starts with # or %, in quotes or not.
func comment(line string) (body string, ok bool) {
	if line = Trim(line); strings.HasPrefix(line, `"#`) {
		line = strings.ReplaceAll(line[1:], `""`, "\x00")
		line = strings.ReplaceAll(strings.ReplaceAll(line, `"`, ""), "\x00", `"`)
	}
	if line == "" || line[0] != '#' && line[0] != '%' {
		return line, false
	}
	return Trim(strings.TrimLeft(line, "#%")), true
}
