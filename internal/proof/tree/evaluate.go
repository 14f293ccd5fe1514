package tree

import (
	"math"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

type span = interval.I

// Roundoff is the largest relative error of one rounding.
const Roundoff = 0x1p-53

// underflow is the size below which an operand has lost digits, which a root or a logarithm would show.
const underflow = 0x1p-1000

// Doubt returns how far rounding may have moved a number from the one that was
// meant, given what computing it added. An integer is taken at its word.
func Doubt(x, computed float64) float64 {
	if math.IsInf(x, 0) || interval.IsInteger(x) && math.Abs(x) <= 1/Roundoff {
		return computed
	}
	return max(computed, Roundoff*math.Abs(x))
}

// Limit encloses the limit of a node, where the arithmetic as written gives no
// number: at 0/0 or 0·∞, at a pole, or beyond the range of float64.
type Limit func(*Node) span

// Values encloses every node of a model over one box of its variables.
type Values struct {
	// OutOfDomain lists the functions whose operand may lie outside their domain. Each
	// function of a number was given the nearest operand inside.
	OutOfDomain []*Node

	box       []span
	values    []span
	perturbed bool
	mirrored  map[*Node]bool
}

// Evaluate encloses the model's nodes over a box. Without a limit, what has no
// number is undefined.
func (m *Model) Evaluate(box []span, limit Limit) *Values {
	return m.evaluate(&Values{box: box}, limit)
}

// Perturb is Evaluate at a point, with it and each constant moved by all that
// rounding could explain.
func (m *Model) Perturb(x []float64, limit Limit) *Values {
	box := make([]span, len(x))
	for j, value := range x {
		box[j] = interval.Point(value)
		if !m.Variables[j].Whole {
			box[j] = box[j].Widened(Roundoff * math.Abs(value))
		}
	}
	return m.evaluate(&Values{box: box, perturbed: true}, limit)
}

// Mirror is Evaluate, with the operands of those functions negated.
func (m *Model) Mirror(box []span, limit Limit, functions map[*Node]bool) *Values {
	return m.evaluate(&Values{box: box, mirrored: functions}, limit)
}

func (m *Model) evaluate(v *Values, limit Limit) *Values {
	v.values = make([]span, len(m.Nodes()))
	for k, n := range m.Nodes() {
		v.values[k] = v.enclose(n)
		if !v.values[k].IsFinite() && limit != nil {
			v.values[k] = limit(n)
		}
	}
	if v.OutOfDomain != nil {
		v.forgetSwitchedOff(m)
	}
	return v
}

// Of encloses a term.
func (v *Values) Of(t Term) span {
	coef := interval.Point(t.Coef)
	if v.perturbed {
		coef = coef.Widened(Doubt(t.Coef, t.Doubt))
	}
	if t.Node == nil {
		return coef
	}
	return v.values[t.Node.Place()].Mul(coef)
}

func (v *Values) enclose(n *Node) span {
	switch n.Op {
	case Variable:
		return v.box[n.Var]
	case Sum:
		return v.sum(n.Terms)
	case Product:
		return v.product(n.Terms)
	case Switch:
		if v.isOff(n) {
			return span{}
		}
		return v.product(n.Terms)
	case Abs:
		return v.Of(n.Terms[0]).Abs()
	case Max:
		most := v.Of(n.Terms[0])
		for _, t := range n.Terms[1:] {
			most = most.Max(v.Of(t))
		}
		return most
	case Apply:
		return v.apply(n)
	}
	return v.ofMatrix(n)
}

func (v *Values) sum(terms []Term) span {
	var total interval.Total
	for _, t := range terms {
		if t.Node == nil || v.perturbed {
			total.Add(v.Of(t))
		} else {
			total.AddProduct(t.Coef, v.values[t.Node.Place()])
		}
	}
	return total.Value()
}

func (v *Values) product(factors []Term) span {
	product := interval.Point(1)
	for _, t := range factors {
		factor := v.Of(t)
		if !factor.IsFinite() {
			return interval.Undefined // another factor may be 0
		}
		product = product.Mul(factor)
	}
	return product
}

func (v *Values) apply(n *Node) span {
	x := v.Of(n.Terms[0])
	if v.mirrored[n] {
		x = x.Neg()
	}
	domain := n.Function.Domain()
	if x.Lo < domain.Lo {
		v.OutOfDomain = append(v.OutOfDomain, n)
		x = x.Clamp(domain)
	}
	if power, is := n.Function.(univariate.Power); is && power.HasPoleIn(x) {
		return interval.Undefined
	}
	if x.Lo < x.Hi && x.Mag() < underflow {
		return interval.Undefined
	}
	return n.Function.Enclose(x)
}
