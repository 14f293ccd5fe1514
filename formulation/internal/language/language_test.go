package language

import (
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for _, c := range []struct {
		written           string
		want              float64
		underflows, fails bool
	}{
		{"1.5D1", 15, false, false},
		{"5e-324", 5e-324, false, false},
		{"0.0e-999", 0, false, false},
		{"1d-999", 0, true, false},
		{"0." + strings.Repeat("0", 400) + "1", 0, true, false},
		{"e", 0, false, true},
	} {
		x, underflows, err := ParseNumber(c.written)
		if x != c.want || underflows != c.underflows || (err != nil) != c.fails {
			t.Errorf("%.20s: got %g, %v, %v", c.written, x, underflows, err)
		}
	}
}

func TestFits(t *testing.T) {
	for _, c := range []struct {
		has    []int
		values int
		needs  []int
		want   string
	}{
		{nil, 1, []int{2, 3}, ""},
		{[]int{1, 3}, 3, []int{3}, ""},
		{[]int{0}, 0, []int{2, 0}, ""},
		{[]int{3, 2}, 6, []int{2, 3}, "a is a matrix of 3 × 2, but the model needs a matrix of 2 × 3; transpose it"},
		{[]int{6}, 6, []int{2, 3}, "give one value for each element"},
		{[]int{1}, 1, []int{2}, "give one value for each element"},
		{[]int{2}, 3, []int{2}, "make them agree"},
	} {
		err := Array{Shape: c.has, Values: make([]float64, c.values)}.Fits("a", c.needs)
		if (err == nil) != (c.want == "") || err != nil && !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("%v for %v: got %v, want %q", c.has, c.needs, err, c.want)
		}
	}
}
