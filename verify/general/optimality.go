package general

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
	"wpmec/verify"
)

const (
	// Up to maxCosts costs are listed, each at least leastCostShare of the first.
	maxCosts, leastCostShare = 5, 1e-4
	// Atoms that together cost less than atomShare of the tolerance are not traced to their variables.
	atomShare = 1e-3
)

// optimality fills in the KKT residuals at the proof's multipliers. For a
// suboptimal point it returns what costs it most.
func (j *judge) optimality(a *verify.Assessment, c Candidate, x []float64) []Cost {
	best := j.best
	own := j.best.Lagrangian
	if len(c.Tangent) == 0 || &c.Tangent[0] != &j.Certificate.Tangent[0] {
		own = j.core.Linearize(j.extended(proof.Project(x, j.Box), best.Point())).Lagrangian(interval.Mids(best.Y))
	}
	var stationarity, slackness, wrongSign float64
	for k, slope := range own.ReducedCosts {
		// The bounds' multipliers are the reduced costs at the optimum.
		held := best.ReducedCosts[k].Mid()
		box := j.Presolved[k]
		at := own.X[k].Mid()
		distance := at - box.Lo
		if held < 0 {
			distance = box.Hi - at
		}
		if distance <= farRatio*math.Abs(at) && finite(held) {
			slackness += math.Abs(held) * distance
		} else {
			held = 0
		}
		if slope.IsFinite() && box.Lo < box.Hi {
			stationarity += math.Abs(slope.Mid()-held) * max(math.Abs(at), best.X[k].Mag())
		}
	}
	slacks := j.pricedSlacks(own.Tangent)
	for i, row := range j.Rows {
		slackness += math.Abs(slacks[i])
		if row.IsSigned() && len(c.Multipliers) == len(j.Rows) && c.Multipliers[i] < 0 {
			wrongSign -= c.Multipliers[i] * row.Size(own.X, own.Atoms)
		}
	}
	if scale := j.proven.Scale; scale > 0 {
		a.KKT.Dual = wrongSign / scale
		a.KKT.Stationarity = stationarity / scale
		a.KKT.Complementarity = slackness / scale
	}
	if a.Status != verify.Suboptimal {
		return nil
	}
	return j.costs(own.Tangent, x)
}

// pricedSlacks returns each inequality's slack times its multiplier, with a cone's in its first row.
func (j *judge) pricedSlacks(own *proof.Tangent) []float64 {
	slacks := make([]float64, len(j.Rows))
	for i, row := range j.Rows {
		if !row.Equal && own.Rows[i].IsFinite() {
			slacks[i] = -j.best.Y[i].Mid() * own.Rows[i].Mid()
		}
	}
	return j.byCone(slacks)
}

// costs splits a point's excess. It is what each function lies above its tangent
// at the optimum, plus what leaving a bound costs, plus each slack at its price.
func (j *judge) costs(own *proof.Tangent, x []float64) (costs []Cost) {
	best := j.best
	optimum := j.best.Point()
	allowed := j.Tolerance * j.proven.Scale
	byVariable := make([]float64, len(x))
	step := func(k int32) float64 { return own.X[k].Mid() - optimum[k] }
	moved := func(k int) float64 {
		return math.Abs(x[k]-optimum[k]) / max(math.Abs(optimum[k]), math.Abs(x[k]), tiny)
	}
	// charge shares a cost among the model's variables behind some lifted ones, by how far each has moved.
	charge := func(excess float64, lifted ...int32) {
		var behind []int
		for _, k := range lifted {
			if int(k) < len(x) {
				behind = append(behind, int(k))
			} else if excess > 0 {
				j.Represents[int(k)-len(x)].EachVariable(func(k int) { behind = append(behind, k) })
			}
		}
		total := 0.0
		for _, k := range behind {
			total += moved(k)
		}
		for _, k := range behind {
			if total > 0 && finite(excess) {
				byVariable[k] += excess * moved(k) / total
			}
		}
	}
	for k, atom := range j.Atoms {
		above := own.Atoms[k].Mid() - best.Atoms[k].Mid()
		for m, variable := range atom.Vars {
			above -= best.Slopes[k][m].Mid() * step(variable)
		}
		if excess := above * best.Weights[k].Mid(); excess > atomShare*allowed/float64(len(j.Atoms)) {
			charge(excess, atom.Vars...)
		}
	}
	for k := range int32(len(x)) {
		charge(best.ReducedCosts[k].Mid()*step(k), k)
	}
	for i, excess := range j.pricedSlacks(own) {
		switch row, slack := &j.Rows[i], -own.Rows[i].Mid(); {
		case !(excess > 0 && finite(excess)):
		case row.Constraint >= 0 && j.Constraints[row.Constraint].Matrix() != nil:
			slack = j.meanSlack(i, excess)
			fallthrough
		case row.Constraint >= 0:
			costs = append(costs, Cost{Name: j.constraintOf(i), Slack: true, Excess: excess, Value: slack})
		case len(row.Linear) > 0 && excess > allowed/float64(len(j.Rows)):
			charge(excess, row.Linear[0].Index)
		}
	}
	for k, excess := range byVariable {
		if excess > 0 {
			costs = append(costs, Cost{Name: j.nameOf(k), Excess: excess, Value: x[k], Optimal: optimum[k]})
		}
	}
	slices.SortStableFunc(costs, func(p, q Cost) int { return cmp.Compare(q.Excess, p.Excess) })
	costs = costs[:min(maxCosts, len(costs))]
	isSlight := func(c Cost) bool { return c.Excess < leastCostShare*costs[0].Excess }
	return slices.DeleteFunc(slices.Clone(costs), isSlight)
}
