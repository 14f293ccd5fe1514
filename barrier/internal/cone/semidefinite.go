package cone

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/dense"
	"wpmec/barrier/internal/kkt"
	"wpmec/formulation/convex"
)

// Constant stands for no unknown.
const Constant = -1

// Semidefinite is the cone of real or Hermitian matrices, with the direction of Helmberg,
// Kojima and Monteiro (HKM). Of its two matrices, P is affine in some unknowns u, but for a
// residual R, and Q follows from P·Q = μ·I:
//
//	P + R = C + Σ uᵢ·Aᵢ        ΔP = R + Σ Δuᵢ·Aᵢ        ΔQ = sym(P⁻¹·(T − ΔP·Q)) − Q
//
// where T is μ·I less Mehrotra's correction. That adds Re tr(Aᵢ·P⁻¹·Aⱼ·Q) between uᵢ and uⱼ.
//
// For a matrix inequality, u is x, P is the matrix and Q its multiplier. A matrix variable is
// the mirror image: it is Q, which enters row i as tr(Aᵢ·Q) and the objective as tr(C·Q), and u is y.
type Semidefinite struct {
	pencil
	shape      convex.Cone
	isVariable bool
	indexOf    map[int32]int // of an unknown's coefficient, while they are added
	block      kkt.Schur

	p, q        side
	r           []float64
	hasResidual bool
	residual    float64   // the share of R that the direction removes
	inverse     []float64 // P⁻¹
	target      []float64 // T
	least       []float64 // by row of P, a share of its start
	room        [3][]float64
}

// side is P or Q.
type side struct {
	at, change []float64
	// factor is the Cholesky factor of the matrix after the step that was tried last.
	factor []float64
	tried  float64
}

// NewSemidefinite returns a cone without coefficients. Add them, and then call Finish.
func NewSemidefinite(shape convex.Cone, isVariable bool, room *dense.Workspace) *Semidefinite {
	c := &Semidefinite{shape: shape, isVariable: isVariable, indexOf: map[int32]int{}}
	c.embedding = embedding{width: 1, Workspace: room}
	if shape.Kind == convex.Hermitian {
		c.width = 2
	}
	c.n = c.width * shape.Order
	return c
}

// Place is that of an entry of a matrix, with I ≥ J.
type Place struct {
	I, J      int32
	Imaginary bool
}

// Add adds a term. In a matrix inequality, the entry gains coef·x[unknown]. For a matrix
// variable, the row with that index, or the objective, gains coef times the entry.
func (c *Semidefinite) Add(unknown int32, at Place, coef float64) {
	cells := &c.constant
	if unknown != Constant {
		k, seen := c.indexOf[unknown]
		if !seen {
			k = len(c.coefficients)
			c.indexOf[unknown] = k
			c.coefficients = append(c.coefficients, coefficient{unknown: unknown})
		}
		cells = &c.coefficients[k].cells
	}
	i, j := at.I*int32(c.width), at.J*int32(c.width)
	if c.isVariable && i != j {
		coef /= 2 // the trace meets it twice
	}
	switch {
	case i == j:
		*cells = append(*cells, cell{i, i, coef})
	case at.Imaginary:
		*cells = append(*cells, cell{i, j + 1, coef}, cell{j, i + 1, -coef})
	default:
		*cells = append(*cells, cell{i, j, coef}, cell{j, i, coef})
	}
}

// Unknowns lists those that have a coefficient, once the cone is finished.
func (c *Semidefinite) Unknowns() []int32 { return c.block.Unknowns }

// Finish gives the cone its memory, and its places in the system's matrix.
func (c *Semidefinite) Finish(m *kkt.Matrix) {
	c.indexOf = nil
	c.finish()
	matrices := [...]*[]float64{
		&c.p.at, &c.p.change, &c.p.factor, &c.q.at, &c.q.change, &c.q.factor,
		&c.r, &c.inverse, &c.target, &c.room[0], &c.room[1], &c.room[2],
	}
	size := c.n * c.n
	pool := make([]float64, len(matrices)*size+c.n)
	for k, matrix := range matrices {
		*matrix = pool[k*size : (k+1)*size]
	}
	c.least = pool[len(matrices)*size:]
	c.block = kkt.Schur{OnRows: c.isVariable, AddProduct: c.addSchurProduct}
	for _, a := range c.coefficients {
		c.block.Unknowns = append(c.block.Unknowns, a.unknown)
	}
	c.block.Values = make([]float64, len(c.coefficients)*(len(c.coefficients)+1)/2)
	m.Schur = append(m.Schur, &c.block)
}

