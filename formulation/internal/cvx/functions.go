package cvx

import (
	"math"
	"math/cmplx"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/tree"
)

// function is one of MATLAB's or CVX's.
type function struct {
	least, most int // arguments
	call        func(m *machine, arguments []*array) *array
	takesText   bool // after the first argument
}

// functions is filled in init, since their calls lead back to it.
var functions map[string]function

func init() {
	many := maxDimensions
	functions = map[string]function{
		"pi": constant(real64(math.Pi)), "eps": constant(real64(2 * tree.Roundoff)),
		"i": constant(scalar{im: expr.Number(1)}), "j": constant(scalar{im: expr.Number(1)}),
		"Inf": filled(math.Inf(1), numbers), "inf": filled(math.Inf(1), numbers),
		"NaN": filled(math.NaN(), numbers), "nan": filled(math.NaN(), numbers),
		"true": filled(1, logicals), "false": filled(0, logicals),
		"zeros": filled(0, numbers), "ones": filled(1, numbers),

		"eye":     {least: 0, most: 2, call: (*machine).eye},
		"size":    {least: 1, most: 2, call: (*machine).size},
		"length":  measure(length),
		"numel":   measure(shape.count),
		"ndims":   measure(func(s shape) int { return len(s) }),
		"isempty": ofArray(func(_ *machine, a *array) *array { return single(truthOf(a.count() == 0), logicals) }),
		"isnan":   ofArray((*machine).isNaN),
		"find":    ofArray((*machine).find),
		"any":     quantifier(true),
		"all":     quantifier(false),
		"full":    ofArray(func(_ *machine, a *array) *array { return a }),
		"cvx":     ofArray(func(_ *machine, a *array) *array { return a.as(a.shape, symbolic) }),

		"vec":        ofArray(func(_ *machine, a *array) *array { return a.column() }),
		"transpose":  ofArray((*machine).transposed),
		"ctranspose": ofArray(func(m *machine, a *array) *array { return m.unary("'", a) }),
		"squeeze":    ofArray((*machine).squeeze),
		"reshape":    {least: 2, most: many, call: (*machine).reshape},
		"repmat":     {least: 2, most: many, call: (*machine).repmat},
		"permute":    {least: 2, most: 2, call: (*machine).permute},
		"kron":       {least: 2, most: 2, call: (*machine).kron},
		"diag":       {least: 1, most: 2, call: (*machine).diag},
		"trace":      ofArray((*machine).trace),
		"dot":        {least: 2, most: 3, call: (*machine).dot},
		"cumsum":     {least: 1, most: 2, call: (*machine).cumsum},
		"diff":       {least: 1, most: 3, call: (*machine).diff},
		"sum":        reduction((*machine).sum),
		"prod":       reduction((*machine).product),

		"real": elementwise(func(_ *machine, x scalar) scalar { return scalar{re: x.re} }),
		"imag": elementwise(func(_ *machine, x scalar) scalar { return scalar{re: x.im} }),
		"conj": elementwise(func(_ *machine, x scalar) scalar { return conjugate(x) }),

		"abs":        realValued((*machine).abs),
		"square_abs": realValued((*machine).squareAbs),
		"sqrt":       elementwise((*machine).sqrt),
		"exp":        elementwise((*machine).exp),
		"log":        logarithm(math.Log, 1),
		"log2":       logarithm(math.Log2, math.Log2E),
		"log10":      logarithm(expr.Log10, math.Log10E),
		"pos":        ofReal((*machine).pos),
		"square":     ofReal((*machine).square),
		"square_pos": ofReal(func(m *machine, x expr.Term) expr.Term { return m.square(m.pos(x)) }),
		"inv_pos":    ofReal(func(m *machine, x expr.Term) expr.Term { return m.powP(x, expr.Number(-1)) }),
		"entr":       ofReal((*machine).entr),
		"power":      ofPairs((*machine).power),
		"pow_p":      ofRealPairs((*machine).powP),
		"pow_pos":    ofRealPairs((*machine).powPos),
		"pow_abs":    ofPairs((*machine).powAbs),
		"rel_entr":   ofRealPairs((*machine).relEntr),

		"max":            extreme((*expr.Builder).Max),
		"min":            extreme((*expr.Builder).Min),
		"sum_square":     reduction(sumOf(func(m *machine, x scalar) expr.Term { return m.square(m.real(x)) })),
		"sum_square_abs": reduction((*machine).sumSquareAbs),
		"sum_square_pos": reduction(sumOf(func(m *machine, x scalar) expr.Term { return m.square(m.pos(m.real(x))) })),
		"log_sum_exp":    reduction((*machine).logSumExp),
		"geo_mean":       reduction((*machine).geoMean),
		"prod_inv":       reduction((*machine).prodInv),
		"norm":           {least: 1, most: 2, call: (*machine).norm, takesText: true},
		"norms":          {least: 1, most: 3, call: (*machine).norms},
		"quad_form":      {least: 2, most: 2, call: (*machine).quadForm},
		"quad_over_lin":  {least: 2, most: 3, call: (*machine).quadOverLin},

		"log_det":    ofMatrix(tree.LogDet, math.Inf(-1)),
		"det_rootn":  ofMatrix(tree.RootDet, math.Inf(-1)),
		"trace_inv":  ofMatrix(tree.TraceInverse, math.Inf(1)),
		"lambda_min": ofMatrix(tree.LeastEigenvalue, math.NaN()),
		"lambda_max": ofArray((*machine).lambdaMax),

		"semidefinite":           {least: 1, most: 1, call: coneOf(realCone)},
		"hermitian_semidefinite": {least: 1, most: 1, call: coneOf(complexCone)},

		"sin": smooth(math.Sin, cmplx.Sin), "cos": smooth(math.Cos, cmplx.Cos), "tan": smooth(math.Tan, cmplx.Tan),
		"sinh": smooth(math.Sinh, cmplx.Sinh), "cosh": smooth(math.Cosh, cmplx.Cosh),
		"tanh": smooth(math.Tanh, cmplx.Tanh),
		"asin": ofNumber(math.Asin), "acos": ofNumber(math.Acos), "atan": ofNumber(math.Atan),
		"floor": ofNumber(math.Floor), "ceil": ofNumber(math.Ceil), "round": ofNumber(math.Round),
		"fix": ofNumber(math.Trunc), "sign": ofNumber(sign), "log1p": ofNumber(math.Log1p),
		"expm1": ofNumber(math.Expm1),
		"angle": onData(func(_ *machine, x scalar) scalar { return computed(complex(cmplx.Phase(unsigned(x)), 0)) }),
		"atan2": ofNumbers(math.Atan2), "mod": ofWhole(mod), "rem": ofWhole(math.Mod),
	}
}

