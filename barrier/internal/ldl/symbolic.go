// Package ldl factors a sparse quasi-definite matrix as L·D·Lᵀ. Each pivot's sign
// is known beforehand, so any order is stable enough, and the one that makes
// least fill is chosen once.
package ldl

import (
	"context"
	"slices"

	"wpmec/barrier/internal/order"
)

const (
	none = -1
	// maxWidth keeps a panel in the cache, and the time between two looks at the context short.
	maxWidth = 64
)

// supernode is a run of columns of L that share their rows.
type supernode struct {
	first, width int32
	rows         []int32   // its own columns, then the rows below, rising
	panel        []float64 // len(rows) × width, by rows
}

// Factor is a factorisation. All its indices are positions in its own order.
type Factor struct {
	// Node lists the graph's nodes by position, and Position is its inverse.
	Node, Position []int32
	// Entries and Flops say what one factorisation stores and costs.
	Entries, Flops float64

	supernodes []supernode
	owner      []int32 // by column, its supernode
	pivots     []float64
	workspace
}

// Analyze orders the graph and lays out its factor. It returns order.ErrFill if
// that would have more than maxEntries.
func Analyze(ctx context.Context, g order.Graph, maxEntries int) (*Factor, error) {
	nodes, err := order.MinimumDegree(ctx, g, maxEntries)
	if err != nil {
		return nil, err
	}
	f := &Factor{}
	f.number(nodes)
	parent := f.postorder(f.eliminationTree(g))
	counts, err := f.columnCounts(ctx, g, parent, maxEntries)
	if err != nil {
		return nil, err
	}
	f.groupColumns(parent, counts)
	f.findRows(g, parent, counts)
	return f, nil
}

func (f *Factor) number(nodes []int32) {
	f.Node, f.Position = nodes, make([]int32, len(nodes))
	for k, node := range nodes {
		f.Position[node] = int32(k)
	}
}

// eliminationTree returns, for each column, the first row below its diagonal.
func (f *Factor) eliminationTree(g order.Graph) []int32 {
	parent := slices.Repeat([]int32{none}, len(f.Node))
	ancestor := slices.Clone(parent)
	for row, node := range f.Node {
		for _, other := range g.Neighbours(node) {
			for column := f.Position[other]; column != none && column < int32(row); {
				next := ancestor[column]
				ancestor[column] = int32(row)
				if next == none {
					parent[column] = int32(row)
				}
				column = next
			}
		}
	}
	return parent
}

// postorder renumbers the columns so that each subtree is one run, and returns
// the tree in the new numbers.
func (f *Factor) postorder(parent []int32) []int32 {
	n := len(parent)
	size := slices.Repeat([]int32{1}, n)
	for k, p := range parent {
		if p != none {
			size[p] += size[k]
		}
	}
	// Each subtree takes the highest numbers that its parent has left.
	renumbered, free, freeOfRoots := make([]int32, n), make([]int32, n), int32(n-1)
	for k := n - 1; k >= 0; k-- {
		highest := &freeOfRoots
		if parent[k] != none {
			highest = &free[parent[k]]
		}
		renumbered[k], free[k] = *highest, *highest-1
		*highest -= size[k]
	}
	nodes, tree := make([]int32, n), slices.Repeat([]int32{none}, n)
	for k, to := range renumbered {
		nodes[to] = f.Node[k]
		if parent[k] != none {
			tree[to] = renumbered[parent[k]]
		}
	}
	f.number(nodes)
	return tree
}

// columnCounts returns each column's entries below the diagonal. A row's entries
// are the paths up the tree from its neighbours.
func (f *Factor) columnCounts(ctx context.Context, g order.Graph, parent []int32, maxEntries int) ([]int32, error) {
	counts, lastRow := make([]int32, len(parent)), slices.Repeat([]int32{none}, len(parent))
	total := 0
	for k, node := range f.Node {
		row := int32(k)
		for _, other := range g.Neighbours(node) {
			for column := f.Position[other]; column < row && lastRow[column] != row; column = parent[column] {
				lastRow[column] = row
				counts[column]++
				total++
			}
		}
		if total > maxEntries {
			return nil, order.ErrFill
		}
		if k%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return counts, nil
}

// groupColumns joins a column to its parent if that stores few zeros.
func (f *Factor) groupColumns(parent, counts []int32) {
	f.owner = make([]int32, len(parent))
	zeros := 0
	for k := range int32(len(parent)) {
		f.Flops += float64(counts[k]) * float64(counts[k])
		if k > 0 && parent[k-1] == k {
			s := &f.supernodes[len(f.supernodes)-1]
			zeros += int(s.width) * int(counts[k]+1-counts[k-1])
			if s.width < maxWidth && zeros <= 4+int(s.width)*int(counts[k])/8 {
				s.width++
				f.owner[k] = f.owner[k-1]
				continue
			}
		}
		f.owner[k], zeros = int32(len(f.supernodes)), 0
		f.supernodes = append(f.supernodes, supernode{first: k, width: 1})
	}
}

// findRows gives each supernode the rows of its own columns and of its children.
func (f *Factor) findRows(g order.Graph, parent, counts []int32) {
	rows, entries, tallest := 0, 0, 0
	for _, s := range f.supernodes {
		height := int(s.width + counts[s.first+s.width-1])
		rows, entries, tallest = rows+height, entries+height*int(s.width), max(tallest, height)
	}
	f.Entries, f.pivots = float64(entries), make([]float64, len(parent))
	f.workspace = newWorkspace(len(parent), len(f.supernodes), tallest)
	rowPool, panelPool := make([]int32, 0, rows), make([]float64, entries)
	seen, child, sibling := slices.Repeat([]int32{none}, len(parent)), f.waiting, f.nextWaiting
	for k := range f.supernodes {
		s := &f.supernodes[k]
		end := s.first + s.width
		take := func(row int32) {
			if row >= end && seen[row] != int32(k) {
				seen[row], s.rows = int32(k), append(s.rows, row)
			}
		}
		s.rows = rowPool
		for column := s.first; column < end; column++ {
			s.rows = append(s.rows, column)
		}
		for _, node := range f.Node[s.first:end] {
			for _, other := range g.Neighbours(node) {
				take(f.Position[other])
			}
		}
		for c := child[k]; c != none; c = sibling[c] {
			for _, row := range f.supernodes[c].rows {
				take(row)
			}
		}
		slices.Sort(s.rows[s.width:])
		size := len(s.rows) * int(s.width)
		rowPool, s.panel, panelPool = s.rows[len(s.rows):], panelPool[:size], panelPool[size:]
		if p := parent[end-1]; p != none {
			sibling[k], child[f.owner[p]] = child[f.owner[p]], int32(k)
		}
	}
}
