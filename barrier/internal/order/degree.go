package order

import (
	"context"
	"errors"
	"math"
	"slices"
)

// ErrFill says that the factor would have more entries than the caller allows.
var ErrFill = errors.New("too much fill")

const none = -1

// node is a variable until it is eliminated. Then it is an element: the clique
// of the variables that it was joined to.
type node struct {
	// adjacent holds a variable's elements and then its variables, or an element's members.
	adjacent []int32
	elements int32 // how many of adjacent are elements

	weight int32 // how many variables it stands for; 0 once it is eliminated or merged
	size   int32 // an element's members, by weight; 0 once it is absorbed
	degree int32

	next, previous int32 // in its list of one degree; next also chains equal hashes
	follower, last int32 // the chain of the variables merged into it
	outside        int32 // an element's members that are not in the pivot's clique
	stamp          int32 // the last pivot that set outside, or whose clique held the variable
	hash           uint32
}

// quotient is the graph part-way through elimination. It never outgrows the
// original by more than the elements' members.
type quotient struct {
	nodes   []node
	lists   []int32 // by degree, the first variable
	buckets []int32 // by hash, the first variable of the clique
	marks   []int32
	marked  int32
	least   int32 // no degree is lower
	left    int32 // variables not yet eliminated
	order   []int32
	arena   []int32
}

// MinimumDegree lists the nodes in an order of elimination that makes little fill,
// by the approximate minimum degree method of Amestoy, Davis and Duff. It gives
// up once the factor is sure to have more than maxFill entries.
func MinimumDegree(ctx context.Context, g Graph, maxFill int) ([]int32, error) {
	q, dense := newQuotient(g)
	for fill, pivots := 0, int32(1); q.left > 0; pivots++ {
		if pivots%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for q.lists[q.least] == none {
			q.least++
		}
		pivot, before := q.lists[q.least], len(q.order)
		q.eliminate(pivot, pivots)
		count, clique := len(q.order)-before, int(q.nodes[pivot].size)
		fill += count*clique + count*(count+1)/2
		if fill+clique*clique/2 > maxFill {
			return nil, ErrFill
		}
	}
	return append(q.order, dense...), nil
}

// newQuotient sets aside the dense nodes. They would come last anyway, and every
// pivot would have to visit them.
func newQuotient(g Graph) (q *quotient, dense []int32) {
	n := g.Size()
	q = &quotient{
		nodes:   make([]node, n),
		lists:   slices.Repeat([]int32{none}, n+1),
		buckets: slices.Repeat([]int32{none}, n),
		marks:   make([]int32, n),
		order:   make([]int32, 0, n),
	}
	most, index := int32(max(16, 10*math.Sqrt(float64(n)))), slices.Clone(g.Index)
	for i := range int32(n) {
		if g.degree(i) > most {
			dense = append(dense, i)
			continue
		}
		from, to := g.Start[i], g.Start[i+1]
		adjacent := slices.DeleteFunc(index[from:to:to], func(j int32) bool { return g.degree(j) > most })
		q.nodes[i] = node{adjacent: adjacent, weight: 1, degree: int32(len(adjacent)), follower: none, last: i}
		q.enlist(i)
		q.left++
	}
	return q, dense
}

func (q *quotient) enlist(i int32) {
	v := &q.nodes[i]
	v.next, v.previous = q.lists[v.degree], none
	if v.next != none {
		q.nodes[v.next].previous = i
	}
	q.lists[v.degree], q.least = i, min(q.least, v.degree)
}

func (q *quotient) delist(i int32) {
	v := &q.nodes[i]
	if v.next != none {
		q.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		q.nodes[v.previous].next = v.next
	} else {
		q.lists[v.degree] = v.next
	}
}

// emit puts a variable, and those merged into it, next in the order.
func (q *quotient) emit(i int32) {
	q.left -= q.nodes[i].weight
	q.nodes[i].weight = 0
	for ; i != none; i = q.nodes[i].follower {
		q.order = append(q.order, i)
	}
}