func ofArray(f func(*machine, *array) *array) function {
	return function{least: 1, most: 1, call: func(m *machine, x []*array) *array { return f(m, x[0]) }}
}

func elementwise(f func(*machine, scalar) scalar) function {
	return ofArray(func(m *machine, a *array) *array { return m.each(a, func(x scalar) scalar { return f(m, x) }) })
}

func realValued(f func(*machine, scalar) expr.Term) function {
	return elementwise(func(m *machine, x scalar) scalar { return scalar{re: f(m, x)} })
}

func ofReal(f func(*machine, expr.Term) expr.Term) function {
	return realValued(func(m *machine, x scalar) expr.Term { return f(m, m.real(x)) })
}

func ofPairs(f func(m *machine, x, y scalar) scalar) function {
	return function{least: 2, most: 2, call: func(m *machine, a []*array) *array {
		return m.pairwise(a[0], a[1], func(x, y scalar) scalar { return f(m, x, y) })
	}}
}

func ofRealPairs(f func(m *machine, x, y expr.Term) expr.Term) function {
	return ofPairs(func(m *machine, x, y scalar) scalar { return scalar{re: f(m, m.real(x), m.real(y))} })
}

// onData returns a function that takes no expression of the variables.
func onData(f func(*machine, scalar) scalar) function {
	return elementwise(func(m *machine, x scalar) scalar {
		if !x.isConstant() {
			m.failf(dependsOnVariables)
		}
		return f(m, x)
	})
}

func smooth(ofReal func(float64) float64, ofComplex func(complex128) complex128) function {
	return onData(func(_ *machine, x scalar) scalar {
		if isZero(x.im) {
			return scalar{re: expr.Through(ofReal, x.re)}
		}
		return computed(ofComplex(x.complex()))
	})
}

// ofNumber refuses an argument for which MATLAB's result is complex.
func ofNumber(f func(float64) float64) function {
	return onData(func(m *machine, x scalar) scalar {
		value := f(m.real(x).Coef)
		if math.IsNaN(value) && !math.IsNaN(x.re.Coef) {
			m.failf("is given %g, where it has no real value; work it out before cvx_begin", x.re.Coef)
		}
		return real64(value)
	})
}

func ofNumbers(f func(x, y float64) float64) function {
	return ofRealPairs(func(m *machine, x, y expr.Term) expr.Term {
		if x.Node != nil || y.Node != nil {
			m.failf(dependsOnVariables)
		}
		return expr.Number(f(x.Coef, y.Coef))
	})
}

// ofWhole takes a whole divisor, since for any other MATLAB rounds the quotient in its own way.
func ofWhole(f func(x, y float64) float64) function {
	whole := ofNumbers(f)
	return function{least: 2, most: 2, call: func(m *machine, a []*array) *array {
		for _, y := range m.data(a[1]) {
			if y != math.Trunc(y) {
				m.failf("divides by %g, which is no whole number; work it out before cvx_begin", y)
			}
		}
		return whole.call(m, a)
	}}
}

func mod(x, y float64) float64 {
	if y == 0 {
		return x
	}
	rest := math.Mod(x, y)
	if rest*y < 0 {
		rest += y
	}
	return rest
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

func constant(x scalar) function {
	return function{call: func(*machine, []*array) *array { return single(x, numbers) }}
}
