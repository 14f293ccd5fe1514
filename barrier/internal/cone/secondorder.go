package cone

import (
	"math"

	"wpmec/barrier/internal/dense"
	"wpmec/barrier/internal/kkt"
)

// Entry is Constant + Coef·x[Column], or only the Constant if the Column is negative.
type Entry struct {
	Column         int32
	Coef, Constant float64
}

// SecondOrder is the cone s₀ ≥ ‖s̄‖, where s̄ is the rest of s, under Nesterov–Todd scaling.
// With G for its entries' slopes, r for their residual, and the scaling W,
//
//	Δs = G·Δx + r        Δz = ẑ − z − W⁻²·Δs
//
// so it adds Gᵀ·W⁻²·G to H, and Gᵀ·(ẑ − W⁻²·r) to q.
//
// A rotated one, u·v ≥ ‖s̄‖², is the same cone in the coordinates (b·u ± v/b)/2. The boost b
// keeps b·u = v/b, so that no digits are lost where u and v differ by many orders.
type SecondOrder struct {
	entries []Entry
	heads   int // 1, or 2 if it is rotated
	boost   float64

	s, z, r []float64
	least   [2]float64 // of the sizes on the axis that r is measured against
	// W = η·(the boost that takes the axis to w), so that W·z = W⁻¹·s.
	eta  float64
	w    []float64
	a, b float64 // see addHessian

	ds, dz, target []float64
	residual       float64 // the share of r that the direction removes

	offDiagonal int // where its entries of H begin
	outer       []float64
	outerRow    int // among the Outer ones
}

// NewSecondOrder returns the cone, and gives it places in the system's matrix.
func NewSecondOrder(entries []Entry, rotated bool, m *kkt.Matrix) *SecondOrder {
	c := &SecondOrder{entries: entries, heads: 1, boost: 1, offDiagonal: len(m.OffDiagonal), outerRow: len(m.Outer)}
	if rotated {
		c.heads = 2
	}
	n := len(entries)
	vectors := [...]*[]float64{&c.s, &c.z, &c.r, &c.w, &c.ds, &c.dz, &c.target, &c.outer}
	pool := make([]float64, len(vectors)*n)
	for k, v := range vectors {
		*v = pool[k*n : (k+1)*n]
	}
	columns := make([]int32, 0, n)
	for k, e := range entries {
		if e.Column < 0 {
			continue
		}
		columns = append(columns, e.Column)
		for _, head := range entries[:min(k, c.heads)] {
			if head.Column >= 0 && head.Column != e.Column {
				m.OffDiagonal = append(m.OffDiagonal, kkt.Entry{U: head.Column, V: e.Column})
			}
		}
	}
	m.Outer = append(m.Outer, kkt.Vector{Columns: columns, Values: c.outer[:len(columns)]})
	return c
}

// Start implements Apart.
func (c *SecondOrder) Start(axis []float64, mu float64) {
	c.s[0] = axis[0]
	if c.heads == 2 {
		c.boost = math.Sqrt(axis[1]) / math.Sqrt(axis[0])
		c.s[0] = c.boost * axis[0]
	}
	c.z[0] = mu / c.s[0]
	c.least = [2]float64{leastSize * axis[0], leastSize * axis[c.heads-1]}
}

// gather sets v to G·x, plus that share of the constants.
func (c *SecondOrder) gather(v, x []float64, constants float64) {
	for k, e := range c.entries {
		v[k] = constants * e.Constant
		if e.Column >= 0 {
			v[k] += e.Coef * x[e.Column]
		}
	}
	if c.heads == 2 {
		first, second := c.boost*v[0], v[1]/c.boost
		v[0], v[1] = (first+second)/2, (first-second)/2
	}
}

// byEntry takes a multiplier, in place, from the cone's coordinates to its entries'.
func (c *SecondOrder) byEntry(z []float64) {
	if c.heads == 2 {
		z[0], z[1] = c.boost*(z[0]+z[1])/2, (z[0]-z[1])/(2*c.boost)
	}
}

// scatter adds sign·Gᵀ·z to q, and spoils z.
func (c *SecondOrder) scatter(q []float64, sign float64, z []float64) {
	c.byEntry(z)
	for k, e := range c.entries {
		if e.Column >= 0 {
			q[e.Column] += sign * e.Coef * z[k]
		}
	}
}

// Multipliers implements Apart.
func (c *SecondOrder) Multipliers(y []float64) {
	copy(y, c.z)
	c.byEntry(y)
}

