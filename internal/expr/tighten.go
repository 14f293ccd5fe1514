package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// tightener shrinks a box by what the rows imply. It never loses a feasible point.
type tightener struct {
	*Lifted
	box    []span
	rows   []*Row
	rowsOf [][]int32
	queue  []int32
	queued []bool
	terms  []span // of the row at hand, the linear ones first
}

func (l *Lifted) newTightener(box []span, more ...*Row) *tightener {
	t := &tightener{Lifted: l, box: slices.Clone(box)}
	for i := range l.Rows {
		t.rows = append(t.rows, &l.Rows[i])
	}
	t.rows = append(t.rows, more...)
	t.queued = slices.Repeat([]bool{true}, len(t.rows))
	for i := range t.rows {
		t.queue = append(t.queue, int32(i))
	}
	return t
}

// run visits rows until none has news, or the work is several times the program's size.
func (t *tightener) run(visit func(*Row)) []span {
	budget := 10_000
	for _, row := range t.rows {
		budget += 30 * (1 + len(row.Linear) + len(row.Curved))
	}
	for ; len(t.queue) > 0 && budget > 0; t.queue = t.queue[1:] {
		row := t.rows[t.queue[0]]
		t.queued[t.queue[0]] = false
		budget -= 1 + len(row.Linear) + len(row.Curved)
		visit(row)
	}
	return t.box
}

// cut narrows a variable's range, unless nothing would be left: the judge asks
// multipliers to prove that. Only a marked change sends its rows back to the queue.
func (t *tightener) cut(j int32, x span) {
	old := t.box[j]
	x = span{Lo: max(x.Lo, old.Lo), Hi: min(x.Hi, old.Hi)}
	if !x.IsDefined() || x == old || x.Lo == inf || x.Hi == -inf {
		return
	}
	t.box[j] = x
	if x.Hi-x.Lo > (old.Hi-old.Lo)/2 || !x.IsFinite() && math.IsInf(x.Lo, 0) == math.IsInf(old.Lo, 0) && math.IsInf(x.Hi, 0) == math.IsInf(old.Hi, 0) {
		return
	}
	if t.rowsOf == nil {
		t.indexRows()
	}
	for _, i := range t.rowsOf[j] {
		if !t.queued[i] {
			t.queued[i], t.queue = true, append(t.queue, i)
		}
	}
}

func (t *tightener) indexRows() {
	t.rowsOf = make([][]int32, len(t.box))
	for i, row := range t.rows {
		for _, e := range row.Linear {
			t.rowsOf[e.Index] = append(t.rowsOf[e.Index], int32(i))
		}
		for _, e := range row.Curved {
			for _, j := range t.Atoms[e.Index].Vars {
				t.rowsOf[j] = append(t.rowsOf[j], int32(i))
			}
		}
	}
}

func (t *tightener) rangeOf(j int32) span { return t.box[j] }

// least encloses each term of sign·row in terms, and returns the sum of their
// lower ends. It leaves out those that have none, and gives up after that many.
func (t *tightener) least(row *Row, sign float64, mostOpen int) (sum float64, open int) {
	var total interval.Sum
	total.Add(sign * row.Constant)
	t.terms = t.terms[:0]
	add := func(term span) bool {
		t.terms = append(t.terms, term)
		if term.Lo > -inf {
			total.Add(term.Lo)
		} else {
			open++
		}
		return open <= mostOpen
	}
	for _, e := range row.Linear {
		if !add(t.box[e.Index].By(sign * e.Coef)) {
			return -inf, open
		}
	}
	for _, e := range row.Curved {
		if !add(t.Atoms[e.Index].Enclose(t.rangeOf).By(e.Coef)) {
			return -inf, open
		}
	}
	return total.Value().Lo, open
}

func signsOf(row *Row) []float64 {
	if row.Equal {
		return []float64{1, -1}
	}
	return []float64{1}
}

// Forced returns the Box, less what the rows rule out exactly: a row that only
// its terms' least values meet fixes them, and a row of one variable bounds it.
// Such a program has no interior until that is done.
func (l *Lifted) Forced() []span {
	if l.forced == nil {
		t := l.newTightener(l.Box)
		l.forced = t.run(t.force)
	}
	return l.forced
}