func (q *quotient) eliminate(pivot, stamp int32) {
	q.delist(pivot)
	q.emit(pivot)
	clique := q.gather(pivot, stamp)
	for _, i := range clique {
		v := &q.nodes[i]
		for _, e := range v.adjacent[:v.elements] {
			element := &q.nodes[e]
			if element.stamp != stamp {
				element.stamp, element.outside = stamp, element.size
			}
			element.outside -= v.weight
		}
	}
	for _, i := range clique {
		q.update(i, pivot, stamp)
	}
	for _, i := range clique {
		q.mergeTwins(q.nodes[i].hash)
	}
	clique = slices.DeleteFunc(clique, func(i int32) bool { return q.nodes[i].weight == 0 })
	size := int32(0)
	for _, i := range clique {
		size += q.nodes[i].weight
	}
	for _, i := range clique {
		v := &q.nodes[i]
		v.degree = min(v.degree+size, q.left) - v.weight
		q.enlist(i)
	}
	q.nodes[pivot].adjacent, q.nodes[pivot].size = clique, size
}

// gather returns the variables that the pivot is joined to, and absorbs its elements.
func (q *quotient) gather(pivot, stamp int32) []int32 {
	if cap(q.arena) < int(q.left) {
		q.arena = make([]int32, 0, 4*q.left)
	}
	clique, p := q.arena, &q.nodes[pivot]
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &q.nodes[i]; v.weight > 0 && v.stamp != stamp {
				v.stamp, clique = stamp, append(clique, i)
				q.delist(i)
			}
		}
	}
	take(p.adjacent[p.elements:])
	for _, e := range p.adjacent[:p.elements] {
		if element := &q.nodes[e]; element.size > 0 {
			take(element.adjacent)
			element.size, element.adjacent = 0, nil
		}
	}
	q.arena = clique[len(clique):]
	return slices.Clip(clique)
}

// update prunes a variable of the clique, and bounds its degree outside the clique.
func (q *quotient) update(i, pivot, stamp int32) {
	v := &q.nodes[i]
	kept, degree, hash := v.adjacent[:0], int32(0), uint32(0)
	for _, e := range v.adjacent[:v.elements] {
		element := &q.nodes[e]
		if element.size == 0 || element.outside <= 0 {
			element.size, element.adjacent = 0, nil // the new clique covers it
			continue
		}
		kept, degree, hash = append(kept, e), min(degree+element.outside, q.left), hash+uint32(e)
	}
	elements := len(kept)
	for _, j := range v.adjacent[v.elements:] {
		if other := &q.nodes[j]; other.weight > 0 && other.stamp != stamp {
			kept, degree, hash = append(kept, j), degree+other.weight, hash+uint32(j)
		}
	}
	if degree == 0 {
		q.emit(i) // it makes no fill beyond the pivot's
		return
	}
	kept = append(kept, pivot)
	kept[elements], kept[len(kept)-1] = pivot, kept[elements]
	v.adjacent, v.elements, v.degree = kept, int32(elements+1), min(v.degree, degree)
	v.hash = hash % uint32(len(q.buckets))
	v.next, q.buckets[v.hash] = q.buckets[v.hash], i
}

// mergeTwins makes one variable of those in a bucket that have the same neighbours.
func (q *quotient) mergeTwins(hash uint32) {
	isUnmarked := func(k int32) bool { return q.marks[k] != q.marked }
	for i := q.buckets[hash]; i != none; i = q.nodes[i].next {
		v := &q.nodes[i]
		if v.weight == 0 || v.next == none {
			continue
		}
		q.marked++
		for _, j := range v.adjacent {
			q.marks[j] = q.marked
		}
		for j := v.next; j != none; j = q.nodes[j].next {
			twin := &q.nodes[j]
			if twin.weight == 0 || len(twin.adjacent) != len(v.adjacent) ||
				slices.ContainsFunc(twin.adjacent, isUnmarked) {
				continue
			}
			q.nodes[v.last].follower, v.last = j, twin.last
			v.weight, twin.weight = v.weight+twin.weight, 0
		}
	}
	q.buckets[hash] = none
}
