package general_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/precise"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

type number = precise.N

var of = precise.Of

// expression is a model's text, and its twin in math/big. The twin is false outside the domain.
type expression struct {
	text string
	at   func(x []float64) (number, bool)
}

func apply(format string, f func(v ...number) (number, bool), operands ...expression) expression {
	texts := make([]any, len(operands))
	for k, e := range operands {
		texts[k] = e.text
	}
	return expression{fmt.Sprintf(format, texts...), func(x []float64) (number, bool) {
		values := make([]number, len(operands))
		for k, e := range operands {
			var defined bool
			if values[k], defined = e.at(x); !defined || of(1e100).Less(values[k].Abs()) {
				return of(0), false
			}
		}
		return f(values...)
	}}
}

func constant(c float64) expression {
	return expression{fmt.Sprintf("(%v)", c), func([]float64) (number, bool) { return of(c), true }}
}

func ifPositive(v number, f func() number) (number, bool) {
	if v.Sign() <= 0 {
		return v, false
	}
	return f(), true
}

func plus(a, b expression) expression {
	return apply("(%s + %s)", func(v ...number) (number, bool) { return v[0].Add(v[1]), true }, a, b)
}

func times(a, b expression) expression {
	return apply("(%s * %s)", func(v ...number) (number, bool) { return v[0].Mul(v[1]), true }, a, b)
}

func over(a, b expression) expression {
	return apply("(%s / %s)", func(v ...number) (number, bool) {
		return ifPositive(v[1].Abs(), func() number { return v[0].Div(v[1]) })
	}, a, b)
}

func power(a expression, e float64) expression {
	return apply(fmt.Sprintf("(%%s^(%v))", e), func(v ...number) (number, bool) {
		if whole := int(math.Abs(e)); e == math.Trunc(e) && v[0].Sign() != 0 {
			product := of(1).Mul(slices.Repeat(v, whole)...)
			if e < 0 {
				return of(1).Div(product), true
			}
			return product, true
		}
		return ifPositive(v[0], func() number { return v[0].Log().Mul(of(e)).Exp() })
	}, a)
}

func logarithm(a expression) expression {
	return apply("log(%s)", func(v ...number) (number, bool) { return ifPositive(v[0], v[0].Log) }, a)
}

func exponential(a expression) expression {
	return apply("exp(%s)", func(v ...number) (number, bool) { return v[0].Min(of(1e3)).Exp(), v[0].Abs().Less(of(200)) }, a)
}

const dimensions = 3

// drawExpression favours the shapes that the rules know, and their near misses.
func drawExpression(rng *rand.Rand, depth int) expression {
	pick := func(choices ...float64) float64 { return choices[rng.IntN(len(choices))] }
	if depth == 0 {
		j := rng.IntN(dimensions)
		return expression{fmt.Sprintf("x%d", j), func(x []float64) (number, bool) { return of(x[j]), true }}
	}
	a, b := drawExpression(rng, rng.IntN(depth)), drawExpression(rng, rng.IntN(depth))
	c, e := constant(pick(-2, -1, -0.5, 0.25, 1, 3)), func() float64 { return pick(-2, -1, -0.5, 0.25, 0.5, 0.75, 1.5, 2, 2, 3, 4) }
	switch rng.IntN(17) {
	case 0:
		return plus(a, c)
	case 1:
		return plus(a, times(c, b))
	case 2:
		return times(a, b)
	case 3:
		return over(a, b)
	case 4:
		return power(a, e())
	case 5:
		return logarithm(a)
	case 6:
		return exponential(times(c, a))
	case 7:
		return apply("abs(%s)", func(v ...number) (number, bool) { return v[0].Abs(), true }, a)
	case 8:
		return apply("max(%s, %s)", func(v ...number) (number, bool) { return v[0].Max(v[1]), true }, a, b)
	case 9:
		return apply("min(%s, %s)", func(v ...number) (number, bool) { return v[0].Min(v[1]), true }, a, b)
	case 10:
		return times(power(a, e()), power(b, e()))
	case 11:
		return power(times(a, logarithm(plus(constant(pick(0, 1, 1, 2)), over(b, a)))), pick(1, 1, -1, 0.5, 2))
	case 12:
		return times(a, plus(exponential(over(b, a)), c))
	case 13:
		return power(plus(power(a, 2), times(c, power(b, pick(2, 2, 4)))), pick(0.5, 0.5, 0.25, 1.5))
	case 14:
		return logarithm(plus(exponential(a), times(c, exponential(b))))
	case 15:
		line := func() expression {
			return logarithm(plus(constant(pick(1, 2, 5)), times(constant(pick(-1, 1, 2, 3)), a)))
		}
		return plus(line(), times(constant(pick(-1, -1, -2)), line()))
	}
	return plus(plus(power(a, 2), power(b, 2)), times(c, times(a, b)))
}

