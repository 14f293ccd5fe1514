package tree

import "slices"

// HasChoices reports whether some variable is Whole.
func (m *Model) HasChoices() bool {
	return slices.ContainsFunc(m.Variables, func(v Bounded) bool { return v.Whole })
}

// InForce marks, by place, the nodes that count while those switches are off. The rest have no domain then.
func (m *Model) InForce(isOff func(*Node) bool) []bool {
	nodes := m.Nodes()
	inForce := make([]bool, len(nodes))
	mark := func(t Term) {
		if t.Node != nil {
			inForce[t.Node.Place()] = true
		}
	}
	mark(m.Objective)
	for _, c := range m.Constraints {
		mark(c.Body)
	}
	for place, n := range slices.Backward(nodes) {
		switch {
		case !inForce[place]:
		case n.Op == Switch && isOff(n):
			mark(n.Terms[0])
		default:
			for _, t := range n.Terms {
				mark(t)
			}
		}
	}
	return inForce
}

func (v *Values) isOff(n *Node) bool { return v.Of(n.Terms[0]) == span{} }

// forgetSwitchedOff drops from OutOfDomain the functions that only switches which are off use.
func (v *Values) forgetSwitchedOff(m *Model) {
	inForce := m.InForce(v.isOff)
	v.OutOfDomain = slices.DeleteFunc(v.OutOfDomain, func(n *Node) bool { return !inForce[n.Place()] })
	if len(v.OutOfDomain) == 0 {
		v.OutOfDomain = nil
	}
}

// measureSwitch gives a switch the sizes of its body, times its factor.
func (s *Sizes) measureSwitch(place int, n *Node) {
	if s.isOff(n) {
		return
	}
	factor, body := s.Of(n.Terms[0]), n.Terms[1]
	s.terms[place] = factor.Mag() * s.Terms(body)
	s.varying[place] = factor.Mag() * magnitude(body, s.varying)
	s.constants[place] = factor.Mid() * s.Constant(body)
}

// ChoiceSizes returns how far an expression's linear part moves as its whole variables move by 1: P, in y − P·x.
func (s *Sizes) ChoiceSizes() func(Term) float64 {
	sizes := make([]float64, len(s.model.Nodes()))
	for place, n := range s.model.Nodes() {
		if s.isChoice(n) {
			sizes[place] = 1
		}
		for _, t := range n.Terms {
			if n.Op == Sum && t.Node != nil {
				sizes[place] += magnitude(t, sizes)
			}
		}
	}
	return func(t Term) float64 {
		if t.Node == nil {
			return 0
		}
		return magnitude(t, sizes)
	}
}

// isChoice reports whether a node is a Whole variable. It is exact, and so is measured as a constant.
func (s *Sizes) isChoice(n *Node) bool { return n.Op == Variable && s.model.Variables[n.Var].Whole }
