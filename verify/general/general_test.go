package general_test

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

var seed = flag.Uint64("seed", 1, "the seed of the drawn models")

// folding bounds what the rounding of constant factors, such as 3^0.5, does to a drawn cost.
func folding(cost number) number { return cost.Abs().Add(of(1)).Mul(of(1e-14)) }

func TestWhatTheRulesAcceptIsConvex(t *testing.T) {
	t.Parallel()
	checkConvexity(t, drawExpression, 1500, 5000)
	checkConvexity(t, drawConic, 300, 1000)
}

func checkConvexity(t *testing.T, draw func(*rand.Rand, int) expression, models, least int) {
	rng, compared := rand.New(rand.NewPCG(*seed, 1)), 0
	for range models {
		d := drawModel(t, rng, draw, false)
		for range 6 {
			x, y, middle := d.point(rng), d.point(rng), make([]number, dimensions)
			for j := range middle {
				middle[j] = x[j].Add(y[j]).Mul(of(0.5))
			}
			atX, xOutcome := d.cost.at(x)
			atY, yOutcome := d.cost.at(y)
			if xOutcome != defined || yOutcome != defined {
				continue
			}
			compared++
			atMiddle, own := d.cost.at(middle)
			chord := atX.Add(atY).Mul(of(0.5)).Add(folding(atX)).Add(folding(atY))
			if own == outside || own == defined && chord.Less(atMiddle) {
				t.Fatalf("Jensen's inequality fails between %v and %v for\n%s", x, y, d.text)
			}
		}
	}
	if compared < least {
		t.Errorf("only %d comparisons", compared)
	}
}

// corrupted returns the numbers with some replaced by anything at all.
func corrupted(rng *rand.Rand, x []float64) []float64 {
	x = slices.Clone(x)
	for j := range x {
		switch rng.IntN(8) {
		case 0:
			x[j] = math.Float64frombits(rng.Uint64())
		case 1:
			x[j] *= 1 + rng.NormFloat64()
		case 2:
			x[j] = []float64{0, -1, 5e-324, math.MaxFloat64, math.Inf(1), math.NaN()}[rng.IntN(6)]
		}
	}
	return x
}

// judgements judges our own evidence, and corrupted copies of it.
func judgements(t *testing.T, rng *rand.Rand, in *model.Instance) (all []*general.Judgement) {
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		return nil
	}
	all, own := append(all, r.Model), r.Model.Certificate
	x, _ := in.Flatten(r.Model.Points[0].Variables)
	for range 4 {
		c := general.Candidate{Point: in.Point(corrupted(rng, x))}
		c.Multipliers = corrupted(rng, own.Multipliers)
		c.Tangent = corrupted(rng, own.Tangent)
		j, err := general.Judge(in, 1e-6, c)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, j)
	}
	return all
}

func TestTheBoundsHoldInTheTwin(t *testing.T) {
	t.Parallel()
	checkBounds(t, drawExpression, 500, 150)
}

func TestTheBoundsOfNormsHoldInTheTwin(t *testing.T) {
	t.Parallel()
	checkBounds(t, drawConic, 150, 45)
}

func checkBounds(t *testing.T, draw func(*rand.Rand, int) expression, models, least int) {
	rng, verified := rand.New(rand.NewPCG(*seed, 2)), 0
	for range models {
		d := drawModel(t, rng, draw, true)
		all := judgements(t, rng, d.in)
		points := [][]number{d.point(rng), d.point(rng), d.point(rng), d.point(rng)}
		for _, j := range all {
			if strings.Contains(j.Reason, "a fault of ours") {
				t.Fatalf("%s in\n%s", j.Reason, d.text)
			}
			// Corrupted evidence may prove a bound over a box whose middle is far from feasible.
			if j.Feasible == nil || j != all[0] {
				continue
			}
			// The floats next to the proven point may miss a limit that it just meets.
			x := d.twinOf(j.Feasible)
			cost, own := d.costAt(x, 1e-8)
			if own == outside || own == defined && of(j.Upper).Add(folding(cost).Mul(of(1e6))).Less(cost) {
				t.Fatalf("the upper bound is %v, but %v costs %v, with outcome %v, in\n%s",
					j.Upper, x, cost, own, d.text)
			}
			points = append(points, x)
		}
		for _, x := range points {
			cost, own := d.costAt(x, -1e-14)
			for _, j := range all {
				beatsLower := own == defined && cost.Add(folding(cost)).Less(of(j.Lower))
				if beatsLower || j.Upper < all[0].Lower && j.Conflict == nil {
					t.Fatalf("[%v, %v], but %v costs %v in\n%s", j.Lower, j.Upper, x, cost, d.text)
				}
			}
		}
		if all != nil && all[0].Verdict == verify.Verified {
			verified++
		}
	}
	if verified < least {
		t.Errorf("only %d verified", verified)
	}
}

