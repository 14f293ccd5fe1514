package barrier

import (
	"context"
	"slices"

	"wpmec/formulation/convex"
)

func isOfOrderTwo(c convex.Cone) bool { return c.IsMatrix() && c.Order == 2 }

// minimizeRotated takes each matrix of order 2 for the rotated cone that it is: F₀₀·F₁₁ ≥ |F₁₀|².
// That needs no Schur complement, which would square its condition number.
func minimizeRotated(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	rotated := *p
	rotated.Constraints, rotated.Cones = slices.Clone(p.Constraints), slices.Clone(p.Cones)
	for k, c := range p.Cones {
		if isOfOrderTwo(c) {
			rotated.Cones[k] = convex.Cone{Kind: convex.Rotated, Order: c.Size(), First: c.First}
		}
	}
	gatherAxes(p.Cones, rotated.Constraints)
	r, err := minimizePrimalDual(ctx, &rotated, set)
	if err == nil {
		gatherAxes(p.Cones, r.Multipliers)
	}
	return r, err
}

// gatherAxes swaps the last entry of each such matrix with its second, which also undoes itself.
func gatherAxes[T any](cones []convex.Cone, byRow []T) {
	for _, c := range cones {
		if own := entriesOf(c, byRow); isOfOrderTwo(c) {
			own[1], own[len(own)-1] = own[len(own)-1], own[1]
		}
	}
}
