// Package reference gives tests the instances whose answers are known.
//
// The optima in offline.jsonl and schemes.jsonl were computed in 60-digit
// arithmetic from the exact values of the float64 inputs, and are given to 30
// digits (14 for online and myopic). Those in limits.jsonl come from Ipopt and
// are good to about 1e-7.
package reference

import (
	"bytes"
	"embed"
	"encoding/json"
	"math/big"
	"slices"
	"testing"

	"wpmec/formulation"
)

//go:embed testdata
var files embed.FS

// Case is an instance and its answer.
type Case struct {
	Name                string
	Instance            *formulation.Instance
	AMean, HMean, GMean float64
	Exact               *big.Rat // the objective, to all its digits
	Objective           float64
	Schedule            formulation.Schedule
	Levels              []float64
	Transitions         []int
}

// Load returns the cases of the named sets: offline, schemes or limits.
func Load(t testing.TB, sets ...string) []Case {
	t.Helper()
	var cases []Case
	for _, set := range sets {
		data, err := files.ReadFile("testdata/" + set + ".jsonl")
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(data) {
			cases = append(cases, parse(t, line))
		}
	}
	return cases
}

func parse(t testing.TB, line []byte) Case {
	var raw struct {
		Name            string
		Scheme          formulation.Scheme
		Instance        map[string]any
		Objective       json.Number
		P, L, D, Levels []float64
		Transitions     []int
	}
	if err := json.Unmarshal(line, &raw); err != nil {
		t.Fatal(err)
	}
	in := &formulation.Instance{Params: formulation.PaperParams(), Scheme: raw.Scheme, Limits: formulation.Limits{}}
	vector := func(key string) (xs []float64) {
		list, ok := raw.Instance[key].([]any)
		if !ok {
			list = slices.Repeat([]any{raw.Instance[key]}, in.Slots())
		}
		for _, x := range list {
			xs = append(xs, x.(float64))
		}
		return xs
	}
	in.Arrivals = vector("A")
	in.PowerGain, in.OffloadGain = vector("h"), vector("g")
	for _, f := range in.Fields() {
		if v, ok := raw.Instance[f.Key].(float64); ok {
			*f.Value = v
		}
	}
	for _, l := range formulation.AllLimits() {
		if v, ok := raw.Instance[string(l)].(float64); ok {
			in.Limits[l] = v
		}
	}
	c := Case{Name: raw.Name, Instance: in, Levels: raw.Levels, Transitions: raw.Transitions,
		Schedule: formulation.Schedule{Local: raw.L, Offloaded: raw.D, Power: raw.P}}
	c.AMean, _ = raw.Instance["A_mean"].(float64)
	c.HMean, _ = raw.Instance["h_mean"].(float64)
	c.GMean, _ = raw.Instance["g_mean"].(float64)
	c.Exact, _ = new(big.Rat).SetString(raw.Objective.String())
	c.Objective, _ = c.Exact.Float64()
	return c
}