func check(t *testing.T, f *framed, evidence *general.Judgement, point model.Data) *general.Judgement {
	ours := general.Candidate{Point: evidence.Feasible, Certificate: evidence.Certificate, Role: verify.Witness}
	j, err := general.Judge(f.in, crosscheck.CheckTolerance, general.Candidate{Point: point}, ours)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

// Shifting, rescaling or mirroring a variable changes no verdict, but to inconclusive.
func TestVerdictsDoNotDependOnTheFrame(t *testing.T) {
	t.Parallel()
	rng, agreed := rand.New(rand.NewPCG(*seed, 4)), map[verify.Verdict]int{}
	for range 300 {
		d := drawModel(t, rng, drawExpression, true)
		pair := [2]*framed{d, d.within(t, drawFrames(rng))}
		if pair[1] == nil {
			continue
		}
		var solved [2]*general.Judgement
		for k, f := range pair {
			if r, err := crosscheck.SolveModel(t.Context(), f.in, crosscheck.Options{}); err == nil {
				solved[k] = r.Model
			}
		}
		first, second := solved[0], solved[1]
		if first == nil || second == nil {
			continue
		}
		if gap := max(first.Lower-second.Upper, second.Lower-first.Upper); gap > 1e-13*(1+math.Abs(first.Lower)) ||
			first.Conflict != nil && second.Feasible != nil || second.Conflict != nil && first.Feasible != nil {
			t.Fatalf("[%v, %v] and [%v, %v] for\n%s\n%s",
				first.Lower, first.Upper, second.Lower, second.Upper, d.text, pair[1].text)
		}
		if first.Feasible == nil {
			continue
		}
		// Each point goes through both frames first, so that both hold it.
		for _, x := range [][]number{d.twinOf(first.Feasible), d.point(rng), d.point(rng)} {
			x = d.twinOf(d.pointOf(pair[1].twinOf(pair[1].pointOf(x))))
			one, other := check(t, d, first, d.pointOf(x)), check(t, pair[1], second, pair[1].pointOf(x))
			if one.Verdict == other.Verdict {
				agreed[one.Verdict]++
			} else if one.Verdict != verify.Inconclusive && other.Verdict != verify.Inconclusive {
				t.Fatalf("at %v:\n%s in\n%s\n%s in\n%s", x, one.Reason, d.text, other.Reason, pair[1].text)
			}
		}
	}
	if agreed[verify.Verified] < 100 || agreed[verify.Refuted] < 200 {
		t.Errorf("only %v agree", agreed)
	}
}

func TestOnePercentPastABoundIsRefuted(t *testing.T) {
	t.Parallel()
	rng, tried := rand.New(rand.NewPCG(*seed, 5)), 0
	for range 200 {
		d := drawModel(t, rng, drawExpression, true)
		r, err := crosscheck.SolveModel(t.Context(), d.in, crosscheck.Options{})
		if err != nil || r.Model.Feasible == nil {
			continue
		}
		for j, v := range d.in.Folded().Variables {
			for bound, outwards := range map[float64]float64{v.Lower: -0.01, v.Upper: 0.01} {
				if bound == 0 || math.IsInf(bound, 0) {
					continue
				}
				z, _ := d.in.Flatten(r.Model.Feasible)
				z[j] = bound + outwards*math.Abs(bound)
				if tried++; check(t, d, r.Model, d.in.Point(z)).Verdict != verify.Refuted {
					t.Fatalf("%v is not refuted in\n%s", z, d.text)
				}
			}
		}
	}
	if tried < 300 {
		t.Errorf("only %d points", tried)
	}
}

func TestBoundsHoldOverTheRangeOfFloat64(t *testing.T) {
	t.Parallel()
	const head = "param a > 0; param b > 0; param c > 0; var x >= 0; var y >= 0;\n"
	rng, verified := rand.New(rand.NewPCG(*seed+2, 3)), 0
	optima := map[string]func(a, b, c number) number{
		"minimize f: a/x + b/y; s.t. s: x + y <= c;": func(a, b, c number) number {
			root := a.Sqrt().Add(b.Sqrt())
			return root.Mul(root).Div(c)
		},
		"minimize f: a*x + b*y; s.t. s: x + y = c;": func(a, b, c number) number {
			return a.Min(b).Mul(c)
		},
		"maximize f: sqrt(x*y); s.t. s: a*x + b*y <= c;": func(a, b, c number) number {
			return c.Div(a.Mul(b).Sqrt().Mul(of(2)))
		},
		"maximize f: y*log(1 + a*x/y); s.t. s: x <= b; s.t. t: y <= c;": func(a, b, c number) number {
			return a.Mul(b).Div(c).Log1p().Mul(c)
		},
		"minimize f: sqrt(x^2 + y^2); s.t. s: a*x + b*y >= c;": func(a, b, c number) number {
			return c.Div(a.Mul(a).Add(b.Mul(b)).Sqrt())
		},
	}
	for _, text := range slices.Sorted(maps.Keys(optima)) {
		m, err := model.Parse("range.mod", []byte(head+text))
		if err != nil {
			t.Fatal(err)
		}
		for k := range 120 {
			draw := func() float64 { return math.Pow(10, []float64{3, 20, 150, 308}[k%4]*(2*rng.Float64()-1)) }
			a, b, c := draw(), draw(), draw()
			in, err := m.Instance(model.Data{"a": model.Number(a), "b": model.Number(b), "c": model.Number(c)})
			if err != nil {
				continue // a refusal is no verdict
			}
			want := optima[text](of(a), of(b), of(c))
			for n, j := range judgements(t, rng, in) {
				if n == 0 && j.Verdict == verify.Verified {
					verified++
				}
				// The twin's own square roots round too.
				above, below := want.Mul(of(1).Add(of(1e-25))), want.Mul(of(1).Sub(of(1e-25)))
				if j.Conflict != nil || above.Less(of(j.Lower)) || of(j.Upper).Less(below) {
					t.Errorf("%s with %v, %v, %v: [%v, %v] misses %v", text, a, b, c, j.Lower, j.Upper, want)
				}
				s := j.Schedules[0]
				if s.Status == verify.Optimal && !(math.Abs(of(s.Objective).Div(want).Float()-1) <= 1.01*j.Tolerance) {
					t.Errorf("%s with %v, %v, %v: %v passes for %v: %s", text, a, b, c, s.Objective, want, j.Reason)
				}
			}
		}
	}
	if verified < 280 {
		t.Errorf("only %d verified", verified)
	}
}
