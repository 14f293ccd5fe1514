package barrier

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// guesser finds a start of the right orders of magnitude for a nonlinear program.
type guesser struct {
	*convex.Program
	x     []float64
	sized []bool
	// terms lists, by variable, the nonlinear terms that it has.
	terms [][]convex.Term
}

// guess passes over the variables' own starts. A constraint whose constant, or
// some of whose terms, have a size gives that size to its other terms. What no
// constraint reaches is sized by the objective.
func guess(p *convex.Program) []float64 {
	n := len(p.Variables)
	g := &guesser{Program: p, x: make([]float64, n), sized: make([]bool, n), terms: make([][]convex.Term, n)}
	for j, v := range p.Variables {
		v.Start = 0
		g.x[j], g.sized[j] = inside(v), fixed(v)
	}
	g.listTerms(p.Objective)
	for _, c := range p.Constraints {
		g.listTerms(c.Terms)
	}
	g.tameAll()
	g.spread(false)
	g.sizeByBounds()
	g.spread(true)
	g.sizeByObjective()
	g.spread(true)
	g.tameAll()
	return g.x
}

func (g *guesser) listTerms(terms []convex.Term) {
	const enough = 8 // a variable in many terms is judged by the first
	var one [1]convex.Var
	for _, t := range terms {
		if isLinear(t) || isProduct(t) || t.Coef == 0 {
			continue
		}
		for _, v := range varsOf(t, &one) {
			if len(g.terms[v]) < enough || !finite(t.Value(g.x)) {
				g.terms[v] = append(g.terms[v], t)
			}
		}
	}
}

// place gives a variable a size, within its bounds, and reports whether that worked.
func (g *guesser) place(j convex.Var, size float64) bool {
	if !(size > 1e-250 && size < 1e250) {
		return false
	}
	v := g.Variables[j]
	margin := min(size, (v.Upper-v.Lower)/2)
	x := size
	if v.Upper <= 0 || v.Lower < 0 && v.Upper < size {
		x = -size
	}
	if v.Lower >= 0 || v.Upper <= 0 {
		margin = min(max(margin, 1e-3*min(math.Abs(v.Lower), math.Abs(v.Upper))), (v.Upper-v.Lower)/2)
	}
	g.x[j] = min(max(x, v.Lower+margin), v.Upper-margin)
	return true
}

// spread sizes variables by the constraints, in waves, so that the order of the
// constraints does not matter. A variable takes the geometric mean of what they suggest.
func (g *guesser) spread(curvedToo bool) {
	var one [1]convex.Var
	rowsOf := make([][]int32, len(g.x))
	var wave []int32
	for i, c := range g.Constraints {
		if !curvedToo && !allLinear(c.Terms) {
			continue
		}
		wave = append(wave, int32(i))
		for _, t := range c.Terms {
			for _, v := range varsOf(t, &one) {
				rowsOf[v] = append(rowsOf[v], int32(i))
			}
		}
	}
	logs, votes := make([]float64, len(g.x)), make([]float64, len(g.x))
	done, queued := make([]bool, len(g.Constraints)), make([]bool, len(g.Constraints))
	for len(wave) > 0 {
		var reached []convex.Var
		for _, i := range wave {
			queued[i] = false
			done[i] = g.suggest(g.Constraints[i], func(j convex.Var, size float64) {
				if votes[j] == 0 {
					reached = append(reached, j)
				}
				logs[j] += math.Log(size)
				votes[j]++
			})
		}
		wave = wave[:0]
		for _, j := range reached {
			g.sized[j] = true
			g.place(j, math.Exp(logs[j]/votes[j]))
		}
		for _, j := range reached {
			g.tame(j)
			for _, i := range rowsOf[j] {
				if !done[i] && !queued[i] {
					queued[i], wave = true, append(wave, i)
				}
			}
		}
	}
}

