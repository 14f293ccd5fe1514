package general_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/testkit/precise"
)

type number = precise.N

var of = precise.Of

// outcome says whether the twin has a value.
type outcome int

const (
	defined outcome = iota
	unsure          // it is at the edge of a domain, or too large to compute
	outside         // of a domain
)

// expression is a model's text, and its twin in math/big. The text has X0, X1 and X2 for the variables.
type expression struct {
	text string
	at   func(x []number) (number, outcome)
}

func apply(format string, f func(v ...number) (number, outcome), operands ...expression) expression {
	texts := make([]any, len(operands))
	for k, e := range operands {
		texts[k] = e.text
	}
	return expression{fmt.Sprintf(format, texts...), func(x []number) (number, outcome) {
		values, worst := make([]number, len(operands)), defined
		for k, e := range operands {
			var own outcome
			if values[k], own = e.at(x); own == defined && of(1e100).Less(values[k].Abs()) {
				own = unsure
			}
			worst = max(worst, own)
		}
		if worst != defined {
			return of(0), worst
		}
		return f(values...)
	}}
}

func total(format string, f func(v ...number) number, operands ...expression) expression {
	return apply(format, func(v ...number) (number, outcome) { return f(v...), defined }, operands...)
}

func constant(c float64) expression {
	return expression{fmt.Sprintf("(%v)", c), func([]number) (number, outcome) { return of(c), defined }}
}

func variable(j int) expression {
	return expression{fmt.Sprintf("X%d", j), func(x []number) (number, outcome) { return x[j], defined }}
}

func ifPositive(v number, f func() number) (number, outcome) {
	switch {
	case v.Sign() > 0:
		return f(), defined
	case v.Less(of(-1e-9)):
		return v, outside
	}
	return v, unsure
}

func plus(a, b expression) expression {
	return total("(%s + %s)", func(v ...number) number { return v[0].Add(v[1]) }, a, b)
}

func minus(a, b expression) expression {
	return total("(%s - %s)", func(v ...number) number { return v[0].Sub(v[1]) }, a, b)
}

func times(a, b expression) expression {
	return total("(%s * %s)", func(v ...number) number { return v[0].Mul(v[1]) }, a, b)
}

func over(a, b expression) expression {
	return apply("(%s / %s)", func(v ...number) (number, outcome) {
		return ifPositive(v[1].Abs(), func() number { return v[0].Div(v[1]) })
	}, a, b)
}

func power(a expression, e float64) expression {
	return apply(fmt.Sprintf("(%%s^(%v))", e), func(v ...number) (number, outcome) {
		if v[0].Sign() == 0 && e > 0 {
			return v[0], defined
		} else if e != math.Trunc(e) {
			return ifPositive(v[0], func() number { return v[0].Log().Mul(of(e)).Exp() })
		}
		product := of(1).Mul(slices.Repeat(v, int(math.Abs(e)))...)
		if e < 0 {
			return ifPositive(product.Abs(), func() number { return of(1).Div(product) })
		}
		return product, defined
	}, a)
}

func logarithm(a expression) expression {
	return apply("log(%s)", func(v ...number) (number, outcome) { return ifPositive(v[0], v[0].Log) }, a)
}

func exponential(a expression) expression {
	return apply("exp(%s)", func(v ...number) (number, outcome) {
		if of(200).Less(v[0].Abs()) {
			return of(0), unsure
		}
		return v[0].Exp(), defined
	}, a)
}

func absolute(a expression) expression {
	return total("abs(%s)", func(v ...number) number { return v[0].Abs() }, a)
}

const dimensions = 3

