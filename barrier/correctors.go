package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// A direction is refined until its error is worth less than refineTo times
	// the gap that it aims at.
	refineTo, maxRefinements = 1e-4, 12
	// A correction that must be stretched this far is noise.
	longestCorrection = 1e6
	// A corrector aims at a step that is longer by stretch, and brings each product
	// of a distance and a multiplier there within a factor of spread of μ.
	stretch, spread = 0.25, 10
)

// correction is a change to a direction, with the change that it makes to both equations.
type correction struct{ dx, dy, q, r []float64 }

// refine improves a solution (dx, dy) until what it misses is worth little. The
// Newton system's rounding errors grow as μ falls. Each round solves for the
// miss, and takes the best combination of all the corrections so far: that is
// the method of conjugate residuals, which also converges where a factor is poor
// in a few directions. It leaves δ out, so that the rows are met wherever they can be.
func (it *iterate) refine(q, r, dx, dy []float64, mu float64) {
	s, exact := &it.spare, it.exact()
	it.miss(r, dx, s.r)
	if exact {
		clear(s.q)
	} else {
		it.hessianTimes(dx, dy, s.q)
		floats.SubTo(s.q, q, s.q)
	}
	// A row without a price must hold too.
	price := it.y
	if it.proximal {
		price = s.price
		for i, y := range it.y {
			price[i] = math.Abs(y) + mu/unit(it.rowUnit[i])
		}
	}
	missed := func() float64 {
		if exact {
			return worth(price, s.r)
		}
		return worth(price, s.r) + worth(it.x, s.q)
	}
	left := missed()
	inner := func(q1, r1, q2, r2 []float64) (sum float64) {
		for i, p := range price {
			sum += (p * r1[i] / left) * (p * r2[i] / left)
		}
		for j := 0; j < len(it.x) && !exact; j++ {
			sum += (it.x[j] * q1[j] / left) * (it.x[j] * q2[j] / left)
		}
		return sum
	}
	now := left
	defer func() { it.missed = max(it.missed, now) }()
	for round, slow := 0, 0; round < maxRefinements && slow < 2 && now > refineTo*mu*it.weights; round++ {
		earlier := min(round, it.memory())
		if earlier == len(s.corrections) {
			s.corrections = append(s.corrections, correction{dx: make([]float64, len(dx)), dy: make([]float64, len(dy)), r: make([]float64, len(dy))})
		}
		if !exact && s.corrections[earlier].q == nil {
			s.corrections[earlier].q = make([]float64, len(dx))
		}
		c := s.corrections[earlier]
		if exact {
			c.q = nil // left over from an earlier iteration
		}
		it.solve(s.q, s.r, c.dx, c.dy)
		clear(c.r)
		it.miss(c.r, c.dx, c.r)
		floats.Scale(-1, c.r)
		if !exact {
			it.hessianTimes(c.dx, c.dy, c.q)
		}
		for _, e := range s.corrections[:earlier] {
			c.addScaled(-inner(c.q, c.r, e.q, e.r)/inner(e.q, e.r, e.q, e.r), e)
		}
		length := inner(c.q, c.r, s.q, s.r) / inner(c.q, c.r, c.q, c.r)
		if !(math.Abs(length) < longestCorrection) {
			return
		}
		floats.AddScaled(dx, length, c.dx)
		floats.AddScaled(dy, length, c.dy)
		floats.AddScaled(s.q[:len(c.q)], -length, c.q)
		floats.AddScaled(s.r, -length, c.r)
		before := now
		now = missed()
		if !(now < 0.9*before) {
			slow++
		}
	}
}

// memory is how many earlier corrections each one is combined with. The band needs none.
func (it *iterate) memory() int {
	if !it.proximal {
		return 0
	}
	return maxRefinements
}

func (c correction) addScaled(factor float64, other correction) {
	floats.AddScaled(c.dx, factor, other.dx)
	floats.AddScaled(c.dy, factor, other.dy)
	floats.AddScaled(c.q, factor, other.q[:len(c.q)])
	floats.AddScaled(c.r, factor, other.r)
}

// hessianTimes sets out to H·dx + Jᵀ·dy.
func (it *iterate) hessianTimes(dx, dy, out []float64) {
	for j := range out {
		out[j] = it.diag[j]*dx[j] + it.dot(j, dy)
	}
	for _, c := range it.crossings {
		out[c.u] += c.value * dx[c.v]
		out[c.v] += c.value * dx[c.u]
	}
}

// recentre adds Gondzio's correctors to the direction while they lengthen the
// step. The dearer a factorisation, the more are worth their solves.
func (it *iterate) recentre(mu, primal, dual float64) (longerPrimal, longerDual float64) {
	s := &it.spare
	if s.dz == nil {
		s.dz, s.zero = make([]float64, len(it.bounds)+2*len(it.x)+len(it.y)), make([]float64, len(it.y))
	}
	dz, rest := s.dz[:len(it.bounds)], s.dz[len(it.bounds):]
	q, dx, dy := rest[:len(it.x)], rest[len(it.x):2*len(it.x)], rest[2*len(it.x):]
	most := 1 / it.toBoundary
	for range it.correctors + int(min(4, it.effort()/8)) {
		if min(primal, dual) >= 0.9 {
			break
		}
		aimedPrimal, aimedDual := min(1, primal+stretch), min(1, dual+stretch)
		clear(q)
		for k := range it.bounds {
			b := &it.bounds[k]
			product, target := (b.distance+aimedPrimal*it.dx[b.column])*(b.z+aimedDual*b.dz), float64(b.weight)*mu
			change := larger(smaller(larger(product, target/spread), target*spread)-product, -target*spread)
			dz[k] = change / b.distance
			q[b.column] += dz[k]
		}
		it.solve(q, s.zero, dx, dy)
		it.refine(q, s.zero, dx, dy, mu)
		primalFall, dualFall := -1/most, -1/most
		for k := range it.bounds {
			b := &it.bounds[k]
			dz[k] += b.dz - b.z*dx[b.column]/b.distance
			primalFall = smaller(primalFall, (it.dx[b.column]+dx[b.column])/b.distance)
			dualFall = smaller(dualFall, dz[k]/b.z)
		}
		if !(-1/primalFall-1/dualFall > primal+dual+0.1*stretch && min(-1/primalFall, -1/dualFall) >= 0.9*min(primal, dual)) {
			break
		}
		primal, dual = -1/primalFall, -1/dualFall
		floats.Add(it.dx, dx)
		floats.Add(it.dy, dy)
		for k := range it.bounds {
			it.bounds[k].dz = dz[k]
		}
	}
	return primal, dual
}