// addSchurProduct adds sign·Re tr(Aᵢ·P⁻¹·(Σ dⱼ·Aⱼ)·Q) to each outᵢ.
func (c *Semidefinite) addSchurProduct(out []float64, sign float64, d []float64) {
	sum, half, whole := c.room[0], c.room[1], c.room[2]
	clear(sum)
	c.addSum(sum, d)
	c.complete(sum)
	c.multiplySparse(half, sum, c.q.at)
	c.multiplyOnPattern(whole, c.inverse, half)
	c.addTraces(out, sign, whole)
}

// sides returns the primal one first. It is its own inverse, so it also serves for steps.
func sides[T any](c *Semidefinite, p, q T) (primal, dual T) {
	if c.isVariable {
		return q, p
	}
	return p, q
}

// Start implements Apart.
func (c *Semidefinite) Start(axis []float64, mu float64) {
	primal, dual := sides(c, &c.p, &c.q)
	for i := range c.n {
		primal.at[i*c.n+i] = axis[i/c.width]
		dual.at[i*c.n+i] = mu / axis[i/c.width]
		c.least[i] = leastSize * c.p.at[i*c.n+i]
	}
	c.p.tried, c.q.tried = math.NaN(), math.NaN()
	c.admits(&c.p, 0)
	c.admits(&c.q, 0)
}

// Linearize implements Cone.
func (c *Semidefinite) Linearize(n *Newton) (m Measures) {
	c.Inverse(c.whole(c.inverse), c.whole(c.p.factor))
	c.project(c.inverse)
	m.Gap = c.inner(c.p.at, c.q.at)
	if c.isVariable {
		m.Objective = c.trace(c.constant, c.q.at)
		m.Dual, m.Terms = c.measureResidual(n.Y)
		c.addTraces(n.Primal, 1, c.q.at)
	} else {
		m.Primal, m.Terms = c.measureResidual(n.X)
		c.addTraces(n.Q, -1, c.q.at)
	}
	c.schur(c.block.Values, c.inverse, c.q.at, c.room)
	return m
}

// measureResidual finds R, and returns Σ |R·Q| and Σ |P·Q| over the entries.
func (c *Semidefinite) measureResidual(u []float64) (sum, terms float64) {
	clear(c.r)
	c.addCells(c.r, 1, c.constant)
	c.addSum(c.r, u)
	c.hasResidual = false
	for i := 0; i < c.n; i += c.width {
		r, p, q := c.row(c.r, i), c.row(c.p.at, i), c.row(c.q.at, i)
		for j := range r {
			terms += math.Abs(p[j] * q[j])
			if r[j] -= p[j]; r[j] != 0 {
				sum += math.Abs(r[j] * q[j])
				c.hasResidual = true
			}
		}
	}
	c.complete(c.r)
	return sum, terms
}

// Holds implements Apart.
func (c *Semidefinite) Holds(n *Newton, tolerance float64) bool {
	u, _ := sides(c, n.X, n.Y)
	roots := c.room[0][:c.n] // of the diagonal's terms
	copy(roots, c.least)
	addTerms := func(cells []cell, scale float64) {
		for _, own := range cells {
			if own.row == own.column {
				roots[own.row] += math.Abs(scale * own.value)
			}
		}
	}
	addTerms(c.constant, 1)
	for _, a := range c.coefficients {
		addTerms(a.cells, u[a.unknown])
	}
	for i := c.n - 1; i >= 0; i-- {
		roots[i] = math.Sqrt(roots[i-i%c.width])
	}
	for i, root := range roots {
		for j, r := range c.row(c.r, i) {
			if !(math.Abs(r) <= tolerance*root*roots[j]) {
				return false
			}
		}
	}
	return true
}

// AddSizes adds, for a matrix variable, how large its terms in each row can be, given
// its diagonal. It returns the same for the objective.
func (c *Semidefinite) AddSizes(rows []float64) (objective float64) {
	roots := c.room[0][:c.n]
	for i := range roots {
		roots[i] = math.Sqrt(c.q.at[i*c.n+i])
	}
	size := func(cells []cell) (sum float64) {
		for _, own := range cells {
			sum += math.Abs(own.value) * roots[own.row] * roots[own.column]
		}
		return sum
	}
	for _, a := range c.coefficients {
		rows[a.unknown] += size(a.cells)
	}
	return size(c.constant)
}

