package cone

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// What a multiply-add costs outside a dense product, against one in it: along a row, and at random.
const rowCost, randomCost = 5, 30

// cell is an entry in a leading row of an embedded matrix. A place may occur twice.
type cell struct {
	row, column int32
	value       float64
}

// coefficient is a sparse Hermitian matrix A, and the unknown that it multiplies.
type coefficient struct {
	unknown int32
	cells   []cell
	rows    []int32 // those that have cells
}

// pencil is the affine matrix C + Σ uᵢ·Aᵢ.
type pencil struct {
	embedding
	constant     []cell
	coefficients []coefficient // the densest first
	// pattern lists, by leading row, the columns of the diagonal and of every cell. It is nil if they are many.
	pattern [][]int32
	place   []int32 // room for where each row stands in a list
}

// finish orders the coefficients, and finds where they have cells.
func (p *pencil) finish() {
	slices.SortStableFunc(p.coefficients, func(a, b coefficient) int { return cmp.Compare(len(b.cells), len(a.cells)) })
	p.place = make([]int32, p.n)
	used := make([]bool, p.n*p.n)
	mark := func(cells []cell) {
		for _, c := range cells {
			used[p.at(c)] = true
		}
	}
	mark(p.constant)
	for k := range p.coefficients {
		a := &p.coefficients[k]
		mark(a.cells)
		for _, c := range a.cells {
			if p.place[c.row] != int32(k+1) {
				p.place[c.row] = int32(k + 1)
				a.rows = append(a.rows, c.row)
			}
		}
	}
	count := 0
	for i := 0; i < p.n; i += p.width {
		var columns []int32
		for j, isUsed := range used[i*p.n : (i+1)*p.n] {
			if isUsed || i == j {
				columns = append(columns, int32(j))
			}
		}
		p.pattern = append(p.pattern, columns)
		count += len(columns)
	}
	if rowCost*count*p.width > p.n*p.n {
		p.pattern = nil
	}
}

func (p *pencil) at(c cell) int { return int(c.row)*p.n + int(c.column) }

func (p *pencil) addCells(out []float64, scale float64, cells []cell) {
	for _, c := range cells {
		out[p.at(c)] += scale * c.value
	}
}

// addSum adds Σ uᵢ·Aᵢ to the leading rows of out.
func (p *pencil) addSum(out, u []float64) {
	for _, a := range p.coefficients {
		p.addCells(out, u[a.unknown], a.cells)
	}
}

// trace returns Re tr(A·m), from the leading rows of m.
func (p *pencil) trace(a []cell, m []float64) (sum float64) {
	for _, c := range a {
		sum += c.value * m[p.at(c)]
	}
	return sum
}

// addTraces adds sign·Re tr(Aᵢ·m) to each outᵢ.
func (p *pencil) addTraces(out []float64, sign float64, m []float64) {
	for _, a := range p.coefficients {
		out[a.unknown] += sign * p.trace(a.cells, m)
	}
}

// multiplySparse sets out to a·b, for an a within the pattern.
func (p *pencil) multiplySparse(out, a, b []float64) {
	if p.pattern == nil {
		p.multiply(out, a, b)
		return
	}
	for k, columns := range p.pattern {
		from, to := p.row(a, k*p.width), p.row(out, k*p.width)
		clear(to)
		for _, j := range columns {
			if from[j] != 0 {
				floats.AddScaled(to, from[j], p.row(b, int(j)))
			}
		}
	}
	p.complete(out)
}

// multiplyOnPattern sets out to a·b within the pattern of its leading rows. It spoils b.
func (p *pencil) multiplyOnPattern(out, a, b []float64) {
	if p.pattern == nil {
		p.Multiply(p.leading(out), p.leading(a), p.whole(b))
		return
	}
	p.transpose(b)
	for k, columns := range p.pattern {
		from, to := p.row(a, k*p.width), p.row(out, k*p.width)
		for _, j := range columns {
			to[j] = floats.Dot(from, p.row(b, int(j)))
		}
	}
}

// schur writes the Schur complement, Re tr(Aᵢ·left·Aⱼ·right), for Hermitian left and right. For each j
// it forms the product whole, or sums over pairs of cells, whichever costs less (Fujisawa, Kojima and Nakata).
func (p *pencil) schur(triangle, left, right []float64, room [3][]float64) {
	later := 0 // the cells of the coefficients from j on
	for _, a := range p.coefficients {
		later += len(a.cells)
	}
	for j := range p.coefficients {
		a := &p.coefficients[j]
		byPairs := randomCost * p.width * len(a.cells) * later
		isWhole := byPairs > (len(a.rows)+rowCost)*p.n*p.n+randomCost*later
		if isWhole {
			p.sandwich(left, a, right, room)
		}
		for i, other := range p.coefficients[j:] {
			if isWhole {
				triangle[i] = p.trace(other.cells, room[0])
			} else {
				triangle[i] = p.sumOverPairs(other.cells, left, a.cells, right)
			}
		}
		triangle = triangle[len(p.coefficients)-j:]
		later -= len(a.cells)
	}
}

// sumOverPairs returns Re tr(A·left·B·right). It reads only the rows of B's cells, which stay in the cache.
func (p *pencil) sumOverPairs(a []cell, left []float64, b []cell, right []float64) (sum float64) {
	for _, c := range b {
		l, r := p.row(left, int(c.row)), p.row(right, int(c.column))
		own := 0.0
		for _, d := range a {
			own += d.value * l[d.row] * r[d.column]
		}
		if p.width == 2 { // the cell's twin in the next row
			l, r = p.row(left, int(c.row+1)), p.row(right, int(c.column^1))
			sign := float64(1 - 2*(c.column&1))
			for _, d := range a {
				own += sign * d.value * l[d.row] * r[d.column]
			}
		}
		sum += c.value * own
	}
	return sum
}

// sandwich leaves left·A·right in the leading rows of room[0]. Only the rows that A has take part.
func (p *pencil) sandwich(left []float64, a *coefficient, right []float64, room [3][]float64) {
	inner := len(a.rows) * p.width
	for k, row := range a.rows {
		p.place[row] = int32(k * p.width)
	}
	half := room[1][:inner*p.n] // those rows of A·right
	if rowCost*len(a.cells) > len(a.rows)*p.n {
		rows := room[2][:len(half)]
		clear(rows)
		for _, c := range a.cells {
			rows[int(p.place[c.row])*p.n+int(c.column)] += c.value
		}
		p.multiply(half, rows, right)
	} else {
		clear(half)
		for _, c := range a.cells {
			floats.AddScaled(p.row(half, int(p.place[c.row])), c.value, p.row(right, int(c.column)))
		}
		p.complete(half)
	}
	columns := p.leading(room[2]) // those columns of left
	columns.Cols, columns.Stride = inner, inner
	for i := range columns.Rows {
		from, to := p.row(left, i*p.width), columns.Data[i*inner:]
		for k, row := range a.rows {
			to[k*p.width] = from[row]
			to[(k+1)*p.width-1] = from[int(row)+p.width-1]
		}
	}
	p.Multiply(p.leading(room[0]), columns, p.whole(half))
}
