// Package text words numbers and lists for people.
package text

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Down writes x to that many significant digits, never above its value.
func Down(x float64, digits int) string { return outward(x, digits, -1) }

// Up writes x to that many significant digits, never below its value.
func Up(x float64, digits int) string { return outward(x, digits, +1) }

// outward supports up to 15 digits, which survive a trip through float64.
func outward(x float64, digits, side int) string {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return Number(x)
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	units, _ := strconv.Atoi(strings.Replace(mantissa, ".", "", 1))
	exponent, _ := strconv.Atoi(power)
	written := func() string { return fmt.Sprintf("%de%d", units, exponent-digits+1) }
	if nearest, _ := new(big.Rat).SetString(written()); nearest.Cmp(new(big.Rat).SetFloat64(x)) == -side {
		units += side
	}
	if short, err := strconv.ParseFloat(written(), 64); err == nil && math.Abs(short) > 1e-300 {
		return strconv.FormatFloat(short, 'g', digits, 64)
	}
	return written()
}

// Number writes x to six significant digits.
func Number(x float64) string { return Digits(x, 6) }

// Digits writes x to that many significant digits, or a dash if it is not finite.
func Digits(x float64, digits int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "–"
	}
	return strconv.FormatFloat(x+0, 'g', digits, 64)
}

// Short writes x as one would type it in a flag: 1e-4, or 2.5e6.
func Short(x float64) string {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	return mantissa + "e" + strconv.Itoa(exponent)
}

// Percent writes a share, such as 0.123, as 12.3%.
func Percent(share float64) string {
	if math.Abs(share) >= 1 && math.Abs(share) < 1e4 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return Digits(100*share, 3) + "%"
}

// Count writes "1 slot" or "2,000 slots".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// Thousands writes a count with commas.
func Thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Thousands(n/1000), n%1000)
}

// List writes "a", "a and b" or "a, b and c".
func List[T any](items []T) string {
	var b strings.Builder
	for i, item := range items {
		if i > 0 && i == len(items)-1 {
			b.WriteString(" and ")
		} else if i > 0 {
			b.WriteString(", ")
		}
		fmt.Fprint(&b, item)
	}
	return b.String()
}

// Clip shortens s to at most n characters, marking the cut.
func Clip(s string, n int) string {
	count := 0
	for i := range s {
		if count++; count > n {
			return s[:i] + "…"
		}
	}
	return s
}

// Round returns the number that x reads as with that many significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// Subject is what a sentence calls an answer of that name.
func Subject(name string) string {
	if name == "submitted" {
		return "the submitted answer"
	}
	return name
}

// Capital starts a sentence that begins with one of our own words.
func Capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// Shape words an array's shape, without its axes of length 1.
func Shape(shape []int) string {
	var lengths []string
	for _, n := range shape {
		if n != 1 {
			lengths = append(lengths, strconv.Itoa(n))
		}
	}
	switch len(lengths) {
	case 0:
		return "one number"
	case 1:
		return "a vector of " + lengths[0]
	}
	return "a matrix of " + strings.Join(lengths, " × ")
}
