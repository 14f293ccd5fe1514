package cvx

import (
	"math"
	"math/cmplx"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

var half = expr.Number(0.5)

func (m *machine) square(x expr.Term) expr.Term { return m.Power(x, expr.Number(2)) }

func (m *machine) squareAbs(x scalar) expr.Term {
	if isZero(x.im) {
		return m.square(x.re)
	}
	return m.Plus(m.square(x.re), m.square(x.im))
}

func (m *machine) abs(x scalar) expr.Term {
	switch {
	case x.isConstant() && !isZero(x.im):
		return computed(complex(cmplx.Abs(x.complex()), 0)).re
	case m.isReal(x):
		return m.Abs(x.re)
	}
	return m.Power(m.squareAbs(x), half)
}

func (m *machine) pos(x expr.Term) expr.Term {
	if m.isNonnegative(x) {
		return x
	}
	return m.Max([]expr.Term{x, {}})
}

// leavesReals reports whether a root or a logarithm of it is a complex number.
func leavesReals(x scalar) bool { return x.isConstant() && (!isZero(x.im) || x.re.Coef < 0) }

func (m *machine) sqrt(x scalar) scalar {
	if leavesReals(x) {
		return computed(cmplx.Sqrt(unsigned(x)))
	}
	return scalar{re: m.Power(m.real(x), half)}
}

func (m *machine) exp(x scalar) scalar {
	if x.isConstant() && !isZero(x.im) {
		return computed(cmplx.Exp(x.complex()))
	}
	return scalar{re: m.Exp(m.real(x))}
}

// logarithm takes a number's directly, so that log10(1000) is 3.
func logarithm(direct func(float64) float64, perNat float64) function {
	return elementwise(func(m *machine, x scalar) scalar {
		switch {
		case leavesReals(x):
			return computed(cmplx.Log(unsigned(x)) * complex(perNat, 0))
		case x.isConstant():
			return scalar{re: expr.Through(direct, x.re)}
		}
		return scalar{re: m.Times(expr.Number(perNat), m.Log(m.real(x)))}
	})
}

func (m *machine) exponent(p expr.Term) expr.Term {
	if p.Node != nil {
		m.failf("has a variable in its exponent, which must be data")
	}
	return p
}

func (m *machine) atLeastOne(p expr.Term) expr.Term {
	if !(m.exponent(p).Coef >= 1) {
		m.failf("has the exponent %g, which must be at least 1; use pow_p", p.Coef)
	}
	return p
}

// powP is xᵖ with the domain x ≥ 0, which a whole power has not by itself.
func (m *machine) powP(x, p expr.Term) expr.Term {
	const shortSum = 200 // whose sign the rules of convexity take from a domain
	budget := shortSum
	switch e := m.exponent(p).Coef; {
	case x.Node == nil && x.Coef < 0 && e > 0 && e < 1:
		return expr.Number(math.Inf(-1))
	case x.Node == nil && x.Coef < 0 && e != 1:
		return expr.Number(math.Inf(1))
	case x.Node == nil && x.Coef < 0, e == 0 || e == 1:
		if !m.isNonnegative(x) {
			m.failf("has the exponent %g, for which CVX's versions differ on the domain; write it without pow_p", e)
		}
		return m.Power(x, p)
	case !interval.IsInteger(e) || m.isNonnegative(x):
		return m.Power(x, p)
	case e > 0 || isAffine(x, &budget):
		return m.Power(m.rootOf(x), expr.Number(2*e))
	}
	return m.Exp(m.Times(p, m.Log(x)))
}

// rootOf returns √x, with x's factor left inside, so that a power of it rounds no root.
func (m *machine) rootOf(x expr.Term) expr.Term { return m.Power(m.Whole(x), half) }

func (m *machine) powPos(x, p expr.Term) expr.Term { return m.Power(m.pos(x), m.atLeastOne(p)) }

func (m *machine) powAbs(x, p scalar) scalar {
	e := m.atLeastOne(m.real(p))
	if e.Coef == 2 {
		return scalar{re: m.squareAbs(x)}
	}
	return scalar{re: m.Power(m.abs(x), e)}
}

func (m *machine) entr(x expr.Term) expr.Term { return expr.Negated(m.relEntr(x, expr.Number(1))) }

// relEntr is x·ln(x/y), written so that both keep their domains.
func (m *machine) relEntr(x, y expr.Term) expr.Term {
	switch {
	case x.Node == nil && x.Coef < 0, y.Node == nil && y.Coef < 0:
		return expr.Number(math.Inf(1))
	case isZero(x):
		return m.Times(x, m.Power(y, half)) // which is 0, where y ≥ 0
	case x.Node == nil && y.Node == nil:
		return m.Times(x, m.Log(m.Over(x, y)))
	}
	return m.Times(x, m.Plus(m.Log(x), opposite(m.Log(y))))
}

func (m *machine) reals(line []scalar) []expr.Term {
	terms := make([]expr.Term, len(line))
	for k, x := range line {
		terms[k] = m.real(x)
	}
	return terms
}

// extreme returns max or min: of two arrays, or along a dimension of one.
func extreme(f func(*expr.Builder, []expr.Term) expr.Term) function {
	return function{least: 1, most: 3, takesText: true, call: func(m *machine, arguments []*array) *array {
		pick := func(line []scalar) scalar {
			if slices.ContainsFunc(line, func(x scalar) bool { return cmplx.IsNaN(x.complex()) }) {
				m.failf("is given NaN; check the data")
			}
			return scalar{re: f(&m.Builder, m.reals(line))}
		}
		if len(arguments) > 1 && (arguments[1].kind == words || len(arguments) == 3 && arguments[1].count() > 0) {
			m.failf("takes two arrays, or one with [] and a dimension")
		}
		typed := func(picked *array, from ...*array) *array {
			if slices.ContainsFunc(from, func(a *array) bool { return a.kind != logicals }) {
				return picked
			}
			return picked.as(picked.shape, logicals)
		}
		if len(arguments) == 2 {
			picked := m.pairwise(arguments[0], arguments[1], func(x, y scalar) scalar { return pick([]scalar{x, y}) })
			return typed(picked, arguments...)
		}
		a, dim := m.along(arguments[0], arguments[min(2, len(arguments)):])
		if a.along(dim) == 0 {
			return arguments[0]
		}
		return typed(m.reduce(a, dim, pick), a)
	}}
}

func sumOf(f func(*machine, scalar) expr.Term) func(*machine, []scalar) scalar {
	return func(m *machine, line []scalar) scalar {
		var sum expr.Adder
		for _, x := range line {
			addUnlessZero(&sum, f(m, x))
		}
		return scalar{re: m.Total(&sum)}
	}
}

func (m *machine) sumSquareAbs(line []scalar) scalar { return sumOf((*machine).squareAbs)(m, line) }

// logSumExp shifts numbers by their largest, so that none overflows.
func (m *machine) logSumExp(line []scalar) scalar {
	shift := expr.Term{}
	if !slices.ContainsFunc(line, func(x scalar) bool { return !x.isConstant() }) && len(line) > 0 {
		shift = m.Max(m.reals(line))
	}
	sum := sumOf(func(m *machine, x scalar) expr.Term { return m.Exp(m.Plus(m.real(x), opposite(shift))) })(m, line)
	return scalar{re: m.Plus(m.Log(sum.re), shift)}
}

// productOfPowers returns Π xᵖ, with the domain x ≥ 0.
func (m *machine) productOfPowers(line []scalar, p expr.Term) scalar {
	product := expr.Number(1)
	for _, x := range m.reals(line) {
		if x.Node == nil && x.Coef < 0 {
			return real64(math.Copysign(math.Inf(1), -p.Coef))
		}
		product = m.Times(product, m.powP(x, p))
	}
	return scalar{re: product}
}

func (m *machine) geoMean(line []scalar) scalar {
	if len(line) == 1 && !m.isNonnegative(m.real(line[0])) && !line[0].isConstant() {
		return scalar{re: m.square(m.rootOf(line[0].re))}
	}
	return m.productOfPowers(line, m.Over(expr.Number(1), expr.Number(float64(max(1, len(line))))))
}

func (m *machine) prodInv(line []scalar) scalar { return m.productOfPowers(line, expr.Number(-1)) }

// normOf returns a vector's p-norm.
func (m *machine) normOf(p float64, line []scalar) scalar {
	switch {
	case !(p >= 1):
		m.failf("asks for the norm %g, which is not convex; give one from 1 to Inf", p)
	case len(line) == 1 || p == 1:
		return sumOf((*machine).abs)(m, line)
	case p == 2:
		return scalar{re: m.Power(m.sumSquareAbs(line).re, half)}
	case math.IsInf(p, 1) && len(line) > 0:
		sizes := make([]expr.Term, len(line))
		for k, x := range line {
			sizes[k] = m.abs(x)
		}
		return scalar{re: m.Max(sizes)}
	}
	powers := sumOf(func(m *machine, x scalar) expr.Term { return m.Power(m.abs(x), expr.Number(p)) })(m, line)
	if isZero(powers.re) {
		return powers
	}
	return scalar{re: m.Power(powers.re, m.Over(expr.Number(1), expr.Number(p)))}
}

func (m *machine) norm(arguments []*array) *array {
	a, p := arguments[0], 2.0
	switch last := arguments[len(arguments)-1]; {
	case len(arguments) == 1:
	case last.kind != words:
		p = m.datum(last)
	case last.text == "fro":
		a = a.column()
	case last.text == "inf" || last.text == "Inf":
		p = math.Inf(1)
	default:
		m.failf("asks for the norm '%s'; give a number, or 'fro'", last.text)
	}
	rows, columns := m.needMatrix(a)
	sums := func(dim int) []scalar {
		return m.all(m.reduce(a, dim, func(line []scalar) scalar { return m.normOf(1, line) }))
	}
	switch {
	case a.isVector() || a.count() == 0:
		return single(m.normOf(p, m.all(a)), kindOf(a))
	case p == 1:
		return single(scalar{re: m.Max(m.reals(sums(0)))}, kindOf(a))
	case math.IsInf(p, 1):
		return single(scalar{re: m.Max(m.reals(sums(1)))}, kindOf(a))
	case p != 2:
		m.failf("asks for the norm %g of a matrix; give 1, 2, Inf or 'fro'", p)
	}
	// The largest singular value of A is the largest eigenvalue of [0 A; A' 0].
	n := rows + columns
	return m.lambdaMax(m.build(shape{n, n}, kindOf(a), func(k int) scalar {
		switch i, j := k%n, k/n; {
		case i < rows && j >= rows:
			return a.at(i + (j-rows)*rows)
		case i >= rows && j < rows:
			return conjugate(a.at(j + (i-rows)*rows))
		}
		return scalar{}
	}))
}

func (m *machine) norms(arguments []*array) *array {
	p := 2.0
	if len(arguments) > 1 && arguments[1].count() > 0 {
		p = m.datum(arguments[1])
	}
	a, dim := m.along(arguments[0], arguments[min(2, len(arguments)):])
	return m.reduce(a, dim, func(line []scalar) scalar { return m.normOf(p, line) })
}

// quadForm is Re x'·Q·x, with x's own elements for factors, so that the rules of convexity see Q as it is given.
func (m *machine) quadForm(arguments []*array) *array {
	x, q := m.all(arguments[0]), arguments[1]
	n := len(x)
	if q.count() == 1 && arguments[0].isVector() {
		return single(scalar{re: m.times(q.at(0), m.sumSquareAbs(x)).re}, kindOf(arguments...))
	}
	if !arguments[0].isVector() || !slices.Equal(q.shape, shape{n, n}) {
		m.failf("needs a vector and a square matrix of its length, but is given %s and %s", arguments[0].shape, q.shape)
	}
	var sum expr.Adder
	for k := range n * n {
		if own := q.at(k); own != (scalar{}) {
			m.spend(dataShare)
			addUnlessZero(&sum, m.times(own, m.times(conjugate(x[k%n]), x[k/n])).re)
		}
	}
	m.spend(n * n / dataShare)
	return single(scalar{re: m.Total(&sum)}, kindOf(arguments...))
}

// quadOverLin is Σ |x|²/y, with the domain y > 0.
func (m *machine) quadOverLin(arguments []*array) *array {
	x, dim := m.along(arguments[0], arguments[2:])
	y := arguments[1]
	squares := m.reduce(x, dim, m.sumSquareAbs)
	if y.count() != 1 && squares.count() != 1 && !slices.Equal(squares.shape, y.shape) {
		m.failf("divides sums of %s by an array of %s; make their sizes agree", squares.shape, y.shape)
	}
	return m.pairwise(squares, y, func(sum, divisor scalar) scalar {
		inverse := m.powP(m.real(divisor), expr.Number(-1))
		var quotient expr.Adder
		for _, square := range summands(sum.re) {
			quotient.Add(m.Times(square, inverse))
		}
		return scalar{re: m.Total(&quotient)}
	})
}

// summands opens the sums that sumOf and squareAbs make.
func summands(t expr.Term) (terms []expr.Term) {
	if t.Node == nil || t.Node.Op != tree.Sum || t.Coef != 1 {
		return []expr.Term{t}
	}
	for _, own := range t.Node.Terms {
		terms = append(terms, summands(own)...)
	}
	return terms
}

// ofMatrix returns a function of a Hermitian matrix, which for numbers outside its domain has that value.
func ofMatrix(op tree.Op, outside float64) function {
	return ofArray(func(m *machine, a *array) *array {
		m.needMatrix(a)
		matrix := m.factored(a)
		value := m.OfMatrix(op, matrix)
		if value.Node == nil && math.IsNaN(value.Coef) {
			if least := m.OfMatrix(tree.LeastEigenvalue, matrix); !(least.Coef+least.Doubt < 0) {
				m.failf("is given a matrix that is singular but for rounding, or not finite; " +
					"work it out before cvx_begin")
			}
			value = expr.Number(outside)
		}
		return single(scalar{re: value}, kindOf(a))
	})
}

func (m *machine) lambdaMax(a *array) *array {
	m.needMatrix(a)
	return single(scalar{re: m.GreatestEigenvalue(m.factored(a))}, kindOf(a))
}

// factored returns a matrix that is to be factored, and counts that work.
func (m *machine) factored(a *array) expr.Matrix {
	matrix := m.hermitian(a, 0, false)
	m.spend(a.count() * a.shape[0] / dataShare)
	return matrix
}
