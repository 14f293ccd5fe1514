package general

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/expr"
	"wpmec/verify"
)

const costliest = 5

// optimality fills in the KKT residuals at the proof's multipliers. For a
// suboptimal point it returns what costs it most.
func (b *bench) optimality(a *verify.Assessment, c Candidate, e *expr.Evaluator, x []float64) []Cost {
	best := b.lower.lagrangian
	own := best
	if len(c.Tangent) == 0 || &c.Tangent[0] != &b.Certificate.Tangent[0] {
		lifted := slices.Clone(x)
		for _, n := range b.Stands {
			lifted = append(lifted, e.Of(n).Mid())
		}
		own = b.tangentAt(lifted).lagrangian(1, best.y)
	}
	var stationarity, slackness, wrongSign float64
	for j, slope := range own.slope {
		// The bounds' multipliers are the slopes that are left at the optimum.
		held, box := best.slope[j].Mid(), b.Forced()[j]
		distance := own.x[j] - box.Lo
		if held < 0 {
			distance = box.Hi - own.x[j]
		}
		if distance <= 10*math.Abs(own.x[j]) && finite(held) {
			slackness += math.Abs(held) * distance
		} else {
			held = 0
		}
		if slope.IsFinite() && box.Lo < box.Hi {
			stationarity += math.Abs(slope.Mid()-held) * max(math.Abs(own.x[j]), math.Abs(best.x[j]))
		}
	}
	for i, row := range b.Rows {
		if !row.Equal && own.rows[i].IsFinite() {
			slackness += best.y[i].Size() * own.rows[i].Size()
		}
		if !row.Equal && c.Multipliers != nil && c.Multipliers[i] < 0 {
			wrongSign -= c.Multipliers[i] * own.sizes[i]
		}
	}
	if b.scale > 0 {
		a.KKT.Dual, a.KKT.Stationarity, a.KKT.Complementarity = wrongSign/b.scale, stationarity/b.scale, slackness/b.scale
	}
	if a.Status != verify.Suboptimal {
		return nil
	}
	return b.costs(own.tangent, x)
}

// costs splits a point's excess. It is what each function lies above its tangent
// at the optimum, plus what leaving a bound costs, plus each slack at its price.
func (b *bench) costs(own *tangent, x []float64) (costs []Cost) {
	best := b.lower.lagrangian
	byVariable := make([]float64, len(x))
	moved := func(j int) float64 { return math.Abs(x[j]-best.x[j]) / max(b.typical[j], math.Abs(x[j]), 1e-300) }
	// charge shares a cost among the model's variables behind some lifted ones, by how far each has moved.
	charge := func(excess float64, lifted ...int32) {
		var behind []int
		for _, j := range lifted {
			if int(j) < len(x) {
				behind = append(behind, int(j))
			} else if excess > 0 {
				b.Stands[int(j)-len(x)].EachVariable(func(j int) { behind = append(behind, j) })
			}
		}
		total := 0.0
		for _, j := range behind {
			total += moved(j)
		}
		for k := 0; k < len(behind) && total > 0 && finite(excess); k++ {
			byVariable[behind[k]] += excess * moved(behind[k]) / total
		}
	}
	for k, atom := range b.Atoms {
		above := own.atoms[k].Mid() - best.atoms[k].Mid()
		for m, j := range atom.Vars {
			above -= best.slopesOf(k)[m].Mid() * (own.x[j] - best.x[j])
		}
		if excess := above * best.weights[k].Mid(); excess > 1e-3*b.Tolerance*b.scale/float64(len(b.Atoms)) {
			charge(excess, atom.Vars...)
		}
	}
	for j := range x {
		charge(best.slope[j].Mid()*(own.x[j]-best.x[j]), int32(j))
	}
	for i, row := range b.Rows {
		excess := -best.y[i].Mid() * own.rows[i].Mid()
		switch {
		case row.Equal || !(excess > 0 && finite(excess)):
		case row.Constraint >= 0:
			costs = append(costs, Cost{Name: b.Constraints[row.Constraint].String(), Slack: true, Excess: excess, Value: -own.rows[i].Mid()})
		case len(row.Linear) > 0 && excess > b.Tolerance*b.scale/float64(len(b.Rows)):
			charge(excess, row.Linear[0].Index)
		}
	}
	for j, excess := range byVariable {
		if excess > 0 {
			costs = append(costs, Cost{Name: b.nameOf(j), Excess: excess, Value: x[j], Optimal: best.x[j]})
		}
	}
	slices.SortStableFunc(costs, func(p, q Cost) int { return cmp.Compare(q.Excess, p.Excess) })
	costs = costs[:min(costliest, len(costs))]
	return slices.DeleteFunc(slices.Clone(costs), func(c Cost) bool { return c.Excess < 1e-4*costs[0].Excess })
}
