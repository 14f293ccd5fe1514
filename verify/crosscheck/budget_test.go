package crosscheck

import (
	"testing"
	"testing/synctest"
	"time"

	"wpmec/barrier"
	"wpmec/formulation/model"
)

// undecidable has x ≥ 0.1, y ≥ 0.2 and x + y ≤ 0.3, which conflict only by rounding.
func undecidable(t *testing.T) *model.Instance {
	m, err := model.Parse("m.mps", []byte(`NAME m
ROWS
 N f
 L c
COLUMNS
 x f 1 c 1
 y c 1
RHS
 rhs c 0.3
BOUNDS
 LO b x 0.1
 LO b y 0.2
ENDATA
`))
	if err != nil {
		t.Fatal(err)
	}
	in, err := m.Instance(nil)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestASlowMachineRetriesAsOften(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // whose clock is not real
		iterations := func(each time.Duration) (all, shown int) {
			r, err := SolveModel(t.Context(), undecidable(t), Options{Progress: func(Solver, barrier.Iteration) {
				all++
				time.Sleep(each)
			}})
			if err != nil {
				t.Fatal(err)
			}
			return all, len(r.Runs[0].Trace)
		}
		quick, shown := iterations(0)
		if slow, _ := iterations(time.Hour); slow != quick || quick < 2*shown {
			t.Errorf("%d iterations on a slow machine and %d on a quick one, of which %d are shown", slow, quick, shown)
		}
	})
}

func TestAMatrixFileIsRetriedWithinItsBudget(t *testing.T) {
	p, o := modelProblem{undecidable(t)}, Options{Tolerance: SolveTolerance}
	first, err := p.solve(t.Context(), Barrier, 0, o, nil)
	if err != nil || first.work != 3*len(first.Trace) {
		t.Fatalf("%d iterations on 3 nonzeros count as %d; %v", len(first.Trace), first.work, err)
	}
	r, err := p.judge(o.Tolerances(), []modelAttempt{first})
	if err != nil {
		t.Fatal(err)
	}
	for spent, want := range map[int]bool{retryBudget - 1: true, retryBudget: false} {
		if got := p.worthRetrying(2, r, []modelAttempt{first, {work: spent - first.work}}); got != want {
			t.Errorf("after work of %d, a retry is %v", spent, got)
		}
	}
}