func (t *tightener) force(row *Row) {
	moving := 0
	for _, e := range row.Linear {
		if t.box[e.Index].Lo < t.box[e.Index].Hi {
			moving++
		}
	}
	if moving == 1 && row.Curved == nil {
		t.bound(row)
		return
	}
	for _, sign := range signsOf(row) {
		if sum, _ := t.least(row, sign, 0); sum != 0 {
			continue
		}
		for _, e := range row.Linear {
			if x := t.box[e.Index]; sign*e.Coef > 0 {
				t.cut(e.Index, interval.Point(x.Lo))
			} else {
				t.cut(e.Index, interval.Point(x.Hi))
			}
		}
		for k, e := range row.Curved {
			t.forceCurve(&t.Atoms[e.Index], e.Coef, t.terms[len(row.Linear)+k].Lo)
		}
	}
}

// forceCurve fixes a variable at the end of its range where a curve is least. A
// curve is analytic, so if it rises anywhere, it rises from the start.
func (t *tightener) forceCurve(a *Atom, coef, least float64) {
	if a.Kind != CurveAtom {
		return
	}
	j := a.Vars[0]
	x := t.box[j]
	for _, end := range [...]struct{ at, inward float64 }{{x.Lo, 1}, {x.Hi, -1}} {
		if math.IsInf(end.at, 0) {
			continue
		}
		value, slope := a.CurveAt(end.at)
		further, _ := a.CurveAt(end.at + end.inward*min(x.Hi-x.Lo, max(1, math.Abs(end.at)))/2)
		if value.By(coef).Lo >= least && slope.By(coef*end.inward).Lo >= 0 && further.By(coef).Lo > value.By(coef).Hi {
			t.cut(j, interval.Point(end.at))
			return
		}
	}
}

// Bounded returns a box that holds each feasible point whose cost is at most ceiling.
func (l *Lifted) Bounded(ceiling float64) []span {
	var more []*Row
	if ceiling < inf {
		cost := l.Cost
		cost.Constant = interval.AddDown(cost.Constant, -ceiling)
		more = append(more, &cost)
	}
	t := l.newTightener(l.Forced(), more...)
	return t.run(t.bound)
}

// bound gives each term of a row the most that the others leave it.
func (t *tightener) bound(row *Row) {
	for _, sign := range signsOf(row) {
		sum, open := t.least(row, sign, 1)
		if open > 1 || !(sum > -inf) {
			continue
		}
		for k, term := range t.terms {
			most := -sum
			if term.Lo > -inf {
				most = interval.AddUp(term.Lo, -sum)
			}
			switch {
			case open == 1 && term.Lo > -inf || most >= term.Hi:
			case k < len(row.Linear):
				e := row.Linear[k]
				t.cut(e.Index, span{Lo: -inf, Hi: most}.Over(interval.Point(sign*e.Coef)))
			default:
				e := row.Curved[k-len(row.Linear)]
				t.shave(&t.Atoms[e.Index], e.Coef, most)
			}
		}
	}
}

// shave gives an atom's unbounded variables a bound, beyond which coef·atom exceeds most.
func (t *tightener) shave(a *Atom, coef, most float64) {
	const mostVars = 8
	for k := 0; k < len(a.Vars) && len(a.Vars) <= mostVars; k++ {
		j := a.Vars[k]
		for _, side := range [...]float64{1, -1} {
			x := t.box[j].By(side)
			exceeds := func(exponent int) bool {
				beyond := span{Lo: max(x.Lo, math.Ldexp(1, exponent)), Hi: inf}.By(side)
				return a.Enclose(func(other int32) span {
					if other == j {
						return beyond
					}
					return t.box[other]
				}).By(coef).Lo > most
			}
			low, high := -300, 300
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
			t.cut(j, span{Lo: -inf, Hi: max(x.Lo, math.Ldexp(1, high))}.By(side))
		}
	}
}
