package general

import (
	"math/big"
	"slices"
)

// system is linear equations, rest + Σ coef·δ = 0, with more unknowns than
// equations. Each interval in it holds one true number.
type system struct {
	equations []equation
	// room says how large each unknown may be. It guides the choice of those that move.
	room []float64
	// exactRests returns the rests in fractions, or nil if they are none.
	exactRests func() []*big.Rat
	wasted     *int // the problem's count of exact work that led nowhere
}

type equation struct {
	terms []term
	rest  span
}

type term struct {
	unknown int
	coef    span
}

// add adds to an unknown's coefficient in an equation.
func (s *system) add(e, unknown int, coef span) {
	terms := s.equations[e].terms
	if last := len(terms) - 1; last >= 0 && terms[last].unknown == unknown {
		terms[last].coef = terms[last].coef.Add(coef)
		return
	}
	s.equations[e].terms = append(terms, term{unknown, coef})
}

// power is how much of an equation an unknown can mend.
func (s *system) power(t term) float64 { return t.coef.Abs().Lo * s.room[t.unknown] }

// solve encloses one exact solution, or returns nil. Equations with an unknown of
// their own are solved last, one by one. The rest need a dense or an exact solve.
func (s *system) solve() []span {
	for _, e := range s.equations {
		if !e.rest.IsFinite() || slices.ContainsFunc(e.terms, func(t term) bool { return !t.coef.IsFinite() }) {
			return nil
		}
	}
	peeled, core := s.peel()
	change := make([]span, len(s.room))
	unmet := slices.ContainsFunc(core, func(e int) bool { return s.equations[e].rest != span{} })
	if unmet && !s.solveDense(core, change) && !s.solveExactly(core, change) {
		return nil
	}
	for _, p := range slices.Backward(peeled) {
		sum := s.equations[p.equation].rest
		for _, t := range s.equations[p.equation].terms {
			if t.unknown != p.unknown {
				sum = sum.Add(t.coef.Times(change[t.unknown]))
			}
		}
		change[p.unknown] = sum.Over(p.coef).Neg()
	}
	return change
}

type pivot struct {
	equation int
	term
}

// peel takes away each equation that has a strong unknown that no other has, which
// may free more. It returns them in that order, and the core that is left.
func (s *system) peel() (peeled []pivot, core []int) {
	// A pivot may be this much weaker than the strongest term of its equation.
	const weakest = 1e-3
	count, sumOf := make([]int, len(s.room)), make([]int, len(s.room)) // of the equations that have each unknown
	queue, done := make([]int, len(s.equations)), make([]bool, len(s.equations))
	for e, own := range s.equations {
		queue[e] = e
		for _, t := range own.terms {
			count[t.unknown]++
			sumOf[t.unknown] += e
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		if done[e] {
			continue
		}
		var best term
		strongest, own := 0.0, 0.0
		for _, t := range s.equations[e].terms {
			strongest = max(strongest, s.power(t))
			if count[t.unknown] == 1 && s.power(t) > own {
				best, own = t, s.power(t)
			}
		}
		if own == 0 || own < weakest*strongest {
			continue
		}
		done[e], peeled = true, append(peeled, pivot{e, best})
		for _, t := range s.equations[e].terms {
			count[t.unknown]--
			sumOf[t.unknown] -= e
			if count[t.unknown] == 1 {
				queue = append(queue, sumOf[t.unknown])
			}
		}
	}
	for e := range s.equations {
		if !done[e] {
			core = append(core, e)
		}
	}
	return peeled, core
}
