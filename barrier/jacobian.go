package barrier

// jacobian is a sparse matrix, stored by rows and indexed by columns. Each term
// has an entry of its own, so a row may occur twice in a column.
type jacobian struct {
	// By entry. Separate slices compile to shorter loops than one of structs.
	values          []float64
	rowOf, columnOf []int32

	ends     []int32 // where each row's entries end
	byColumn []int32 // column j's entries are byColumn[start[j]:start[j+1]]
	start    []int32
}

func newJacobian(rows, entries int) jacobian {
	return jacobian{values: make([]float64, 0, entries), rowOf: make([]int32, 0, entries), columnOf: make([]int32, 0, entries), ends: make([]int32, 0, rows)}
}

// add appends an entry to the open row, and returns its index.
func (m *jacobian) add(column int32, value float64) int32 {
	m.values, m.rowOf, m.columnOf = append(m.values, value), append(m.rowOf, int32(len(m.ends))), append(m.columnOf, column)
	return int32(len(m.values) - 1)
}

func (m *jacobian) endRow() { m.ends = append(m.ends, int32(len(m.values))) }

// begin returns where row i's entries begin.
func (m *jacobian) begin(i int32) int32 {
	if i == 0 {
		return 0
	}
	return m.ends[i-1]
}

func (m *jacobian) indexColumns(columns int) {
	// Column j's entries are counted in next[j+2]. After the running sum,
	// next[j+1] is where they begin; placing them moves it to where they end.
	next := make([]int32, columns+2)
	for _, j := range m.columnOf {
		next[j+2]++
	}
	for j := 2; j < len(next); j++ {
		next[j] += next[j-1]
	}
	m.byColumn = make([]int32, len(m.values))
	for k, j := range m.columnOf {
		m.byColumn[next[j+1]] = int32(k)
		next[j+1]++
	}
	m.start = next[:columns+1]
}

// column returns column j's entries, in order of their rows.
func (m *jacobian) column(j int) []int32 { return m.byColumn[m.start[j]:m.start[j+1]] }

// dot returns column j times y.
func (m *jacobian) dot(j int, y []float64) (sum float64) {
	for _, k := range m.column(j) {
		sum += m.values[k] * y[m.rowOf[k]]
	}
	return sum
}

// scatter adds scale times column j to v.
func (m *jacobian) scatter(j int, scale float64, v []float64) {
	for _, k := range m.column(j) {
		v[m.rowOf[k]] += scale * m.values[k]
	}
}

// addProducts adds J·x to primal, and Jᵀ·y to dual.
func (m *jacobian) addProducts(x, y, primal, dual []float64) {
	values, columns, k := m.values, m.columnOf, uint(0)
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

// miss sets out to r + J·dx, which a step should make zero.
func (m *jacobian) miss(r, dx, out []float64) {
	values, columns, k := m.values, m.columnOf, uint(0)
	r, out = r[:len(m.ends)], out[:len(m.ends)]
	for i, end := range m.ends {
		sum := r[i]
		for row, values := columns[:end], values[:end]; k < uint(len(row)); k++ {
			sum += values[k] * dx[row[k]]
		}
		out[i] = sum
	}
}

// pull subtracts diag(scale)·Jᵀ·dy from dx.
func (m *jacobian) pull(scale, dy, dx []float64) {
	values, columns, k := m.values, m.columnOf, uint(0)
	scale, dy = scale[:len(dx)], dy[:len(m.ends)]
	for i, end := range m.ends {
		yi := dy[i]
		for row, values := columns[:end], values[:end]; k < uint(len(row)); k++ {
			j := row[k]
			dx[j] -= scale[j] * values[k] * yi
		}
	}
}
