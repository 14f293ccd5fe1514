package cvx

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/present/text"
)

// execute runs statements, and returns the break or continue that ended them, or nil.
func (m *machine) execute(statements []*statement) *statement {
	for _, s := range statements {
		if jump := m.step(s); jump != nil {
			return jump
		}
	}
	return nil
}

func (m *machine) step(s *statement) (jump *statement) {
	defer m.enter(s.source)()
	m.spend(1)
	switch s.kind {
	case evaluation:
		m.evaluate(s.value)
	case assignment:
		m.assign(s.target, s.value)
	case variables:
		for _, n := range s.declared {
			m.declare(n, s.keywords)
		}
	case expressions:
		for _, n := range s.declared {
			m.set(n.name, m.build(m.declaredShape(n), symbolic, func(int) scalar { return scalar{} }))
		}
	case minimize, maximize:
		m.setObjective(s)
	case loop:
		m.repeat(s)
	case choice:
		if m.holds(s.value) {
			return m.execute(s.body)
		}
		return m.execute(s.otherwise)
	default:
		return s
	}
	m.checkFault()
	return nil
}

func (m *machine) assign(target, value *node) {
	if !target.isCalled {
		whole := m.evaluate(value)
		if whole.kind >= realCone {
			m.asArray(value, whole) // under a name, a set is a variable that all its uses share
		}
		m.set(target.name, whole)
		return
	}
	if target.operands == nil {
		m.failf("assigns to no index; give one, or leave the brackets out")
	}
	if value.kind == matrixNode && value.operands == nil {
		m.failf("deletes elements, which is not read; index those that stay, as in x([1:k-1, k+1:end])")
	}
	part := m.settled(m.operand(value))
	// The indices may read the array whole, as length(x) does, so they come before it is made its own.
	s := shape{0, 0}
	if b := m.lookUp(target.name); b != nil {
		s = b.shape
		if b.isInput && slices.ContainsFunc(target.operands, (*node).hasEnd) {
			m.noteRead(target.name) // its size, which a(end + 1) changes
		}
	}
	all := m.subscripts(s, target.operands)
	m.assignPart(m.owned(target.name, part.kind), all, part)
}

func (m *machine) setObjective(s *statement) {
	if m.hasObjective {
		m.failf("is a second objective; a block has one")
	}
	value := m.operand(s.value)
	if value.count() != 1 {
		m.failf("is an array of %s, but an objective is one number; take its sum or its max", value.shape)
	}
	objective := m.real(value.at(0))
	if objective.Node == nil && !(math.Abs(objective.Coef) < math.Inf(1)) {
		m.failNotFinite(fmt.Sprintf("is %g; check the data", objective.Coef))
	}
	if s.kind == maximize {
		objective = expr.Negated(objective)
	}
	m.hasObjective = true
	m.written.Objective, m.written.Source = objective, s.value.source
}

// repeat runs a loop's body for each column of its values.
func (m *machine) repeat(s *statement) {
	values := m.operand(s.value)
	lengths := values.folded(2)
	m.set(s.target.name, &array{shape: shape{0, 0}})
	if lengths[0] == 0 && lengths[1] > 0 {
		m.failf("runs over an array of %s, on which MATLAB and Octave differ; give it a row", values.shape)
	}
	outer := slices.Clip(m.rounds)
	for round := range lengths[1] {
		column := m.build(shape{lengths[0], 1}, values.kind, func(k int) scalar {
			return values.at(round*lengths[0] + k)
		})
		m.spend(roundCost)
		m.set(s.target.name, column)
		label := "column " + text.Thousands(round+1)
		if first := column.at(0); lengths[0] == 1 && first.isConstant() && isZero(first.im) {
			label = strconv.FormatFloat(first.re.Coef, 'g', -1, 64)
		}
		m.rounds = append(outer, s.target.name+" = "+label)
		if jump := m.execute(s.body); jump != nil && jump.kind == leave {
			break
		}
	}
	m.rounds = outer
}

// holds is MATLAB's if: there are elements, and none is 0.
func (m *machine) holds(condition *node) bool {
	defer m.enter(condition.source)()
	value := m.condition(condition)
	return value.count() > 0 && !slices.Contains(m.truths(value), false)
}

// condition evaluates that of an if, where | and & stop at a first side that is one number and decides.
func (m *machine) condition(n *node) *array {
	if n.kind != binaryNode || n.name != "|" && n.name != "&" {
		return m.operand(n)
	}
	defer m.enter(n.source)()
	first := m.condition(n.operands[0])
	if decisive := n.name == "|"; first.count() == 1 && m.truths(first)[0] == decisive {
		return single(truthOf(decisive), logicals)
	}
	return m.logic(n.name, first, m.condition(n.operands[1]))
}

func (m *machine) truths(a *array) (truths []bool) {
	for _, x := range m.data(a) {
		if math.IsNaN(x) {
			m.failf("takes NaN for true or false; check the data")
		}
		truths = append(truths, x != 0)
	}
	return truths
}
