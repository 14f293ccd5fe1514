package tree_test

import (
	"testing"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

func node(op tree.Op, f univariate.Function, terms ...tree.Term) tree.Term {
	return tree.Term{Coef: 1, Node: &tree.Node{Op: op, Function: f, Terms: terms}}
}

// at evaluates a function of one variable, with no limits.
func at(x float64, of func(x tree.Term) tree.Term) (value interval.I, strays int) {
	m := &tree.Model{Variables: make([]tree.Bounded, 1), Objective: of(node(tree.Variable, nil))}
	values := m.Evaluate(interval.Points([]float64{x}), nil)
	return values.Of(m.Objective), len(values.OutOfDomain)
}

func TestASumLosesNothingToTermsThatCancel(t *testing.T) {
	value, _ := at(1+0x1p-30, func(x tree.Term) tree.Term {
		nearlyX := tree.Term{Coef: 1 - 0x1p-30, Node: x.Node}
		return node(tree.Sum, nil, tree.Term{Coef: 1e10}, nearlyX, tree.Term{Coef: -1e10}, tree.Term{Coef: -1})
	})
	if !interval.Point(-0x1p-60).Within(value) || value.Mag() > 1e-18 {
		t.Errorf("the sum is %v", value)
	}
}

func TestWhatHasNoValue(t *testing.T) {
	inverse := func(x tree.Term) tree.Term { return node(tree.Apply, univariate.Power{Exponent: exact.Of(-1)}, x) }
	logarithm := func(x tree.Term) tree.Term { return node(tree.Apply, univariate.Log{}, x) }
	if value, _ := at(0, inverse); value.IsDefined() {
		t.Errorf("1/0 is %v", value)
	}
	xLogX := func(x tree.Term) tree.Term { return node(tree.Product, nil, x, logarithm(x)) }
	if value, _ := at(0, xLogX); value.IsDefined() {
		t.Errorf("0·ln 0 is %v", value)
	}
	if _, strays := at(-1e-300, logarithm); strays != 1 {
		t.Error("a logarithm takes a negative number")
	}
}

func TestAChainOfNamesMayBeLong(t *testing.T) {
	const length = 200_000
	value, _ := at(1, func(x tree.Term) tree.Term {
		sum := x
		for range length - 1 {
			sum = node(tree.Sum, nil, sum, x)
		}
		return sum
	})
	if value != interval.Point(length) {
		t.Errorf("the sum is %v", value)
	}
}