// drawn is a model that the rules accept: minimise cost in a box, where limit ≤ its bound.
type drawn struct {
	text        string
	in          *model.Instance
	cost, limit expression
	bound       float64
	box         [dimensions][2]float64
}

func drawModel(t *testing.T, rng *rand.Rand, constrained bool) *drawn {
	for {
		d := &drawn{cost: times(constant(float64(1-2*rng.IntN(2))), drawExpression(rng, 1+rng.IntN(3))), limit: constant(0), bound: 1}
		if constrained {
			d.limit = drawExpression(rng, rng.IntN(3))
		}
		for j := range d.box {
			d.box[j] = [][2]float64{{0, math.Inf(1)}, {0, 4}, {-3, 3}, {0.5, 2}, {-4, 0}, {math.Inf(-1), math.Inf(1)}}[max(0, rng.IntN(7)-1)]
			d.text += fmt.Sprintf("var x%d", j)
			for side, relation := range []string{" >= ", " <= "} {
				if !math.IsInf(d.box[j][side], 0) {
					d.text += relation + fmt.Sprint(d.box[j][side])
				}
			}
			d.text += ";\n"
		}
		d.text += fmt.Sprintf("minimize cost: %s;\ns.t. limit: %s <= %v;", d.cost.text, d.limit.text, d.bound)
		m, err := model.Parse("drawn.mod", []byte(d.text))
		if err != nil {
			t.Fatal(err)
		}
		if d.in, err = m.Instance(nil); err == nil {
			return d
		}
	}
}

func (d *drawn) point(rng *rand.Rand) []float64 {
	x := make([]float64, dimensions)
	for j, box := range d.box {
		reach := math.Pow(10, 2.5*rng.Float64()-1)
		low, high := max(box[0], min(box[1], 0)-reach), min(box[1], max(box[0], 0)+reach)
		x[j] = math.Round((low+(high-low)*rng.Float64())*0x1p30) * 0x1p-30 // so that midpoints are exact
	}
	return x
}

// costAt is false at a point that is not feasible.
func (d *drawn) costAt(x []float64) (number, bool) {
	cost, defined := d.cost.at(x)
	limit, limitDefined := d.limit.at(x)
	return cost, defined && limitDefined && !of(d.bound).Less(limit)
}

func TestWhatTheRulesAcceptIsConvex(t *testing.T) {
	rng, compared := rand.New(rand.NewPCG(1, 1)), 0
	for range 2500 {
		d := drawModel(t, rng, false)
		for range 8 {
			x, y, middle := d.point(rng), d.point(rng), make([]float64, dimensions)
			for j := range middle {
				middle[j] = (x[j] + y[j]) / 2
			}
			atX, xDefined := d.cost.at(x)
			atY, yDefined := d.cost.at(y)
			atMiddle, defined := d.cost.at(middle)
			if !xDefined || !yDefined || !defined {
				continue
			}
			compared++
			if slack := atX.Abs().Add(atY.Abs()).Add(of(1)).Mul(of(1e-25)); atX.Add(atY).Mul(of(0.5)).Add(slack).Less(atMiddle) {
				t.Fatalf("Jensen's inequality fails between %v and %v for\n%s", x, y, d.text)
			}
		}
	}
	if compared < 8000 {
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
		c := general.Candidate{Point: in.Point(corrupted(rng, x)), Certificate: general.Certificate{Multipliers: corrupted(rng, own.Multipliers), Tangent: corrupted(rng, own.Tangent)}}
		j, err := general.Judge(in, 1e-6, c)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, j)
	}
	return all
}

