package cvx

import (
	"math"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/tree"
)

const dependsOnVariables = "needs data, but is given an expression of the variables"

// evaluate returns any value: an array, a text, a set, or a constraint that it has stated.
func (m *machine) evaluate(n *node) (value *array) {
	defer m.enter(n.source)()
	m.spend(1)
	switch n.kind {
	case numberNode:
		if n.imaginary {
			return single(scalar{im: expr.Number(n.value)}, numbers)
		}
		return number(n.value)
	case textNode:
		return &array{shape: shape{1, 1}, kind: words, text: n.name}
	case nameNode:
		value = m.named(n)
	case endNode:
		if len(m.ends) == 0 {
			m.failf("stands in no index of an array; check that the name before the bracket is in the workspace")
		}
		return number(float64(m.ends[len(m.ends)-1]))
	case rangeNode:
		return m.rangeOf(n)
	case unaryNode:
		return m.unary(n.name, m.operand(n.operands[0]))
	case binaryNode:
		value = m.binary(n)
	case rowNode:
		return m.concatenated(1, m.operands(n.operands))
	case matrixNode:
		return m.concatenated(0, m.operands(n.operands))
	default:
		m.failf("is a colon where no array is indexed; check that the name before the bracket is in the workspace")
	}
	m.checkFault()
	return value
}

// operand returns a value that must be an array.
func (m *machine) operand(n *node) *array { return m.asArray(n, m.evaluate(n)) }

func (m *machine) asArray(n *node, value *array) *array {
	if value.kind > symbolic {
		m.At = n.source
		m.failf("%s", map[kind]string{
			words:       "is a text where numbers are needed; work it out before cvx_begin",
			stated:      "is a constraint, which has no value; state it on a line of its own",
			realCone:    "is a set, which is read only as a whole side of ==",
			complexCone: "is a set, which is read only as a whole side of ==",
		}[value.kind])
	}
	return value
}

func (m *machine) operands(nodes []*node) []*array {
	values := make([]*array, len(nodes))
	for k, n := range nodes {
		values[k] = m.operand(n)
	}
	return values
}

// data returns an array's elements, which must be real numbers.
func (m *machine) data(a *array) []float64 {
	if a.kind == symbolic {
		m.failf(dependsOnVariables)
	}
	values := make([]float64, 0, min(a.count(), maxElements))
	for _, x := range m.all(a) {
		values = append(values, m.real(x).Coef)
	}
	return values
}

// datum returns one real number.
func (m *machine) datum(a *array) float64 {
	if a.count() != 1 {
		m.failf("needs one number, but is given an array of %s", a.shape)
	}
	return m.data(a)[0]
}

// named takes a name from the block or the workspace, and only then for a function.
func (m *machine) named(n *node) *array {
	b := m.lookUp(n.name)
	switch {
	case b != nil && n.isCalled:
		m.asArray(n, b.array)
		return m.part(n.name, b, n.operands)
	case b != nil:
		return m.whole(n.name, b)
	}
	if line := m.ownFunctions[n.name]; line > 0 {
		m.failf("calls %s, the function of line %d, which is not read; "+
			"work it out before cvx_begin, or write it with those in docs/cvx.md", n.name, line)
	}
	f, isKnown := functions[n.name]
	if !isKnown {
		cure := "add it to the data"
		if n.isCalled {
			cure += ". If it is a function, work it out before cvx_begin, or write it with those in docs/cvx.md"
		}
		panic(language.Refusal{Err: &language.DataError{Name: n.name, Problem: expr.Errorf(
			&tree.Source{File: m.file, Line: m.At.Line, Text: n.name},
			"is neither in the workspace, nor a function that is read; %s", cure).Error()}})
	}
	if count := len(n.operands); count < f.least || count > f.most {
		m.failf("gives %s %s, which is not read; see docs/cvx.md. If %[1]s is data, add it to the workspace",
			n.name, text.Count(count, "argument"))
	}
	arguments := make([]*array, len(n.operands))
	for k, operand := range n.operands {
		if arguments[k] = m.evaluate(operand); k == 0 || !f.takesText || arguments[k].kind != words {
			m.asArray(operand, arguments[k])
		}
	}
	if slices.Contains(restricting, n.name) {
		return m.restricted(f.call(m, arguments))
	}
	return f.call(m, arguments)
}

