package datafile

import (
	"strings"
	"unicode"
)

// blanks stands for a run of spaces or tabs as the delimiter.
const blanks = ' '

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

// nextRecord appends the next record's cells, trimmed and unquoted. It fails on a quote that is not closed, or too many cells.
func (c *cursor) nextRecord(delimiter byte, cells []string) (_ []string, ok bool) {
	s, padding, stops := c.rest, " \t", string(delimiter)+"\n"
	if delimiter == '\t' {
		padding = " "
	} else if delimiter == blanks {
		stops = " \t\n"
	}
	for done := false; !done; {
		cell := ""
		if s = strings.TrimLeft(s, padding); strings.HasPrefix(s, `"`) {
			end := 1
			for {
				at := strings.IndexByte(s[end:], '"')
				if at < 0 {
					return cells, false
				}
				if end += at + 1; !strings.HasPrefix(s[end:], `"`) {
					break
				}
				end++
			}
			cell, s = strings.ReplaceAll(s[1:end-1], `""`, `"`), s[end:]
			c.line += int32(strings.Count(cell, "\n"))
		}
		end := strings.IndexAny(s, stops)
		if end < 0 {
			end = len(s)
		}
		cells, done = append(cells, Trim(cell+s[:end])), end == len(s) || s[end] == '\n'
		if s = s[min(end+1, len(s)):]; len(cells) > 2*maxFields {
			return cells, false
		}
	}
	c.rest, c.line = s, c.line+1
	return cells, true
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