// suggest shares a constraint's known size among its terms of unknown size, and
// reports whether it had one.
func (g *guesser) suggest(c convex.Constraint, vote func(j convex.Var, size float64)) bool {
	var one [1]convex.Var
	var open []convex.Term
	size := math.Abs(c.Bound)
	for _, t := range c.Terms {
		switch {
		case t.Coef == 0:
		case slices.ContainsFunc(varsOf(t, &one), func(v convex.Var) bool { return !g.sized[v] }):
			open = append(open, t)
		default:
			size += math.Abs(t.Value(g.x))
		}
	}
	if size == 0 || !finite(size) {
		return false
	}
	share := size / float64(len(open))
	for _, t := range open {
		if isLinear(t) {
			vote(t.Var, share/math.Abs(t.Coef))
			continue
		}
		for _, v := range varsOf(t, &one) {
			if !g.sized[v] {
				vote(v, g.search(v, func() float64 { return math.Abs(math.Log(math.Abs(t.Value(g.x)) / share)) }))
			}
		}
	}
	return true
}

// search returns the size, near a power of 4 times the present one, at which a
// variable makes badness least. If that only falls, or levels off, it tells no
// size, and the present one stands. It leaves the variable as it was.
func (g *guesser) search(j convex.Var, badness func() float64) float64 {
	const farthest = 60
	old := g.x[j]
	defer func() { g.x[j] = old }()
	here := badness()
	for _, factor := range []float64{4, 0.25} {
		best, least, size := unit(old), here, unit(old)
		for range farthest {
			size *= factor
			g.place(j, size)
			bad := badness()
			if bad < least || !finite(least) {
				best, least = size, bad
			} else if bad > least+1e-9*math.Abs(least) || !finite(bad) {
				if best != unit(old) {
					return best
				}
				break
			}
		}
	}
	return unit(old)
}

func (g *guesser) sizeByBounds() {
	for j, v := range g.Variables {
		if width := v.Upper - v.Lower; !g.sized[j] && width < 1e15 {
			g.x[j], g.sized[j] = v.Lower+width/2, true
			if g.x[j] == 0 {
				g.x[j] = width / 8
			}
			g.tame(convex.Var(j))
		}
	}
}

func (g *guesser) sizeByObjective() {
	var one [1]convex.Var
	own := make([][]convex.Term, len(g.x))
	curved := make([]bool, len(g.x))
	for _, t := range g.Objective {
		for _, v := range varsOf(t, &one) {
			if !g.sized[v] {
				own[v], curved[v] = append(own[v], t), curved[v] || !isLinear(t)
			}
		}
	}
	for j, terms := range own {
		if curved[j] {
			g.sized[j] = true
			g.place(convex.Var(j), g.search(convex.Var(j), func() float64 {
				sum, _ := total(terms, g.x)
				return sum
			}))
		}
	}
	for j, terms := range g.terms {
		g.sized[j] = g.sized[j] || terms != nil
	}
}

func (g *guesser) tameAll() {
	for j := range g.x {
		g.tame(convex.Var(j))
	}
}

// tame moves a variable until its terms are finite, and not so steep that
// Newton's method would need many steps to come down them.
func (g *guesser) tame(j convex.Var) {
	if g.terms[j] == nil || fixed(g.Variables[j]) {
		return
	}
	old := g.x[j]
	if g.isTame(j) {
		return
	}
	for power := 1.0; power < 200; power += 1 + power/8 {
		for _, size := range []float64{unit(old) / math.Exp2(power), unit(old) * math.Exp2(power)} {
			g.place(j, size)
			if g.isTame(j) {
				return
			}
			if g.x[j] = -g.x[j]; g.x[j] > g.Variables[j].Lower && g.x[j] < g.Variables[j].Upper && g.isTame(j) {
				return
			}
		}
	}
	g.x[j] = old
}

// isTame looks at how each term's slope changes when the variable grows by a hundredth.
func (g *guesser) isTame(j convex.Var) bool {
	const step, steepest = 0.01, 1.12
	x, v := g.x[j], g.Variables[j]
	defer func() { g.x[j] = x }()
	h := min(step*math.Abs(x), (x-v.Lower)/2, (v.Upper-x)/2)
	for _, t := range g.terms[j] {
		var values [3]float64
		for k := range values {
			g.x[j] = x + float64(k-1)*h
			values[k] = math.Abs(t.Value(g.x))
		}
		least, most := slices.Min(values[:]), slices.Max(values[:])
		// A term that passes through 0 changes fast in size, but is nearly straight.
		bent := math.Abs(values[0]-2*values[1]+values[2]) > 0.01*values[1]
		if !finite(most) || most > steepest*steepest*least && bent && least > 0 {
			return false
		}
	}
	return true
}