// Holds implements Apart.
func (c *SecondOrder) Holds(_ *Newton, tolerance float64) bool {
	r := c.ds // in the entries' own coordinates, where one on the axis may vanish beside the other
	copy(r, c.r)
	axis := [2]float64{max(c.s[0], c.least[0]), max(c.s[0], c.least[0])}
	if c.heads == 2 {
		r[0], r[1] = (r[0]+r[1])/c.boost, (r[0]-r[1])*c.boost
		axis = [2]float64{max(c.s[0]/c.boost, c.least[0]), max(c.s[0]*c.boost, c.least[1])}
	}
	for k, e := range c.entries {
		size := math.Sqrt(axis[0]) * math.Sqrt(axis[1])
		if k < c.heads {
			size = axis[k]
		}
		if !(math.Abs(r[k]) <= tolerance*max(size, math.Abs(e.Constant))) {
			return false
		}
	}
	return true
}

// Linearize implements Cone.
func (c *SecondOrder) Linearize(n *Newton) (m Measures) {
	c.gather(c.r, n.X, 1)
	for k, s := range c.s {
		c.r[k] -= s
		m.Gap += s * c.z[k]
		m.Terms += math.Abs(s * c.z[k])
		m.Primal += math.Abs(c.r[k] * c.z[k])
	}
	copy(c.dz, c.z)
	c.scatter(n.Q, -1, c.dz)
	c.scale(m.Gap)
	c.addHessian(n)
	return m
}

// scale finds the Nesterov–Todd point. With s and z divided by their Lorentz norms,
//
//	w = (s + J·z) / √(2 + 2·sᵀz),        J = diag(1, −1, …, −1).
func (c *SecondOrder) scale(gap float64) {
	sNorm, zNorm := lorentzNorm(c.s), lorentzNorm(c.z)
	c.eta = math.Sqrt(sNorm) / math.Sqrt(zNorm)
	length := math.Sqrt(2 + 2*gap/(sNorm*zNorm))
	byS, byZ := 1/(sNorm*length), 1/(zNorm*length)
	squares := 1.0
	for k := 1; k < len(c.w); k++ {
		c.w[k] = byS*c.s[k] - byZ*c.z[k]
		squares += c.w[k] * c.w[k]
	}
	c.w[0] = math.Sqrt(squares) // which keeps wᵀ·J·w = 1 despite rounding
}

// addHessian uses that W⁻² is an arrow plus rank one, both positive semidefinite:
//
//	η²·Δᵀ·W⁻²·Δ = ‖Δ̄ − a·Δ₀·w̄‖² + (b·Δ₀ − √2·w̄ᵀΔ̄)²
//	a = 1/(w₀ + 1/√2)
//	b = √2·w₀ − a/√2.
//
// So a long cone stays sparse, with one more row in the system.
func (c *SecondOrder) addHessian(n *Newton) {
	w := c.w
	a := 1 / (w[0] + 1/math.Sqrt2)
	b := math.Sqrt2*w[0] - a/math.Sqrt2
	c.a, c.b = a, b
	// The slopes of Δ₀/η, and of the square and of the rank one that a rotated cone's Δ₁ enters, by head.
	var axis, square, outer [2]float64
	axis[0] = c.entries[0].Coef / c.eta
	outer[0] = b * axis[0]
	if c.heads == 2 {
		axis = [2]float64{axis[0] * c.boost / 2, c.entries[1].Coef / (2 * c.boost * c.eta)}
		for h, sign := range [...]float64{1, -1} {
			square[h] = (sign - a*w[1]) * axis[h]
			outer[h] = (b - sign*math.Sqrt2*w[1]) * axis[h]
		}
	}
	tail := a * a * dense.Dot(w[c.heads:], w[c.heads:])
	slots, outers := n.OffDiagonal[c.offDiagonal:], c.outer[:0]
	addPair := func(head, other int32, value float64) {
		if head == other {
			n.Diag[head] += 2 * value
		} else if head >= 0 {
			slots[0].Value = value
			slots = slots[1:]
		}
	}
	for k, e := range c.entries {
		switch slope := e.Coef / c.eta; {
		case e.Column < 0:
		case k < c.heads:
			outers = append(outers, outer[k])
			n.Diag[e.Column] += tail*axis[k]*axis[k] + square[k]*square[k]
			if k == 1 {
				addPair(c.entries[0].Column, e.Column, tail*axis[0]*axis[1]+square[0]*square[1])
			}
		default:
			outers = append(outers, -math.Sqrt2*w[k]*slope)
			n.Diag[e.Column] += slope * slope
			for h, head := range c.entries[:c.heads] {
				addPair(head.Column, e.Column, -a*w[k]*slope*axis[h])
			}
		}
	}
}

// subtractArrow takes share times the arrow's part of W⁻²·v from out.
func (c *SecondOrder) subtractArrow(out []float64, share float64, v []float64) {
	share = share / c.eta / c.eta
	for k := 1; k < len(v); k++ {
		own := share * (v[k] - c.a*v[0]*c.w[k])
		out[k] -= own
		out[0] += c.a * c.w[k] * own
	}
}

// times multiplies v in place by W, or for a power of −1 by its inverse.
func (c *SecondOrder) times(power float64, v []float64) {
	eta := c.eta
	if power < 0 {
		eta = 1 / eta
	}
	along := dense.Dot(c.w[1:], v[1:])
	share := power*v[0] + along/(1+c.w[0])
	v[0] = eta * (c.w[0]*v[0] + power*along)
	for k := 1; k < len(v); k++ {
		v[k] = eta * (v[k] + share*c.w[k])
	}
}

