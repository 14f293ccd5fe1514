package kkt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type term struct {
	column int32
	value  float64
}

// problem is a Newton system in plain lists.
type problem struct {
	rows         [][]term
	isInequality []bool
	offDiagonal  []Entry
	variables    int
}

// layout says what to draw.
type layout struct {
	rows, width int
	border      int  // rows at the end that have every variable
	block       int  // columns that H ties together
	longColumn  bool // one variable is in every row
}

// draw gives each row a variable of its own, and two that reach up to width rows further.
func (l layout) draw(rng *rand.Rand) *problem {
	p := &problem{rows: make([][]term, l.rows+l.border), variables: 3*l.rows + 1}
	add := func(row, column int) {
		p.rows[row] = append(p.rows[row], term{int32(column), 0.5 + rng.Float64()})
	}
	for i := range l.rows {
		add(i, 3*i)
		for j := 3*i + 1; j <= 3*i+2; j++ {
			add(i, j)
			// This may be row i again, and two entries in one place must add up.
			add(min(i+rng.IntN(l.width+1), l.rows-1), j)
		}
		if l.longColumn {
			add(i, 3*l.rows)
		}
		for k := 1; k < l.block && i%3 == 0 && 3*i+k < p.variables; k++ {
			u, v := int32(3*i+k), int32(3*i+rng.IntN(k))
			p.offDiagonal = append(p.offDiagonal, Entry{u, v, rng.Float64() / 8}, Entry{v, u, -rng.Float64() / 4})
		}
	}
	for i := l.rows; i < len(p.rows); i++ {
		for j := range p.variables {
			add(i, j)
		}
	}
	for range p.rows {
		p.isInequality = append(p.isInequality, rng.IntN(3) == 0)
	}
	return p
}

func (p *problem) matrix() *Matrix {
	m := &Matrix{Jacobian: NewJacobian(0, 0), OffDiagonal: p.offDiagonal, Variables: p.variables}
	columns := p.variables
	for i, row := range p.rows {
		for _, t := range row {
			m.Add(t.column, t.value)
		}
		m.Slack = append(m.Slack, -1)
		if p.isInequality[i] {
			m.Slack[i] = int32(columns)
			m.Add(int32(columns), -1)
			columns++
		}
		m.EndRow()
	}
	m.Finish(columns)
	return m
}

func (p *problem) reorder(rows []int32) {
	old, wasInequality := slices.Clone(p.rows), slices.Clone(p.isInequality)
	for k, row := range rows {
		p.rows[k], p.isInequality[k] = old[row], wasInequality[row]
	}
}

func uniform(rng *rand.Rand, n int, from, to float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = from + (to-from)*rng.Float64()
	}
	return v
}

