package nearmiss

import (
	"math"
	"strings"
	"testing"
)

func TestMeasureFindsTheLeastPowerOfTenThatPasses(t *testing.T) {
	for _, c := range []struct{ tolerance, distance, needs, want float64 }{
		{1e-6, 3e-5, 3e-5, 1e-4},
		{1e-6, 3e-5, 8e-6, 1e-5}, // the judge has the last word
		{1e-6, 1e-9, 0, 1e-5},    // it must be looser than the one that refuted
		{2e-6, 3e-6, 3e-6, 1e-5},
		{1e-6, 9e-3, 9e-3, 1e-2},
		{1e-6, 2e-2, 2e-2, 0},
		{1e-2, 1e-3, 0, 0},
		{1e-6, 1, 0, 0},
		{1e-6, math.NaN(), 0, 0},
	} {
		var want Miss
		if c.want > 0 {
			want = Miss{PassesAt: c.want, Distance: c.distance}
		}
		got := Measure(c.tolerance, c.distance, func(tolerance float64) bool { return tolerance >= c.needs })
		if got != want {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestDeviationIsRelativeToTheLargestOptimalValue(t *testing.T) {
	if got := Deviation([]float64{2, -8.5, 0}, []float64{1, -8, 2}); got != 0.25 {
		t.Error(got)
	}
}

func TestDigitsAreBlamedOnlyIfTheyCanExplainTheMiss(t *testing.T) {
	five := []float64{0, 187360, -0.0012957, 90}
	for name, c := range map[string]struct {
		saved               []float64
		distance, deviation float64
		want                int
	}{
		"five digits":         {five, 4e-4, 4e-4, 5},
		"too wide a miss":     {five, 6e-4, 0, 0},
		"another point":       {five, 1e-5, 6e-4, 0},
		"no optimum to hand":  {five, 1e-5, math.Inf(1), 0},
		"round numbers":       {[]float64{1.5e5, 2e5}, 1e-5, 0, 0},
		"single precision":    {[]float64{float64(float32(0.1))}, 2e-6, 0, 7},
		"all of float64's 17": {[]float64{math.Pi}, 2e-6, 0, 0},
	} {
		m := Miss{Distance: c.distance}
		BlameDigits(&m, c.saved, c.deviation)
		if m.Digits != c.want {
			t.Errorf("%s: blames %d digits, want %d", name, m.Digits, c.want)
		}
	}
}

func TestReason(t *testing.T) {
	const judges = "the submitted answer is wrong"
	for _, c := range []struct {
		digits     int
		infeasible bool
		start      string
	}{
		{5, true, "the submitted answer is optimal to its 5 digits, but the tolerance of 1e-06 asks for more."},
		{0, true, "the submitted answer is nearly right, but slightly infeasible: its relative error is 3.2e-05,"},
		{0, false, judges + ". Rounding seldom explains"},
	} {
		miss := Miss{PassesAt: 1e-4, Distance: 3.11e-5, Digits: c.digits}
		got := Reason(miss, "submitted", judges, c.infeasible, 1e-6)
		if !strings.HasPrefix(got, c.start) || !strings.HasSuffix(got, "--tol 1e-4 passes") {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}
