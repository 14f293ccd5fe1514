package ampl

import (
	"fmt"
	"math"
	"math/rand/v2"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
)

// evaluator folds one set of data into a model.
type evaluator struct {
	*Model
	*expr.Builder
	language.Inputs
	tables  []*table
	touched []*table // those that hold something computed

	// current makes a variable stand for its present value, as it does in a let.
	current bool
	rng     *rand.Rand // set while a default may draw
	steps   int
	repeats float64 // how often the enclosing loops run
	waiting int     // definitions under way
	levels  int     // of nesting in those
	// present holds the starts and named expressions that a definition has read since the last command.
	present map[presentKey]statedValue
	begun   []*state // of the elements under way
}

// attempt evaluates something that may fail, and then leaves the evaluator fit for more.
func (e *evaluator) attempt(evaluate func()) (err error) {
	repeats, begun, fault := e.repeats, len(e.begun), e.Fault
	defer func() {
		if err != nil {
			for _, s := range e.begun[begun:] {
				*s = unknown
			}
			e.repeats, e.begun, e.Fault = repeats, e.begun[:begun], fault
		}
	}()
	defer language.Catch(&err)
	evaluate()
	return nil
}

func (e *evaluator) failAt(n *node, format string, args ...any) {
	panic(language.Refusal{Err: expr.Errorf(&n.source, format, args...)})
}

func (e *evaluator) number(n *node, f *frame) float64 { return e.constant(n, f).Coef }

// constant evaluates what must not depend on a variable.
func (e *evaluator) constant(n *node, f *frame) expr.Term {
	t := e.term(n, f)
	if t.Node != nil {
		e.failAt(n, "depends on a variable, but only data may stand here; "+
			"docs/models.md lists the functions of variables")
	}
	return t
}

func (e *evaluator) term(n *node, f *frame) expr.Term {
	switch n.operation {
	case literal:
		return expr.Number(n.value)
	case dummy:
		return expr.Number(float64(f[n.slot]))
	case reference:
		return e.element(n, f)
	}
	t := e.compute(n, f)
	switch {
	case e.Fault != "":
		e.failAt(n, "%s", e.Fault)
	case math.IsNaN(t.Coef):
		e.failAt(n, "is not a number%s; look for 0/0, or a root or logarithm of a negative number", e.where(n, f))
	}
	return t
}

func (e *evaluator) compute(n *node, f *frame) expr.Term {
	switch n.operation {
	case negation:
		return expr.Negated(e.term(n.args[0], f))
	case addition:
		var sum expr.Adder
		for k, arg := range n.args {
			t := e.term(arg, f)
			if n.operators[k] == "-" {
				t = expr.Negated(t)
			}
			sum.Add(t)
		}
		e.At = &n.source
		return e.Total(&sum)
	case multiplication:
		product := e.term(n.args[0], f)
		for k := 1; k < len(n.args); k++ {
			product = e.multiply(n, product, n.operators[k], e.term(n.args[k], f), f)
		}
		return product
	case power:
		return e.power(n, e.term(n.args[0], f), e.term(n.args[1], f), f)
	case call:
		return e.call(n, f)
	case iterated:
		return e.iterate(n, f)
	case conditional:
		if e.truth(n.args[0], f) {
			return e.term(n.args[1], f)
		} else if len(n.args) == 3 {
			return e.term(n.args[2], f)
		}
		return expr.Term{}
	}
	e.failAt(n, "is a condition or a set, but a number must stand here; write if … then 1 else 0")
	return expr.Term{}
}

func (e *evaluator) multiply(n *node, x expr.Term, operator string, y expr.Term, f *frame) expr.Term {
	e.At = &n.source
	switch {
	case operator == "*":
		return e.finite(n, e.Times(x, y), x, y, f)
	case y.Coef == 0:
		e.failAt(n, "divides by zero%s; check the data, or guard it with if … then … else", e.where(n, f))
	case operator == "/":
		return e.finite(n, e.Over(x, y), x, y, f)
	case x.Node != nil || y.Node != nil:
		e.failAt(n, "uses %s on a variable, which is not convex; use it on data only", operator)
	case operator == "div":
		return expr.Number(math.Trunc(x.Coef / y.Coef))
	case math.Mod(x.Coef, y.Coef) != 0 && (x.Coef < 0) != (y.Coef < 0):
		e.failAt(n, "takes %g mod %g, on whose sign dialects differ; add a multiple of %[2]g first", x.Coef, y.Coef)
	}
	remainder := e.Plus(x, e.Times(expr.Number(-math.Trunc(x.Coef/y.Coef)), y)) // for its doubt
	remainder.Coef = math.Mod(x.Coef, y.Coef) + 0
	return remainder
}

