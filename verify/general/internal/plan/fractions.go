package plan

import (
	"cmp"
	"container/heap"
	"maps"
	"math"
	"math/big"
	"slices"

	"wpmec/internal/proof/exact"
)

// The work in fractions, in machine words handled. One plan gets leastBudget, and
// more for each term. A proof starts no more once it has spent mostWasted in vain.
const leastBudget, budgetPerTerm, mostWasted = 1_500_000, 40, 3_000_000

// pivotThreshold is the least share of a row's strongest term that its pivot may be (threshold pivoting).
const pivotThreshold = 0.01

// row is an equation in fractions: constant + Σ terms·δ = 0.
type row struct {
	terms    map[int]*big.Rat
	constant *big.Rat
}

// add adds to a coefficient, and returns the new one.
func (r row) add(unknown int, x *big.Rat) *big.Rat {
	sum := new(big.Rat).Set(x)
	if old := r.terms[unknown]; old != nil {
		sum.Add(sum, old)
	}
	r.terms[unknown] = sum
	if sum.Sign() == 0 {
		delete(r.terms, unknown)
	}
	return sum
}

// elimination is Gaussian elimination in fractions, which alone can show that an
// equation follows from others.
type elimination struct {
	work, budget int
	maxStep      func(unknown int) float64

	kept   []row
	pivots []int
	order  map[int]int // by pivot, its place in kept
}

func newElimination(budget int, maxStep func(int) float64) *elimination {
	return &elimination{budget: budget, maxStep: maxStep, order: map[int]int{}}
}

func (el *elimination) charge(x *big.Rat) { el.work += exact.Work(x.Denom()) }

// solve returns the unknowns that are not 0 in one solution. It returns nil if there
// is none, or if the budget runs out. It destroys the rows.
func (el *elimination) solve(rows []row) map[int]*big.Rat {
	count := map[int]int{} // of the rows still to come that have each unknown
	for _, r := range rows {
		for unknown := range r.terms {
			count[unknown]++
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(len(a.terms), len(b.terms)) })
	for _, r := range rows {
		for unknown := range r.terms {
			count[unknown]--
		}
		r = el.reduce(r)
		if el.work > el.budget || len(r.terms) == 0 && r.constant.Sign() != 0 {
			return nil
		}
		if len(r.terms) > 0 {
			pivot := el.pivotOf(r, count)
			el.order[pivot] = len(el.kept)
			el.kept = append(el.kept, r)
			el.pivots = append(el.pivots, pivot)
		}
	}
	solution := map[int]*big.Rat{}
	for k, r := range slices.Backward(el.kept) {
		if !el.substitute(r, el.pivots[k], solution) {
			return nil
		}
	}
	return solution
}

// substitute solves a row for one unknown, given the others.
func (el *elimination) substitute(r row, pivot int, solution map[int]*big.Rat) bool {
	sum := new(big.Rat).Set(r.constant)
	for unknown, coef := range r.terms {
		if value := solution[unknown]; value != nil {
			el.charge(value)
			sum.Add(sum, new(big.Rat).Mul(coef, value))
		}
	}
	solution[pivot] = sum.Neg(sum.Quo(sum, r.terms[pivot]))
	return el.work <= el.budget
}

// pivotOf takes, among the strong unknowns, the one that fewest rows have (Markowitz's rule).
func (el *elimination) pivotOf(r row, count map[int]int) int {
	unknowns := slices.Sorted(maps.Keys(r.terms))
	leverages := make([]float64, len(unknowns))
	for k, unknown := range unknowns {
		coef, _ := r.terms[unknown].Float64()
		leverages[k] = math.Abs(coef) * el.maxStep(unknown)
	}
	strongest := slices.Max(leverages)
	best := -1
	for k, unknown := range unknowns {
		if !(leverages[k] < pivotThreshold*strongest) && (best < 0 || count[unknown] < count[best]) {
			best = unknown
		}
	}
	return best
}

// places is a heap.
type places []int

func (p places) Len() int           { return len(p) }
func (p places) Less(a, b int) bool { return p[a] < p[b] }
func (p places) Swap(a, b int)      { p[a], p[b] = p[b], p[a] }
func (p *places) Push(place any)    { *p = append(*p, place.(int)) }
func (p *places) Pop() any          { *p = (*p)[:len(*p)-1]; return nil }

// reduce takes the earlier pivots out of a row, in their order.
func (el *elimination) reduce(r row) row {
	var pending places
	meet := func(unknown int) {
		if place, isPivot := el.order[unknown]; isPivot {
			heap.Push(&pending, place)
		}
	}
	for unknown := range r.terms {
		meet(unknown)
	}
	for len(pending) > 0 && el.work <= el.budget {
		earlier, pivot := el.kept[pending[0]], el.pivots[pending[0]]
		heap.Pop(&pending)
		if r.terms[pivot] == nil {
			continue
		}
		factor := new(big.Rat).Quo(r.terms[pivot], earlier.terms[pivot])
		factor.Neg(factor)
		r.constant = new(big.Rat).Add(r.constant, new(big.Rat).Mul(factor, earlier.constant))
		el.charge(r.constant)
		for unknown, coef := range earlier.terms {
			if r.terms[unknown] == nil {
				meet(unknown)
			}
			el.charge(r.add(unknown, new(big.Rat).Mul(factor, coef)))
		}
	}
	return r
}
