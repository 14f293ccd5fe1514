package general_test

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"wpmec/barrier"
	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/general"
)

// Its optimum is 1.75, at x = (1, 0, 1), n = 2 and y = 1.5.
const withChoices = `var x {1..3} binary; var n integer >= 0, <= 5; var y >= 0, <= 3;
	minimize f: x[1]*(y - 1)^2 + (1 - x[1])*(2 + exp(-y)) + x[2]*(1 + 1/y) + x[3]*(y - 2)^2 + (n - 2.5)^2 + 1 + x[2]*n;
	s.t. c: x[2] + x[3] >= 1;`

func instanceWithChoices(t *testing.T) *model.Instance {
	t.Helper()
	m, err := model.Parse("m.mod", []byte(withChoices))
	if err != nil {
		t.Fatal(err)
	}
	in, err := m.Instance(nil)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestALyingSolverCannotMoveTheBoundsPastTheOptimum(t *testing.T) {
	in, within := instanceWithChoices(t), verify.Tolerance{Relative: 1e-8}
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(1, 2))
	for _, noise := range []float64{0, 1e-9, 1e-6, 1e-3, 0.01, 0.1, 0.3, 1, 3, 100} {
		lie := func(ctx context.Context, pose func() *convex.Program) iter.Seq2[general.Solution, error] {
			return func(yield func(general.Solution, error) bool) {
				r, err := barrier.Minimize(ctx, pose(), &barrier.Settings{Tolerance: 1e-10, Centring: 2})
				if err != nil {
					return
				}
				mu.Lock()
				for _, values := range [][]float64{r.X, r.Multipliers} {
					for k := range values {
						values[k] += noise * random.NormFloat64()
					}
				}
				s := general.Solution{X: r.X, Optimal: true, Infeasible: random.Float64() < min(noise, 0.5)}
				mu.Unlock()
				s.Certificate = general.Certificate{Multipliers: r.Multipliers, Tangent: r.X}
				yield(s, nil)
			}
		}
		for range 10 {
			tree, err := general.Branch(t.Context(), in, general.Search{Solve: lie, Tolerance: within, Nodes: 1000})
			if err != nil {
				t.Fatal(err)
			}
			j, err := tree.Judge(within, general.Candidate{Name: "best", Point: tree.Best()})
			if err != nil || j.Lower > 1.75 || j.Upper < 1.75 || noise == 0 && j.Verdict != verify.Verified {
				t.Fatalf("with the noise %g: %v, %+v", noise, err, j.Judgement)
			}
		}
	}
}

func TestWithoutASearchOnlyABetterPointRefutes(t *testing.T) {
	at := func(name string, y float64) general.Candidate {
		point := model.Data{"x": model.Vector(1, 0, 1), "n": model.Number(2), "y": model.Number(y)}
		return general.Candidate{Name: name, Point: point}
	}
	j, err := general.Judge(instanceWithChoices(t), 1e-6, at("best", 1.5), at("poor", 1))
	if err != nil || j.Upper != 1.75 || j.Lower != math.Inf(-1) ||
		j.Schedules[0].Status != verify.Undecided || j.Schedules[1].Status != verify.Suboptimal {
		t.Errorf("%v, %+v", err, j.Judgement)
	}
}
