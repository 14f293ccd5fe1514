package kkt

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/ldl"
	"wpmec/barrier/internal/order"
)

// MaxEntries bounds a factorisation, at 1 GiB. Beyond it, New returns order.ErrFill.
const MaxEntries = 1 << 27

// ridge is the share by which each diagonal entry grows. Without it, rows that
// depend on each other would leave a pivot of rounding noise.
const ridge = 1e-15

// sparse is the system for any program. A short column in which H is diagonal is
// eliminated first, as in the normal equations. What is left,
//
//	[ H   Jᵀ                   V  ]
//	[ J   −(δ + S + J·H⁻¹·Jᵀ)   0  ]
//	[ Vᵀ  0                    −I ]
//
// is quasi-definite. Its nodes are the rows, then the kept columns, and then the Outer vectors V.
type sparse struct {
	*Matrix
	factor  *ldl.Factor
	kept    []int32
	node    []int32   // by column; 0 if it is eliminated
	inverse []float64 // H⁻¹ by column; 0 unless it is eliminated

	// Each column's entries, as in byColumn but in the factor's order of their rows.
	ranked []rankedEntry
	rank   []int32 // by entry, the first of ranked in its row and column
	// The links are the entries of OffDiagonal, Schur and Outer. Each is listed under the earlier of
	// its nodes: those of position k are links[linkStart[k]:linkStart[k+1]].
	links     []link
	linkStart []int32

	early []bool // by row: it is eliminated before some kept column that it has

	diag, delta, work []float64
}

type rankedEntry struct {
	position, entry int32
	value           float64
}

type link struct {
	position int32 // of the later node
	sign     float32
	value    *float64
}

func newSparse(ctx context.Context, f *Matrix) (System, error) {
	s := &sparse{Matrix: f, node: make([]int32, f.columns()), inverse: make([]float64, f.columns())}
	s.chooseKept()
	g, err := s.graph(ctx)
	if err == nil {
		s.factor, err = ldl.Analyze(ctx, g, MaxEntries)
	}
	if err != nil {
		return nil, err
	}
	s.work = make([]float64, g.Size())
	s.rankEntries()
	s.listLinks()
	return s, nil
}

// chooseKept keeps the columns in which H is not diagonal, and those so long that
// eliminating them would join many rows that are otherwise apart.
func (s *sparse) chooseKept() {
	// A column is long at three times the ninth decile, within these limits. In a program with
	// tall times more rows than variables, such as a filter's design, the columns make the smaller block.
	const leastLong, mostLong, tall = 40, 1000, 3
	var lengths []int
	for j := range s.Variables {
		lengths = append(lengths, len(s.Column(j)))
	}
	long := leastLong
	if len(lengths) > 0 && s.rows() <= tall*s.Variables {
		slices.Sort(lengths)
		long = min(mostLong, max(leastLong, 3*lengths[len(lengths)*9/10]))
	}
	keep := func(j int32) {
		if s.node[j] == 0 {
			s.kept = append(s.kept, j)
			s.node[j] = int32(len(s.kept))
		}
	}
	for _, c := range s.OffDiagonal {
		keep(c.U)
		keep(c.V)
	}
	for _, v := range s.Outer {
		for _, j := range v.Columns {
			keep(j)
		}
	}
	for _, block := range s.Schur {
		for _, j := range block.Unknowns {
			if !block.OnRows {
				keep(j)
			}
		}
	}
	for j := range s.Variables {
		if len(s.Column(j)) > long {
			keep(int32(j))
		}
	}
}

func (s *sparse) nodeOf(column int32) int32 { return int32(s.rows()) + s.node[column] - 1 }

// eachLink visits the links with their nodes.
func (s *sparse) eachLink(visit func(u, v int32, sign float32, value *float64)) {
	for k := range s.OffDiagonal {
		e := &s.OffDiagonal[k]
		visit(s.nodeOf(e.U), s.nodeOf(e.V), 1, &e.Value)
	}
	for _, block := range s.Schur {
		nodes, sign := block.Unknowns, float32(-1)
		if !block.OnRows {
			nodes, sign = slices.Clone(nodes), 1
			for k, j := range nodes {
				nodes[k] = s.nodeOf(j)
			}
		}
		next := 0
		for k, u := range nodes {
			for _, v := range nodes[k:] {
				visit(u, v, sign, &block.Values[next])
				next++
			}
		}
	}
	for k, v := range s.Outer {
		for m, j := range v.Columns {
			visit(s.nodeOf(j), int32(s.rows()+len(s.kept)+k), 1, &v.Values[m])
		}
	}
}

func (s *sparse) graph(ctx context.Context) (order.Graph, error) {
	const nodesBetweenLooks = 64 // at the context
	rows := int32(s.rows())
	nodes := s.rows() + len(s.kept) + len(s.Outer)
	count := len(s.OffDiagonal)
	for _, block := range s.Schur {
		count += len(block.Values)
	}
	edges := make([][2]int32, 0, count)
	s.eachLink(func(u, v int32, _ float32, _ *float64) { edges = append(edges, [2]int32{u, v}) })
	linked := order.FromEdges(nodes, edges)
	g := order.Graph{Start: make([]int32, 1, nodes+1), Index: make([]int32, 0, 2*(len(s.Values)+len(edges)))}
	seen := slices.Repeat([]int32{-1}, nodes)
	for i := range int32(nodes) {
		seen[i] = i
		join := func(other int32) {
			if seen[other] != i {
				seen[other] = i
				g.Index = append(g.Index, other)
			}
		}
		joinRows := func(j int32) {
			for _, k := range s.Column(int(j)) {
				join(s.RowOf[k])
			}
		}
		if i < rows {
			from, to := s.Row(int(i))
			for _, j := range s.ColumnOf[from:to] {
				if s.node[j] > 0 {
					join(s.nodeOf(j))
				} else {
					joinRows(j)
				}
			}
		} else if int(i-rows) < len(s.kept) {
			joinRows(s.kept[i-rows])
		}
		for _, other := range linked.Neighbours(i) {
			join(other)
		}
		g.Start = append(g.Start, int32(len(g.Index)))
		if len(g.Index) > 2*MaxEntries {
			return g, order.ErrFill
		}
		if i%nodesBetweenLooks == 0 && ctx.Err() != nil {
			return g, ctx.Err()
		}
	}
	return g, nil
}