func TestNoFeasiblePointBeatsTheLowerBound(t *testing.T) {
	rng, verified := rand.New(rand.NewPCG(2, 2)), 0
	for range 500 {
		d := drawModel(t, rng, true)
		all := judgements(t, rng, d.in)
		if all == nil {
			continue
		}
		points := [][]float64{d.point(rng), d.point(rng), d.point(rng), d.point(rng)}
		if x, _ := d.in.Flatten(all[0].Points[0].Variables); all[0].Verdict == verify.Verified {
			verified++
			for j, box := range d.box {
				x[j] = min(max(x[j], box[0]), box[1])
			}
			points = append(points, x)
			if cost, defined := d.cost.at(x); defined && math.Abs(cost.Float()-all[0].Upper) > 1e-6*max(1, math.Abs(all[0].Upper)) {
				t.Errorf("the twin's cost at %v is %v, not %v, for\n%s", x, cost, all[0].Upper, d.text)
			}
		}
		for _, x := range points {
			cost, feasible := d.costAt(x)
			for _, j := range all {
				if feasible && cost.Add(cost.Abs().Add(of(1)).Mul(of(1e-25))).Less(of(j.Lower)) || j.Upper < all[0].Lower && j.Conflict == nil {
					t.Fatalf("[%v, %v], but %v costs %v in\n%s", j.Lower, j.Upper, x, cost, d.text)
				}
			}
		}
	}
	if verified < 150 {
		t.Errorf("only %d verified", verified)
	}
}

func TestBoundsHoldOverTheRangeOfFloat64(t *testing.T) {
	const head = "param a > 0; param b > 0; param c > 0; var x >= 0; var y >= 0;\n"
	rng, verified := rand.New(rand.NewPCG(3, 3)), 0
	for text, optimum := range map[string]func(a, b, c number) number{
		"minimize f: a/x + b/y; s.t. s: x + y <= c;":                    func(a, b, c number) number { root := a.Sqrt().Add(b.Sqrt()); return root.Mul(root).Div(c) },
		"minimize f: a*x + b*y; s.t. s: x + y = c;":                     func(a, b, c number) number { return a.Min(b).Mul(c) },
		"maximize f: sqrt(x*y); s.t. s: a*x + b*y <= c;":                func(a, b, c number) number { return c.Div(a.Mul(b).Sqrt().Mul(of(2))) },
		"maximize f: y*log(1 + a*x/y); s.t. s: x <= b; s.t. t: y <= c;": func(a, b, c number) number { return a.Mul(b).Div(c).Log1p().Mul(c) },
		"minimize f: sqrt(x^2 + y^2); s.t. s: a*x + b*y >= c;":          func(a, b, c number) number { return c.Div(a.Mul(a).Add(b.Mul(b)).Sqrt()) },
	} {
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
			want := optimum(of(a), of(b), of(c))
			for n, j := range judgements(t, rng, in) {
				if n == 0 && j.Verdict == verify.Verified {
					verified++
				}
				// The twin's own square roots round too.
				if j.Conflict != nil || want.Mul(of(1).Add(of(1e-25))).Less(of(j.Lower)) || of(j.Upper).Less(want.Mul(of(1).Sub(of(1e-25)))) {
					t.Errorf("%s with %v, %v, %v: [%v, %v] misses %v", text, a, b, c, j.Lower, j.Upper, want)
				}
				if s := j.Schedules[0]; s.Status == verify.Optimal && !(math.Abs(of(s.Objective).Div(want).Float()-1) <= 1.01*j.Tolerance) {
					t.Errorf("%s with %v, %v, %v: %v passes for %v: %s", text, a, b, c, s.Objective, want, j.Reason)
				}
			}
		}
	}
	if verified < 280 {
		t.Errorf("only %d verified", verified)
	}
}
