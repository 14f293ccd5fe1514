package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"wpmec/barrier/internal/order"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = rng.NormFloat64()
	}
	return v
}

// pattern joins the pairs i < j that the rule picks.
func pattern(n int, joined func(i, j int) bool) order.Graph {
	var edges [][2]int32
	for j := range n {
		for i := range j {
			if joined(i, j) {
				edges = append(edges, [2]int32{int32(i), int32(j)})
			}
		}
	}
	return order.FromEdges(n, edges)
}

func complete(i, j int) bool { return true }

// quasiDefinite draws a matrix on g. Its diagonal dominates the entries between nodes of one sign.
func quasiDefinite(rng *rand.Rand, g order.Graph) (a *mat.SymDense, signs []float64) {
	a, signs = mat.NewSymDense(g.Size(), nil), make([]float64, g.Size())
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
	}
	for i, sign := range signs {
		diagonal := 0.5 + rng.Float64()
		for _, j := range g.Neighbours(int32(i)) {
			if int(j) > i {
				a.SetSym(i, int(j), rng.NormFloat64())
			}
			if signs[j] == sign {
				diagonal += math.Abs(a.At(i, int(j)))
			}
		}
		a.SetSym(i, i, sign*diagonal)
	}
	return a, signs
}

func analyze(t *testing.T, g order.Graph) *Factor {
	t.Helper()
	f, err := Analyze(t.Context(), g, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// solve factors a, and solves with it in the graph's own numbers.
func solve(t *testing.T, f *Factor, a mat.Matrix, signs, b []float64) []float64 {
	t.Helper()
	assemble := func(k int32, column []float64) float64 {
		for row := int(k); row < len(column); row++ {
			column[row] += a.At(int(f.Node[row]), int(f.Node[k]))
		}
		return signs[f.Node[k]]
	}
	if !f.Factorize(t.Context(), assemble) {
		t.Fatal("Factorize gave up")
	}
	ordered, x := make([]float64, len(b)), make([]float64, len(b))
	for i, at := range f.Position {
		ordered[at] = b[i]
	}
	f.Solve(ordered)
	for k, node := range f.Node {
		x[node] = ordered[k]
	}
	return x
}

func TestSolveAgreesWithADenseSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	patterns := map[string]func(i, j int) bool{
		"diagonal": func(i, j int) bool { return false },
		"tree":     func(i, j int) bool { return i == (j-1)/3 },
		"grid":     func(i, j int) bool { return j-i == 12 || j-i == 1 && j%12 != 0 },
		"sparse":   func(i, j int) bool { return rng.IntN(60) == 0 },
		"filling":  func(i, j int) bool { return rng.IntN(12) == 0 },
		"bordered": func(i, j int) bool { return i/11 == j/11 || i < 13 && (i+j/11)%4 != 0 },
		"complete": complete, // it is cut into supernodes of maxWidth, which update each other by tiles
	}
	for name, joined := range patterns {
		for _, n := range []int{1, 2, 9, maxWidth + 1, 150} {
			g := pattern(n, joined)
			f := analyze(t, g)
			// The second round meets whatever the first left in the workspace.
			for round, scale := range []float64{1e20, 1} {
				a, signs := quasiDefinite(rng, g)
				b := normals(rng, n)
				a.ScaleSym(scale, a)
				floats.Scale(scale, b)
				var want mat.VecDense
				if err := want.SolveVec(a, mat.NewVecDense(n, b)); err != nil {
					t.Fatal(err)
				}
				got := solve(t, f, a, signs, b)
				if off := floats.Distance(got, want.RawVector().Data, 2); !(off < 1e-11) {
					t.Errorf("%s of %d nodes, round %d: off by %g", name, n, round, off)
				}
			}
		}
	}
}

func TestAnEmptyMatrixHasAnEmptyFactor(t *testing.T) {
	f := analyze(t, pattern(0, complete))
	solve(t, f, nil, nil, nil)
	if f.Entries != 0 || f.Flops != 0 {
		t.Errorf("it has %g entries and takes %g operations", f.Entries, f.Flops)
	}
}

// A singular matrix leaves a pivot of 0 or of noise. Equations that agree must still be solved, by a small x.
func TestSingularPivotsAreMended(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	f := analyze(t, pattern(2, complete))
	for range 100 {
		sign := float64(2*rng.IntN(2) - 1)
		v := mat.NewVecDense(2, []float64{1 + rng.Float64(), 1 + rng.Float64()})
		var a mat.Dense
		a.Outer(sign, v, v)
		x := solve(t, f, &a, []float64{sign, sign}, v.RawVector().Data)
		if off := sign*floats.Dot(v.RawVector().Data, x) - 1; !(math.Abs(off) < 1e-12 && floats.Norm(x, 2) < 2) {
			t.Fatalf("sign %g: x = %v is off by %g", sign, x, off)
		}
		if last := x[f.Node[1]]; sign < 0 && math.Abs(last) > 1e-300 {
			t.Fatalf("the unknown of an implied row is %g, want 0", last)
		}
	}
}

func TestAnalyzeCountsTheDenseNodesToo(t *testing.T) {
	// The ordering sets the hubs aside, so only the column counts can see their entries.
	const n, hubs = 400, 5
	const entries = hubs*(n-hubs) + hubs*(hubs-1)/2
	g := pattern(n, func(i, j int) bool { return i < hubs })
	if _, err := Analyze(t.Context(), g, entries); err != nil {
		t.Errorf("with just enough room: %v", err)
	}
	if _, err := Analyze(t.Context(), g, entries-1); !errors.Is(err, order.ErrFill) {
		t.Errorf("with one entry less: %v", err)
	}
}

func TestFactorizeStopsWithItsContext(t *testing.T) {
	f := analyze(t, pattern(400, complete))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	identity := func(k int32, column []float64) float64 {
		column[k] = 1
		return 1
	}
	if f.Factorize(ctx, identity) {
		t.Error("it went on to the end")
	}
}
