// Package nearmiss measures and words an answer that is refuted, but nearly right.
package nearmiss

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"wpmec/internal/present/text"
)

// Miss says how near a refuted answer is to passing. It is zero for one that is not near.
type Miss struct {
	// PassesAt is the least power of ten, up to 1e-2, at which it is verified.
	PassesAt float64
	// Distance is the larger of its relative violation and its gap.
	Distance float64
	// Digits is how many significant digits it was saved with, if they explain the miss.
	Digits int
}

const loosest = -2 // the exponent of the last tolerance tried

// Measure finds the least looser tolerance that passes.
func Measure(tolerance, distance float64, passes func(tolerance float64) bool) Miss {
	if !(distance < 1) {
		return Miss{}
	}
	// Nothing far below the distance can pass.
	from := math.Floor(math.Log10(max(tolerance, distance/10, 1e-300)))
	for exponent := int(from); exponent <= loosest; exponent++ {
		looser := math.Pow10(exponent)
		if looser > tolerance && passes(looser) {
			return Miss{PassesAt: looser, Distance: distance}
		}
	}
	return Miss{}
}

// Deviation returns the largest difference of two points, relative to the second's largest value.
func Deviation(point, best []float64) float64 {
	var difference, size float64
	for i, x := range best {
		difference = max(difference, math.Abs(point[i]-x))
		size = max(size, math.Abs(x))
	}
	return difference / size
}

// BlameDigits sets Digits if rounding to the digits of the saved values can
// account for the miss, and for the point's deviation from the optimum.
func BlameDigits(m *Miss, saved []float64, deviation float64) {
	const (
		fewest       = 3 // fewer digits are round numbers, not rounded ones
		singleDigits = 7 // that a float32 holds
	)
	digits, single := 0, true
	for _, x := range saved {
		mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
		digits = max(digits, len(strings.Replace(mantissa, ".", "", 1)))
		single = single && float64(float32(x)) == x
	}
	if single {
		digits = min(digits, singleDigits)
	}
	// The last digit's worth, grown by a cube or an exponential, and by rounded inputs.
	reach := 5 * math.Pow10(1-digits)
	if digits >= fewest && m.Distance <= reach && deviation <= reach {
		m.Digits = digits
	}
}

// Reason rewords the judge's reason, which starts with the answer's name, to lead with the miss.
func Reason(m Miss, name, reason string, infeasible bool, tolerance float64) string {
	name = text.Subject(name)
	distance := text.Up(m.Distance, 2)
	passes := "--tol " + text.Short(m.PassesAt) + " passes"
	if m.Digits > 0 {
		const rounded = "%s is optimal to its %d digits, but the tolerance of %g asks for more. " +
			"Rounding explains its relative error of %s, so save more digits, or %s"
		return fmt.Sprintf(rounded, name, m.Digits, tolerance, distance, passes)
	}
	if infeasible {
		const nearly = "%s is nearly right, but slightly infeasible: its relative error is %s, and the tolerance is %g"
		reason = fmt.Sprintf(nearly, name, distance, tolerance)
	}
	return reason + ". Rounding seldom explains so much; if it is near enough for you, " + passes
}
