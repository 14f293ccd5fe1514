package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// gait says how hard the method presses on.
type gait struct {
	toBoundary float64 // the share of the way to the nearest bound that a step may go
	leastKept  float64 // the least share of the gap that a step aims to keep
	// The gap is kept above gapLead times the residuals' worth, or the point jams
	// against its bounds before it is feasible.
	gapLead float64
	// Mehrotra's heuristics: a second-order correction, and separate step lengths
	// for x and the multipliers.
	mehrotra    bool
	trustsStart bool // μ starts lower
	// correctors is how many of Gondzio's may follow, at least.
	correctors int
	// proximal regularises every column, and the rows by the relative amount give.
	proximal bool
	give     float64
}

var (
	// The bold gait is about three times as quick as the cautious one, but on rare programs it cycles.
	bold = gait{toBoundary: 0.999, gapLead: 0.03, mehrotra: true}
	// swift trusts a start that is given. It saves a seventh of bold's iterations on staged programs.
	swift    = gait{toBoundary: 0.99998, gapLead: 3e-4, mehrotra: true, trustsStart: true}
	cautious = gait{toBoundary: 0.9, gapLead: 0.03, leastKept: 0.3}
	// direct is for linear and quadratic programs, where a full step removes the residuals.
	direct = gait{toBoundary: 0.9995, mehrotra: true, correctors: 2}.regularized(1e-14)
)

func (g gait) regularized(give float64) gait {
	g.proximal, g.give = true, give
	return g
}

const (
	// Each step aims to cut the gap to mostKept of itself, or less.
	mostKept = 0.9
	// A predictor that gets less far than shortPredictor is a poor guide, and its
	// second-order correction is scaled down in proportion.
	shortPredictor = 0.2
	// A short step is a sign of a point far from the central path, so it stops up
	// to holdBack further from the boundary.
	holdBack = 0.15
	// modelTrust is how many times its quadratic model a term's rise may be. Below
	// 2 it makes Newton's method descend; it lets an exponent rise by about 1.7.
	modelTrust = 1.9
	// A step that fails that test is cut by backtrack, down to leastStep.
	backtrack, leastStep = 0.7, 1e-30
)

// predict finds the direction that aims straight at the optimum. From how far it
// gets, it returns the μ to aim at and the weight of the second-order correction.
func (it *iterate) predict() (mu, weight float64) {
	floats.ScaleTo(it.q, -1, it.dual)
	it.solve(it.q, it.primal, it.dx, it.dy)
	// Along this direction dz/z = −1 − Δdistance/distance.
	bounds, dx, least, most := it.bounds, it.dx, -1.0, 0.0
	var moved, cross float64
	for k := range bounds {
		b := &bounds[k]
		move := dx[b.column]
		ratio := move / b.distance
		if ratio < least {
			least = ratio
		}
		if ratio > most {
			most = ratio
		}
		b.dz = -b.z * (1 + ratio)
		moved += move * b.z
		cross += move * b.dz
	}
	if len(it.bounds) == 0 {
		return 0, 0
	}
	primal, dual := -1/least, 1/(1+most)
	left := (it.gap + primal*moved - dual*(it.gap+moved) + primal*dual*cross) / it.gap
	kept := min(mostKept, max(it.leastKept, left*left*left*it.keenness(left), it.gapLead*max(it.primalWorth, it.dualWorth)/it.gap))
	if it.mehrotra {
		weight = min(1, min(primal, dual)/shortPredictor)
	}
	return kept * it.gap / it.weights, weight
}

// keenness is a fourth factor in Mehrotra's cube. It saves an iteration where
// no proximal terms slow the residuals down.
func (it *iterate) keenness(left float64) float64 {
	if it.proximal {
		return 1
	}
	return math.Abs(left)
}

// correct finds the direction that aims at the central path at mu, and returns
// the longest steps that keep the distances and the multipliers positive.
func (it *iterate) correct(mu, weight float64) (primal, dual float64) {
	aim(it.bounds, mu, weight, it.dx, it.q)
	it.solve(it.q, it.primal, it.dx, it.dy)
	// The band's errors are far below an early gap.
	if it.proximal || mu*it.weights < 1e-5*math.Abs(it.objective) {
		it.refine(it.q, it.primal, it.dx, it.dy, mu)
	}
	primal, dual = longestSteps(it.bounds, it.dx, 1/it.toBoundary)
	if it.correctors > 0 {
		primal, dual = it.recentre(mu, primal, dual)
	}
	if !it.mehrotra {
		primal, dual = min(primal, dual), min(primal, dual)
	}
	share := it.toBoundary - holdBack*max(0, 1-min(primal, dual))
	return share * primal, share * dual
}