// finite refuses an infinity that finite numbers made.
func (e *evaluator) finite(n *node, result, x, y expr.Term, f *frame) expr.Term {
	if math.IsInf(result.Coef, 0) && !math.IsInf(x.Coef, 0) && !math.IsInf(y.Coef, 0) {
		e.failAt(n, "is infinite, or beyond the range of float64%s; check the data and their units", e.where(n, f))
	}
	return result
}

func (e *evaluator) power(n *node, base, exponent expr.Term, f *frame) expr.Term {
	e.At = &n.source
	switch {
	case exponent.Node == nil:
		return e.finite(n, e.Power(base, exponent), base, exponent, f)
	case base.Node == nil && !(base.Coef > 0):
		e.failAt(n, "raises %g to a variable power; the base must be positive", base.Coef)
	}
	return e.Exp(e.Times(exponent, e.Log(base)))
}

func (e *evaluator) call(n *node, f *frame) expr.Term {
	b := builtins[n.name]
	if b.onTerms != nil {
		terms := make([]expr.Term, len(n.args))
		for k, arg := range n.args {
			terms[k] = e.term(arg, f)
		}
		e.At = &n.source
		result := b.onTerms(e.Builder, terms)
		if result.Node == nil {
			return e.finite(n, result, terms[0], terms[len(terms)-1], f)
		}
		return result
	}
	var t expr.Term
	numbers := make([]float64, len(n.args))
	for k, arg := range n.args {
		if t = e.term(arg, f); t.Node != nil {
			e.failAt(n, "applies %s to a variable, which cannot be shown convex; use it on data only", n.name)
		}
		numbers[k] = t.Coef
	}
	if b.smooth != nil {
		return expr.Through(b.smooth, t)
	} else if b.onData != nil {
		return expr.Number(b.onData(numbers))
	}
	if e.rng == nil {
		e.failAt(n, "draws a random number outside a parameter's default; make it one, as in param u default %s;",
			n.source.Text)
	}
	return expr.Number(b.draw(e.rng, numbers))
}

func (e *evaluator) iterate(n *node, f *frame) expr.Term {
	var (
		sum     expr.Adder
		terms   []expr.Term
		product = expr.Number(1)
	)
	e.each(n.indexing, f, func() {
		switch t := e.term(n.args[0], f); n.name {
		case "sum":
			sum.Add(t)
		case "prod":
			product = e.multiply(n, product, "*", t, f)
		default:
			terms = append(terms, t)
		}
	})
	e.At = &n.source
	switch n.name {
	case "sum":
		return e.Total(&sum)
	case "prod":
		return product
	}
	return builtins[n.name].onTerms(e.Builder, terms)
}

func holds(x float64, relation string, y float64) bool {
	switch relation {
	case "<":
		return x < y
	case "<=":
		return x <= y
	case ">=":
		return x >= y
	case ">":
		return x > y
	case "=", "==":
		return x == y
	}
	return x != y
}

func (e *evaluator) truth(n *node, f *frame) bool {
	switch n.operation {
	case comparison:
		left := e.number(n.args[0], f)
		for k, relation := range n.operators {
			right := e.number(n.args[k+1], f)
			if !holds(left, relation, right) {
				return false
			}
			left = right
		}
		return true
	case membership:
		x := e.number(n.args[0], f)
		set := e.members(n.args[1], f)
		return x == math.Trunc(x) && set.place(int(x)) >= 0
	case inversion:
		return !e.truth(n.args[0], f)
	case conjunction, disjunction:
		decisive := n.operation == disjunction
		for _, arg := range n.args {
			if e.truth(arg, f) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	return e.number(n, f) != 0
}

// where names the elements that an expression uses, for a message.
func (e *evaluator) where(n *node, f *frame) (words string) {
	n.any(func(part *node) bool {
		isParam := part.operation == reference && part.declaration.Role == Param
		if !isParam || len(part.args) == 0 || !isDummy(part.args[0]) {
			return isIterated(part) // which ends the search, since its dummies have no value here
		}
		if t := e.element(part, f); t.Coef <= 0 {
			words = fmt.Sprintf(", where %s = %g", e.label(part.declaration, e.indexOf(part, f)), t.Coef)
		}
		return words != ""
	})
	return words
}
