package summary

import (
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Answer lists the schedule that a result is about, or nothing if that takes more rows.
func Answer(r *crosscheck.Result, rows int) Table {
	a := r.Subject()
	switch {
	case a == nil || r.Conflict != nil:
		return nil
	case r.Model != nil:
		if t := vectors(r, a, rows); t != nil && (a.Status == verify.Optimal || r.Optimum == nil) {
			return t
		}
		return Point(r, a, rows)
	case r.Instance.Slots() > rows:
		return nil
	}
	return values(r.Instance, a, r.Optimum)
}

// Values lists a short instance slot by slot, with an answer and the optimum if
// there are any.
func Values(in *formulation.Instance, r *crosscheck.Result) Table {
	if r == nil || len(r.Schedules) == 0 {
		return values(in, nil, nil)
	}
	return values(in, &r.Schedules[0], r.Optimum)
}

func values(in *formulation.Instance, a, best *verify.Assessment) Table {
	t, columns := Table{{"slot", "A (bits)", "h", "g"}}, [][]float64{in.Arrivals, in.PowerGain, in.OffloadGain}
	if a != nil {
		own := [][]float64{a.Local, a.Offloaded, a.Power}
		if a.Status == verify.Optimal {
			own = dusted(in, a)
		}
		if a.Power == nil {
			own = own[:2]
		}
		t[0], columns = append(t[0], []string{"l (bits)", "d (bits)", "p (W)"}[:len(own)]...), append(columns, own...)
		if best != nil && a.Status != verify.Optimal {
			t[0], columns = append(t[0], "optimal l", "optimal d", "optimal p"), append(columns, dusted(in, best)...)
		}
	}
	for i := range in.Slots() {
		row := []string{fmt.Sprint(i + 1)}
		for _, column := range columns {
			row = append(row, text.Number(column[i]))
		}
		t = append(t, row)
	}
	return t
}

// dusted returns an optimal schedule's ℓ, d and p as a person would read them: an
// interior-point method leaves a trace where the optimum has 0.
func dusted(in *formulation.Instance, a *verify.Assessment) [][]float64 {
	bits := slices.Max(in.Arrivals)
	return [][]float64{withoutDust(a.Local, bits), withoutDust(a.Offloaded, bits), withoutDust(a.Power, slices.Max(a.Power))}
}

func withoutDust(values []float64, scale float64) []float64 {
	values = slices.Clone(values)
	for i, x := range values {
		if math.Abs(x) < 1e-9*scale {
			values[i] = 0
		}
	}
	return values
}
