package sdpa

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
)

// scanner hands out the lines that hold data, cut into fields.
type scanner struct {
	rest   string
	line   int
	text   string
	fields []string
	ended  bool // the line has a line end
}

// extension matches the sections that SCIP-SDP and others hide in comments: their names, and
// their lines, which are one number each.
var extension = regexp.MustCompile(`^\*(INTEGER|RANK1)\b|(?i)^\*\s*(integer|rank1)\s*\*?$|^\*\d+$`)

func isComment(line string) bool { return line[0] == '"' || line[0] == '*' }

func isSeparator(c rune) bool {
	return c == ',' || c == '(' || c == ')' || c == '{' || c == '}' || unicode.IsSpace(c)
}

// next moves to the next line with a field, and reports whether there is one.
func (s *scanner) next() (bool, error) {
	for s.rest != "" {
		s.line++
		s.text, s.rest, s.ended = strings.Cut(s.rest, "\n")
		s.text = strings.TrimSpace(s.text)
		switch {
		case s.text == "":
		case !isComment(s.text):
			if s.split(); len(s.fields) > 0 {
				return true, nil
			}
		case extension.MatchString(s.text):
			return false, fmt.Errorf("%s belongs to an extension of SDPA's format, such as integer variables, "+
				"which is not supported; delete that section to solve the relaxation", quoted(s.text))
		}
	}
	return false, nil
}

func (s *scanner) split() {
	s.fields = s.fields[:0]
	for field := range strings.FieldsFuncSeq(s.text, isSeparator) {
		// No line may have more, and a longer one must not fill the memory.
		if s.fields = append(s.fields, field); len(s.fields) > max(maxVariables, maxPlaces) {
			return
		}
	}
}

func quoted(written string) string {
	const longest = 50
	return strconv.Quote(text.Clip(written, longest))
}

// number reads a finite decimal number.
func number(field string) (float64, error) {
	x, underflows, err := language.ParseNumber(field)
	switch {
	case errors.Is(err, strconv.ErrSyntax) || strings.ContainsAny(field, "xX_"):
		return 0, fmt.Errorf("%s is not a number; write it plainly, such as 2.5e-7", quoted(field))
	case err != nil:
		return 0, fmt.Errorf("%s is beyond the range of float64; scale the program", quoted(field))
	case underflows:
		return 0, fmt.Errorf("%s is beyond the range of float64; write 0, or scale the program", quoted(field))
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not finite; check the data that the file was written from", quoted(field))
	}
	return x, nil
}

// whole reads an integer, which may be written as a float. One of more than 15 digits is refused.
func whole(field string) (n int64, ok bool) {
	const exact = 1e15
	if n, err := strconv.ParseInt(field, 10, 32); err == nil {
		return n, true
	}
	x, err := number(field)
	return int64(x), err == nil && x == math.Trunc(x) && math.Abs(x) < exact
}

// startsAsNumber tells what is meant as a number, well or badly written, from a remark.
func startsAsNumber(field string) bool {
	digits := strings.TrimLeft(field, "+-.")
	return digits != "" && '0' <= digits[0] && digits[0] <= '9'
}