// drawExpression favours the shapes that the rules know, their near misses, and what a rewrite may lose.
func drawExpression(rng *rand.Rand, depth int) expression {
	pick := func(choices ...float64) float64 { return choices[rng.IntN(len(choices))] }
	if depth == 0 {
		return variable(rng.IntN(dimensions))
	}
	a, b := drawExpression(rng, rng.IntN(depth)), drawExpression(rng, rng.IntN(depth))
	c := constant(pick(-2, -1, -0.5, 0.25, 1, 3))
	e := func() float64 { return pick(-3, -2, -1, -0.5, 0, 0.2, 0.25, 0.5, 0.75, 0.8, 1.5, 2, 2, 3, 4) }
	line := func() expression { return plus(constant(pick(1, 2, 5)), times(constant(pick(-1, 1, 2, 3)), a)) }
	edge := func() expression { return minus(a, constant(pick(-4, -3, 0, 0.5, 2, 3, 4))) } // which is 0 at some bound
	kinds := []func() expression{
		func() expression { return plus(a, c) },
		func() expression { return plus(a, times(c, b)) },
		func() expression { return times(a, b) },
		func() expression { return over(a, b) },
		func() expression { return power(a, e()) },
		func() expression { return logarithm(a) },
		func() expression { return exponential(times(c, a)) },
		func() expression { return absolute(a) },
		func() expression {
			return total("max(%s, %s)", func(v ...number) number { return v[0].Max(v[1]) }, a, b)
		},
		func() expression {
			return total("min(%s, %s)", func(v ...number) number { return v[0].Min(v[1]) }, a, b)
		},
		func() expression { return times(power(a, e()), power(b, e())) },
		func() expression { return power(power(a, e()), e()) },
		// Perspectives.
		func() expression {
			return power(times(a, logarithm(plus(constant(pick(0, 1, 1, 2)), over(b, a)))), pick(1, 1, -1, 0.5, 2))
		},
		func() expression { return times(a, plus(exponential(over(b, a)), c)) },
		func() expression {
			return times(a, plus(logarithm(a), times(constant(pick(-1, -1, -2, 1)), logarithm(b))))
		},
		func() expression { return minus(times(a, logarithm(a)), times(a, logarithm(b))) },
		func() expression { l := line(); return times(l, logarithm(l)) },
		// Means, roots and forms.
		func() expression {
			p := pick(2, 2, 3, -1, -2, 0.5)
			return power(plus(power(a, p), times(c, power(b, pick(p, p, p, 4)))), pick(1/p, 1/p, 1/p, 0.25, 1.5, -1))
		},
		func() expression { return plus(plus(power(a, 2), power(b, 2)), times(c, times(a, b))) },
		func() expression {
			form := plus(plus(power(a, 2), power(b, 2)), times(c, times(a, pickOne(rng, b, c))))
			return power(plus(form, constant(pick(0, 1, -1))), pick(0.5, 0.5, 0.25))
		},
		func() expression {
			return minus(power(times(constant(pick(1, 0x1p30)), minus(a, b)), 2), times(c, power(a, 2)))
		},
		func() expression { return logarithm(plus(exponential(a), times(c, exponential(b)))) },
		// Functions of one variable, with poles at its bounds.
		func() expression {
			return plus(logarithm(line()), times(constant(pick(-1, -1, -2)), logarithm(line())))
		},
		func() expression { return over(pickOne(rng, line(), logarithm(a), exponential(a), c), edge()) },
		func() expression {
			return times(power(edge(), e()), pickOne(rng, logarithm(a), exponential(a), line()))
		},
		// Terms that cancel.
		func() expression { return minus(plus(a, b), b) },
		func() expression { return plus(a, power(times(constant(0), b), pick(1, 0.5))) },
		func() expression {
			large := constant(pick(1e6, 1e12, 0x1p60))
			return minus(plus(plus(a, large), constant(0.001)), large)
		},
		func() expression { return minus(times(constant(1+0x1p-52), b), b) },
		func() expression { return power(plus(power(absolute(a), 0), power(b, 2)), 0.5) },
	}
	return kinds[rng.IntN(len(kinds))]()
}

// drawConic favours what is lifted to a cone: norms with cross terms, and squares that share a divisor.
func drawConic(rng *rand.Rand, depth int) expression {
	pick := func(choices ...float64) expression { return constant(choices[rng.IntN(len(choices))]) }
	line := func() expression {
		x, y := variable(rng.IntN(dimensions)), variable(rng.IntN(dimensions))
		return plus(plus(x, times(pick(0, 0, -1, 0.5, 2), y)), pick(0, 0, 1, -2, 5))
	}
	if depth == 0 {
		return line()
	}
	a, b := line(), line()
	divisor := pickOne(rng, line(), variable(0), variable(1), power(variable(2), 0.5))
	square := func(x expression) expression { return times(pick(1, 1, 1, 3, 0.25, -0.25), power(x, 2)) }
	inner := pickOne(rng, a, a, drawConic(rng, depth-1), drawExpression(rng, 1))
	// A cross term of 2 makes the form singular, and the next float makes it indefinite.
	cross := times(pick(-2, -1, 0.1, 1, 2, 2+0x1p-51), times(a, b))
	form := plus(plus(power(a, 2), power(b, 2)), cross)
	return pickOne(rng,
		power(plus(plus(square(inner), square(b)), pick(0, 0, 2)), 0.5),
		power(plus(form, pickOne(rng, pick(0, 1), plus(a, pick(0.25, 1)))), 0.5),
		over(plus(plus(square(inner), square(b)), pick(0, 0, 1)), divisor),
		plus(over(square(a), divisor), over(square(b), pickOne(rng, divisor, line()))),
		plus(drawConic(rng, depth-1), times(pick(-1, 1, 3), inner)),
	)
}

func pickOne(rng *rand.Rand, choices ...expression) expression {
	return choices[rng.IntN(len(choices))]
}

// frame says how a model's variable z gives the twin's x = (z − shift)/scale. No step of that rounds.
type frame struct{ shift, scale float64 }

var plain = [dimensions]frame{{0, 1}, {0, 1}, {0, 1}}

