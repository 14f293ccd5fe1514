package main

// The models of the part cones, as an expert would pose them for ECOS: in units that
// bring the variables near 1. Each returns the unit of its objective.

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
)

var one = convex.Sum(1)

func scaled(coef float64, x convex.Var) convex.Affine { return convex.Sum(0, convex.Linear(coef, x)) }

// combined returns a + coef·b.
func combined(a convex.Affine, coef float64, b convex.Affine) convex.Affine {
	sum := convex.Sum(a.Constant+coef*b.Constant, slices.Clone(a.Terms)...)
	for _, t := range b.Terms {
		sum.Terms = append(sum.Terms, convex.Linear(coef*t.Coef, t.Var))
	}
	return sum
}

// squaresAtMost adds Σ x² ≤ u·v as ‖u − v, 2x‖ ≤ u + v, since ECOS has no rotated cone.
func squaresAtMost(p *convex.Program, u, v convex.Affine, x ...convex.Affine) {
	entries := []convex.Affine{combined(u, -1, v)}
	for _, a := range x {
		entries = append(entries, combined(convex.Affine{}, 2, a))
	}
	p.NormAtMost(combined(u, 1, v), entries...)
}

func freeVariables(p *convex.Program, n int) (x []convex.Var) {
	for range n {
		x = append(x, p.Free(0))
	}
	return x
}

// cellFree takes √G·X for X, and measures each SINR against the noise.
func cellFree(data model.Data) (p *convex.Program, unit float64) {
	const amplitude = 0.04 // the unit of y
	points, users := data["G"].Shape[0], data["G"].Shape[1]
	beta, gain, power, sinr := data["beta"].Values, data["G"].Values, data["Pd"].Values[0], data["t"].Values[0]
	p = &convex.Program{}
	x, y, peak := freeVariables(p, points*users), freeVariables(p, points), p.Free(0)
	p.Minimize(convex.Linear(1, peak))
	for _, share := range x {
		p.AtLeast(0, convex.Linear(1, share))
	}
	for k := range users {
		signal, interference := convex.Affine{}, []convex.Affine{one}
		for m := range points {
			at := m*users + k
			signal.Terms = append(signal.Terms, convex.Linear(amplitude*math.Sqrt(gain[at]*power/sinr), x[at]))
			interference = append(interference, scaled(amplitude*math.Sqrt(beta[at]*power), y[m]))
		}
		p.NormAtMost(signal, interference...)
	}
	for m := range points {
		var shares []convex.Affine
		for _, share := range x[m*users:][:users] {
			shares = append(shares, scaled(1, share))
		}
		p.NormAtMost(scaled(1, y[m]), shares...)
		squaresAtMost(p, scaled(1, peak), one, scaled(1, y[m]))
	}
	return p, amplitude * amplitude
}

// The constants that the wing models have in their constraints, in metres and seconds.
const (
	cruise, fastest, slowest, hardest = 30.0, 100.0, 3.0, 5.0
	// drift is the mean speed along each axis.
	drift = 20.0
)

// wing measures speeds by the cruising speed, lengths by a second at that speed, and accelerations by g.
func wing(data model.Data) (p *convex.Program, unit float64) {
	const watts = 100 // about the power in cruise
	number := func(name string) float64 { return data[name].Values[0] }
	steps, dt, g := int(number("N")), number("dt"), number("g")
	p = &convex.Program{}
	var v, a [2][]convex.Var
	var heading [2]float64
	for i := range heading {
		heading[i] = data["v0"].Values[i] / cruise
		v[i], a[i] = addMotion(p, steps, dt, g, heading[i])
	}
	tau := freeVariables(p, steps)
	for n := range steps {
		p.AtLeast(slowest/cruise, convex.Linear(1, tau[n]))
	}
	// The cones come last, so the bounds on the speeds are set here.
	speed := freeVariables(p, steps)
	for _, s := range speed[1:] {
		p.AtMost(fastest/cruise, convex.Linear(1, s))
	}
	for n := range steps {
		square, cube, induced := p.Free(0), p.Free(0), p.Free(0)
		p.Minimize(convex.Linear(number("c1")*cruise*cruise*cruise/watts, cube),
			convex.Linear(number("c2")/cruise/watts, induced))
		ax, ay := scaled(1, a[0][n]), scaled(1, a[1][n])
		p.NormAtMost(convex.Sum(hardest/g), ax, ay)
		p.NormAtMost(scaled(1, speed[n]), scaled(1, v[0][n]), scaled(1, v[1][n]))
		squaresAtMost(p, scaled(1, square), one, scaled(1, speed[n]))
		squaresAtMost(p, scaled(1, cube), scaled(1, speed[n]), scaled(1, square))
		squaresAtMost(p, scaled(1, induced), scaled(1, tau[n]), one, ax, ay)
		tangent := convex.Sum(-1, convex.Linear(2*heading[0], v[0][n]), convex.Linear(2*heading[1], v[1][n]))
		squaresAtMost(p, tangent, one, scaled(1, tau[n]))
	}
	return p, watts
}

// addMotion adds the flight along one axis, which starts and ends at the velocity heading.
func addMotion(p *convex.Program, steps int, dt, g, heading float64) (v, a []convex.Var) {
	q := freeVariables(p, steps+1)
	v, a = freeVariables(p, steps+1), freeVariables(p, steps)
	p.Equal(0, convex.Linear(1, q[0]))
	p.Equal(math.Copysign(drift*dt*float64(steps)/cruise, heading), convex.Linear(1, q[steps]))
	p.Equal(heading, convex.Linear(1, v[0]))
	p.Equal(heading, convex.Linear(1, v[steps]))
	gained := g * dt / cruise
	for n := range steps {
		p.Equal(0, convex.Linear(-1, q[n+1]), convex.Linear(1, q[n]),
			convex.Linear(dt, v[n]), convex.Linear(gained*dt/2, a[n]))
		p.Equal(0, convex.Linear(-1, v[n+1]), convex.Linear(1, v[n]), convex.Linear(gained, a[n]))
	}
	return v, a
}
