package datafile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"wpmec/internal/present/text"
)

// Thousands may be set apart by spaces or apostrophes beyond doubt, but 1,234
// and 1.234 can each be read in two ways.
var (
	spaced  = regexp.MustCompile(`^[+-]?\d{1,3}([ '’\x{a0}\x{202f}\x{2009}]\d{3})+([.,]\d+)?$`)
	grouped = map[byte]*regexp.Regexp{
		',': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`),
		'.': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`),
	}
)

// number is a cell's value.
type number struct {
	value float64
	// mark is the decimal mark that the cell is written with, or 0 if it has none.
	mark byte
	// If doubtful, the mark may set off thousands instead, giving other.
	doubtful bool
	other    float64
}

// parseNumber reads a number in any common spelling.
func parseNumber(cell string) (n number, ok bool) {
	// Only 1.234 to -123.456 can be read in two ways. No float64 needs more than longest characters.
	const shortestAmbiguous, longestAmbiguous, longest = len("1.234"), len("-123.456"), 400
	cell = strings.TrimSpace(cell)
	value, ok := parseDecimal(cell)
	if ok && !strings.Contains(cell, ".") {
		return number{value: value}, true
	}
	if ok && (len(cell) < shortestAmbiguous || len(cell) > longestAmbiguous) {
		return number{value: value, mark: '.'}, true
	}
	if len(cell) > longest {
		return n, false
	}
	cell = strings.ReplaceAll(cell, "−", "-")
	if spaced.MatchString(cell) {
		cell = strings.Map(func(r rune) rune {
			if r == ' ' || r == '\'' || r > unicode.MaxASCII {
				return -1
			}
			return r
		}, cell)
	}
	for _, marks := range []string{",.", ".,"} {
		if group, decimal := marks[:1], marks[1:]; grouped[group[0]].MatchString(cell) {
			whole, _ := parseDecimal(strings.Replace(strings.ReplaceAll(cell, group, ""), decimal, ".", 1))
			if strings.Count(cell, group) > 1 || strings.Contains(cell, decimal) {
				return number{value: whole, mark: decimal[0]}, true
			}
			n.doubtful, n.other = true, whole
		}
	}
	if at := strings.IndexAny(cell, ".,"); at >= 0 {
		n.mark = cell[at]
	}
	n.value, ok = parseDecimal(strings.Replace(cell, ",", ".", 1))
	return n, ok
}

// parseDecimal reads a decimal number, NaN or an infinity. One beyond float64 becomes infinite.
func parseDecimal(cell string) (float64, bool) {
	value, err := strconv.ParseFloat(cell, 64)
	return value, (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(cell, "xX_")
}

func notNumber(cell string) string {
	return fmt.Sprintf("= %q is not a number; write it plainly, such as 2.5e-7", text.Clip(cell, 40))
}

func ambiguous(cell string, n number) string {
	return fmt.Sprintf("= %q is ambiguous: it may mean %g or %g; "+
		"write it without thousands separators, or with an exponent", cell, n.value, n.other)
}

// parseAlone reads a number that has no table around it to settle a doubt. A point is
// then a decimal point.
func parseAlone(cell string) (value float64, problem string) {
	switch n, ok := parseNumber(cell); {
	case !ok:
		return 0, notNumber(cell)
	case n.doubtful && n.mark == ',':
		return 0, ambiguous(cell, n)
	default:
		return n.value, ""
	}
}

// Agree reports whether two numbers are equal but for the digits that saving may lose.
func Agree(x, y float64) bool {
	const tolerance = 1e-9 // pandas, for one, keeps 10 digits
	return x == y || math.Abs(x-y) <= tolerance*min(math.Abs(x), math.Abs(y))
}
