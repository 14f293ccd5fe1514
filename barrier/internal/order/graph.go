// Package order numbers the nodes of a sparse symmetric matrix: for a narrow
// band, or for little fill in its factor.
package order

import (
	"cmp"
	"slices"
)

// Graph lists each node's neighbours, without the node itself and without repeats.
type Graph struct {
	Start []int32 // node i's neighbours are Index[Start[i]:Start[i+1]]
	Index []int32
}

// Size returns the number of nodes.
func (g Graph) Size() int { return len(g.Start) - 1 }

// Neighbours returns those of node i.
func (g Graph) Neighbours(i int32) []int32 { return g.Index[g.Start[i]:g.Start[i+1]] }

func (g Graph) degree(i int32) int32 { return g.Start[i+1] - g.Start[i] }

// CuthillMcKee lists the nodes breadth first from a far end of each component,
// which keeps neighbours close together.
func CuthillMcKee(g Graph) []int32 {
	order := make([]int32, 0, g.Size())
	visit := make([]int32, g.Size()) // the last search that reached each node
	searches := int32(0)
	search := func(root int32) []int32 {
		searches++
		queue := append(order, root)
		visit[root] = searches
		for k := len(order); k < len(queue); k++ {
			from := len(queue)
			for _, next := range g.Neighbours(queue[k]) {
				if visit[next] != searches {
					visit[next], queue = searches, append(queue, next)
				}
			}
			if len(queue)-from > 1 {
				slices.SortFunc(queue[from:], func(a, b int32) int { return cmp.Compare(g.degree(a), g.degree(b)) })
			}
		}
		return queue
	}
	for root := range int32(g.Size()) {
		if visit[root] == 0 {
			reached := search(root)
			order = search(reached[len(reached)-1])
		}
	}
	return order
}

// FromEdges builds the graph of that many nodes. It passes over loops and repeats.
func FromEdges(n int, edges [][2]int32) Graph {
	// Node i's edges are counted in next[i+2]. After the running sum, next[i+1]
	// is where they begin; placing them moves it to where they end.
	next := make([]int32, n+2)
	for _, e := range edges {
		next[e[0]+2]++
		next[e[1]+2]++
	}
	for i := 2; i < len(next); i++ {
		next[i] += next[i-1]
	}
	all := make([]int32, 2*len(edges))
	for _, e := range edges {
		all[next[e[0]+1]] = e[1]
		next[e[0]+1]++
		all[next[e[1]+1]] = e[0]
		next[e[1]+1]++
	}
	g, seen := Graph{Start: make([]int32, n+1), Index: all[:0]}, slices.Repeat([]int32{none}, n)
	for i := range int32(n) {
		seen[i] = i
		for _, j := range all[next[i]:next[i+1]] {
			if seen[j] != i {
				seen[j], g.Index = i, append(g.Index, j)
			}
		}
		g.Start[i+1] = int32(len(g.Index))
	}
	return g
}
