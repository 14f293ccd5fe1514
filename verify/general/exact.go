package general

import (
	"cmp"
	"container/heap"
	"maps"
	"math"
	"math/big"
	"slices"

	"wpmec/internal/proof/interval"
)

// maxExactWork bounds one elimination in fractions, in machine words handled.
// One judgement starts no more of them once it has spent as much in vain.
const maxExactWork = 1_500_000

// reduced is an equation in fractions: δ[pivot] = −rest − Σ terms·δ.
type reduced struct {
	pivot int
	terms map[int]*big.Rat
	rest  *big.Rat
}

// solveExactly eliminates in fractions, which alone can show that an equation
// follows from the others. It gives up when that takes too long.
func (s *system) solveExactly(core []int, change []span) (solved bool) {
	if *s.wasted > maxExactWork {
		return false
	}
	rests := s.exactRests()
	if rests == nil {
		return false
	}
	count := make([]int, len(s.room))
	for _, e := range core {
		for _, t := range s.equations[e].terms {
			if count[t.unknown]++; t.coef.Lo != t.coef.Hi {
				return false
			}
		}
	}
	slices.SortStableFunc(core, func(a, b int) int { return cmp.Compare(len(s.equations[a].terms), len(s.equations[b].terms)) })
	el := &elimination{order: map[int]int{}}
	defer func() {
		if !solved {
			*s.wasted += el.work
		}
	}()
	for _, e := range core {
		r := reduced{terms: map[int]*big.Rat{}, rest: rests[e]}
		for _, t := range s.equations[e].terms {
			el.addTo(&r, t.unknown, interval.Rat(t.coef.Lo))
		}
		if !el.reduce(&r) || len(r.terms) == 0 && r.rest.Sign() != 0 {
			return false
		}
		if len(r.terms) > 0 {
			el.keep(r, s.exactPivot(r, count))
		}
	}
	values := map[int]*big.Rat{}
	for _, r := range slices.Backward(el.kept) {
		sum := new(big.Rat).Set(r.rest)
		for unknown, coef := range r.terms {
			if value := values[unknown]; value != nil {
				sum.Add(sum, new(big.Rat).Mul(coef, value))
				el.work += cost(sum)
			}
		}
		if el.work > 2*maxExactWork {
			return false
		}
		values[r.pivot] = sum.Neg(sum)
	}
	for unknown, value := range values {
		change[unknown] = interval.OfRat(value)
	}
	return true
}

// exactPivot takes, among the strong unknowns, the one that fewest equations have.
func (s *system) exactPivot(r reduced, count []int) int {
	unknowns := slices.Sorted(maps.Keys(r.terms))
	powers := make([]float64, len(unknowns))
	for k, unknown := range unknowns {
		coef, _ := r.terms[unknown].Float64()
		powers[k] = math.Abs(coef) * s.room[unknown]
	}
	strongest, best := slices.Max(powers), -1
	for k, unknown := range unknowns {
		if !(powers[k] < 0.01*strongest) && (best < 0 || count[unknown] < count[best]) {
			best = unknown
		}
	}
	return best
}

type elimination struct {
	kept    []reduced
	order   map[int]int // by pivot, its place in kept
	pending places      // of the pivots in the equation at hand
	work    int
}

// places is a heap.
type places []int

func (p places) Len() int           { return len(p) }
func (p places) Less(a, b int) bool { return p[a] < p[b] }
func (p places) Swap(a, b int)      { p[a], p[b] = p[b], p[a] }
func (p *places) Push(place any)    { *p = append(*p, place.(int)) }
func (p *places) Pop() any          { *p = (*p)[:len(*p)-1]; return nil }

// cost grows with the square of a fraction's length, as reducing it does.
func cost(x *big.Rat) int {
	words := len(x.Denom().Bits())
	return 1 + words + words*words/16
}

func (el *elimination) addTo(r *reduced, unknown int, x *big.Rat) {
	if old := r.terms[unknown]; old != nil {
		x.Add(x, old)
	} else if place, isPivot := el.order[unknown]; isPivot {
		heap.Push(&el.pending, place)
	}
	el.work += cost(x)
	if r.terms[unknown] = x; x.Sign() == 0 {
		delete(r.terms, unknown)
	}
}

// reduce takes the earlier pivots out of an equation, in their order.
func (el *elimination) reduce(r *reduced) bool {
	for len(el.pending) > 0 && el.work <= maxExactWork {
		earlier := el.kept[el.pending[0]]
		heap.Pop(&el.pending)
		factor := r.terms[earlier.pivot]
		if factor == nil {
			continue
		}
		delete(r.terms, earlier.pivot)
		factor.Neg(factor)
		r.rest.Add(r.rest, new(big.Rat).Mul(factor, earlier.rest))
		el.work += cost(r.rest)
		for unknown, coef := range earlier.terms {
			el.addTo(r, unknown, new(big.Rat).Mul(factor, coef))
		}
	}
	return el.work <= maxExactWork
}

func (el *elimination) keep(r reduced, pivot int) {
	divisor := r.terms[pivot]
	delete(r.terms, pivot)
	for _, coef := range r.terms {
		el.work += cost(coef.Quo(coef, divisor))
	}
	r.pivot, r.rest = pivot, r.rest.Quo(r.rest, divisor)
	el.order[pivot], el.kept = len(el.kept), append(el.kept, r)
}
