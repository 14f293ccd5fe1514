package ampl

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"wpmec/formulation/internal/expr"
)

var inf = math.Inf(1)

// builtin is a function of the language. One of its four forms is set.
type builtin struct {
	least, most int                     // arguments
	smooth      func(x float64) float64 // on data
	onData      func(x []float64) float64
	onTerms     func(b *expr.Builder, x []expr.Term) expr.Term
	draw        func(rng *rand.Rand, x []float64) float64
}

func ofData(f func(float64) float64) builtin {
	return builtin{least: 1, most: 1, onData: func(x []float64) float64 { return f(x[0]) }}
}

func smooth(f func(float64) float64) builtin { return builtin{least: 1, most: 1, smooth: f} }

func ofTerm(f func(*expr.Builder, expr.Term) expr.Term) builtin {
	return builtin{least: 1, most: 1, onTerms: func(b *expr.Builder, x []expr.Term) expr.Term { return f(b, x[0]) }}
}

// logarithm takes a constant's directly, so that log10(1000) is 3.
func logarithm(direct func(float64) float64, perNat float64) builtin {
	return ofTerm(func(b *expr.Builder, x expr.Term) expr.Term {
		if x.Node == nil {
			return expr.Through(direct, x)
		}
		return b.Times(expr.Number(perNat), b.Log(x))
	})
}

func drawing(arguments int, draw func(*rand.Rand, []float64) float64) builtin {
	return builtin{least: arguments, most: arguments, draw: draw}
}

var builtins = map[string]builtin{
	"abs": ofTerm((*expr.Builder).Abs), "exp": ofTerm((*expr.Builder).Exp), "log": ofTerm((*expr.Builder).Log),
	"log10": logarithm(expr.Log10, math.Log10E), "log2": logarithm(math.Log2, math.Log2E),
	"sqrt": ofTerm(func(b *expr.Builder, x expr.Term) expr.Term { return b.Power(x, expr.Number(0.5)) }),
	"min":  {least: 1, most: math.MaxInt, onTerms: (*expr.Builder).Min},
	"max":  {least: 1, most: math.MaxInt, onTerms: (*expr.Builder).Max},

	"floor": ofData(math.Floor), "ceil": ofData(math.Ceil),
	"round": {least: 1, most: 2, onData: func(x []float64) float64 {
		scale := 1.0
		if len(x) == 2 {
			scale = math.Pow(10, x[1])
		}
		return math.Round(x[0]*scale) / scale // a half goes away from 0
	}},
	"sin": smooth(math.Sin), "cos": smooth(math.Cos), "tan": smooth(math.Tan),
	"asin": smooth(math.Asin), "acos": smooth(math.Acos), "atan": smooth(math.Atan),
	"sinh": smooth(math.Sinh), "cosh": smooth(math.Cosh), "tanh": smooth(math.Tanh),
	"asinh": smooth(math.Asinh), "acosh": smooth(math.Acosh), "atanh": smooth(math.Atanh),
	"atan2": {least: 2, most: 2, onData: func(x []float64) float64 { return math.Atan2(x[0], x[1]) }},

	"Uniform":     drawing(2, uniform),
	"Uniform01":   drawing(0, func(rng *rand.Rand, _ []float64) float64 { return rng.Float64() }),
	"Normal":      drawing(2, normal),
	"Exponential": drawing(0, func(rng *rand.Rand, _ []float64) float64 { return rng.ExpFloat64() }),
	"Poisson":     drawing(1, poisson),
}

// uniform draws between x[0] and x[1]. The conversion forbids a fused multiply-add,
// here and in normal, so that a seed gives the same draw on every processor.
func uniform(rng *rand.Rand, x []float64) float64 { return x[0] + float64((x[1]-x[0])*rng.Float64()) }

// normal draws with the mean x[0] and the variance x[1].
func normal(rng *rand.Rand, x []float64) float64 {
	return x[0] + float64(math.Sqrt(x[1])*rng.NormFloat64())
}

// poisson draws with the mean x[0].
func poisson(rng *rand.Rand, x []float64) float64 {
	switch {
	case x[0] == 0:
		return 0
	case !(x[0] > 0 && x[0] < maxWhole):
		return math.NaN()
	}
	return distuv.Poisson{Lambda: x[0], Src: rng}.Rand()
}

func isDraw(n *node) bool { return n.operation == call && builtins[n.name].draw != nil }
