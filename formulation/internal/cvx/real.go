package cvx

import (
	"math"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// A coefficient is only rounding below ownShare of the terms that it is made of, or below sharedShare of
// the largest coefficient of its family. Data that are Hermitian in theory miss it by about that.
const ownShare, sharedShare = 1e-11, 1e-15

// monomial is a product of up to two variables or functions. Both are nil in the constant.
type monomial [2]*tree.Node

// coefficient is a sum, and the magnitudes of its terms.
type coefficient struct{ sum, size float64 }

// polynomial is an expression multiplied out in plain floats, to tell whether it is only rounding.
type polynomial map[monomial]coefficient

// family names a monomial's factors by their variables, with "(" for any function. Only within one
// family have coefficients the same unit: beside 1e16 * x, the 1 of 1i * y is no rounding.
type family [2]string

func (m *machine) familyOf(k monomial) (f family) {
	for place, n := range k {
		switch {
		case n == nil:
		case n.Op == tree.Variable:
			f[place] = m.written.Variables[n.Var].Name
		default:
			f[place] = "("
		}
	}
	return family{max(f[0], f[1]), min(f[0], f[1])}
}

// expand adds a term to a polynomial. A product of more than two counts as a function.
func (m *machine) expand(p polynomial, whole expr.Term, mayMultiply bool) {
	add := func(k monomial, sum, size float64) { p[k] = coefficient{p[k].sum + sum, p[k].size + size} }
	for pending := []expr.Term{whole}; len(pending) > 0; {
		t := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		m.spend(1)
		switch n := t.Node; {
		case n != nil && n.Op == tree.Sum:
			for _, own := range n.Terms {
				pending = append(pending, expr.Term{Coef: t.Coef * own.Coef, Node: own.Node})
			}
		case n != nil && n.Op == tree.Product && mayMultiply:
			left, right := polynomial{}, polynomial{}
			m.expand(left, n.Terms[0], false)
			m.expand(right, n.Terms[1], false)
			m.spend(len(left) * len(right))
			for x, a := range left {
				for y, b := range right {
					add(m.ordered(x[0], y[0]), t.Coef*a.sum*b.sum, math.Abs(t.Coef)*a.size*b.size)
				}
			}
		default:
			add(monomial{n}, t.Coef, math.Abs(t.Coef))
		}
	}
}

// ordered gives x·y and y·x the same monomial.
func (m *machine) ordered(x, y *tree.Node) monomial {
	rank := func(n *tree.Node) int {
		if n == nil {
			return 0
		}
		if m.ranks[n] == 0 {
			m.ranks[n] = len(m.ranks) + 1
		}
		return m.ranks[n]
	}
	if rank(x) < rank(y) {
		return monomial{y, x}
	}
	return monomial{x, y}
}

// isRounding reports whether a term would be 0 but for the rounding of data. The
// terms beside it, such as a real part beside an imaginary one, show how large those are.
func (m *machine) isRounding(t expr.Term, beside ...expr.Term) bool {
	if isZero(t) {
		return true
	}
	own, others := polynomial{}, polynomial{}
	m.expand(own, t, true)
	for _, other := range beside {
		m.expand(others, other, true)
	}
	largest := map[family]float64{}
	for k, c := range others {
		f := m.familyOf(k)
		largest[f] = max(largest[f], c.size)
	}
	for k, c := range own {
		allowed := max(ownShare*(c.size+others[k].size), sharedShare*largest[m.familyOf(k)])
		if !(math.Abs(c.sum) <= allowed) || math.IsInf(c.sum, 0) {
			return false
		}
	}
	return true
}

// isReal allows for an expression such as trace(C*W), which is complex only by its type.
func (m *machine) isReal(x scalar) bool { return m.isRounding(x.im, x.re) }

// real returns an element that must be real.
func (m *machine) real(x scalar) expr.Term {
	if !m.isReal(x) {
		m.failf("is given a complex value where it needs a real one; take real( ) or abs( ) of it")
	}
	return x.re
}

// isAffine looks no deeper than a model's expressions usually are, and says false beyond that.
func isAffine(t expr.Term, budget *int) bool {
	if *budget--; t.Node == nil || t.Node.Op == tree.Variable {
		return *budget >= 0
	}
	for _, own := range t.Node.Terms {
		if t.Node.Op != tree.Sum || *budget < 0 || !isAffine(own, budget) {
			return false
		}
	}
	return true
}

// isNonnegative reports whether a term plainly is: a root, a magnitude, or a variable that is declared so.
func (m *machine) isNonnegative(t expr.Term) bool {
	switch n := t.Node; {
	case n == nil || t.Coef < 0:
		return t.Coef >= 0
	case n.Op == tree.Variable:
		return m.written.Variables[n.Var].Lower >= 0
	case n.Op == tree.Apply:
		power, isPower := n.Function.(univariate.Power)
		return isPower && (!power.Exponent.IsInteger() || power.Exponent.IsEven()) || n.Function == univariate.Exp{}
	}
	return t.Node.Op == tree.Abs
}