func (s *sparse) rankEntries() {
	s.ranked, s.rank = make([]rankedEntry, len(s.Values)), make([]int32, len(s.Values))
	next := slices.Clone(s.start)
	for position, node := range s.factor.Node {
		if int(node) >= s.rows() {
			continue
		}
		for k, end := s.Row(int(node)); k < end; k++ {
			j := s.ColumnOf[k]
			at := next[j]
			next[j]++
			s.ranked[at] = rankedEntry{position: int32(position), entry: k}
			s.rank[k] = at
			if at > s.start[j] && s.ranked[at-1].position == int32(position) {
				s.rank[k] = s.rank[s.ranked[at-1].entry]
			}
		}
	}
	s.early = make([]bool, s.rows())
	for _, j := range s.kept {
		for _, k := range s.Column(int(j)) {
			i := s.RowOf[k]
			s.early[i] = s.early[i] || s.factor.Position[i] < s.positionOf(j)
		}
	}
}

// listLinks sorts them by counting, as Jacobian.Finish does.
func (s *sparse) listLinks() {
	position := s.factor.Position
	next := make([]int32, len(position)+2)
	s.eachLink(func(u, v int32, _ float32, _ *float64) { next[min(position[u], position[v])+2]++ })
	for k := 2; k < len(next); k++ {
		next[k] += next[k-1]
	}
	s.links = make([]link, next[len(next)-1])
	s.eachLink(func(u, v int32, sign float32, value *float64) {
		at := &next[min(position[u], position[v])+1]
		s.links[*at] = link{max(position[u], position[v]), sign, value}
		*at++
	})
	s.linkStart = next
}

func (s *sparse) positionOf(column int32) int32 { return s.factor.Position[s.nodeOf(column)] }

func (s *sparse) Eliminates() bool { return len(s.kept) == 0 }

func (s *sparse) PivotsOnDelta(row int) bool { return s.early[row] }

func (s *sparse) Effort() float64 {
	const costOfEntry = 8 // in a solve, against an operation of the factorisation's blocked kernels
	return s.factor.Flops / (costOfEntry*(s.factor.Entries+float64(len(s.Values))) + 1)
}

func (s *sparse) Resolution() float64 { return 1e-14 }

func (s *sparse) Factorize(ctx context.Context, diag, delta []float64) bool {
	s.diag, s.delta = diag, delta
	invert(s.inverse, diag)
	for _, j := range s.kept {
		s.inverse[j] = 0
	}
	for k := range s.ranked {
		s.ranked[k].value = s.Values[s.ranked[k].entry]
	}
	return s.factor.Factorize(ctx, s.assemble)
}

// assemble writes one column of the matrix, from its diagonal down.
func (s *sparse) assemble(position int32, column []float64) (sign float64) {
	node := s.factor.Node[position]
	for _, l := range s.links[s.linkStart[position]:s.linkStart[position+1]] {
		column[l.position] += float64(l.sign) * *l.value
	}
	if kept := int(node) - s.rows(); kept >= len(s.kept) {
		column[position] = -1
		return -1
	} else if kept >= 0 {
		j := s.kept[kept]
		column[position] = (column[position] + s.diag[j]) * (1 + ridge)
		for _, e := range s.ranked[s.start[j]:s.start[j+1]] {
			if e.position > position {
				column[e.position] += e.value
			}
		}
		return 1
	}
	for k, end := s.Row(int(node)); k < end; k++ {
		j := s.ColumnOf[k]
		if s.node[j] > 0 {
			if at := s.positionOf(j); at > position {
				column[at] += s.Values[k]
			}
			continue
		}
		weight := s.inverse[j] * s.Values[k]
		for _, e := range s.ranked[s.rank[k]:s.start[j+1]] {
			column[e.position] -= weight * e.value
		}
	}
	column[position] *= 1 + ridge
	if s.delta != nil {
		column[position] -= s.delta[node]
	}
	return -1
}

func (s *sparse) Solve(q, r, dx, dy []float64) {
	floats.MulTo(dx, s.inverse, q)
	s.Residual(r, dx, dy)
	position := s.factor.Position
	for i, residual := range dy[:s.rows()] {
		s.work[position[i]] = -residual
	}
	for _, j := range s.kept {
		s.work[s.positionOf(j)] = q[j]
	}
	outer := position[s.rows()+len(s.kept):]
	for k, at := range outer {
		s.work[at] = -r[s.rows()+k]
	}
	s.factor.Solve(s.work)
	for i := range s.rows() {
		dy[i] = s.work[position[i]]
	}
	for k, at := range outer {
		dy[s.rows()+k] = s.work[at]
	}
	s.backSubstitute(s.inverse, dy, dx)
	for _, j := range s.kept {
		dx[j] = s.work[s.positionOf(j)]
	}
}
