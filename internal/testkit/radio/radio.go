// Package radio builds two semidefinite relaxations from wireless design, with seeded Rayleigh
// channels in SI units. Tests and benchmarks use them to try Hermitian variables at a real size.
package radio

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"wpmec/formulation/convex"
)

// channel draws n gains whose mean power is pathLoss.
func channel(random *rand.Rand, n int, pathLoss float64) []complex128 {
	gains, deviation := make([]complex128, n), math.Sqrt(pathLoss/2)
	for i := range gains {
		gains[i] = complex(deviation*random.NormFloat64(), deviation*random.NormFloat64())
	}
	return gains
}

// Surface relaxes the choice of a reflecting surface's phases: it maximises the channel's power gain
// tr(R·V) over V ⪰ 0 with a unit diagonal. V has a row for each element, and one for the direct path.
// The program minimises the negated gain.
func Surface(elements int, seed uint64) *convex.Program {
	const (
		antennas = 8
		// The path losses make the direct path about as strong as 100 elements in phase.
		toSurface, fromSurface, direct = 1e-7, 1e-5, 1e-9
	)
	random := rand.New(rand.NewPCG(seed, 0))
	// paths[i] holds the gains from each antenna to the user by way of element i.
	var paths [][]complex128
	for _, reflected := range channel(random, elements, fromSurface) {
		path := channel(random, antennas, toSurface)
		for m := range path {
			path[m] *= reflected
		}
		paths = append(paths, path)
	}
	paths = append(paths, channel(random, antennas, direct))

	p := &convex.Program{}
	v := p.HermitianVariable(len(paths))
	for i := range paths {
		p.Equal(1, v.Re(1, i, i))
	}
	p.Minimize(v.Trace(func(i, j int) (negated complex128) {
		for m := range antennas {
			negated -= paths[i][m] * cmplx.Conj(paths[j][m])
		}
		return negated
	})...)
	return p
}

// Downlink relaxes the beamforming of least power, in watts, that gives each user an SINR of γ:
// it minimises Σ tr Wₖ subject to tr(HₖWₖ)/γ − Σⱼ tr(HₖWⱼ) ≥ σ², over j ≠ k, with each Wₖ ⪰ 0.
// It is feasible if there are at least as many antennas as users.
func Downlink(antennas, users int, seed uint64) *convex.Program {
	const (
		sinr, noise = 10, 1e-12
		// The path losses are spread evenly over the decades below the nearest user's.
		nearest, decades = 1e-8, 2
	)
	random := rand.New(rand.NewPCG(seed, 0))
	p := &convex.Program{}
	beams := make([]convex.Matrix, users)
	for k := range beams {
		beams[k] = p.HermitianVariable(antennas)
		for i := range antennas {
			p.Minimize(beams[k].Re(1, i, i))
		}
	}
	for k := range users {
		h := channel(random, antennas, nearest*math.Pow(10, -decades*random.Float64()))
		var terms []convex.Term
		for other, w := range beams {
			weight := complex(-1, 0)
			if other == k {
				weight = 1.0 / sinr
			}
			terms = append(terms, w.Trace(func(i, j int) complex128 { return weight * h[i] * cmplx.Conj(h[j]) })...)
		}
		p.AtLeast(noise, terms...)
	}
	return p
}