// Aim implements Cone.
func (c *SecondOrder) Aim(n *Newton, t Target) {
	c.residual = t.Residual
	clear(c.target)
	if !t.Affine {
		c.aimAtPath(t)
	}
	copy(c.dz, c.target)
	c.subtractArrow(c.dz, c.residual, c.r)
	c.scatter(n.Q, 1, c.dz)
	n.R[len(n.Y)+c.outerRow] = c.residual * (c.b*c.r[0] - math.Sqrt2*dense.Dot(c.w[1:], c.r[1:])) / c.eta
}

// aimAtPath finds ẑ from the predictor's direction, which it spoils. With λ = W·z and the Jordan product,
//
//	λ ∘ W·ẑ = μ·e − secondOrder·(W⁻¹·Δs) ∘ (W·Δz),        u ∘ v = (uᵀv, u₀·v̄ + v₀·ū).
func (c *SecondOrder) aimAtPath(t Target) {
	right, ds, dz := c.target, c.ds, c.dz
	c.times(-1, ds)
	c.times(1, dz)
	right[0] = t.Mu - t.SecondOrder*dense.Dot(ds, dz)
	for k := 1; k < len(right); k++ {
		right[k] = -t.SecondOrder * (ds[0]*dz[k] + dz[0]*ds[k])
	}
	lambda := dz
	copy(lambda, c.z)
	c.times(1, lambda)
	norm := lorentzNorm(lambda)
	right[0] = (lambda[0]*right[0] - dense.Dot(lambda[1:], right[1:])) / norm / norm
	for k := 1; k < len(right); k++ {
		right[k] = (right[k] - right[0]*lambda[k]) / lambda[0]
	}
	c.times(-1, right)
}

// Predict implements Cone.
func (c *SecondOrder) Predict(n *Newton) (Change, Steps) {
	steps := c.Correct(n, 1)
	return Change{dense.Dot(c.ds, c.z), dense.Dot(c.ds, c.dz)}, steps
}

// Correct implements Cone.
func (c *SecondOrder) Correct(n *Newton, most float64) Steps {
	c.gather(c.ds, n.DX, 0)
	along := n.DY[len(n.Y)+c.outerRow] / c.eta // of the rank one, from the system
	for k, r := range c.r {
		c.ds[k] += c.residual * r
		c.dz[k] = c.target[k] - c.z[k] + math.Sqrt2*c.w[k]*along
	}
	c.dz[0] = c.target[0] - c.z[0] - c.b*along
	c.subtractArrow(c.dz, 1, c.ds)
	return Steps{1 / max(1/most, steepestFall(c.s, c.ds)), 1 / max(1/most, steepestFall(c.z, c.dz))}
}

// Admits implements Cone.
func (c *SecondOrder) Admits(Steps) bool { return true }

// Move implements Cone.
func (c *SecondOrder) Move(_ *Newton, steps Steps) bool {
	s, z := c.s, c.z
	for k := range s {
		s[k] += steps.Primal * c.ds[k]
		z[k] += steps.Dual * c.dz[k]
	}
	if c.heads == 2 {
		by := math.Sqrt((s[0] - s[1]) / (s[0] + s[1]))
		c.boost *= by
		s[0], s[1] = by*(s[0]+s[1]), 0
		first, second := (z[0]+z[1])/by, (z[0]-z[1])*by
		z[0], z[1] = (first+second)/2, (first-second)/2
	}
	return lorentzNorm(s) > 0 && lorentzNorm(z) > 0
}

// tailNorm returns ‖v̄‖/size, without squaring the size.
func tailNorm(v []float64, size float64) float64 {
	sum, inverse := 0.0, 1/size
	for _, x := range v[1:] {
		x *= inverse
		sum += x * x
	}
	return math.Sqrt(sum)
}

// lorentzNorm returns √(v₀² − ‖v̄‖²).
func lorentzNorm(v []float64) float64 {
	tail := tailNorm(v, v[0])
	return v[0] * math.Sqrt((1-tail)*(1+tail))
}

// steepestFall returns 1 over the step along d that takes v to the boundary. It is ‖ρ̄‖ − ρ₀,
// where ρ is d under the map of the cone that takes v to (1, 0, …).
func steepestFall(v, d []float64) float64 {
	inverse := 1 / lorentzNorm(v)
	head := v[0] * inverse
	rho := (head*d[0] - inverse*dense.Dot(v[1:], d[1:])) * inverse
	share := (rho + d[0]*inverse) / (head + 1)
	sum := 0.0
	for k := 1; k < len(v); k++ {
		own := (d[k] - share*v[k]) * inverse
		sum += own * own
	}
	return math.Sqrt(sum) - rho
}
