package cvx

import (
	"math"
	"math/cmplx"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// adder adds up elements.
type adder struct{ re, im expr.Adder }

func (a *adder) add(x scalar) {
	addUnlessZero(&a.re, x.re)
	addUnlessZero(&a.im, x.im)
}

func addUnlessZero(a *expr.Adder, t expr.Term) {
	if !isZero(t) {
		a.Add(t)
	}
}

func (m *machine) total(a *adder) scalar { return scalar{m.Total(&a.re), m.Total(&a.im)} }

func (m *machine) sum(terms []scalar) scalar {
	var a adder
	for _, x := range terms {
		a.add(x)
	}
	return m.total(&a)
}

func (m *machine) plus(x, y scalar) scalar { return m.sum([]scalar{x, y}) }

func (m *machine) minus(x, y scalar) scalar { return m.plus(x, negated(y)) }

// opposite never gives −0.
func opposite(t expr.Term) expr.Term {
	if isZero(t) {
		return expr.Term{}
	}
	return expr.Negated(t)
}

func negated(x scalar) scalar { return scalar{opposite(x.re), opposite(x.im)} }

func conjugate(x scalar) scalar { return scalar{x.re, opposite(x.im)} }

// addProduct leaves out the imaginary part of a real factor, so that an infinite one makes no NaN.
func (m *machine) addProduct(a *adder, x, y scalar) {
	addUnlessZero(&a.re, m.Times(x.re, y.re))
	if !isZero(x.im) {
		addUnlessZero(&a.im, m.Times(x.im, y.re))
	}
	if !isZero(y.im) {
		addUnlessZero(&a.im, m.Times(x.re, y.im))
	}
	if !isZero(x.im) && !isZero(y.im) {
		addUnlessZero(&a.re, expr.Negated(m.Times(x.im, y.im)))
	}
}

func (m *machine) times(x, y scalar) scalar {
	var a adder
	m.addProduct(&a, x, y)
	return m.total(&a)
}

func (m *machine) product(factors []scalar) scalar {
	product := real64(1)
	for _, x := range factors {
		product = m.times(product, x)
	}
	return product
}

// computed returns the result of a function of complex numbers, which errs by a few roundings of its size.
func computed(z complex128) scalar {
	const roundings = 4
	part := func(x float64) expr.Term {
		if doubt := roundings * tree.Roundoff * cmplx.Abs(z); x != 0 && doubt < math.Inf(1) {
			return expr.Term{Coef: x, Doubt: doubt}
		}
		return expr.Number(x)
	}
	return scalar{part(real(z)), part(imag(z))}
}

func (m *machine) over(x, y scalar) scalar {
	if y.isConstant() && !isZero(y.im) {
		if x.isConstant() {
			return computed(x.complex() / y.complex())
		}
		return m.times(x, computed(1/y.complex()))
	}
	divisor := m.real(y)
	if isZero(x.im) {
		return scalar{re: m.Over(x.re, divisor)}
	}
	return scalar{m.Over(x.re, divisor), m.Over(x.im, divisor)}
}

// maxMultiplied is the largest whole power of a complex number or of a matrix that is multiplied out.
const maxMultiplied = 64

func isMultiplied(e float64) bool { return e >= 0 && e <= maxMultiplied && interval.IsInteger(e) }

func (m *machine) power(base, exponent scalar) scalar {
	e := exponent.re.Coef
	switch {
	case !exponent.isConstant():
		if !base.isConstant() || !isZero(base.im) || !(base.re.Coef > 0) {
			m.failf("has a variable in its exponent, which needs a positive number for its base")
		}
		return scalar{re: m.Exp(m.Times(m.Log(base.re), m.real(exponent)))}
	case !base.isConstant() && !isZero(base.im) && isZero(exponent.im) && e == 1:
		return base
	case !base.isConstant() && !isZero(base.im) && isZero(exponent.im) && e == 0:
		return real64(1)
	case !base.isConstant():
		return scalar{re: m.Power(m.real(base), m.real(exponent))}
	case isZero(exponent.im) && isZero(base.im) && (!(base.re.Coef < 0) || interval.IsInteger(e)):
		return scalar{re: m.Power(base.re, exponent.re)}
	case isZero(exponent.im) && isMultiplied(e):
		power := real64(1)
		for range int(e) {
			power = m.times(power, base)
		}
		return power
	}
	return computed(cmplx.Pow(unsigned(base), exponent.complex()))
}

// unsigned returns a number without an imaginary part of −0, which would put it across a branch cut.
func unsigned(x scalar) complex128 { return complex(x.re.Coef, x.im.Coef+0) }

// multiply builds a large product's elements only as they are needed, since a trace needs few of them.
func (m *machine) multiply(a, b *array) *array {
	if a.count() == 1 || b.count() == 1 {
		return m.pairwise(a, b, m.times)
	}
	if len(a.shape) > 2 || len(b.shape) > 2 || a.shape[1] != b.shape[0] {
		m.failf("multiplies arrays of %s and %s; make their sizes agree, or use .*", a.shape, b.shape)
	}
	rows, inner := a.shape[0], a.shape[1]
	element := func(k int) scalar {
		var sum adder
		terms := 0
		for i := range inner {
			x, y := a.at(k%rows+i*rows), b.at(i+k/rows*inner)
			m.addProduct(&sum, x, y)
			if !(x.isConstant() && y.isConstant()) && x != (scalar{}) && y != (scalar{}) {
				terms++
			}
		}
		m.spend(terms + inner/dataShare)
		return m.total(&sum)
	}
	s := shape{rows, b.shape[1]}
	if s.count() <= maxEager || s.isVector() {
		return m.build(s, kindOf(a, b), element)
	}
	return m.lazily(s, kindOf(a, b), element)
}

func (m *machine) matrixPower(a, exponent *array) *array {
	if a.count() == 1 && exponent.count() == 1 {
		return m.pairwise(a, exponent, m.power)
	}
	if len(a.shape) > 2 || a.shape[0] != a.shape[1] || exponent.count() != 1 || !isMultiplied(m.datum(exponent)) {
		m.failf("raises an array of %s to a power that is not read; use .^, or compute it before cvx_begin", a.shape)
	}
	power := m.identity(a.shape)
	for range int(m.datum(exponent)) {
		power = m.settled(m.multiply(power, a))
	}
	return power
}

func (m *machine) identity(s shape) *array {
	m.checkSize(s, maxLazy)
	return &array{shape: s, compute: func(k int) scalar { return truthOf(k%s[0] == k/s[0]) }}
}
