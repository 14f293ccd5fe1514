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
		g.x[j] = inside(v)
		g.sized[j] = fixed(v)
	}
	g.listTerms(p.Objective)
	for _, c := range p.Constraints {
		g.listTerms(c.Terms)
	}
	g.tameAll()
	g.spread(false)
	g.sizeByBounds()
	g.spreadThroughMatrices()
	g.sizeByObjective()
	g.spreadThroughMatrices()
	g.tameAll()
	return g.x
}

func (g *guesser) spreadThroughMatrices() {
	const mostRounds = 3 // each walks the whole program
	g.spread(true)
	for round := 0; round < mostRounds && g.sizeByMatrices(); round++ {
		g.spread(true)
	}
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

// place gives a variable a size, within its bounds, unless that would leave no room in float64.
func (g *guesser) place(j convex.Var, size float64) {
	const smallest, largest = 1e-250, 1e250
	const leastMargin = 1e-3 // of the nearer bound, so that the distance has digits
	if !(size > smallest && size < largest) {
		return
	}
	v := g.Variables[j]
	margin := min(size, (v.Upper-v.Lower)/2)
	x := size
	if v.Upper <= 0 || v.Lower < 0 && v.Upper < size {
		x = -size
	}
	if v.Lower >= 0 || v.Upper <= 0 {
		nearer := min(math.Abs(v.Lower), math.Abs(v.Upper))
		margin = min(max(margin, leastMargin*nearer), (v.Upper-v.Lower)/2)
	}
	g.x[j] = min(max(x, v.Lower+margin), v.Upper-margin)
}

// spread sizes variables by the constraints, in waves, so that the order of the
// constraints does not matter. A variable takes the geometric mean of what they suggest.
func (g *guesser) spread(curvedToo bool) {
	var one [1]convex.Var
	rowsOf := make([][]int32, len(g.x))
	var wave []int32
	for i, c := range g.Constraints {
		if len(c.Terms) == 0 || !curvedToo && !allLinear(c.Terms) {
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
					queued[i] = true
					wave = append(wave, i)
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
		ordersOff := func() float64 { return math.Abs(math.Log(math.Abs(t.Value(g.x)) / share)) }
		for _, v := range varsOf(t, &one) {
			if !g.sized[v] {
				vote(v, g.search(v, ordersOff))
			}
		}
	}
	return true
}

// searchFactor is the ratio of one size to the next. A start need only have the right order.
const searchFactor = 4

// search returns the size, a power of searchFactor times the present one, at which a
// variable makes badness least. If that only falls, or levels off, it tells no
// size, and the present one stands. It leaves the variable as it was.
func (g *guesser) search(j convex.Var, badness func() float64) float64 {
	const farthest = 60
	const level = 1e-9 // a smaller relative rise may be rounding
	old := g.x[j]
	defer func() { g.x[j] = old }()
	here := badness()
	for _, factor := range []float64{searchFactor, 1.0 / searchFactor} {
		best, least, size := unit(old), here, unit(old)
		for range farthest {
			size *= factor
			g.place(j, size)
			bad := badness()
			if bad < least || !finite(least) {
				best, least = size, bad
			} else if bad > least+level*math.Abs(least) || !finite(bad) {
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
	const widest = 1e15 // a wider range stands for no bounds
	for j, v := range g.Variables {
		if width := v.Upper - v.Lower; !g.sized[j] && width < widest {
			g.sized[j] = true
			g.x[j] = v.Lower + width/2
			if g.x[j] == 0 {
				g.x[j] = width / 8 // 0 would tell no size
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
				own[v] = append(own[v], t)
				curved[v] = curved[v] || !isLinear(t)
			}
		}
	}
	for j, terms := range own {
		if curved[j] {
			g.sized[j] = true
			g.place(convex.Var(j), g.sizeOfMinimum(convex.Var(j), terms))
		}
	}
	for j, terms := range g.terms {
		g.sized[j] = g.sized[j] || terms != nil
	}
}

// sizeOfMinimum returns the size at which a variable's terms are least. If they have
// no least, it is the length over which a curve's slope changes, |f′/f″|, where that is far larger.
func (g *guesser) sizeOfMinimum(j convex.Var, terms []convex.Term) float64 {
	size := g.search(j, func() float64 {
		sum, _ := total(terms, g.x)
		return sum
	})
	length := math.Inf(1)
	for _, t := range terms {
		if t.Curve != nil {
			_, slope, curvature := t.Curve(g.x[j])
			length = smaller(length, math.Abs(slope/curvature))
		}
	}
	if size == unit(g.x[j]) && finite(length) && length > searchFactor*size {
		return length
	}
	return size
}

func (g *guesser) tameAll() {
	for j := range g.x {
		g.tame(convex.Var(j))
	}
}

// tame moves a variable until its terms are finite, and not so steep that
// Newton's method would need many steps to come down them.
func (g *guesser) tame(j convex.Var) {
	const farthest = 200 // in powers of 2, which are tried ever more sparsely
	v, old := g.Variables[j], g.x[j]
	if g.terms[j] == nil || fixed(v) || g.isTame(j) {
		return
	}
	for power := 1.0; power < farthest; power += 1 + power/8 {
		for _, size := range []float64{unit(old) / math.Exp2(power), unit(old) * math.Exp2(power)} {
			g.place(j, size)
			if g.isTame(j) {
				return
			}
			g.x[j] = -g.x[j]
			if g.x[j] > v.Lower && g.x[j] < v.Upper && g.isTame(j) {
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
		bent := math.Abs(values[0]-2*values[1]+values[2]) > step*values[1]
		if !finite(most) || most > steepest*steepest*least && bent && least > 0 {
			return false
		}
	}
	return true
}
