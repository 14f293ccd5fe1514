package radio_test

import (
	"math"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/testkit/radio"
	"wpmec/verify/crosscheck"
)

func objectiveOf(t *testing.T, p *convex.Program) float64 {
	t.Helper()
	in, err := model.FromProgram(t.Name(), p)
	if err != nil {
		t.Fatal(err)
	}
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Schedules[0].Objective
}

// With one element, V's entry off the diagonal turns to the phase of R's.
func TestOneElementIsBroughtIntoPhase(t *testing.T) {
	p := radio.Surface(1, 1)
	c := p.Objective // on V₁₁, the two parts of V₂₁, and V₂₂
	want := c[0].Coef + c[3].Coef - math.Hypot(c[1].Coef, c[2].Coef)
	if got := objectiveOf(t, p); math.Abs(got/want-1) > 1e-7 {
		t.Errorf("%v, want %v", got, want)
	}
}

// One user gets a beam along its channel, of the power γσ²/‖h‖².
func TestOneUserGetsAMatchedBeam(t *testing.T) {
	p := radio.Downlink(3, 1, 1)
	sinr, trace := p.Constraints[len(p.Constraints)-1], 0.0
	for _, k := range p.Cones[0].Axis() {
		trace += sinr.Terms[k].Coef
	}
	if got, want := objectiveOf(t, p), sinr.Bound/trace; math.Abs(got/want-1) > 1e-7 {
		t.Errorf("%v, want %v", got, want)
	}
}
