// Package cone holds the inequalities that an interior-point method keeps strictly
// satisfied: the bounds, second-order cones and semidefinite matrices. Each has a point s
// and a multiplier z, and knows its scaling, its share of the Newton system, its
// corrector, and the step to its boundary.
package cone

import "wpmec/barrier/internal/kkt"

// Cone is what the method asks of each, in the order of one iteration.
type Cone interface {
	// Linearize adds the cone's share to the residuals and to the system's matrix.
	Linearize(n *Newton) Measures
	// Aim adds its share to the system's right sides.
	Aim(n *Newton, t Target)
	// Predict completes the affine-scaling direction from Δx and Δy, and returns the
	// steps to the boundary, up to 1.
	Predict(n *Newton) (Change, Steps)
	// Correct completes any other direction, and returns the steps to the boundary, up to most.
	Correct(n *Newton, most float64) Steps
	// Admits checks that the steps stay inside, where those to the boundary are only estimates.
	Admits(Steps) bool
	// Move takes the steps, by which Δx is already scaled. It reports whether they stay inside.
	Move(n *Newton, steps Steps) bool
}

// Apart is a cone whose point is kept apart from x and y, with a residual between them.
// Its entries are in the order of a convex.Cone.
type Apart interface {
	Cone
	// Start puts s on the cone's axis, with those entries, and z on the central path at μ.
	Start(axis []float64, mu float64)
	// Holds reports whether the residual is within that share of the entries' sizes.
	Holds(n *Newton, tolerance float64) bool
	// Multipliers writes them, by entry.
	Multipliers(y []float64)
}

// Newton is what the cones share with the method, around the system of package kkt.
type Newton struct {
	*kkt.Matrix
	X, Y   []float64
	Primal []float64 // c(x)
	Diag   []float64 // of H
	// Q and R are the right sides. Until the first Aim, Q holds ∇L. R and DY have the Outer rows too.
	Q, R   []float64
	DX, DY []float64
}

// Measures are a cone's parts of the objective and of its errors.
type Measures struct {
	Objective float64
	Gap       float64 // ⟨s, z⟩
	// Primal and Dual weigh the cone's own residual by the other side's point.
	Primal, Dual float64
	// Terms is what the Gap would be if none of its terms cancelled, which they do not for bounds.
	Terms float64
}

// Target says what a direction aims at.
type Target struct {
	// Affine marks the predictor, which aims at μ = 0.
	Affine bool
	Mu     float64
	// SecondOrder weighs Mehrotra's correction, which comes from the predictor's direction.
	SecondOrder float64
	// Residual is the share of the primal residual that a full step removes.
	Residual float64
}

// Steps are the shares of a direction that the primal and the dual variables take.
type Steps struct{ Primal, Dual float64 }

// Shorter returns the lesser of the two.
func (s Steps) Shorter() float64 { return min(s.Primal, s.Dual) }

// Within returns the lesser of each.
func (s Steps) Within(other Steps) Steps {
	return Steps{min(s.Primal, other.Primal), min(s.Dual, other.Dual)}
}

// Scaled returns both times a share.
func (s Steps) Scaled(share float64) Steps { return Steps{share * s.Primal, share * s.Dual} }

// Change holds ⟨Δs, z⟩ and ⟨Δs, Δz⟩ of an affine-scaling direction.
type Change struct{ Primal, Both float64 }

// After returns the gap that the steps leave. Along that direction, ⟨Δs, z⟩ + ⟨s, Δz⟩ = −gap.
func (c Change) After(gap float64, s Steps) float64 {
	dual := -(gap + c.Primal)
	return gap + s.Primal*c.Primal + s.Dual*dual + s.Primal*s.Dual*c.Both
}

// leastSize is the share of its size at the start that stands in for an entry that vanishes.
const leastSize = 1e-6
