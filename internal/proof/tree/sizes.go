package tree

import "math"

// Sizes measures a model's expressions at a point, in plain floats. It gives a
// tolerance something to be a share of, and bounds nothing.
type Sizes struct {
	*Values
	model *Model
	// By node: the magnitudes of its terms added up, and the sum of its constant terms.
	terms, constants []float64
}

// Sizes returns the sizes at the point where the values were taken.
func (m *Model) Sizes(v *Values) *Sizes {
	s := &Sizes{Values: v, model: m, terms: make([]float64, len(m.Nodes())), constants: make([]float64, len(m.Nodes()))}
	for k, n := range m.Nodes() {
		if n.Op != Sum {
			s.terms[k] = v.values[k].Size()
			continue
		}
		for _, t := range n.Terms {
			s.terms[k] += s.Terms(t)
			s.constants[k] += s.Constant(t)
		}
	}
	return s
}

// Terms returns what an expression would come to if none of its terms cancelled.
func (s *Sizes) Terms(t Term) float64 {
	if t.Node == nil || t.Coef == 0 {
		return math.Abs(t.Coef)
	}
	return math.Abs(t.Coef) * s.terms[t.Node.Place()]
}

// Constant returns the sum of an expression's constant terms.
func (s *Sizes) Constant(t Term) float64 {
	if t.Node == nil {
		return t.Coef
	}
	return t.Coef * s.constants[t.Node.Place()]
}

// slope returns by how much a node changes for each unit that the node of its k-th term does.
func (s *Sizes) slope(n *Node, k int) float64 {
	slope := n.Terms[k].Coef
	switch n.Op {
	case Product:
		for other, t := range n.Terms {
			if other != k {
				slope *= s.Of(t).Mid()
			}
		}
	case Apply:
		_, own, _ := n.Function.Approximate(s.Of(n.Terms[0]).Mid())
		slope *= own
	}
	return math.Abs(slope)
}

// Sized is an expression with a size.
type Sized struct {
	Term
	Size float64
}

// usable tells a size from 0, which stands for none, and from what is not finite.
func usable(size float64) bool { return size > 0 && size <= math.MaxFloat64 }

// Units returns, for each variable, the change in it that would move one of the
// expressions by its size, or 0 if none would. Among several it chooses by pick.
func (s *Sizes) Units(roots []Sized, pick func(a, b float64) float64) []float64 {
	nodes := s.model.Nodes()
	byNode, units := make([]float64, len(nodes)), make([]float64, len(s.model.Variables))
	offer := func(to *float64, size float64) {
		if usable(size) && *to > 0 {
			*to = pick(*to, size)
		} else if usable(size) {
			*to = size
		}
	}
	for _, root := range roots {
		if root.Node != nil {
			offer(&byNode[root.Node.Place()], root.Size/math.Abs(root.Coef))
		}
	}
	for place := len(nodes) - 1; place >= 0; place-- {
		n := nodes[place]
		if n.Op == Variable {
			offer(&units[n.Var], byNode[place])
		}
		for k, t := range n.Terms {
			if t.Node != nil && byNode[place] > 0 {
				offer(&byNode[t.Node.Place()], byNode[place]/s.slope(n, k))
			}
		}
	}
	return units
}

// Swings is the reverse of Units. It returns how far an expression moves when a
// variable moves by its unit: the variable behind its largest term, if byLargest,
// and else the one that moves it most.
func (s *Sizes) Swings(units []float64, byLargest bool) func(Term) float64 {
	swings := make([]float64, len(s.model.Nodes()))
	for place, n := range s.model.Nodes() {
		if n.Op == Variable {
			swings[place] = units[n.Var]
		}
		largest := -1.0
		for k, t := range n.Terms {
			if t.Node == nil {
				continue
			}
			swing := s.slope(n, k) * swings[t.Node.Place()]
			weight := swing
			if byLargest && n.Op != Product {
				weight = s.Terms(t)
			}
			if usable(swing) && weight > largest {
				swings[place], largest = swing, weight
			}
		}
	}
	return func(t Term) float64 {
		if t.Node == nil {
			return 0
		}
		return math.Abs(t.Coef) * swings[t.Node.Place()]
	}
}
