package crosscheck_test

import (
	"math"
	"testing"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// With one user the best beam is maximum ratio, so antennas.m is P1 with h = ‖h‖².
func TestTheAntennasExampleExtendsP1(t *testing.T) {
	c := scenario.Config{Slots: 8, Channels: scenario.Varying}
	for k := 1; k <= 5; k++ {
		in, vectors := c.Trial(k), c.ChannelVectors(k)
		h := model.Array{Shape: []int{len(vectors[0]), 1, c.Slots}}
		for m := range vectors[0] {
			for _, v := range vectors {
				h.Values, h.Imag = append(h.Values, real(v[m])), append(h.Imag, imag(v[m]))
			}
		}
		row := func(values []float64) model.Array { return model.Array{Shape: []int{1, c.Slots}, Values: values} }
		data := model.Data{"h": h, "A": row(in.Arrivals), "g": row(in.OffloadGain)}
		for name, value := range map[string]float64{
			"M": float64(h.Shape[0]), "K": 1, "N": float64(c.Slots), "tau": in.SlotLength, "B": in.Bandwidth,
			"sigma2": in.Noise, "eta": in.Efficiency, "C": in.Cycles, "zeta": in.Capacitance,
		} {
			data[name] = model.Number(value)
		}
		want := solve(t, in, crosscheck.StructuredFast)
		r := solveModel(t, load(t, "../../examples/models/antennas.m"), data)
		if r.Verdict != verify.Verified || !(math.Abs(r.Upper/want.Upper-1) < 2e-8) {
			t.Errorf("trial %d: %v, against %v; %s", k, r.Upper, want.Upper, r.Reason)
		}
	}
}
