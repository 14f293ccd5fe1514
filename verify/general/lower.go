package general

import (
	"math"

	"wpmec/internal/proof/interval"
)

// floor is a proven lower bound on the Lagrangian, with what gave it.
type floor struct {
	value float64
	*lagrangian
	// troubled lists the variables whose far bounds cost most of what is lost.
	troubled []int
}

// lowerBound returns a number that is at most θ times the cost of each feasible
// point that costs at most ceiling, whatever c holds. It stops at one that is enough.
func (p *problem) lowerBound(c Certificate, theta, ceiling float64, enough func(floor) bool) floor {
	t := p.tangentAt(c.Tangent)
	best := floor{value: -inf}
	try := func(l *lagrangian, box []span) (f floor, done bool) {
		f = l.leastOver(box)
		if f.value > best.value || best.lagrangian == nil {
			best = f
		}
		return f, enough(best)
	}
	kept := -1
	for _, negligible := range []float64{0, 1e-11, 1e-8, 1e-6} {
		y, count := t.multipliers(c.Multipliers, theta, negligible)
		if count == kept {
			continue
		}
		kept = count
		l := t.lagrangian(theta, y)
		if _, done := try(l, p.Forced()); done {
			break
		}
		box := p.boxUnder(ceiling)
		f, done := try(l, box)
		// Making some slopes 0 may tip others, which are then added.
		var flat []int
		for round := 0; round < 4 && !done && f.troubled != nil; round++ {
			flat = append(flat, f.troubled...)
			flattened := l.flatten(flat)
			if flattened == nil {
				break
			}
			f, done = try(flattened, box)
		}
		if done {
			break
		}
	}
	return best
}

// multipliers returns y with the right signs, and without the entries whose rows
// weigh less than a share of the weightiest. It counts the rest.
func (t *tangent) multipliers(given []float64, theta, negligible float64) (y []span, count int) {
	weight := func(i int) float64 {
		if !finite(given[i]) || given[i] < 0 && !t.Rows[i].Equal || !finite(t.sizes[i]) {
			return -1
		}
		return math.Abs(given[i]) * t.sizes[i]
	}
	most := theta * t.costSize
	for i := range given {
		most = max(most, weight(i))
	}
	y = make([]span, len(given))
	for i, multiplier := range given {
		if weight(i) >= 0 && (negligible == 0 || weight(i) > negligible*most) {
			y[i] = interval.Point(multiplier)
			count++
		}
	}
	return y, count
}

// leastOver bounds φ from below over a box, by its tangent:
//
//	φ(x̂) + Σⱼ min over the box of ∂ⱼφ(x̂)·(xⱼ − x̂ⱼ)
//
// Where a variable's own curvature turns φ round sooner, that is used instead.
func (l *lagrangian) leastOver(box []span) floor {
	f := floor{lagrangian: l}
	var total interval.Sum
	total.Add(l.value.Lo)
	margins := l.margins()
	matters := 1e-14 * (math.Abs(l.value.Lo) + 1e-3*l.size)
	for j, slope := range l.slope {
		away := box[j].Sub(interval.Point(l.x[j]))
		if away == (span{}) {
			continue
		}
		if !slope.IsFinite() {
			slope = interval.Whole
		}
		near := 10 * math.Abs(l.x[j])
		fall, far := 0.0, false
		for _, side := range [...]struct{ sign, reach float64 }{{1, away.Hi}, {-1, -away.Lo}} {
			steepest := max(0, -slope.By(side.sign).Lo)
			own := interval.Product(steepest, max(0, side.reach)).Hi
			if own > matters {
				own = min(own, l.turnRound(j, side.sign, steepest, margins))
			}
			fall, far = max(fall, own), far || own > matters && own > steepest*near
		}
		total.Add(-fall)
		if margins != nil && margins[j] < 0 {
			total.Add(away.Pow(2).By(margins[j]).Lo)
		}
		if far {
			f.troubled = append(f.troubled, j)
		}
	}
	if f.value = total.Value().Lo; math.IsNaN(f.value) {
		f.value = -inf
	}
	return f
}

// margins returns m such that φ less Σ m[j]·x[j]² is convex, or nil if φ has no quadratic form.
func (l *lagrangian) margins() (margins []float64) {
	for k := range l.Atoms {
		a := &l.Atoms[k]
		if a.Margin != nil && margins == nil {
			margins = make([]float64, len(l.x))
		}
		for m, margin := range a.Margin {
			if j := a.Vars[m]; !l.spent[int(j)] || margin < 0 {
				margins[j] = interval.AddDown(margins[j], l.weights[k].Abs().By(margin).Lo)
			}
		}
	}
	return margins
}

// turnRound bounds how far φ can fall along one side of a variable, from a slope
// that steep, before curvature stops it. It returns +Inf if none is found to.
func (l *lagrangian) turnRound(j int, side, steepest float64, margins []float64) float64 {
	if margins != nil && margins[j] > 0 {
		return interval.Product(steepest, steepest).Over(interval.Point(margins[j])).By(0.25).Hi
	}
	curves := l.curves(j)
	if curves == nil || steepest == inf {
		return inf
	}
	x := l.x[j]
	step := max(1e-9*math.Abs(x), 1e-60)
	for range 40 {
		there := x + side*step
		if !(l.Box[j].Lo <= there && there <= l.Box[j].Hi && finite(there)) {
			break
		}
		var rise span
		for _, k := range curves {
			_, slope := l.Atoms[k].CurveAt(there)
			rise = rise.Add(slope.Sub(l.slopesOf(int(k))[0]).Times(l.weights[k]).By(side))
		}
		if rise.Lo >= steepest {
			return interval.Point(there).Sub(interval.Point(x)).Abs().By(steepest).Hi
		}
		growth := 1e3
		if rise.Lo > 0 {
			growth = min(1e6, 2*steepest/rise.Lo)
		}
		step *= growth
	}
	return inf
}
