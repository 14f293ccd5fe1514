package crosscheck_test

import (
	"testing"

	"wpmec/verify"
)

// In each model, rounding blurs the curved row by a good share of the tolerance. The proof then
// needs the slack that barrier leaves there by aiming at no smaller a gap than was asked for.
func TestSafeguardOfRoomForTheProof(t *testing.T) {
	for _, text := range []string{
		"var x >= 0; maximize f: x; s.t. c: exp(x/1e6) <= 1 + 1/1e6;",
		"var x >= 0; var y >= 0; maximize f: x + y; s.t. c: exp(x/1e5) + exp(y/1e5) <= 2 + 1/1e5;",
	} {
		if r := solveText(t, text); r.Verdict != verify.Verified {
			t.Errorf("%s is %s: %s", text, r.Verdict, r.Reason)
		}
	}
}
