// Package verifytest holds a Go solver of P1 to the proven optimum, inside go test:
//
//	func TestSolver(t *testing.T) { verifytest.Check(t, mysolver.Solve) }
//
// It draws instances with pgregory.net/rapid, which shrinks the first that
// fails. rapid's flags apply, such as -rapid.checks and -rapid.seed. CheckModel
// does the same for a solver of any model.
package verifytest

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"wpmec/formulation"
	"wpmec/internal/files/binding"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Solver is the function under test. It may leave Power nil.
type Solver func(*formulation.Instance) (formulation.Schedule, error)

// Check fails the test unless solve is optimal, to within 1e-6, on instances of up
// to 12 slots with all their edges.
func Check(t rapid.TB, solve Solver) {
	t.Helper()
	CheckWith(t, Instances(12), crosscheck.CheckTolerance, solve)
}

// CheckWith is Check with a generator and a relative tolerance of one's own.
func CheckWith(t rapid.TB, instances *rapid.Generator[*formulation.Instance], tolerance float64, solve Solver) {
	t.Helper()
	rapid.Check(t, func(t *rapid.T) {
		in := instances.Draw(t, "instance")
		schedule, err := solve(in.Clone())
		if err != nil {
			t.Fatalf("the solver failed: %v", err)
		}
		answer := verify.Candidate{Schedule: schedule}
		r, err := crosscheck.Check(context.Background(), in, answer, crosscheck.Options{Tolerance: tolerance})
		if err != nil {
			t.Fatalf("the answer cannot be judged: %v", err)
		}
		if r.Verdict != verify.Verified {
			file := &binding.Document{Instance: in, Answer: answer}
			t.Fatalf("%s", complaint(summary.Headline(r.Verdict, r.Reason), r, "check", file.WriteJSON))
		}
	})
}

// complaint explains a failure, and gives the file that shows it again.
func complaint(headline string, r *crosscheck.Result, command string, writeFile func(io.Writer) error) string {
	lines := []string{headline}
	if r != nil {
		lines = append(lines, summary.Explanation(r)...)
	}
	var file strings.Builder
	_ = writeFile(&file) // a Builder cannot fail
	lines = append(lines, "For a report, give this line to wpmec-verify "+command+":", file.String())
	return strings.Join(lines, "\n")
}

var paper = rapid.Just(formulation.PaperParams())

// Typical draws instances near the paper's setting: its parameters, arrivals from
// 1e4 to 1e6 bits, and gains within a factor of ten of their means.
func Typical(maxSlots int) *rapid.Generator[*formulation.Instance] {
	return instances(maxSlots, paper, around(1e5, 1), around(3e-5, 1), around(6e-7, 1))
}

// Instances draws feasible instances with the edges that break solvers: idle
// slots, outages, ties, deep fades, loads from 0.1 to 1e7 bits, and other hardware.
func Instances(maxSlots int) *rapid.Generator[*formulation.Instance] {
	wide := func(typical, far float64) *rapid.Generator[float64] {
		return rapid.OneOf(
			around(typical, 1), around(typical, 0.5), rapid.Just(typical), rapid.Just(0.0), around(far, 4))
	}
	hardware := rapid.Custom(func(t *rapid.T) formulation.Params {
		p := formulation.PaperParams()
		for _, f := range p.Fields() {
			*f.Value = around(*f.Value, 1).Draw(t, f.Key)
		}
		p.Efficiency, p.SNRGap = min(p.Efficiency, 1), max(p.SNRGap, 1)
		return p
	})
	return instances(maxSlots, rapid.OneOf(paper, hardware), wide(3e5, 1e3), wide(3e-5, 1e-7), wide(6e-7, 1e-8))
}

// around draws within that many decades of typical, and shrinks towards it.
func around(typical, decades float64) *rapid.Generator[float64] {
	return rapid.Map(rapid.IntRange(-1000, 1000), func(k int) float64 {
		return typical * math.Pow(10, decades*float64(k)/1000)
	})
}

func instances(
	maxSlots int, params *rapid.Generator[formulation.Params], a, h, g *rapid.Generator[float64],
) *rapid.Generator[*formulation.Instance] {
	slot := rapid.Custom(func(t *rapid.T) [3]float64 {
		return [3]float64{a.Draw(t, "A"), h.Draw(t, "h"), g.Draw(t, "g")}
	})
	return rapid.Custom(func(t *rapid.T) *formulation.Instance {
		in := &formulation.Instance{Params: params.Draw(t, "parameters")}
		slots := rapid.SliceOfN(slot, 1, maxSlots).Draw(t, "slots")
		static := rapid.IntRange(0, 3).Draw(t, "channels") == 3
		for _, s := range slots {
			if static {
				s[1], s[2] = slots[0][1], slots[0][2]
			}
			in.Arrivals = append(in.Arrivals, s[0])
			in.PowerGain = append(in.PowerGain, s[1])
			in.OffloadGain = append(in.OffloadGain, s[2])
		}
		if slices.Max(in.PowerGain) == 0 { // which nothing could solve
			in.PowerGain = slices.Repeat([]float64{3e-5}, len(slots))
		}
		return in
	})
}
