// Package rational decides questions about cones in exact fractions, for the twins in the tests.
// It works in complex numbers, and so shares no real embedding with the core.
package rational

import (
	"math/big"
	"slices"

	"wpmec/formulation/convex"
)

// Of returns a finite float.
func Of(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// Add returns x + y.
func Add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }

// Sub returns x − y.
func Sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }

// Mul returns x·y.
func Mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }

// Quo returns x/y.
func Quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }

// Compare is x.Cmp(y), for a y that may be infinite.
func Compare(x *big.Rat, y float64) int {
	if exact := Of(y); exact != nil {
		return x.Cmp(exact)
	}
	return -big.NewFloat(y).Sign()
}

// Point has an entry for each of a cone's.
type Point struct {
	Shape   convex.Cone
	Entries []*big.Rat
}

// Shifted returns the point with that added to each entry of its axis, which for a matrix is the diagonal.
func (p Point) Shifted(by float64) Point {
	p.Entries = slices.Clone(p.Entries)
	for _, k := range p.Shape.Axis() {
		p.Entries[k] = Add(p.Entries[k], Of(by))
	}
	return p
}

// IsInCone reports whether the point lies in its cone.
func (p Point) IsInCone() bool {
	if p.Shape.IsMatrix() {
		_, isSemidefinite := p.eliminate(-1)
		return isSemidefinite
	}
	heads := len(p.Shape.Axis())
	first, second := p.Entries[0], p.Entries[heads-1]
	room := Mul(first, second)
	for _, s := range p.Entries[heads:] {
		room = Sub(room, Mul(s, s))
	}
	return first.Sign() >= 0 && second.Sign() >= 0 && room.Sign() >= 0
}

// Det returns the determinant of a positive definite matrix, and nil for any other.
func (p Point) Det() *big.Rat {
	det, isSemidefinite := p.eliminate(-1)
	if !isSemidefinite || det.Sign() == 0 {
		return nil
	}
	return det
}

// TraceInverse returns tr M⁻¹ of a positive definite matrix, by Cramer's rule.
func (p Point) TraceInverse() *big.Rat {
	sum := Of(0)
	for i := range p.Shape.Order {
		minor, _ := p.eliminate(i)
		sum = Add(sum, minor)
	}
	return Quo(sum, p.Det())
}

// eliminate takes the matrix without one row and column. The determinant is that of a semidefinite one.
func (p Point) eliminate(without int) (det *big.Rat, isSemidefinite bool) {
	type place struct{ i, j int }
	re, im := map[place]*big.Rat{}, map[place]*big.Rat{}
	p.Shape.EachEntry(func(entry, i, j int, imaginary bool) {
		if imaginary {
			im[place{i, j}] = p.Entries[entry]
		} else {
			re[place{i, j}], im[place{i, j}] = p.Entries[entry], Of(0)
		}
	})
	det = Of(1)
	for k := range p.Shape.Order {
		if k == without {
			continue
		}
		pivot := re[place{k, k}]
		if pivot.Sign() < 0 {
			return nil, false
		}
		det = Mul(det, pivot)
		for i := k + 1; i < p.Shape.Order; i++ {
			a, b := re[place{i, k}], im[place{i, k}]
			if a.Sign() == 0 && b.Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return nil, false
			}
			a, b = Quo(a, pivot), Quo(b, pivot)
			for j := k + 1; j <= i; j++ { // less (a + b·i)·(c − d·i)
				at, c, d := place{i, j}, re[place{j, k}], im[place{j, k}]
				re[at] = Sub(re[at], Add(Mul(a, c), Mul(b, d)))
				im[at] = Sub(im[at], Sub(Mul(b, c), Mul(a, d)))
			}
		}
	}
	return det, true
}
