package kkt

// Jacobian is a sparse matrix J, stored by rows and indexed by columns. Each term
// of a constraint has an entry of its own, so a row may occur twice in a column.
type Jacobian struct {
	// By entry. Separate slices compile to shorter loops than one of structs.
	Values          []float64
	RowOf, ColumnOf []int32

	ends     []int32 // where each row's entries end
	byColumn []int32 // column j's entries are byColumn[start[j]:start[j+1]]
	start    []int32
}

// NewJacobian returns an empty matrix with room for that many rows and entries.
func NewJacobian(rows, entries int) Jacobian {
	return Jacobian{
		Values:   make([]float64, 0, entries),
		RowOf:    make([]int32, 0, entries),
		ColumnOf: make([]int32, 0, entries),
		ends:     make([]int32, 0, rows),
	}
}

// Add appends an entry to the open row, and returns its index.
func (m *Jacobian) Add(column int32, value float64) int32 {
	m.Values = append(m.Values, value)
	m.RowOf = append(m.RowOf, int32(len(m.ends)))
	m.ColumnOf = append(m.ColumnOf, column)
	return int32(len(m.Values) - 1)
}

// EndRow closes the open row.
func (m *Jacobian) EndRow() { m.ends = append(m.ends, int32(len(m.Values))) }

// Finish indexes the columns, after the last row.
func (m *Jacobian) Finish(columns int) {
	// Column j's entries are counted in next[j+2]. After the running sum,
	// next[j+1] is where they begin; placing them moves it to where they end.
	next := make([]int32, columns+2)
	for _, j := range m.ColumnOf {
		next[j+2]++
	}
	for j := 2; j < len(next); j++ {
		next[j] += next[j-1]
	}
	m.byColumn = make([]int32, len(m.Values))
	for k, j := range m.ColumnOf {
		m.byColumn[next[j+1]] = int32(k)
		next[j+1]++
	}
	m.start = next[:columns+1]
}

func (m *Jacobian) rows() int    { return len(m.ends) }
func (m *Jacobian) columns() int { return len(m.start) - 1 }

// Row returns where row i's entries begin and end.
func (m *Jacobian) Row(i int) (from, to int32) {
	if i > 0 {
		from = m.ends[i-1]
	}
	return from, m.ends[i]
}

// Column returns column j's entries, in order of their rows.
func (m *Jacobian) Column(j int) []int32 { return m.byColumn[m.start[j]:m.start[j+1]] }

// columnDot returns column j times y.
func (m *Jacobian) columnDot(j int, y []float64) (sum float64) {
	for _, k := range m.Column(j) {
		sum += m.Values[k] * y[m.RowOf[k]]
	}
	return sum
}

// scatter adds scale times column j to v.
func (m *Jacobian) scatter(j int, scale float64, v []float64) {
	for _, k := range m.Column(j) {
		v[m.RowOf[k]] += scale * m.Values[k]
	}
}

// The three products below reslice their operands so that the compiler drops the
// bounds checks.

// AddProducts adds J·x to primal, and Jᵀ·y to dual.
func (m *Jacobian) AddProducts(x, y, primal, dual []float64) {
	values, columns, k := m.Values, m.ColumnOf, uint(0)
	y, primal, dual = y[:len(m.ends)], primal[:len(m.ends)], dual[:len(x)]
	for i, end := range m.ends {
		yi, sum := y[i], primal[i]
		for row, values := columns[:end], values[:end]; k < uint(len(row)); k++ {
			j, value := row[k], values[k]
			sum += value * x[j]
			dual[j] += value * yi
		}
		primal[i] = sum
	}
}

// Residual sets out to r + J·dx.
func (m *Jacobian) Residual(r, dx, out []float64) {
	values, columns, k := m.Values, m.ColumnOf, uint(0)
	r, out = r[:len(m.ends)], out[:len(m.ends)]
	for i, end := range m.ends {
		sum := r[i]
		for row, values := columns[:end], values[:end]; k < uint(len(row)); k++ {
			sum += values[k] * dx[row[k]]
		}
		out[i] = sum
	}
}

// backSubstitute subtracts diag(inverse)·Jᵀ·dy from dx.
func (m *Jacobian) backSubstitute(inverse, dy, dx []float64) {
	values, columns, k := m.Values, m.ColumnOf, uint(0)
	inverse, dy = inverse[:len(dx)], dy[:len(m.ends)]
	for i, end := range m.ends {
		yi := dy[i]
		for row, values := columns[:end], values[:end]; k < uint(len(row)); k++ {
			j := row[k]
			dx[j] -= inverse[j] * values[k] * yi
		}
	}
}
