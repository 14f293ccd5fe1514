package barrier

import "math"

// roundoff is the relative error that a short sum may owe to rounding alone.
const roundoff = 1e-15

// finite runs on every term in every step. Only ±Inf and NaN times 0 are not 0.
func finite(x float64) bool { return x*0 == 0 }

// unit turns a size that may be zero into a usable scale.
func unit(size float64) float64 {
	if size == 0 {
		return 1
	}
	return math.Abs(size)
}

// smaller and larger are min and max without the care for NaN, which is slow.
func smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
