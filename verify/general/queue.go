package general

import (
	"cmp"
	"math"

	"wpmec/internal/proof"
)

// tieShare is the share of the tolerance within which two bounds are a tie.
const tieShare = 1. / 8

// rankOf rounds a bound down, so that those which differ only by the solver's errors are equal. Where
// many choices are as good as each other, the search then goes down to one, and not across them all.
func rankOf(bound, tolerance float64) float64 {
	_, exponent := math.Frexp(bound * tolerance * tieShare)
	step := math.Ldexp(1, exponent-1)
	if rank := math.Floor(bound/step) * step; finite(rank) && bound*tolerance*tieShare != 0 {
		return rank
	}
	return bound
}

// waiting is a node in the queue.
type waiting struct {
	node *proof.Node
	rank float64 // its bound, rounded down
	cost float64 // of its relaxation
	// candidates may split it. Without any, it is to be solved.
	candidates    []candidate
	depth, number int
	dive          int // the round in which a dive reached it, or 0
}

// queue is a heap, with the least rank first, and of equal ones the deepest.
type queue []*waiting

func (q queue) Len() int { return len(q) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(cmp.Compare(a.rank, b.rank), b.depth-a.depth, a.number-b.number) < 0
}

func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }

func (q *queue) Push(w any) { *q = append(*q, w.(*waiting)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// deepest returns the place of the deepest node that passes a test, or −1.
func (q queue) deepest(test func(*waiting) bool) int {
	at := -1
	for k, w := range q {
		if test(w) && (at < 0 || w.depth > q[at].depth || w.depth == q[at].depth && q.Less(k, at)) {
			at = k
		}
	}
	return at
}
