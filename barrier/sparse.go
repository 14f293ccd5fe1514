package barrier

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/ldl"
	"wpmec/barrier/internal/order"
)

var errFill = fmt.Errorf("%w: its factor would have more than the limit of %d entries (1 GiB); split the constraints that tie many variables together", ErrTooLarge, maxFactorEntries)

// sparse is the system for any program. A short column with no crossing is
// eliminated first, as in the normal equations. What is left,
//
//	[ H   Jᵀ             ]
//	[ J   −(δ + J·H⁻¹·Jᵀ) ]
//
// is quasi-definite. Its nodes are the rows, and then the kept columns.
type sparse struct {
	*form
	factor  *ldl.Factor
	kept    []int32
	node    []int32   // by column; 0 if it is eliminated
	inverse []float64 // H⁻¹ by column; 0 unless it is eliminated

	// Each column's entries, as in byColumn but in the factor's order of their rows.
	ranked []rankedEntry
	rank   []int32 // by entry, the first of ranked in its row and column
	// crossed lists, for each kept column, the crossings with columns later in the order.
	crossed [][]int32

	early []bool // by row: it is eliminated before some kept column that it has

	// reserve, if set, is a band that can take over when rounding has spoilt this factorisation.
	reserve *bandShape

	diag, delta, work []float64
}

type rankedEntry struct {
	position, entry int32
	value           float64
}

func newSparse(ctx context.Context, f *form) (*sparse, error) {
	s := &sparse{form: f, node: make([]int32, len(f.cost)), inverse: make([]float64, len(f.cost))}
	s.chooseKept()
	g, err := s.graph(ctx)
	if err == nil {
		s.factor, err = ldl.Analyze(ctx, g, maxFactorEntries)
	}
	if errors.Is(err, order.ErrFill) {
		return nil, errFill
	} else if err != nil {
		return nil, err
	}
	s.work = make([]float64, g.Size())
	s.rankEntries()
	return s, nil
}

// chooseKept keeps the columns with a crossing, and those so long that
// eliminating them would join many rows that are otherwise apart.
func (s *sparse) chooseKept() {
	var lengths []int
	for j := range s.program.Variables {
		lengths = append(lengths, len(s.column(j)))
	}
	long := 0
	if len(lengths) > 0 {
		slices.Sort(lengths)
		long = min(1000, max(40, 3*lengths[len(lengths)*9/10]))
	}
	keep := func(j int32) {
		if s.node[j] == 0 {
			s.kept = append(s.kept, j)
			s.node[j] = int32(len(s.kept))
		}
	}
	for _, c := range s.crossings {
		keep(c.u)
		keep(c.v)
	}
	for j := range s.program.Variables {
		if len(s.column(j)) > long {
			keep(int32(j))
		}
	}
}

func (s *sparse) nodeOf(column int32) int32 { return int32(len(s.rows)) + s.node[column] - 1 }

func (s *sparse) graph(ctx context.Context) (order.Graph, error) {
	rows, nodes := int32(len(s.rows)), len(s.rows)+len(s.kept)
	edges := make([][2]int32, len(s.crossings))
	for k, c := range s.crossings {
		edges[k] = [2]int32{s.node[c.u] - 1, s.node[c.v] - 1}
	}
	hessian := order.FromEdges(len(s.kept), edges)
	g := order.Graph{Start: make([]int32, 1, nodes+1), Index: make([]int32, 0, 2*len(s.values))}
	seen := slices.Repeat([]int32{-1}, nodes)
	for i := range int32(nodes) {
		seen[i] = i
		join := func(other int32) {
			if seen[other] != i {
				seen[other], g.Index = i, append(g.Index, other)
			}
		}
		joinRows := func(j int32) {
			for _, k := range s.column(int(j)) {
				join(s.rowOf[k])
			}
		}
		if i >= rows {
			joinRows(s.kept[i-rows])
			for _, other := range hessian.Neighbours(i - rows) {
				join(rows + other)
			}
		} else {
			for _, j := range s.columnOf[s.begin(i):s.ends[i]] {
				if s.node[j] > 0 {
					join(s.nodeOf(j))
				} else {
					joinRows(j)
				}
			}
		}
		g.Start = append(g.Start, int32(len(g.Index)))
		if len(g.Index) > 2*maxFactorEntries {
			return g, order.ErrFill
		}
		if i%64 == 0 && ctx.Err() != nil {
			return g, ctx.Err()
		}
	}
	return g, nil
}

