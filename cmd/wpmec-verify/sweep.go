package main

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"wpmec/internal/files/binding"
	"wpmec/verify/crosscheck"
)

// sweepWatch looks among the runs' constants for one that a figure would have on its axis.
type sweepWatch struct {
	runs   int
	values map[string][]float64 // the distinct ones, of each name that may still be swept
}

func (w *sweepWatch) see(constants map[string]float64) {
	const mostPoints = 50 // on a figure
	if w.runs++; w.runs == 1 {
		w.values = map[string][]float64{}
		for name := range constants {
			w.values[name] = nil
		}
	}
	for name, seen := range w.values {
		value, given := constants[name]
		if !slices.Contains(seen, value) {
			w.values[name] = append(seen, value)
		}
		if !given || len(w.values[name]) > mostPoints {
			delete(w.values, name)
		}
	}
}

// countsRuns holds the names that repeat in a sweep, but only number its realisations.
var countsRuns = slices.Concat(binding.RunNames, []string{"seed"})

// suggestion is a note that offers --by, or nothing. A name sweeps if its values
// repeat, or are evenly spaced.
func (w *sweepWatch) suggestion() string {
	var swept []string
	for _, name := range slices.Sorted(maps.Keys(w.values)) {
		values := w.values[name]
		repeats := len(values) > 1 && 2*len(values) <= w.runs
		if (repeats || evenlySpaced(values)) && !slices.Contains(countsRuns, name) {
			swept = append(swept, name)
		}
	}
	const mostNames = 3 // more are unlike runs, not a sweep
	if len(swept) == 0 || len(swept) > mostNames {
		return ""
	}
	// What follows from the swept number, as a gain does from a distance, is less round.
	name := slices.MinFunc(swept, func(a, b string) int {
		return len(fmt.Sprint(w.values[a])) - len(fmt.Sprint(w.values[b]))
	})
	return fmt.Sprintf("the runs sweep %s over %d values; add --by %[1]s for a table and a figure of them",
		name, len(w.values[name]))
}

func evenlySpaced(values []float64) bool {
	if len(values) < 3 {
		return false
	}
	step := values[1] - values[0]
	for k := 2; k < len(values); k++ {
		if !(math.Abs(values[k]-values[k-1]-step) <= 1e-6*math.Abs(step)) {
			return false
		}
	}
	return true
}

func groupJSON(g crosscheck.Group) object {
	return object{
		{"value", g.Value},
		{"trials", g.Trials},
		{"verified", g.Verified},
		{"refuted", g.Refuted},
		{"inconclusive", g.Inconclusive},
		{"compared", g.Compared},
		{"mean_objective", g.MeanObjective},
		{"mean_optimum", g.MeanOptimum},
	}
}
