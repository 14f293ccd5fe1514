package barrier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"wpmec/barrier/internal/cone"
	"wpmec/barrier/internal/kkt"
	"wpmec/barrier/internal/order"
	"wpmec/formulation/convex"
)

var errFill = fmt.Errorf("%w: its factor would have more than the limit of %d entries (1 GiB); "+
	"split the constraints that tie many variables together", ErrTooLarge, kkt.MaxEntries)

// roughUnitsDelta is the least δ for L·D·Lᵀ where the units were only given or guessed. They may be a
// thousand times off, and the factor must still resolve the rows near the optimum.
const roughUnitsDelta = 1e-11

// begin lays the program out, and returns the strategy's first point. If that is not
// finite, the variables' own starts stand in. If they fail too, the error is errUndefined.
func begin(ctx context.Context, p *convex.Program, s strategy) (*iterate, error) {
	f, system, err := layOut(ctx, p, s.algebra)
	if errors.Is(err, order.ErrFill) {
		return nil, errFill
	} else if err != nil {
		return nil, err
	}
	// Rotations are stable without the proximal terms, and L·D·Lᵀ is not.
	s.delta = cmp.Or(s.delta, system.Resolution())
	if system.Resolution() > roundoff {
		s.proximal = true
		if !f.quadratic() {
			s.delta = max(s.delta, roughUnitsDelta)
		}
	}
	it, started := newIterate(f, system, s), false
	switch s.start {
	case guessed:
		started = it.startAt(f.guess())
	case leastSquares:
		started = it.startByLeastSquares(ctx)
	}
	if !started && s.start != given {
		it = newIterate(f, system, s)
	}
	if !started && !it.startAt(startingPoint(f.program)) {
		return nil, errUndefined
	}
	if it.proximal {
		it.startProximalTerms()
	}
	return it, nil
}

// layOut returns the program's form, and the system that factors it.
func layOut(ctx context.Context, p *convex.Program, algebra kkt.Preference) (f *form, system kkt.System, err error) {
	if len(p.Cones) == 0 {
		f = newForm(p, nil)
	} else if f, err = newConicForm(p); err == nil {
		algebra = kkt.Sparse
	} else {
		return nil, nil, err
	}
	system, err = kkt.New(ctx, &f.Matrix, algebra, func(rows []int32) *kkt.Matrix {
		f = newForm(p, rows)
		return &f.Matrix
	})
	return f, system, err
}

func (f *form) guess() []float64 {
	if f.conic != nil {
		return f.conic.guess()
	}
	return guess(f.program)
}

// startAt starts from a point whose sizes are taken for the units. It reports whether
// the functions are finite there.
func (it *iterate) startAt(x []float64) bool {
	copy(it.x, x)
	if !it.evaluate(it.x, len(it.curves)) {
		return false
	}
	for j := range x {
		it.unit[j] = unit(x[j])
	}
	matrixCosts := 0.0
	if it.conic != nil {
		matrixCosts = it.measureCones()
	}
	it.measureRows(it.linearUnit) // the curves' slopes are still 0
	for i, r := range it.rows {
		it.linearUnit[i] = max(it.linearUnit[i], math.Abs(r.bound))
	}
	it.linearizeHere()
	it.Residual(it.primal, it.x, it.primal) // the slacks are still 0
	it.measureRows(it.rowUnit)
	for i, slack := range it.Slack {
		if slack >= 0 {
			it.x[slack] = unit(max(it.rowUnit[i], math.Abs(it.primal[i])))
			it.unit[slack] = it.x[slack]
		}
	}
	it.measureObjective(matrixCosts)
	if it.conic != nil {
		it.inflate()
	}
	curved := it.curved()
	it.addBounds(curved)
	it.weighLinks(curved)
	mu := it.firstMu()
	if it.conic != nil {
		mu = it.startCones()
	}
	for k := range it.bounds {
		b := &it.bounds[k]
		b.Z = float64(b.Weight) * mu / b.Distance
	}
	return finite(it.objectiveUnit)
}

// firstMu is near the whole objective's size. Multipliers that start too small jam the
// first steps, and ones that start a thousand times too large cost only an iteration or two.
func (it *iterate) firstMu() float64 {
	const usual, ofTrusted = 3, 0.25 // by experiment, as is the fourth root
	mu := usual * it.objectiveUnit / math.Sqrt(math.Sqrt(it.degree))
	if it.start == given && it.mehrotra {
		mu *= ofTrusted
	}
	return mu
}

// measureRows raises each row's size to the most that a column changes it by, when it moves by its unit.
func (it *iterate) measureRows(sizes []float64) {
	for k, i := range it.RowOf {
		sizes[i] = larger(sizes[i], math.Abs(it.Values[k])*it.unit[it.ColumnOf[k]])
	}
}

// measureObjective finds how much the objective changes when each column moves by its unit, beside that size.
func (it *iterate) measureObjective(size float64) {
	for j, slope := range it.dual {
		size += (math.Abs(slope) + math.Abs(it.diag[j])*it.unit[j]/2) * it.unit[j]
	}
	it.objectiveUnit = unit(size)
}

// addBounds lists the bounds around x. A variable that appears nowhere gets none,
// and so stays put: a barrier would only push it away.
func (it *iterate) addBounds(curved []bool) {
	for j, x := range it.x {
		v := it.limits(j)
		if fixed(v) || len(it.Column(j)) == 0 && it.cost[j] == 0 && !curved[j] {
			continue
		}
		if finite(v.Lower) {
			it.bounds = append(it.bounds, cone.Bound{Column: int32(j), Weight: 1, Distance: x - v.Lower})
		}
		if finite(v.Upper) {
			it.bounds = append(it.bounds, cone.Bound{Column: int32(j), Weight: 1, Distance: x - v.Upper})
		}
		if !finite(v.Lower) && !finite(v.Upper) {
			it.free = append(it.free, j)
		}
		if v.Upper-v.Lower < smaller(math.Abs(v.Lower), math.Abs(v.Upper)) {
			it.narrow = append(it.narrow, j)
		}
	}
	it.degree = max(1, float64(len(it.bounds)))
}

// weighLinks weakens the barrier on links: variables that cost nothing, and only
// carry an amount from one constraint to others, as a stock does between stages.
// Along a chain their bounds say nearly the same thing. At full weight their
// pushes add up and bend the central path, so that a chain of 10,000 stages can
// take four times the iterations. The cube root was found by experiment.
func (it *iterate) weighLinks(curved []bool) {
	isLink := func(j int32) bool { return it.cost[j] == 0 && !curved[j] && len(it.Column(int(j))) > 1 }
	links := 0.0
	for k := range it.bounds {
		if isLink(it.bounds[k].Column) {
			links++
		}
	}
	weight := float32(1 / math.Cbrt(max(1, links)))
	for k := range it.bounds {
		if isLink(it.bounds[k].Column) {
			it.bounds[k].Weight = weight
		}
	}
	it.degree = max(1, float64(len(it.bounds))-links*float64(1-weight))
}
