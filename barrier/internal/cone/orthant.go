package cone

// Orthant is the cone of the variables' bounds. With the distance s from a bound
// and its multiplier z, the central path has s·z = weight·μ.
type Orthant []Bound

// Bound is one finite bound of a column. Its distance is kept apart from x, which
// cannot hold a small distance from a large bound. The distance and the multiplier
// are both negative for an upper bound, so one formula serves both kinds.
type Bound struct {
	Column   int32
	Weight   float32
	Distance float64 // x less the bound
	Z        float64
	dz       float64
}

// Linearize takes z from the dual residual, adds z/s to the Hessian's diagonal, and
// returns the gap Σ s·z.
func (o Orthant) Linearize(n *Newton) Measures {
	residual, diag, gap := n.Q, n.Diag[:len(n.Q)], 0.0
	for k := range o {
		b := &o[k]
		j, s, z := b.Column, b.Distance, b.Z
		gap += s * z
		residual[j] -= z
		diag[j] += z / s
	}
	return Measures{Gap: gap}
}

// Predict completes the affine-scaling direction, which aims at s·z = 0:
//
//	Δz = −z·(1 + Δs/s)
func (o Orthant) Predict(n *Newton) (Change, Steps) {
	dx := n.DX
	least, most := -1.0, 0.0 // of Δs/s
	var zds, dzds float64    // Σ z·Δs and Σ Δz·Δs
	for k := range o {
		b := &o[k]
		ds := dx[b.Column]
		ratio := ds / b.Distance
		if ratio < least {
			least = ratio
		}
		if ratio > most {
			most = ratio
		}
		b.dz = -b.Z * (1 + ratio)
		zds += ds * b.Z
		dzds += ds * b.dz
	}
	return Change{zds, dzds}, Steps{-1 / least, 1 / (1 + most)}
}

// Aim adds to q the multipliers that the corrector aims at before x moves. With the
// predictor's direction, and that weight for Mehrotra's second-order term, they are
//
//	ẑ = (weight·μ − secondOrder·Δs·Δz) / s
func (o Orthant) Aim(n *Newton, t Target) {
	if t.Affine {
		return
	}
	dx, q := n.DX, n.Q[:len(n.DX)]
	mu, secondOrder := t.Mu, t.SecondOrder
	for k := range o {
		b := &o[k]
		j := b.Column
		target := (float64(b.Weight)*mu - secondOrder*dx[j]*b.dz) / b.Distance
		b.dz = target
		q[j] += target
	}
}

// Correct completes the direction that Aim began, Δz = ẑ − z·(1 + Δs/s), and
// returns the steps to the boundary, up to most.
func (o Orthant) Correct(n *Newton, most float64) Steps {
	dx := n.DX
	primal, dual := -1/most, -1/most // the steepest relative falls so far
	for k := range o {
		b := &o[k]
		z := b.Z
		fall := dx[b.Column] / b.Distance
		dz := b.dz - (z + z*fall)
		b.dz = dz
		if fall < primal {
			primal = fall
		}
		if fall := dz / z; fall < dual {
			dual = fall
		}
	}
	return Steps{-1 / primal, -1 / dual}
}

// Admits is always true, since the steps to the bounds are exact.
func (o Orthant) Admits(Steps) bool { return true }

// Move follows x, which has moved by Δx, and takes the dual step along Δz.
func (o Orthant) Move(n *Newton, steps Steps) bool {
	dx := n.DX
	for k := range o {
		b := &o[k]
		b.Distance += dx[b.Column]
		b.Z += steps.Dual * b.dz
	}
	return true
}
