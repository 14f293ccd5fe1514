// Package cone holds the inequalities that an interior-point method keeps strictly
// satisfied. A cone knows its share of the Newton system, its corrector, and the
// step to its boundary.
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

// Steps are the shares of a direction that the primal and the dual variables take.
type Steps struct{ Primal, Dual float64 }

// Shorter returns the lesser of the two.
func (s Steps) Shorter() float64 { return min(s.Primal, s.Dual) }

// Linearize takes z from the dual residual, adds z/s to the Hessian's diagonal, and
// returns the gap Σ s·z.
func (o Orthant) Linearize(residual, diag []float64) (gap float64) {
	diag = diag[:len(residual)]
	for k := range o {
		b := &o[k]
		j, s, z := b.Column, b.Distance, b.Z
		gap += s * z
		residual[j] -= z
		diag[j] += z / s
	}
	return gap
}

// Predict completes the affine-scaling direction, which aims at s·z = 0:
//
//	Δz = −z·(1 + Δs/s)
//
// It returns the gap that is left after the longest steps, up to 1, that stay in the cone.
func (o Orthant) Predict(dx []float64, gap float64) (left float64, longest Steps) {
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
	primal := -1 / least
	dual := 1 / (1 + most)
	sdz := -(gap + zds)
	return gap + primal*zds + dual*sdz + primal*dual*dzds, Steps{primal, dual}
}

// Aim adds to q the multipliers that the corrector aims at before x moves. With the
// predictor's direction, and that weight for Mehrotra's second-order term, they are
//
//	ẑ = (weight·μ − secondOrder·Δs·Δz) / s
func (o Orthant) Aim(mu, secondOrder float64, dx, q []float64) {
	q = q[:len(dx)]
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
func (o Orthant) Correct(dx []float64, most float64) Steps {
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

// Move follows x, which has moved by dx, and takes that step along Δz.
func (o Orthant) Move(dx []float64, dualStep float64) {
	for k := range o {
		b := &o[k]
		b.Distance += dx[b.Column]
		b.Z += dualStep * b.dz
	}
}
