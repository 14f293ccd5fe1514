package barrier_test

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"wpmec/barrier"
	"wpmec/formulation"
	. "wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/testkit/plain"
)

// Each file's first line gives its optimum.
func TestDegenerateFiles(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.mps")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		m, err := model.Parse(path, data)
		if err != nil {
			t.Fatal(err)
		}
		in, err := m.Instance(nil)
		if err != nil {
			t.Fatal(err)
		}
		stated := regexp.MustCompile(`ptimum (-?\d+(\.\d+)?(e\d+)?)`).FindStringSubmatch(string(data))
		want, _ := strconv.ParseFloat(stated[1], 64)
		eachMethod(t, func(t *testing.T, set *barrier.Settings) {
			r := minimize(t, plain.Program(in), set)
			if r.Status == barrier.Stalled && set.Method == barrier.Primal {
				return
			}
			if r.Status != barrier.Optimal || !(math.Abs(r.Objective-want) <= 1e-8*max(1, math.Abs(want))) {
				t.Errorf("%s: %s at %.12g, want %g", path, r.Status, r.Objective, want)
			}
		})
	}
	if len(paths) == 0 {
		t.Error("there are no files")
	}
}

func TestALimitThatIsNotAttainedIsNotUnbounded(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		for name, term := range map[string]Term{
			"1/x":     power(1, 0, 0, -1),
			"exp(-x)": exp(-1, 0),
			"x^-0.01": power(1e6, 0, 0, -0.01),
		} {
			var p Program
			p.Bounded(1, inf, 2)
			p.Minimize(term)
			r := minimize(t, &p, set)
			certified := r.Status == barrier.Unbounded || r.Status == barrier.Infeasible
			if certified || r.Status == barrier.Optimal && r.Objective > 1e-6 {
				t.Errorf("%s: %s at %g", name, r.Status, r.Objective)
			}
		}
	})
}

// users poses P1 for several users who share one charger, with its rows by user or by slot.
func users(count, slots int, bySlot bool) *Program {
	whole := &Program{}
	for user := range count {
		posed, _ := formulation.Staged(scenario.Config{Slots: slots, Channels: scenario.Varying}.Trial(user + 1))
		offset := Var(len(whole.Variables))
		whole.Variables = append(whole.Variables, posed.Program.Variables...)
		if user == 0 {
			whole.Objective = posed.Program.Objective
		}
		for _, c := range posed.Program.Constraints {
			for k := range c.Terms {
				if c.Terms[k].Var%5 != 0 { // the first of each slot's five is the shared power
					c.Terms[k].Var += offset
				}
			}
			whole.Constraints = append(whole.Constraints, c)
		}
	}
	if bySlot {
		byUser := slices.Clone(whole.Constraints)
		for i, c := range byUser {
			user, slot := i/(2*slots), i%(2*slots)/2
			whole.Constraints[2*(slot*count+user)+i%2] = c
		}
	}
	return whole
}

func shuffled(p *Program) *Program {
	rows := p.Constraints
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return p
}

// withBudget adds a row over all slots, which caps the bits computed locally.
func withBudget(p *Program, bitsPerSlot float64) *Program {
	var local []Term
	for j := 1; j < len(p.Variables); j += 5 {
		local = append(local, Linear(1, Var(j)))
	}
	p.AtMost(bitsPerSlot*float64(len(local)), local...)
	return p
}

func TestTheOrderOfRowsDoesNotMatter(t *testing.T) {
	for name, same := range map[string][]*Program{
		"one user": {
			users(1, 2000, false), shuffled(users(1, 2000, false)), withBudget(users(1, 2000, false), 1e6),
		},
		"a binding total": {withBudget(users(1, 2000, false), 1e5), shuffled(withBudget(users(1, 2000, false), 1e5))},
		"ten users":       {users(10, 100, true), users(10, 100, false), shuffled(users(10, 100, false))},
	} {
		first := minimize(t, same[0], nil)
		for k, p := range same {
			r := minimize(t, p, nil)
			if r.Status != barrier.Optimal || !(math.Abs(r.Objective/first.Objective-1) <= 1e-8) || len(r.Trace) > 60 {
				t.Errorf("%s, form %d: %s at %.12g after %d iterations, against %.12g",
					name, k, r.Status, r.Objective, len(r.Trace), first.Objective)
			}
		}
	}
}

// impatient ends after it has been looked at a few times.
type impatient struct {
	context.Context
	looks *int
}

func (c impatient) Err() error {
	if *c.looks--; *c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingReachesIntoAFactorisation(t *testing.T) {
	p := packing(1500)
	// The first iteration is shown with ten looks left, which its factorisation uses up.
	looks := math.MaxInt
	set := &barrier.Settings{Progress: func(barrier.Iteration) { looks = min(looks, 10) }}
	r, err := barrier.Minimize(impatient{t.Context(), &looks}, p, set)
	if err != nil || r.Status != barrier.Cancelled || len(r.Trace) != 1 {
		t.Errorf("%s after %d iterations, %v", r.Status, len(r.Trace), err)
	}
}

func BenchmarkStructure(b *testing.B) {
	for _, c := range []struct {
		name    string
		program *Program
	}{
		{"P1/as posed", users(1, 10_000, false)},
		{"P1/shuffled", shuffled(users(1, 10_000, false))},
		{"P1/a row over all slots", withBudget(users(1, 10_000, false), 1e5)},
		{"ten users/by slot", users(10, 100, true)},
		{"ten users/by user", users(10, 100, false)},
		{"ten users/1000 slots", users(10, 1000, false)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				r, err := barrier.Minimize(b.Context(), c.program, nil)
				if err != nil || r.Status != barrier.Optimal {
					b.Fatal(r.Status, err)
				}
				b.ReportMetric(float64(len(r.Trace)), "iterations")
			}
		})
	}
}