// aim turns each dz from the predictor's step into the z aimed at before x moves,
// and adds that to q.
func aim(bounds []bound, mu, weight float64, dx, q []float64) {
	q = q[:len(dx)]
	for k := range bounds {
		b := &bounds[k]
		j := b.column
		z := (float64(b.weight)*mu - weight*dx[j]*b.dz) / b.distance
		b.dz = z
		q[j] += z
	}
}

// longestSteps turns each dz from the z aimed at into a step, and returns the
// lengths, up to most, at which the first distance and multiplier reach zero.
func longestSteps(bounds []bound, dx []float64, most float64) (primal, dual float64) {
	primal, dual = -1/most, -1/most // the steepest relative falls so far
	for k := range bounds {
		b := &bounds[k]
		z, fall := b.z, dx[b.column]/b.distance
		dz := b.dz - (z + z*fall)
		b.dz = dz
		if fall < primal {
			primal = fall
		}
		if fall := dz / z; fall < dual {
			dual = fall
		}
	}
	return -1 / primal, -1 / dual
}

// advance takes as much of the step as the nonlinear terms allow, and returns
// that length, or 0 if none will do.
func (it *iterate) advance(primal, dual float64) float64 {
	step, stale := it.shorten(primal)
	if !(step >= leastStep) {
		return 0
	}
	if step < primal {
		dual = min(dual, step)
	}
	// The move is rounded once, for x and the distances alike. Were one of the
	// sums fused, they would drift apart until x crossed a bound.
	bounds, dx := it.bounds, it.dx
	floats.Scale(step, dx)
	floats.Add(it.x, dx)
	floats.AddScaled(it.y, dual, it.dy)
	for k := range bounds {
		b := &bounds[k]
		b.distance += dx[b.column]
		b.z += dual * b.dz
	}
	if !it.evaluate(it.x, stale) {
		return 0
	}
	return step
}

// shorten cuts the step until every nonlinear term is finite and close to its
// model. The first stale curves are left evaluated for a longer step.
func (it *iterate) shorten(step float64) (shorter float64, stale int) {
	for k := range it.surfaces {
		s := &it.surfaces[k]
		before, linear, quadratic := s.value, 0.0, 0.0
		for a, u := range s.Vars {
			for b, v := range s.Vars {
				if s.entries[a] >= 0 && s.entries[b] >= 0 {
					quadratic += s.hess.At(a, b) * it.dx[u] * it.dx[v] / 2
				}
			}
			linear += s.grad[a] * it.dx[u]
		}
		for ; step >= leastStep; step *= backtrack {
			for a, v := range s.Vars {
				s.at[a] = it.x[v] + float64(step*it.dx[v])
			}
			if s.evaluate() && it.trusted(s.row, before, s.value, step*linear, step*step*quadratic) {
				break
			}
		}
	}
	for k := range it.curves {
		c := &it.curves[k]
		value, slope, curvature := c.value, c.slope, c.curvature
		for ; step >= leastStep; step, stale = step*backtrack, k {
			move := float64(step * it.dx[c.column]) // rounded as in advance
			if c.evaluate(it.x[c.column]+move) && it.trusted(c.row, value, c.value, slope*move, curvature*move*move/2) {
				break
			}
		}
	}
	return step, stale
}

// trusted reports whether a term rose about as its quadratic model said. A rise
// below what its row has to spare, or below the objective's present error, does
// no harm.
func (it *iterate) trusted(row int32, before, after, linear, quadratic float64) bool {
	harmless := it.gap + 1e-3*it.dualWorth
	if row != objectiveRow {
		harmless = it.x[it.rows[row].slack]
	}
	return after-before-linear <= modelTrust*quadratic+harmless+1e3*roundoff*(math.Abs(before)+math.Abs(linear))
}