// denseSolve returns Δx and then Δy, from the two equations as the package states them.
func denseSolve(t *testing.T, m *Matrix, diag, delta, q, r []float64) []float64 {
	t.Helper()
	n := len(diag)
	a, b := mat.NewDense(n+len(r), n+len(r), nil), slices.Concat(q, r)
	floats.Scale(-1, b[n:])
	addPair := func(i, j int, value float64) {
		a.Set(i, j, a.At(i, j)+value)
		a.Set(j, i, a.At(j, i)+value)
	}
	for _, e := range m.OffDiagonal {
		addPair(int(e.U), int(e.V), e.Value)
	}
	for k, value := range m.Values {
		addPair(n+int(m.RowOf[k]), int(m.ColumnOf[k]), value)
	}
	for i, d := range delta {
		a.Set(n+i, n+i, -d)
	}
	for j, h := range diag {
		a.Set(j, j, h)
		if h == 0 { // its equation becomes Δx = 0
			a.SetRow(j, make([]float64, len(b)))
			a.Set(j, j, 1)
			b[j] = 0
		}
	}
	addCones(a, m)
	var x mat.VecDense
	if err := x.SolveVec(a, mat.NewVecDense(len(b), b)); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

// addCones adds the Outer vectors and the Schur blocks to a dense system.
func addCones(a *mat.Dense, m *Matrix) {
	add := func(i, j int32, value float64) { a.Set(int(i), int(j), a.At(int(i), int(j))+value) }
	for i, v := range m.Outer {
		row := int32(m.columns() + m.rows() + i)
		add(row, row, -1)
		for k, j := range v.Columns {
			add(row, j, v.Values[k])
			add(j, row, v.Values[k])
		}
	}
	for _, s := range m.Schur {
		eachInBlock(s, func(i, j int32, value float64) {
			if first := int32(m.columns()); s.OnRows {
				add(first+i, first+j, -value)
			} else {
				add(i, j, value)
			}
		})
	}
}

// eachInBlock visits both triangles.
func eachInBlock(s *Schur, visit func(i, j int32, value float64)) {
	values := s.Values
	for k, i := range s.Unknowns {
		for _, j := range s.Unknowns[k:] {
			if visit(i, j, values[0]); i != j {
				visit(j, i, values[0])
			}
			values = values[1:]
		}
	}
}

func solve(t *testing.T, s System, diag, delta, q, r []float64) []float64 {
	t.Helper()
	if !s.Factorize(t.Context(), diag, delta) {
		t.Fatalf("%T: Factorize failed", s)
	}
	x := slices.Repeat([]float64{math.NaN()}, len(q)+len(r))
	s.Solve(q, r, x[:len(q)], x[len(q):])
	return x
}

// compare holds s to the dense solve, with δ and then with new values and without δ.
func compare(t *testing.T, rng *rand.Rand, s System, m *Matrix) {
	t.Helper()
	for round, delta := range [][]float64{uniform(rng, m.rows(), 0.1, 1), nil} {
		floats.Mul(m.Values, uniform(rng, len(m.Values), 0.5, 1.5))
		diag := uniform(rng, m.columns(), 1, 10)
		if len(m.OffDiagonal)+len(m.Outer)+len(m.Schur) == 0 {
			diag[1] = 0
		}
		for i := range m.rows() {
			if delta == nil && s.PivotsOnDelta(i) {
				delta = make([]float64, m.rows())
			}
			if s.PivotsOnDelta(i) {
				delta[i] = 0.1
			}
		}
		q, r := uniform(rng, m.columns(), -1, 1), uniform(rng, m.rows()+len(m.Outer), -1, 1)
		got, want := solve(t, s, diag, delta, q, r), denseSolve(t, m, diag, delta, q, r)
		if off := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(off < 1e-11) {
			t.Errorf("%T, round %d: off by %g", s, round, off)
		}
	}
}

func bothSystems(t *testing.T, m *Matrix, border int) []System {
	t.Helper()
	s, err := newSparse(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return []System{newBanded(newBandShape(m, border)), s}
}

func TestEachSystemAgreesWithADenseSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, l := range []layout{
		{rows: 1},
		{rows: 20, width: 1},
		{rows: 20, width: narrow},
		{rows: 20, width: narrow, block: 3},
		{rows: 20, width: 7},
		{rows: 20, width: narrow, border: 1},
		{rows: 20, width: 4, border: 3, block: 7},
		{rows: 45, width: 1, longColumn: true},
	} {
		t.Run(fmt.Sprint(l), func(t *testing.T) {
			for range 3 {
				m := l.draw(rng).matrix()
				for _, s := range bothSystems(t, m, l.border) {
					compare(t, rng, s, m)
				}
			}
		})
	}
}

// drawSchur returns a block of rank one, between five of that many unknowns.
func drawSchur(rng *rand.Rand, onRows bool, unknowns int) *Schur {
	s, v := &Schur{OnRows: onRows}, uniform(rng, 5, -2, 2)
	for k, u := range rng.Perm(unknowns)[:len(v)] {
		s.Unknowns = append(s.Unknowns, int32(u))
		for _, other := range v[k:] {
			s.Values = append(s.Values, v[k]*other)
		}
	}
	s.AddProduct = func(out []float64, sign float64, d []float64) {
		eachInBlock(s, func(i, j int32, value float64) { out[i] += sign * value * d[j] })
	}
	return s
}

func TestTheSharesOfConesAgreeWithADenseSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for trial := range 54 {
		m := layout{rows: 8, width: 2, block: 3 * (trial % 2)}.draw(rng).matrix()
		for range trial % 3 {
			v := Vector{Values: uniform(rng, 9, -2, 2)}
			for range v.Values { // which may hold a column twice
				v.Columns = append(v.Columns, rng.Int32N(int32(m.Variables)))
			}
			m.Outer = append(m.Outer, v)
		}
		for range trial / 3 % 3 {
			m.Schur = append(m.Schur, drawSchur(rng, true, m.rows()))
		}
		for range trial / 9 % 3 {
			m.Schur = append(m.Schur, drawSchur(rng, false, m.Variables))
		}
		s, err := New(t.Context(), m, Sparse, nil)
		if err != nil {
			t.Fatal(err)
		}
		compare(t, rng, s, m)

		diag, q := uniform(rng, m.columns(), 1, 10), uniform(rng, m.columns(), -1, 1)
		r := uniform(rng, m.rows()+len(m.Outer), -1, 1)
		x := denseSolve(t, m, diag, nil, q, r)
		first, second := make([]float64, len(q)), make([]float64, len(r))
		m.FirstEquation(diag, x[:len(q)], x[len(q):], first)
		m.SecondEquation(r, x[:len(q)], x[len(q):], second)
		if off := floats.Distance(first, q, 2) + floats.Norm(second, 2); !(off < 1e-11) {
			t.Errorf("trial %d: the equations miss their solution by %g", trial, off)
		}
	}
}

func TestNewPicksTheSystemForShuffledRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		layout
		prefer Preference
		want   string
	}{
		{layout{rows: 50, width: 2}, Speed, "a band with a border of 0"},
		{layout{rows: 50, width: 2, border: 2}, Speed, "a band with a border of 2"},
		{layout{rows: 50, width: 1, longColumn: true}, Speed, "a sparse factor that keeps 1"},
		{layout{rows: 50, width: 1, longColumn: true}, Accuracy, "a band with a border of 0"},
	} {
		p := c.draw(rng)
		var shuffle []int32
		for _, row := range rng.Perm(len(p.rows)) {
			shuffle = append(shuffle, int32(row))
		}
		p.reorder(shuffle)
		m := p.matrix()
		s, err := New(t.Context(), m, c.prefer, func(rows []int32) *Matrix {
			p.reorder(rows)
			m = p.matrix()
			return m
		})
		if err != nil {
			t.Fatal(err)
		}
		var got string
		switch s := s.(type) {
		case *banded:
			got = fmt.Sprint("a band with a border of ", s.border)
		case *sparse:
			got = fmt.Sprint("a sparse factor that keeps ", len(s.kept))
		}
		if got != c.want {
			t.Errorf("%+v gets %s, want %s", c.layout, got, c.want)
		}
		compare(t, rng, s, m)
	}
}

func TestImpliedAndEmptyEqualitiesChangeNoStep(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for range 10 {
		p := layout{rows: 12, width: 3}.draw(rng)
		p.isInequality[2], p.isInequality[7] = false, false
		m := p.matrix()
		diag, q := uniform(rng, m.columns(), 1, 10), uniform(rng, m.columns(), -1, 1)
		r := uniform(rng, m.rows(), -1, 1)
		want := denseSolve(t, m, diag, nil, q, r)

		p.rows = append(p.rows, slices.Concat(p.rows[2], p.rows[7]), nil)
		p.isInequality = append(p.isInequality, false, false)
		r = append(r, r[2]+r[7], 0)
		for _, s := range bothSystems(t, p.matrix(), 0) {
			got := solve(t, s, diag, nil, q, r)
			if off := floats.Distance(got[:len(q)], want[:len(q)], 2); !(off < 1e-11) {
				t.Errorf("%T: Δx is off by %g", s, off)
			}
			if size := floats.Norm(got, 2); !(size < 10*floats.Norm(want, 2)) {
				t.Errorf("%T: the solution has grown to %g", s, size)
			}
			if b, ok := s.(*banded); ok && !slices.Equal(b.dropped, []int{12, 13}) {
				t.Errorf("the band drops the rows %v, want the last two", b.dropped)
			}
		}
	}
}

func TestABlockMayBeSingularButNotIndefinite(t *testing.T) {
	for _, c := range []struct {
		offDiagonal float64
		want        bool
	}{{1, true}, {1 + 1e-10, true}, {1.001, false}} {
		p := layout{rows: 1}.draw(rand.New(rand.NewPCG(1, 4)))
		p.offDiagonal = []Entry{{0, 1, c.offDiagonal}}
		m := p.matrix()
		ones := slices.Repeat([]float64{1}, m.columns())
		if got := newBanded(newBandShape(m, 0)).Factorize(t.Context(), ones, nil); got != c.want {
			t.Errorf("with %v off a diagonal of 1, Factorize says %v", c.offDiagonal, got)
		}
	}
}