// rangeOf allows for rounding in the count, as MATLAB does, so that 0:0.1:0.3 has four elements.
func (m *machine) rangeOf(n *node) *array {
	ends := m.operands(n.operands)
	if slices.ContainsFunc(ends, func(a *array) bool { return a.count() == 0 }) {
		return &array{shape: shape{1, 0}}
	}
	// Of an array it takes the first element, as in 1:size(A).
	from, step, to := m.data(ends[0])[0], 1.0, m.data(ends[len(ends)-1])[0]
	if len(ends) == 3 {
		step = m.data(ends[1])[0]
	}
	if step == 0 || (to-from)/step < 0 {
		return &array{shape: shape{1, 0}}
	}
	steps := math.Round((to - from) / step)
	if (from+steps*step-to)*math.Copysign(1, step) > 4*tree.Roundoff*max(math.Abs(from), math.Abs(to)) {
		steps--
	}
	if !(steps < maxElements) || math.IsInf(step, 0) {
		m.failf("has over %d elements, or an end that is not a number; check its ends and its step", maxElements)
	}
	return m.build(shape{1, int(steps) + 1}, numbers, func(k int) scalar {
		x := from + float64(float64(k)*step)
		if (x-to)*step > 0 {
			x = to
		}
		return real64(x)
	})
}

func (m *machine) unary(operator string, a *array) *array {
	switch operator {
	case "+":
		return a.as(a.shape, kindOf(a))
	case "-":
		return m.each(a, negated)
	case ".'":
		return m.transposed(a)
	case "'":
		conjugates := m.each(m.transposed(a), conjugate)
		return conjugates.as(conjugates.shape, a.kind)
	}
	truths := m.truths(a)
	return m.build(a.shape, logicals, func(k int) scalar { return truthOf(!truths[k]) })
}

func (m *machine) binary(n *node) *array {
	switch {
	case slices.Contains(comparisons, n.name):
		return m.compare(n)
	case n.name == "&&":
		return single(truthOf(m.holdsAlone(n.operands[0]) && m.holdsAlone(n.operands[1])), logicals)
	case n.name == "||":
		return single(truthOf(m.holdsAlone(n.operands[0]) || m.holdsAlone(n.operands[1])), logicals)
	}
	a, b := m.operand(n.operands[0]), m.operand(n.operands[1])
	switch n.name {
	case "+":
		return m.pairwise(a, b, m.plus)
	case "-":
		return m.pairwise(a, b, m.minus)
	case ".*":
		return m.pairwise(a, b, m.times)
	case "*":
		return m.multiply(a, b)
	case "/":
		if b.count() != 1 {
			m.failf("divides by an array of %s; use ./, or work its inverse out before cvx_begin", b.shape)
		}
		return m.pairwise(a, b, m.over)
	case "./":
		return m.pairwise(a, b, m.over)
	case ".^":
		return m.restricted(m.pairwise(a, b, m.power))
	case "^":
		return m.restricted(m.matrixPower(a, b))
	}
	return m.logic(n.name, a, b)
}

// logic is & or |.
func (m *machine) logic(operator string, a, b *array) *array {
	m.truths(a)
	m.truths(b)
	return m.test(a, b, func(x, y complex128) bool { return x != 0 && y != 0 || operator == "|" && (x != 0 || y != 0) })
}

// holdsAlone is holds for a side of && or ||, which is one number.
func (m *machine) holdsAlone(n *node) bool {
	value := m.operand(n)
	m.datum(value)
	return m.truths(value)[0]
}

// test compares numbers.
func (m *machine) test(a, b *array, holds func(x, y complex128) bool) *array {
	truths := m.pairwise(a, b, func(x, y scalar) scalar { return truthOf(holds(x.complex(), y.complex())) })
	return truths.as(truths.shape, logicals)
}

// compare states a constraint if a side is of CVX's class. Otherwise it is MATLAB's own comparison.
func (m *machine) compare(n *node) *array {
	a, b := m.evaluate(n.operands[0]), m.evaluate(n.operands[1])
	if a.kind == stated {
		a = a.as(a.shape, symbolic)
	}
	if a.kind >= realCone || b.kind >= realCone {
		m.stateMembership(n, a, b)
		return &array{shape: shape{0, 0}, kind: words}
	}
	if kindOf(m.asArray(n.operands[0], a), m.asArray(n.operands[1], b)) == symbolic {
		m.state(n, a, b)
		return b.as(b.shape, stated)
	}
	return m.test(a, b, func(x, y complex128) bool {
		if n.name != "==" && n.name != "~=" && n.name != "!=" && (imag(x) != 0 || imag(y) != 0) {
			m.failf("orders complex numbers; take real( ) or abs( ) of them")
		}
		switch n.name {
		case "<":
			return real(x) < real(y)
		case "<=":
			return real(x) <= real(y)
		case ">":
			return real(x) > real(y)
		case ">=":
			return real(x) >= real(y)
		}
		return (x == y) == (n.name == "==")
	})
}