// drawFrames gives large offsets, mixed scales and mirrors.
func drawFrames(rng *rand.Rand) (frames [dimensions]frame) {
	for j := range frames {
		scale := []float64{1, 1, 0x1p-40, 0x1p-20, 0x1p20, 0x1p40}[rng.IntN(6)] * float64(1-2*rng.IntN(2))
		frames[j] = frame{scale * []float64{0, 0, -7, 1e3, 1e6}[rng.IntN(5)], scale}
	}
	return frames
}

// drawn minimises cost in a box, where limit ≤ 1.
type drawn struct {
	cost, limit expression
	box         [dimensions][2]float64
	// homogeneous says that the limit is a difference plus 1, and is written without the ones.
	homogeneous bool
}

// framed is a drawn model as the rules accept it.
type framed struct {
	*drawn
	frames [dimensions]frame
	text   string
	in     *model.Instance
}

// within returns nil if the rules refuse the model in those frames.
func (d *drawn) within(t *testing.T, frames [dimensions]frame) *framed {
	f := &framed{drawn: d, frames: frames}
	var names []string
	for j, own := range frames {
		low, high := own.shift+own.scale*d.box[j][0], own.shift+own.scale*d.box[j][1]
		f.text += fmt.Sprintf("var z%d >= %v, <= %v;\n", j, min(low, high), max(low, high))
		names = append(names, fmt.Sprint("X", j), fmt.Sprintf("((z%d - (%v)) / (%v))", j, own.shift, own.scale))
	}
	f.text = strings.ReplaceAll(f.text, "Inf", "Infinity")
	limit := d.limit.text + " <= 1"
	if d.homogeneous {
		limit = strings.TrimSuffix(d.limit.text[1:], " + (1))") + " <= 0"
	}
	statements := fmt.Sprintf("minimize cost: %s;\ns.t. limit: %s;", d.cost.text, limit)
	f.text += strings.NewReplacer(names...).Replace(statements)
	m, err := model.Parse("drawn.mod", []byte(f.text))
	if err != nil {
		t.Fatal(err)
	}
	if f.in, err = m.Instance(nil); err != nil {
		return nil
	}
	return f
}

var boxes = [][2]float64{
	{0, math.Inf(1)}, {0, math.Inf(1)}, {0, 4}, {0, 4}, {-3, 3}, {0.5, 2}, {-4, 0}, {math.Inf(-1), math.Inf(1)},
}

// drawModel draws until the rules accept a model. Every other one is in the plain frames.
func drawModel(t *testing.T, rng *rand.Rand, draw func(*rand.Rand, int) expression, constrained bool) *framed {
	for {
		sign := constant(float64(1 - 2*rng.IntN(2)))
		d := &drawn{cost: times(sign, draw(rng, 1+rng.IntN(3))), limit: constant(0)}
		if constrained {
			d.limit = draw(rng, rng.IntN(3))
			d.homogeneous = rng.IntN(3) == 0
		}
		if d.homogeneous {
			d.limit = plus(minus(d.limit, variable(rng.IntN(dimensions))), constant(1))
		}
		for j := range d.box {
			d.box[j] = boxes[rng.IntN(len(boxes))]
		}
		frames := plain
		if rng.IntN(2) == 0 {
			frames = drawFrames(rng)
		}
		if f := d.within(t, frames); f != nil {
			return f
		}
	}
}

// point draws from the box, in so few digits that every frame holds it exactly.
func (d *drawn) point(rng *rand.Rand) []number {
	x := make([]number, dimensions)
	for j, box := range d.box {
		reach := math.Pow(10, 2.5*rng.Float64()-1)
		low, high := max(box[0], min(box[1], 0)-reach), min(box[1], max(box[0], 0)+reach)
		x[j] = of(math.Round((low+(high-low)*rng.Float64())*0x1p30) * 0x1p-30)
	}
	return x
}

// costAt has a defined outcome only at a feasible point. The limit may be broken by up to the slack.
func (d *drawn) costAt(x []number, slack float64) (number, outcome) {
	cost, own := d.cost.at(x)
	limit, other := d.limit.at(x)
	for j, box := range d.box {
		if x[j].Less(of(box[0])) || of(box[1]).Less(x[j]) {
			other = outside
		}
	}
	if other == defined && of(1+slack).Less(limit) {
		other = outside
	}
	return cost, max(own, other)
}

// twinOf returns the twin's point for the model's.
func (f *framed) twinOf(point model.Data) (x []number) {
	z, _ := f.in.Flatten(point)
	for j, own := range f.frames {
		x = append(x, of(z[j]).Sub(of(own.shift)).Div(of(own.scale)))
	}
	return x
}

// pointOf is the inverse, to the nearest floats.
func (f *framed) pointOf(x []number) model.Data {
	var z []float64
	for j, own := range f.frames {
		z = append(z, x[j].Mul(of(own.scale)).Add(of(own.shift)).Float())
	}
	return f.in.Point(z)
}
