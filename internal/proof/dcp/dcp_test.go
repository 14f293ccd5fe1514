package dcp_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
)

type span = interval.I

func lifted(t *testing.T, text string) *dcp.Program {
	t.Helper()
	m, err := model.Parse("m.mod", []byte("var x >= 0; var y >= 0; var z;"+text))
	if err != nil {
		t.Fatal(err)
	}
	in, err := m.Instance(nil)
	if err != nil {
		t.Fatal(err)
	}
	return in.Folded().Lifted
}

// costs has each atom, on each side that it can stand on.
var costs = []string{
	"exp(z)", "-log(1 + 3*x)", "x^1.5", "1/(x*(1 + x))", "x/(2 + x) + x^2", "log(1 + 2*x) - log(1 + 5*x)",
	"x*log(x/y)", "x*(2^(z/x) - 1)", "-x*y/(x + y)", "x*(exp(2/x) - 1)", "x^4/y", "-x^0.3*y^0.4", "1/(x*y)",
	"-x^0.2*y^0.8000000000000002", "x*sqrt(1 + x^2)", "(x^3 + y^3)^(1/3)",
	"-1/(1/x + 2/y + 1)", "-(sqrt(x) + sqrt(y))^2",
	"x^2 - x*z + z^2", "x^2 + 2.0000000000000004*x*z + z^2", "log(1 + exp(z) + 1/x)",
}

// conic has each way to a second-order cone, with how many cones it takes.
var conic = map[string]int{
	"sqrt(x^2 + 2*z^2 + 3)": 1, "sqrt(x^2 + x*z + z^2 + z + 1)": 1, "sqrt(exp(z)^2 + 3*(x - y)^2 + max(x, 1)^2)": 1,
	"sqrt(0.1*x^2 + 0.1*x*z + 0.3*z^2)": 1, "z^2/y": 1, "(2*z^2 + 3*(x - 1)^2)/(y + 1)": 1, "z^2/(1 + sqrt(y))": 1,
	"z^2/y + 5*x^2/y + (x - z)^2/(x + 2)": 2,
}

// drawIn favours the ends of a box.
func drawIn(rng *rand.Rand, box []span) []span {
	x := make([]span, len(box))
	for j := range box {
		x[j] = interval.Point(math.Round(rng.NormFloat64()*4+2) * math.Pow(3, float64(rng.IntN(3)-1))).Clamp(box[j])
	}
	return x
}

// Each atom lies above its tangents, within its enclosures, and on what a solver is given.
func TestAtomsKeepTheirWord(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, cost := range costs {
		p, compared := lifted(t, "minimize f: "+cost+";"), 0
		for _, row := range append(p.Rows, p.Cost) {
			for _, e := range row.Curved {
				a, weight := &p.Atoms[e.Index], e.Coef.Bounds()
				box := a.Arguments(p.Box, nil)
				for range 300 {
					x, other, slopes := drawIn(rng, box), drawIn(rng, box), make([]span, len(box))
					value, there := a.Tangent(x, slopes), a.Enclose(other)
					hull := make([]span, len(box))
					for k := range hull {
						hull[k] = x[k].Hull(other[k])
						if x[k] != other[k] {
							value = value.Add(slopes[k].Mul(other[k].Sub(x[k])))
						}
					}
					above := there.Sub(value).Mul(weight)
					if nearly, is := a.Smooth.(dcp.NearlyConvex); is {
						above = above.Sub(interval.Point(nearly.Shortfall(weight, x, hull)))
					}
					if above.Hi < 0 || !there.Intersects(a.Enclose(hull)) {
						t.Fatalf("%s: %T is %v at %v, but its tangent at %v is %v, and its range %v",
							cost, a.Smooth, there, other, x, value, a.Enclose(hull))
					}
					posed := posedAt(a, other)
					agrees := there.Widened(1e-12 * (1 + there.Mag())).Intersects(interval.Point(posed))
					if there.IsFinite() && !math.IsNaN(posed) && !agrees {
						t.Fatalf("%s: %T is %v at %v, but a solver is told %v", cost, a.Smooth, there, other, posed)
					}
					if above.IsFinite() {
						compared++
					}
				}
			}
		}
		if compared < 50 {
			t.Errorf("%s: only %d comparisons", cost, compared)
		}
	}
}

