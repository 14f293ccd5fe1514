package convex

import (
	"fmt"
	"slices"
	"sort"
)

// MaxOrder bounds the order of a real matrix in a Cone. A Hermitian one may have half of it.
const MaxOrder = 2000

// ConeKind says which cone a Cone is.
type ConeKind int

// The kinds, with what each asks of the entries s and of their multipliers y.
const (
	// SecondOrder is s₀ ≥ ‖s₁, s₂, …‖, and y likewise.
	SecondOrder ConeKind = iota
	// Rotated is s₀·s₁ ≥ s₂² + s₃² + … with s₀, s₁ ≥ 0.
	// Its multipliers have 4·y₀·y₁ ≥ y₂² + y₃² + … with y₀, y₁ ≥ 0.
	Rotated
	// Semidefinite is a real symmetric matrix S ⪰ 0. Its entries are the lower triangle, by rows.
	// Their multipliers are those of a matrix Z ⪰ 0, doubled off the diagonal, so that Σ y·s = tr(Z·S).
	Semidefinite
	// Hermitian is the same for a complex matrix. Each entry below the diagonal is two: its real
	// part, and then its imaginary part.
	Hermitian
)

func (k ConeKind) String() string {
	if k < SecondOrder || k > Hermitian {
		return "unknown"
	}
	return [...]string{"second-order", "rotated second-order", "semidefinite", "Hermitian semidefinite"}[k]
}

// Cone ties a run of linear constraints together. Each has the entry s = Bound − Σ Terms, and
// in place of s ≥ 0 for each, their entries together must lie in the cone.
type Cone struct {
	Kind ConeKind
	// Order is that of a matrix, or else the number of entries.
	Order int
	First Row
}

// IsMatrix reports whether its entries are those of a matrix.
func (c Cone) IsMatrix() bool { return c.Kind == Semidefinite || c.Kind == Hermitian }

// Size returns how many entries, and so rows, it has.
func (c Cone) Size() int {
	if c.IsMatrix() {
		return c.Entry(c.Order, 0)
	}
	return c.Order
}

// Entry returns which of a matrix's entries is (i, j), for i ≥ j, or its real part.
func (c Cone) Entry(i, j int) int {
	if c.Kind == Hermitian {
		return i*i + 2*j
	}
	return i*(i+1)/2 + j
}

// Place is the inverse of Entry.
func (c Cone) Place(entry int) (i, j int) {
	i = sort.Search(c.Order, func(row int) bool { return c.Entry(row+1, 0) > entry })
	j = sort.Search(i, func(column int) bool { return c.Entry(i, column+1) > entry })
	return i, j
}

// EachEntry visits a matrix's entries in order, with their places.
func (c Cone) EachEntry(visit func(entry, i, j int, imaginary bool)) {
	for i := range c.Order {
		for j := range i + 1 {
			visit(c.Entry(i, j), i, j, false)
			if c.Kind == Hermitian && j < i {
				visit(c.Entry(i, j)+1, i, j, true)
			}
		}
	}
}

// Axis lists the entries that no point of the cone has negative: a matrix's diagonal, or s₀, or
// s₀ and s₁. Raising them all moves any point into the cone.
func (c Cone) Axis() []int {
	switch c.Kind {
	case SecondOrder:
		return []int{0}
	case Rotated:
		return []int{0, 1}
	}
	diagonal := make([]int, c.Order)
	for i := range diagonal {
		diagonal[i] = c.Entry(i, i)
	}
	return diagonal
}

// Affine is Constant + Σ Terms, whose terms are linear. The zero value is 0.
type Affine struct {
	Constant float64
	Terms    []Term
}

// Sum returns constant + Σ terms.
func Sum(constant float64, terms ...Term) Affine { return Affine{constant, terms} }

// NormAtMost adds the constraint ‖x‖ ≤ t.
func (p *Program) NormAtMost(t Affine, x ...Affine) Cone {
	return p.addVector(SecondOrder, slices.Concat([]Affine{t}, x))
}

// SquaresAtMost adds the constraint Σ x² ≤ u·v, with u, v ≥ 0.
func (p *Program) SquaresAtMost(u, v Affine, x ...Affine) Cone {
	return p.addVector(Rotated, slices.Concat([]Affine{u, v}, x))
}

// Semidefinite adds the constraint that a symmetric matrix has no negative eigenvalue.
// It asks for each entry with i ≥ j, counting from 0.
func (p *Program) Semidefinite(order int, entry func(i, j int) Affine) Cone {
	return p.addMatrix(Semidefinite, order, func(i, j int) (re, im Affine) { return entry(i, j), Affine{} })
}

// Hermitian is Semidefinite for a complex matrix. It passes over im on the diagonal.
func (p *Program) Hermitian(order int, entry func(i, j int) (re, im Affine)) Cone {
	return p.addMatrix(Hermitian, order, entry)
}

func (p *Program) addCone(kind ConeKind, order int) Cone {
	c := Cone{kind, order, Row(len(p.Constraints))}
	p.Cones = append(p.Cones, c)
	return c
}

func (p *Program) addEntry(a Affine) { p.AtLeast(-a.Constant, a.Terms...) }

func (p *Program) addVector(kind ConeKind, entries []Affine) Cone {
	c := p.addCone(kind, len(entries))
	for _, a := range entries {
		p.addEntry(a)
	}
	return c
}

func (p *Program) addMatrix(kind ConeKind, order int, entry func(i, j int) (re, im Affine)) Cone {
	c := p.addCone(kind, order)
	if c.checkOrder() != nil {
		return c // for Validate to report, before memory runs out
	}
	var re, im Affine
	c.EachEntry(func(_, i, j int, imaginary bool) {
		if imaginary {
			p.addEntry(im)
			return
		}
		re, im = entry(i, j)
		p.addEntry(re)
	})
	return c
}

func (c Cone) checkOrder() error {
	switch {
	case c.Kind < SecondOrder || c.Kind > Hermitian:
		return fmt.Errorf("its kind is %d; use SecondOrder, Rotated, Semidefinite or Hermitian", c.Kind)
	case c.Order < 1 || c.Kind == Rotated && c.Order < 2:
		return fmt.Errorf("its order is %d; it must be at least 1, or 2 if it is rotated", c.Order)
	case c.Kind == Semidefinite && c.Order > MaxOrder || c.Kind == Hermitian && c.Order > MaxOrder/2:
		return fmt.Errorf("its order is %d, over the limit of %d for a real matrix and %d for a Hermitian one; "+
			"split it into blocks", c.Order, MaxOrder, MaxOrder/2)
	}
	return nil
}

func (p *Program) validateCones() error {
	free := Row(0)
	for k, c := range p.Cones {
		if err := c.checkOrder(); err != nil {
			return fmt.Errorf("convex: cone %d: %w", k, err)
		}
		if c.First < free || c.Size() > len(p.Constraints)-int(c.First) {
			return fmt.Errorf("convex: cone %d takes %d constraints from %d on, but only those from %d to %d are left; "+
				"list the cones in the order of their rows", k, c.Size(), c.First, free, len(p.Constraints)-1)
		}
		free = c.First + Row(c.Size())
		isCurved := func(t Term) bool { return t.Curve != nil || t.Coupling != nil }
		for i := c.First; i < free; i++ {
			if row := &p.Constraints[i]; row.Equality || slices.ContainsFunc(row.Terms, isCurved) {
				return fmt.Errorf("convex: cone %d: constraint %d is nonlinear, or an equality; "+
					"give that entry a variable and a constraint of its own", k, i)
			}
		}
	}
	return nil
}
