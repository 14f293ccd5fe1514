// Package summary puts results into sentences and tables, the same for the
// terminal and for the HTML reports. What differs between P1 and a model lies
// behind a [View].
package summary

import (
	"fmt"
	"math"
	"slices"
	"time"

	"wpmec/internal/present/text"
	"wpmec/verify"
)

// Table is rows of cells; the first is the header.
type Table [][]string

// blank fills a cell that has no value.
const blank = "–"

// SplitAt returns the columns before that one, and the rest after the first again.
func (t Table) SplitAt(column string) []Table {
	at := slices.Index(t[0], column)
	if at < 0 {
		return []Table{t}
	}
	var left, right Table
	for _, row := range t {
		left = append(left, row[:at])
		right = append(right, slices.Concat(row[:1], row[at:]))
	}
	return []Table{left, right}
}

// addColumn puts numbers to the right of the table, one in each row.
func (t Table) addColumn(heading string, values []float64) {
	t[0] = append(t[0], heading)
	for i, x := range values {
		t[1+i] = append(t[1+i], text.Number(x))
	}
}

// Headline returns the verdict as a sentence.
func Headline(verdict verify.Verdict, reason string) string {
	return fmt.Sprintf("%s: %s.", text.Capital(string(verdict)), reason)
}

// Small writes a gap or a residual, rounded up.
func Small(x float64) string { return text.Up(x, 2) }

// Share writes a gap: as a percentage if it is large, and else rounded up.
func Share(gap float64) string {
	if gap >= 1e-3 && !math.IsInf(gap, 1) {
		return text.Percent(gap)
	}
	return Small(gap)
}

// Duration writes seconds to three digits.
func Duration(seconds float64) string {
	if seconds == 0 {
		return blank
	}
	thirdDigit := math.Pow(10, math.Floor(math.Log10(seconds))+7) // in nanoseconds
	return time.Duration(seconds * 1e9).Round(time.Duration(max(1, thirdDigit))).String()
}

// negligible is the share of a variable's size below which an optimal value is shown
// as 0. An interior-point method never quite reaches a bound.
const negligible = 1e-9

func zeroIfNegligible(x, size float64) float64 {
	if math.Abs(x) < negligible*size {
		return 0
	}
	return x
}

func zeroNegligible(values []float64, size float64) []float64 {
	shown := make([]float64, len(values))
	for i, x := range values {
		shown[i] = zeroIfNegligible(x, size)
	}
	return shown
}
