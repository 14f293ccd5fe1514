package dcp

import (
	"math"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

const (
	// Propagation may converge slowly, so it gets leastWork, and that many visits to each term.
	leastWork, visitsPerTerm = 10_000, 30
	// Shaving bisects for each side of each variable of an atom, so it leaves a larger atom alone.
	maxShavedVars = 8
	// It looks for a bound within 2^±maxShavedExponent, whose cube is still a float.
	maxShavedExponent = 300
)

// tightener shrinks a box by what the rows imply (bound propagation). It never loses a feasible point.
type tightener struct {
	*Program
	box    []span
	rows   []*Row
	rowsOf [][]int32
	queue  []int32
	queued []bool
	terms  []span // of the row at hand, the linear ones first
	buffer []span
	cuts   int
	// narrows is set for Narrow, and isEmpty says that it has found no point to be left.
	narrows, isEmpty bool
}

// presolve sets Presolved. A forcing row, which only its terms' least values meet, fixes them,
// and a singleton row bounds its variable. Such a program has no interior until that is done.
func (p *Program) presolve() {
	p.Presolved = p.tighten(p.Box, nil, func(t *tightener, i int) {
		before := t.cuts
		t.presolveRow(i)
		if t.cuts > before {
			p.forcing = append(p.forcing, i)
		}
	})
}

// Relaxed returns the program with each row's constant moved by up to its slack, and
// with the box, which must hold the program's, in place of that for its feasible points.
func (p *Program) Relaxed(slack []float64, box []span) *Program {
	relaxed := *p
	relaxed.Rows = slices.Clone(p.Rows)
	for i, row := range p.Rows {
		relaxed.Rows[i].Constant = exact.Within(row.Constant.Bounds().Widened(math.Abs(slack[i])))
	}
	// What was forced exactly is now confined by the same rows, in the same order.
	t := relaxed.newTightener(box, nil)
	t.forceApexes()
	for _, i := range p.forcing {
		t.presolveRow(i)
		t.propagateRow(i)
	}
	t.forceApexes()
	relaxed.Presolved = t.box
	return &relaxed
}

// Propagate returns a box that holds each feasible point whose cost is at most the cutoff.
func (p *Program) Propagate(cutoff float64) []span {
	var cost *Row
	if cutoff < inf {
		cost = &Row{Constant: p.Cost.Constant.Sub(exact.Of(cutoff)), Linear: p.Cost.Linear, Curved: p.Cost.Curved}
	}
	return p.tighten(p.Presolved, cost, (*tightener).propagateRow)
}

func (p *Program) newTightener(box []span, further *Row) *tightener {
	t := &tightener{Program: p, box: slices.Clone(box), rows: make([]*Row, len(p.Rows))}
	for i := range p.Rows {
		t.rows[i] = &p.Rows[i]
	}
	if further != nil {
		t.rows = append(t.rows, further)
	}
	t.queued = slices.Repeat([]bool{true}, len(t.rows))
	return t
}

func (p *Program) tighten(box []span, further *Row, visit func(t *tightener, row int)) []span {
	t := p.newTightener(box, further)
	t.run(visit)
	return t.box
}

// run visits rows until none changes the box, or the work is several times the program's size.
func (t *tightener) run(visit func(t *tightener, row int)) {
	budget := leastWork
	for i, row := range t.rows {
		t.queue = append(t.queue, int32(i))
		budget += visitsPerTerm * row.length()
	}
	for budget > 0 && !t.isEmpty {
		if len(t.queue) == 0 {
			budget -= len(t.Atoms)
			t.forceApexes()
		}
		if len(t.queue) == 0 {
			return
		}
		i := int(t.queue[0])
		t.queue = t.queue[1:]
		t.queued[i] = false
		budget -= t.rows[i].length()
		visit(t, i)
	}
}

// withApex is an atom such as x²/t, which is infinite at t = 0 unless x is 0 too.
type withApex interface {
	// finiteFor returns the range to which an argument must keep for a finite value, with the others in a box.
	finiteFor(box []span) (argument int, x span)
}

// forceApexes uses that no atom is infinite at a feasible point.
func (t *tightener) forceApexes() {
	for _, a := range t.Atoms {
		if f, has := a.Smooth.(withApex); has {
			t.buffer = a.Arguments(t.box, t.buffer)
			k, x := f.finiteFor(t.buffer)
			t.cut(a.Vars[k], x)
		}
	}
}

func (r *Row) length() int { return 1 + len(r.Linear) + len(r.Curved) }

// cut narrows a variable's range, unless nothing would be left: multipliers must
// prove that. Only a marked change sends its rows back to the queue.
func (t *tightener) cut(j int32, x span) {
	old := t.box[j]
	x = t.rounded(j, span{Lo: max(x.Lo, old.Lo), Hi: min(x.Hi, old.Hi)})
	if !x.IsDefined() || x == old || x.Lo == inf || x.Hi == -inf {
		return
	}
	t.box[j] = x
	t.cuts++
	gainsBound := old.Lo == -inf && x.Lo > -inf || old.Hi == inf && x.Hi < inf
	halves := x.IsFinite() && x.Hi-x.Lo <= (old.Hi-old.Lo)/2
	if !gainsBound && !halves {
		return
	}
	if t.rowsOf == nil {
		t.indexRows()
	}
	for _, i := range t.rowsOf[j] {
		if !t.queued[i] {
			t.queued[i] = true
			t.queue = append(t.queue, i)
		}
	}
}

func (t *tightener) indexRows() {
	t.rowsOf = make([][]int32, len(t.box))
	for i, row := range t.rows {
		for _, e := range t.linearTerms(i) {
			t.rowsOf[e.Index] = append(t.rowsOf[e.Index], int32(i))
		}
		for _, e := range row.Curved {
			for _, j := range t.Atoms[e.Index].Vars {
				t.rowsOf[j] = append(t.rowsOf[j], int32(i))
			}
		}
	}
}

// linearTerms lists a row's, with those of its axis if it is off one.
func (t *tightener) linearTerms(i int) []Entry {
	row := t.rows[i]
	if !row.IsOffAxis() || row.Linear == nil {
		return row.Linear
	}
	return slices.Concat(row.Linear, t.rows[i+int(row.Beside[0])].Linear, t.rows[i+int(row.Beside[1])].Linear)
}

// radius returns the most that a row can be: 0, or off a cone's axis √(a·b) for the most that a and b on it can be.
func (t *tightener) radius(i int) float64 {
	row := t.rows[i]
	if !row.IsOffAxis() {
		return 0
	}
	radius := 1.0
	for _, offset := range row.Beside {
		least, _ := t.leastActivity(t.rows[i+int(offset)], 1, 0)
		if least >= 0 {
			return 0
		}
		if !(least > -inf) {
			radius = inf
			continue
		}
		radius = interval.MulUp(radius, interval.Point(-least).Pow(0.5).Hi)
	}
	return radius
}

// leastActivity encloses each term of sign·row in terms, and returns the sum of their
// lower ends. It leaves out those that have none, and gives up after that many.
func (t *tightener) leastActivity(row *Row, sign float64, mostOpen int) (sum float64, open int) {
	var total interval.Sum
	total.Add(row.Constant.Bounds().Scale(sign).Lo)
	t.terms = t.terms[:0]
	add := func(term span) bool {
		if t.narrows {
			term.Lo = min(term.Lo, poleValue)
		}
		t.terms = append(t.terms, term)
		if term.Lo > -inf {
			total.Add(term.Lo)
		} else {
			open++
		}
		return open <= mostOpen
	}
	for _, e := range row.Linear {
		if !add(t.box[e.Index].Mul(e.Coef.Bounds().Scale(sign))) {
			return -inf, open
		}
	}
	for _, e := range row.Curved {
		a := &t.Atoms[e.Index]
		t.buffer = a.Arguments(t.box, t.buffer)
		if !add(a.Enclose(t.buffer).Mul(e.Coef.Bounds())) {
			return -inf, open
		}
	}
	return total.Value().Lo, open
}

func (r *Row) signs() []float64 {
	if !r.IsSigned() {
		return []float64{1, -1}
	}
	return []float64{1}
}

// presolveRow acts on a singleton row, and on one whose least activity is exactly 0.
// An entry off a cone's axis counts only where the axis leaves it no room.
func (t *tightener) presolveRow(i int) {
	row := t.rows[i]
	if row.IsOffAxis() && (row.Linear == nil || t.radius(i) > 0) {
		return
	}
	moving := 0
	for _, e := range row.Linear {
		if t.box[e.Index].Lo < t.box[e.Index].Hi {
			moving++
		}
	}
	if moving == 1 && row.Curved == nil {
		t.propagateRow(i)
		return
	}
	for _, sign := range row.signs() {
		if sum, _ := t.leastActivity(row, sign, 0); sum != 0 {
			continue
		}
		for _, e := range row.Linear {
			if x, slope := t.box[e.Index], sign*e.Coef.Sign(); slope > 0 {
				t.cut(e.Index, interval.Point(x.Lo))
			} else if slope < 0 {
				t.cut(e.Index, interval.Point(x.Hi))
			}
		}
		for k, e := range row.Curved {
			t.forceCurve(&t.Atoms[e.Index], e.Coef.Bounds(), t.terms[len(row.Linear)+k].Lo)
		}
	}
}

// IsCurve reports whether an atom is a function of one variable that never falls below its tangent.
func (a *Atom) IsCurve() bool {
	_, isNearLine := a.Smooth.(nearLine)
	return len(a.Vars) == 1 && !isNearLine
}

// CurveAt encloses a curve's value and slope.
func (a *Atom) CurveAt(x float64) (value, slope span) {
	var slopes [1]span
	value = a.Tangent([]span{interval.Point(x)}, slopes[:])
	return value, slopes[0]
}

// forceCurve fixes a variable at the end of its range where a curve is least. A
// curve is analytic, so if it increases anywhere, it does from the start.
func (t *tightener) forceCurve(a *Atom, coef span, least float64) {
	if !a.IsCurve() || !t.box[a.Vars[0]].Within(t.Box[a.Vars[0]]) {
		return
	}
	x := t.box[a.Vars[0]]
	for _, end := range [...]struct{ at, inward float64 }{{x.Lo, 1}, {x.Hi, -1}} {
		if math.IsInf(end.at, 0) {
			continue
		}
		step := min(x.Hi-x.Lo, max(1, math.Abs(end.at))) / 2
		value, slope := a.CurveAt(end.at)
		further, _ := a.CurveAt(end.at + end.inward*step)
		value = value.Mul(coef)
		increases := slope.Mul(coef).Scale(end.inward).Lo >= 0 && further.Mul(coef).Lo > value.Hi
		if increases && value.Lo >= least {
			t.cut(a.Vars[0], interval.Point(end.at))
			return
		}
	}
}

// propagateRow gives each term of a row the most that the others leave it:
//
//	termₖ ≤ radius − (constant + Σ min termⱼ over j ≠ k)
func (t *tightener) propagateRow(i int) {
	row := t.rows[i]
	if row.Linear == nil && row.Curved == nil && !t.narrows {
		return
	}
	radius := t.radius(i)
	for _, sign := range row.signs() {
		sum, open := t.leastActivity(row, sign, 1)
		sum = interval.AddDown(sum, -radius)
		if open > 1 || !(sum > -inf) {
			continue
		}
		if t.narrows {
			sum = interval.AddDown(sum, -t.leewayOf(row))
			t.isEmpty = t.isEmpty || open == 0 && sum > 0
		}
		for k, term := range t.terms {
			most := -sum
			isOpen := !(term.Lo > -inf)
			if !isOpen {
				most = interval.AddUp(term.Lo, -sum)
			}
			switch {
			case open == 1 && !isOpen || most >= term.Hi:
			case k >= len(row.Linear):
				e := row.Curved[k-len(row.Linear)]
				t.shave(&t.Atoms[e.Index], e.Coef.Bounds(), most)
			case row.Linear[k].Coef.Bounds().Abs().Lo > 0:
				e := row.Linear[k]
				t.cut(e.Index, span{Lo: -inf, Hi: most}.Div(e.Coef.Bounds().Scale(sign)))
			}
		}
	}
}

// shave gives an atom's unbounded variables a power of two for a bound, beyond which coef·atom exceeds most.
func (t *tightener) shave(a *Atom, coef span, most float64) {
	if len(a.Vars) > maxShavedVars {
		return
	}
	for k := range a.Vars {
		for _, side := range [...]float64{1, -1} {
			x := t.box[a.Vars[k]].Scale(side)
			from := func(exponent int) float64 { return max(x.Lo, math.Ldexp(1, exponent)) }
			exceeds := func(exponent int) bool {
				t.buffer = a.Arguments(t.box, t.buffer)
				t.buffer[k] = span{Lo: from(exponent), Hi: inf}.Scale(side)
				return a.Enclose(t.buffer).Mul(coef).Lo > most
			}
			low, high := -maxShavedExponent, maxShavedExponent
			if x.Hi < inf || !exceeds(high) {
				continue
			}
			for high-low > 1 {
				if middle := (low + high) / 2; exceeds(middle) {
					high = middle
				} else {
					low = middle
				}
			}
			t.cut(a.Vars[k], span{Lo: -inf, Hi: from(high)}.Scale(side))
		}
	}
}
