package audit

import (
	"math"
	"math/cmplx"
	"testing"

	"wpmec/internal/proof/interval"
)

func TestOnlyMaximumRatioIsTheBestBeam(t *testing.T) {
	each := func(f func(complex128) complex128) func([]complex128) []complex128 {
		return func(h []complex128) (w []complex128) {
			for _, x := range h {
				w = append(w, f(x))
			}
			return w
		}
	}
	for name, c := range map[string]struct {
		beam func([]complex128) []complex128
		want Status
	}{
		"maximum ratio":     {maximumRatio, Holds},
		"turned and longer": {each(func(x complex128) complex128 { return (3 + 4i) * x }), Holds},
		"equal gain":        {each(func(x complex128) complex128 { return cmplx.Rect(1, cmplx.Phase(x)) }), Fails},
		"conjugated":        {each(cmplx.Conj), Fails},
		"nearly":            {each(func(x complex128) complex128 { return x + complex(0.01*real(x), 0) }), Fails},
	} {
		a := &auditor{Report: &Report{Plan: Plan{Trials: 10, Jobs: 1}, Details: map[string]*Detail{}}}
		if err := a.testBeam(t.Context(), c.beam); err != nil {
			t.Fatal(err)
		}
		if got := a.Claims[0]; got.Status != c.want || a.failures > 0 {
			t.Errorf("%s %s: %s %s", name, got.Status, got.Evidence, a.Reason)
		}
	}
}

func TestLooseBoundsDecideNothingAboutTheBeam(t *testing.T) {
	for _, loose := range []interval.I{{Lo: 0, Hi: 1e-3}, {Lo: 0, Hi: math.Inf(1)}, interval.Point(math.NaN())} {
		if c, _ := beamClaim([]interval.I{{}, loose}); c.Status != Undecided {
			t.Errorf("%v: %s: %s", loose, c.Status, c.Evidence)
		}
	}
}