// Aim implements Cone. Before the unknowns move, Q would become sym(P⁻¹·(T − R·Q)).
func (c *Semidefinite) Aim(n *Newton, t Target) {
	c.residual = t.Residual
	if c.isVariable {
		c.residual = 1 // it is a dual one
		c.addTraces(n.R, -1, c.q.at)
	}
	clear(c.target)
	if t.Affine && !c.hasResidual {
		return
	}
	if t.SecondOrder != 0 {
		c.multiplySparse(c.target, c.p.change, c.q.change)
		floats.Scale(-t.SecondOrder, c.target)
	}
	for i := range c.n {
		c.target[i*c.n+i] += t.Mu
	}
	aimed := c.room[0]
	c.multiplyOnPattern(aimed, c.inverse, c.targetLess(c.residual, c.r))
	if c.isVariable {
		c.addTraces(n.R, 1, aimed)
	} else {
		c.addTraces(n.Q, 1, aimed)
	}
}

// targetLess returns T − share·m·Q, in room[1].
func (c *Semidefinite) targetLess(share float64, m []float64) []float64 {
	rest := c.room[1]
	c.multiplySparse(rest, m, c.q.at)
	return floats.AddScaledTo(rest, c.target, -share, rest)
}

// Predict implements Cone.
func (c *Semidefinite) Predict(n *Newton) (Change, Steps) {
	steps := c.Correct(n, 1)
	primal, dual := sides(c, &c.p, &c.q)
	return Change{c.inner(primal.change, dual.at), c.inner(primal.change, dual.change)}, steps
}

// Correct implements Cone.
func (c *Semidefinite) Correct(n *Newton, most float64) Steps {
	du, _ := sides(c, n.DX, n.DY)
	floats.ScaleTo(c.p.change, c.residual, c.r)
	c.addSum(c.p.change, du)
	c.complete(c.p.change)
	c.multiply(c.q.change, c.inverse, c.targetLess(1, c.p.change))
	c.symmetrize(c.q.change)
	floats.Sub(c.q.change, c.q.at)
	longest := func(s *side) float64 {
		s.tried = math.NaN()
		return -1 / c.LeastEigenvalue(c.whole(s.factor), c.whole(s.change), -1/most)
	}
	primal, dual := sides(c, &c.p, &c.q)
	return Steps{longest(primal), longest(dual)}
}

// Admits implements Cone. The factors that show it are those that the next iteration needs.
func (c *Semidefinite) Admits(steps Steps) bool {
	p, q := sides(c, steps.Primal, steps.Dual)
	return c.admits(&c.p, p) && c.admits(&c.q, q)
}

func (c *Semidefinite) admits(s *side, step float64) bool {
	if step == s.tried {
		return true
	}
	s.tried = math.NaN()
	floats.AddScaledTo(s.factor, s.at, step, s.change)
	if c.Cholesky(c.whole(s.factor)) {
		s.tried = step
	}
	return step == s.tried
}

// Move implements Cone.
func (c *Semidefinite) Move(_ *Newton, steps Steps) bool {
	if !c.Admits(steps) {
		return false
	}
	for _, s := range [...]*side{&c.p, &c.q} {
		floats.AddScaled(s.at, s.tried, s.change)
	}
	return true
}

// placeOf returns where an entry stands in an embedded matrix.
func (c *Semidefinite) placeOf(i, j int, imaginary bool) int {
	at := c.width * (i*c.n + j)
	if imaginary {
		at++
	}
	return at
}

// Entries writes those of a matrix variable.
func (c *Semidefinite) Entries(s []float64) {
	c.shape.EachEntry(func(entry, i, j int, imaginary bool) { s[entry] = c.q.at[c.placeOf(i, j, imaginary)] })
}

// Multipliers implements Apart. Those of a matrix variable include R, which makes its reduced costs 0.
func (c *Semidefinite) Multipliers(y []float64) {
	c.shape.EachEntry(func(entry, i, j int, imaginary bool) {
		at := c.placeOf(i, j, imaginary)
		y[entry] = c.q.at[at]
		if c.isVariable {
			y[entry] = c.p.at[at] + c.r[at]
		}
		if i != j {
			y[entry] *= 2
		}
	})
}

// IsSemidefinite reports, in plain floats, whether the matrix with those entries is positive
// definite, but for rows that are 0 throughout.
func IsSemidefinite(shape convex.Cone, entries []float64) bool {
	c := NewSemidefinite(shape, false, new(dense.Workspace))
	shape.EachEntry(func(entry, i, j int, imaginary bool) {
		c.Add(Constant, Place{int32(i), int32(j), imaginary}, entries[entry])
	})
	matrix := make([]float64, c.n*c.n)
	c.addCells(matrix, 1, c.constant)
	c.complete(matrix)
	for i := range c.n {
		if floats.Norm(c.row(matrix, i), 1) == 0 {
			matrix[i*c.n+i] = 1
		}
	}
	return c.Cholesky(c.whole(matrix))
}