func (s *sparse) rankEntries() {
	s.ranked, s.rank = make([]rankedEntry, len(s.values)), make([]int32, len(s.values))
	next := slices.Clone(s.start)
	for position, node := range s.factor.Node {
		if int(node) >= len(s.rows) {
			continue
		}
		for k := s.begin(node); k < s.ends[node]; k++ {
			j := s.columnOf[k]
			at := next[j]
			next[j]++
			s.ranked[at], s.rank[k] = rankedEntry{position: int32(position), entry: k}, at
			if at > s.start[j] && s.ranked[at-1].position == int32(position) {
				s.rank[k] = s.rank[s.ranked[at-1].entry]
			}
		}
	}
	s.early = make([]bool, len(s.rows))
	for _, j := range s.kept {
		for _, k := range s.column(int(j)) {
			i := s.rowOf[k]
			s.early[i] = s.early[i] || s.factor.Position[i] < s.positionOf(j)
		}
	}
	s.crossed = make([][]int32, len(s.kept))
	for k, c := range s.crossings {
		first := c.u
		if s.positionOf(c.v) < s.positionOf(c.u) {
			first = c.v
		}
		s.crossed[s.node[first]-1] = append(s.crossed[s.node[first]-1], int32(k))
	}
}

func (s *sparse) positionOf(column int32) int32 { return s.factor.Position[s.nodeOf(column)] }

func (s *sparse) exact() bool { return len(s.kept) == 0 }

func (s *sparse) leans(row int) bool { return s.early[row] }

func (s *sparse) effort() float64 {
	return s.factor.Flops / (8*s.factor.Entries + 8*float64(len(s.values)) + 1)
}

func (s *sparse) factorize(ctx context.Context, diag, delta []float64) bool {
	s.diag, s.delta = diag, delta
	for j, h := range diag {
		s.inverse[j] = 0
		if h != 0 && s.node[j] == 0 {
			s.inverse[j] = 1 / h
		}
	}
	for k := range s.ranked {
		s.ranked[k].value = s.values[s.ranked[k].entry]
	}
	return s.factor.Factorize(ctx, s.assemble)
}

// assemble writes one column of the matrix, from its diagonal down.
func (s *sparse) assemble(position int32, column []float64) (sign float64) {
	node := s.factor.Node[position]
	if kept := int(node) - len(s.rows); kept >= 0 {
		j := s.kept[kept]
		column[position] = s.diag[j] * (1 + roundoff)
		for _, k := range s.crossed[kept] {
			c := s.crossings[k]
			column[s.positionOf(c.u+c.v-j)] += c.value
		}
		for _, e := range s.ranked[s.start[j]:s.start[j+1]] {
			if e.position > position {
				column[e.position] += e.value
			}
		}
		return 1
	}
	for k := s.begin(node); k < s.ends[node]; k++ {
		j := s.columnOf[k]
		if s.node[j] > 0 {
			if at := s.positionOf(j); at > position {
				column[at] += s.values[k]
			}
			continue
		}
		weight := s.inverse[j] * s.values[k]
		for _, e := range s.ranked[s.rank[k]:s.start[j+1]] {
			column[e.position] -= weight * e.value
		}
	}
	column[position] *= 1 + roundoff // or rows that depend on each other would leave a pivot of noise
	if s.delta != nil {
		column[position] -= s.delta[node]
	}
	return -1
}

func (s *sparse) solve(q, r, dx, dy []float64) {
	floats.MulTo(dx, s.inverse, q)
	s.miss(r, dx, dy)
	position := s.factor.Position
	for i, miss := range dy {
		s.work[position[i]] = -miss
	}
	for _, j := range s.kept {
		s.work[s.positionOf(j)] = q[j]
	}
	s.factor.Solve(s.work)
	for i := range dy {
		dy[i] = s.work[position[i]]
	}
	s.pull(s.inverse, dy, dx)
	for _, j := range s.kept {
		dx[j] = s.work[s.positionOf(j)]
	}
}