// With each extra variable at its value, a cone is met, and has no room to spare.
func TestConesHoldTightly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, cost := range slices.Sorted(maps.Keys(conic)) {
		p, compared := lifted(t, "minimize f: "+cost+";"), 0
		if len(p.Cones) != conic[cost] {
			t.Errorf("%s has %d cones", cost, len(p.Cones))
		}
		for range 100 {
			x := drawIn(rng, p.Box[:3])
			want := p.Model.Evaluate(x, nil).Of(p.Model.Objective)
			if !want.IsFinite() {
				continue
			}
			compared++
			x = p.NewEvaluator(x).Extended()
			if got := p.Cost.Enclose(x, nil); !got.Intersects(want) {
				t.Fatalf("%s is %v at %v, but is lifted to %v", cost, want, x, got)
			}
			for _, c := range p.Cones {
				rows, heads := p.Rows[c.First:][:c.Size()], len(c.Axis())
				first, second := rows[0].Enclose(x, nil), rows[heads-1].Enclose(x, nil)
				room := first.Mul(second)
				size := room.Hi
				for _, row := range rows[heads:] {
					room = room.Sub(row.Enclose(x, nil).Pow(2))
				}
				if first.Lo > 0 || second.Lo > 0 || room.Hi < 0 || !(room.Mag() <= 1e-12*size) {
					t.Fatalf("%s: at %v, its cone has the room %v", cost, x, room)
				}
			}
		}
		if compared < 50 {
			t.Errorf("%s: only %d comparisons", cost, compared)
		}
	}
}

func posedAt(a *dcp.Atom, at []span) (sum float64) {
	var vars []convex.Var
	var x []float64
	for k := range at {
		vars, x = append(vars, convex.Var(k)), append(x, at[k].Lo)
	}
	for _, term := range a.Pose(vars) {
		sum += term.Value(x)
	}
	return sum
}

// What a row leaves of a box holds each point that meets the row.
func TestTighteningLosesNoFeasiblePoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	others := []string{"x + y - 3*z", "0.1*(3*x + y) + abs(z)"}
	for _, cost := range slices.Concat(costs, others, slices.Sorted(maps.Keys(conic))) {
		p, narrowed := lifted(t, "minimize f: "+cost+"; s.t. c: 0.1*(x + 3*y) + z <= 4; s.t. d: z >= -9;"), false
		for range 60 {
			x := drawIn(rng, p.Box[:3])
			values := p.Model.Evaluate(x, nil)
			cutoff := values.Of(p.Model.Objective)
			if !cutoff.IsFinite() || values.Of(p.Model.Constraints[0].Body).Hi > 4 || x[2].Lo < -9 {
				continue
			}
			box := p.Propagate(cutoff.Hi)
			for j, value := range p.NewEvaluator(x).Extended() {
				if narrowed = narrowed || box[j] != p.Box[j]; !value.Intersects(box[j]) {
					t.Fatalf("%s: variable %d is %v at %v, outside %v", cost, j, value, x, box[j])
				}
			}
		}
		if !narrowed {
			t.Errorf("%s: nothing was narrowed", cost)
		}
	}
}

func TestOnlyWhatIsForcedIsFixed(t *testing.T) {
	for text, fixed := range map[string]bool{
		"x + y <= 0": true, "x + y <= 1e-300": false, "x - y <= 0": false, "x^3 + y <= 0": true,
		"exp(x) + y <= 1": true, "exp(-x) + y <= 0.5": false, "(x - 1)^4 + y <= 0": false,
	} {
		if box := lifted(t, "s.t. c: "+text+";").Presolved[0]; (box == span{}) != fixed {
			t.Errorf("%s leaves x in %v", text, box)
		}
	}
}

func TestAPoleIsTakenFromTheSideOfItsBase(t *testing.T) {
	signs := map[string]float64{"var w <= 0; s.t. c: 1/w >= -9;": -1, "var w >= 0; s.t. c: 1/w <= 9;": 1}
	for text, sign := range signs {
		p := lifted(t, text)
		limit := p.NewEvaluator(make([]span, 4)).Limit(p.Model.Constraints[0].Body.Node)
		if !(limit.Scale(sign).Lo > 1e300) {
			t.Errorf("%s: at 0 it is %v", text, limit)
		}
	}
}

// The root of each divisor is no float, and the constraint must show its sign all the same.
func TestAConstraintShowsTheSignOfItsOwnExpression(t *testing.T) {
	for _, known := range []string{"3*x - 3*z + 11 >= 0", "3*z - 3*x <= 11", "-11 <= 3*x - 3*z <= 7"} {
		lifted(t, "minimize f: y^2/(3*x - 3*z + 11); s.t. c: "+known+"; s.t. d: x - z >= -4;")
	}
	m, _ := model.Parse("m.mod", []byte("var x; var y; minimize f: y^2/(3*x + 11); s.t. c: 3*x + 11 >= -1e-300;"))
	if _, err := m.Instance(nil); err == nil {
		t.Error("a divisor that may be negative passes")
	}
}
