package tree

import (
	"cmp"
	"math"
	"slices"
)

// Sizes measures a model's expressions at a point, in plain floats. It gives a
// tolerance something to be a share of, and bounds nothing.
type Sizes struct {
	*Values
	model *Model
	// By node: what Terms, Varying and Constant return.
	terms, varying, constants []float64
}

// Sizes returns the sizes at the point where the values were taken.
func (m *Model) Sizes(v *Values) *Sizes {
	count := len(m.Nodes())
	s := &Sizes{v, m, make([]float64, count), make([]float64, count), make([]float64, count)}
	// A node is chosen if it is a sum of choices and constants.
	isChosen := make([]bool, count)
	for k, n := range m.Nodes() {
		isChosen[k] = s.isChoice(n) || n.Op == Sum && !slices.ContainsFunc(n.Terms, func(t Term) bool {
			return t.Node != nil && !isChosen[t.Node.Place()]
		})
		s.terms[k], s.varying[k] = v.values[k].Mag(), v.values[k].Mag()
		switch n.Op {
		case Variable:
			if s.isChoice(n) {
				s.constants[k], s.varying[k] = v.values[k].Mid(), 0
			}
		case Switch:
			s.measureSwitch(k, n)
		case Abs, Max:
			s.terms[k] = s.Terms(n.Terms[s.active(n)])
		case Sum:
			s.measureSum(k, n, isChosen)
			// A term that is taken from an offset, as x − 1e9 is, counts by its value.
			sum, count := s.varyingTerms(n)
			if count > 1 || sum < s.varying[k] {
				s.varying[k] = sum
			}
		}
	}
	return s
}

// measureSum counts choices and the constants beside them by their sum.
// In M − M·x they cancel exactly, and hide nothing.
func (s *Sizes) measureSum(place int, n *Node, isChosen []bool) {
	hasChoice := slices.ContainsFunc(n.Terms, func(t Term) bool { return t.Node != nil && isChosen[t.Node.Place()] })
	var terms, chosen float64
	for _, t := range n.Terms {
		s.constants[place] += s.Constant(t)
		if hasChoice && (t.Node == nil || isChosen[t.Node.Place()]) {
			chosen += s.Constant(t)
		} else {
			terms += s.Terms(t)
		}
	}
	s.terms[place] = terms + math.Abs(chosen)
}

// active returns which term a maximum takes.
func (s *Sizes) active(n *Node) (k int) {
	for other, t := range n.Terms {
		if s.Of(t).Hi > s.Of(n.Terms[k]).Hi {
			k = other
		}
	}
	return k
}

func (s *Sizes) varyingTerms(n *Node) (sum float64, count int) {
	for _, t := range n.Terms {
		if t.Node != nil && !s.isChoice(t.Node) {
			sum = sum + magnitude(t, s.varying)
			count = count + 1
		}
	}
	return sum, count
}

func magnitude(t Term, byNode []float64) float64 {
	if t.Node == nil || t.Coef == 0 {
		return math.Abs(t.Coef)
	}
	return math.Abs(t.Coef) * byNode[t.Node.Place()]
}

// Terms returns what an expression would come to if none of its terms cancelled.
func (s *Sizes) Terms(t Term) float64 { return magnitude(t, s.terms) }

// Varying is Terms without the constants.
func (s *Sizes) Varying(t Term) float64 {
	if t.Node == nil {
		return 0
	}
	if t.Node.Op != Sum {
		return magnitude(t, s.varying)
	}
	sum, _ := s.varyingTerms(t.Node)
	return math.Abs(t.Coef) * sum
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
	case Product, Switch:
		for other, t := range n.Terms {
			if other != k {
				slope *= s.Of(t).Mid()
			}
		}
	case Apply:
		x := s.Of(n.Terms[0]).Mid()
		least := n.Function.Domain().Lo
		if x < least {
			x = 2*least - x // as far inside the domain
		}
		_, own, _ := n.Function.Approximate(x)
		slope *= own
	case LogDet, RootDet, TraceInverse:
		slope *= s.matrixSlope(n, k)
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

// quotient does not let a size underflow to none.
func quotient(size, slope float64) float64 {
	if !usable(size) || !usable(slope) {
		return 0
	}
	return max(size/slope, math.SmallestNonzeroFloat64)
}

// Units returns each variable's unit: the change in it that would move one of the expressions
// by its size, size/|∂expression/∂x|, or 0 if none would. Among several it chooses by pick.
func (s *Sizes) Units(roots []Sized, pick func(a, b float64) float64) []float64 {
	nodes := s.model.Nodes()
	byNode := make([]float64, len(nodes))
	units := make([]float64, len(s.model.Variables))
	offer := func(to *float64, size float64) {
		if usable(size) {
			*to = pick(cmp.Or(*to, size), size)
		}
	}
	for _, root := range roots {
		if root.Node != nil {
			offer(&byNode[root.Node.Place()], quotient(root.Size, math.Abs(root.Coef)))
		}
	}
	for place := len(nodes) - 1; place >= 0; place-- {
		n := nodes[place]
		if n.Op == Variable && !s.isChoice(n) {
			offer(&units[n.Var], byNode[place])
		}
		for k, t := range n.Terms {
			if t.Node != nil && byNode[place] > 0 {
				offer(&byNode[t.Node.Place()], quotient(byNode[place], s.slope(n, k)))
			}
		}
	}
	return units
}

// Path says which variable Changes follows.
type Path uint8

// The paths.
const (
	Widest        Path = iota // the one that moves the expression most
	Largest                   // the one behind its largest term
	LargestLinear             // the same, if that term is linear
)

// Changes is the reverse of Units. It returns how far an expression moves when one
// variable moves by its unit: |∂expression/∂x|·unit.
func (s *Sizes) Changes(units []float64, path Path) func(Term) float64 {
	changes := make([]float64, len(s.model.Nodes()))
	for place, n := range s.model.Nodes() {
		if s.isChoice(n) || path == LargestLinear && n.Op != Sum && n.Op != Switch && n.Op != Variable {
			continue
		}
		if n.Op == Variable {
			changes[place] = units[n.Var]
		}
		largest := math.Inf(-1)
		for k, t := range n.Terms {
			if t.Node == nil || s.isChoice(t.Node) {
				continue
			}
			change := s.slope(n, k) * changes[t.Node.Place()]
			weight := change
			switch {
			case n.Op == Max:
				weight = s.Of(t).Hi
			case n.Op == Sum && path != Widest:
				weight = s.Terms(t)
			}
			// A largest term that is not linear must hide the smaller ones, though it gives no change.
			counts := usable(change) || change == 0 && path == LargestLinear
			if counts && weight > largest {
				changes[place], largest = change, weight
			}
		}
	}
	return func(t Term) float64 {
		if t.Node == nil {
			return 0
		}
		return magnitude(t, changes)
	}
}
