package expr

import (
	"cmp"
	"fmt"
	"slices"

	"wpmec/internal/proof/tree"
)

// switcher finds the products s·f that are switches: s is affine in binary variables, and f has none of those.
//
// A product within another, as in t·(2^(x·A/t) − 1), is left as it is, unless it has a domain to switch. It may be
// part of a perspective, whose value at 0 is its limit. For the same reason x·log(1 + p/x) is no switch.
type switcher struct {
	*Builder
	model *tree.Model
	// hasBinary marks the nodes with a binary variable in them, and isSelector those that are affine in such.
	hasBinary, isSelector map[*tree.Node]bool
	// Each node that is or holds a switch gets a new form: one for where it stands free, and one for within a product.
	free, inner replacements
}

type replacements map[*tree.Node]*tree.Node

func (r replacements) in(t Term) Term {
	if n := r[t.Node]; n != nil {
		t.Node = n
	}
	return t
}

// among returns a node with its operands replaced, or nil if none is.
func (r replacements) among(n *tree.Node) *tree.Node {
	if !slices.ContainsFunc(n.Terms, func(t Term) bool { return r[t.Node] != nil }) {
		return nil
	}
	made := new(*n)
	made.Terms = make([]Term, len(n.Terms))
	for k, t := range n.Terms {
		made.Terms[k] = r.in(t)
	}
	return made
}

func (b *Builder) markSwitches(m *tree.Model) {
	s := switcher{b, m, map[*tree.Node]bool{}, map[*tree.Node]bool{}, replacements{}, replacements{}}
	all := &tree.Node{Op: tree.Sum, Terms: []Term{m.Objective}}
	for _, c := range m.Constraints {
		all.Terms = append(all.Terms, c.Body)
	}
	for _, n := range tree.PartsOf(all) {
		s.visit(n)
	}
	m.Objective = s.free.in(m.Objective)
	for k, c := range m.Constraints {
		m.Constraints[k].Body = s.free.in(c.Body)
	}
}

// visit takes a node after its operands.
func (s switcher) visit(n *tree.Node) {
	isBinary := n.Op == tree.Variable && s.model.Variables[n.Var].IsBinary()
	if !isBinary && !slices.ContainsFunc(n.Terms, func(t Term) bool { return s.hasBinary[t.Node] }) {
		return
	}
	s.hasBinary[n] = true
	isOther := func(t Term) bool { return t.Node != nil && !s.isSelector[t.Node] }
	s.isSelector[n] = isBinary || n.Op == tree.Sum && !slices.ContainsFunc(n.Terms, isOther)
	s.inner[n] = s.inner.among(n)
	if n.Op != tree.Product {
		s.free[n] = s.free.among(n)
		return
	}
	made := s.asSwitch(n)
	if made != nil && slices.ContainsFunc(tree.PartsOf(made), (*tree.Node).HasDomain) {
		s.inner[n] = made
	}
	s.free[n] = cmp.Or(made, s.inner[n])
}

// asSwitch returns nil unless just one factor of a product is a selector, and the others have none of its variables.
// A selector that is always off switches any product.
func (s switcher) asSwitch(product *tree.Node) *tree.Node {
	factors := factorsOf(product)
	s.At = product.Source
	if at := slices.IndexFunc(factors, s.isAlwaysOff); at >= 0 {
		body := Number(1)
		for _, factor := range slices.Backward(factors) {
			if !s.isSelector[factor] {
				body = s.Times(body, s.inner.in(Term{Coef: 1, Node: factor}))
			}
		}
		return s.node(tree.Switch, nil, Term{Coef: 1, Node: factors[at]}, body).Node
	}
	varies := func(n *tree.Node) bool { return s.isSelector[n] && s.binariesOf(n) != nil }
	at := slices.IndexFunc(factors, varies)
	if at < 0 { // a selector whose weights are all 0 is one still
		at = slices.IndexFunc(factors, func(n *tree.Node) bool { return s.isSelector[n] })
	}
	if at < 0 {
		return nil
	}
	selector := factors[at]
	own := s.binariesOf(selector)
	body, forms := Number(1), s.inner
	if len(factors) == 2 { // the body is then no product, and a switch in it is refused as one
		forms = s.free
	}
	for _, factor := range slices.Backward(slices.Delete(factors, at, at+1)) {
		isShared := func(j int) bool { return slices.Contains(own, j) }
		if varies(factor) || slices.ContainsFunc(s.binariesOf(factor), isShared) {
			return nil
		}
		body = s.Times(body, forms.in(Term{Coef: 1, Node: factor}))
	}
	return s.node(tree.Switch, nil, Term{Coef: 1, Node: selector}, body).Node
}

// isAlwaysOff reports whether a node is a selector whose weights and constant are all 0.
func (s switcher) isAlwaysOff(n *tree.Node) bool {
	counts := func(t Term) bool { return t.Coef != 0 && (t.Node == nil || !s.isAlwaysOff(t.Node)) }
	return s.isSelector[n] && n.Op == tree.Sum && !slices.ContainsFunc(n.Terms, counts)
}

// binariesOf lists the binary variables that an expression depends on. One under a factor of 0 does not count.
func (s switcher) binariesOf(root *tree.Node) (variables []int) {
	seen := map[*tree.Node]bool{}
	for pending := []*tree.Node{root}; len(pending) > 0; pending = pending[1:] {
		n := pending[0]
		if !s.hasBinary[n] || seen[n] {
			continue
		}
		seen[n] = true
		if n.Op == tree.Variable {
			variables = append(variables, n.Var)
		}
		for _, t := range n.Terms {
			if t.Coef != 0 {
				pending = append(pending, t.Node)
			}
		}
	}
	return variables
}

// productCure advises on a product with a whole variable in it that is no switch.
func productCure(m *tree.Model, at *tree.Node) string {
	for _, n := range slices.Backward(tree.PartsOf(at)) {
		if n.Op != tree.Product {
			continue
		}
		var binaries, integers []tree.Label
		for _, part := range tree.PartsOf(n) {
			switch {
			case part.Op != tree.Variable:
			case m.Variables[part.Var].IsBinary():
				binaries = append(binaries, m.Variables[part.Var].Label)
			case m.Variables[part.Var].Whole:
				integers = append(integers, m.Variables[part.Var].Label)
			}
		}
		switch {
		case len(binaries) > 1:
			return fmt.Sprintf(twoBinariesCure, binaries[0], binaries[1])
		case len(binaries) == 1:
			return fmt.Sprintf("%s may multiply a convex term that does not hold it, as in "+
				"x*f(y) + (1 - x)*g(y); write the two cases so, each as a term of its own", binaries[0])
		case integers != nil:
			return fmt.Sprintf("only a binary variable may multiply a term; declare %s binary if it is, "+
				"or write it as a sum of binary variables, as in b1 + 2*b2 + 4*b3", integers[0])
		}
	}
	return ""
}

const twoBinariesCure = "in place of the product of %s and %s, use a new binary variable that is " +
	"at most each of them, and at least %[1]s + %[2]s - 1"
