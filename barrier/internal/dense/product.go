package dense

// tileRows is the number of rows that the kernel holds in registers.
const tileRows = 4

// prefetchDepth is the least at which a tile takes long enough to fetch its part of out meanwhile.
//
//lint:ignore U1000 the assembly reads it
const prefetchDepth = 32

// mode says what becomes of a product.
type mode int

const (
	setting mode = iota
	adding
	subtracting
	// solving is forward substitution. A has a further triangle, after its first depth columns, with
	// reciprocals on its diagonal. The rows of out are the right-hand sides, and follow the known ones in b.
	solving
)

// product is a task for the kernel: A (rows × depth) times B (depth × columns).
type product struct {
	mode                 mode
	rows, columns, depth int
	out, b               []float64
	outStride, bStride   int
	a                    []float64
	aStride, aStep       int // between rows and between columns, so A may be a transpose
}

// run does a product with at least one row and one column. It spoils p.
func (p *product) run() {
	p.checkBounds()
	width := tileColumns()
	for left := p.columns; ; left -= width {
		p.columns = min(left, width)
		p.runTiles()
		if left <= width {
			return
		}
		p.out, p.b = p.out[width:], p.b[width:]
	}
}

// checkBounds panics where assembly would overrun.
func (p *product) checkBounds() {
	depth := p.depth
	if p.mode == solving {
		depth += p.rows
	}
	_ = p.out[(p.rows-1)*p.outStride+p.columns-1]
	_ = p.a[(p.rows-1)*p.aStride+(depth-1)*p.aStep]
	_ = p.b[(depth-1)*p.bStride+p.columns-1]
}

// runPortably is the kernel in Go.
func (p *product) runPortably() {
	var room [stripWidth]float64
	sums, depth := room[:p.columns], p.depth
	for i := range p.rows {
		a, out := p.a[i*p.aStride:], p.out[i*p.outStride:][:len(sums)]
		clear(sums)
		addRows(sums, a, p.aStep, view{p.b, p.bStride}, depth)
		switch p.mode {
		case setting:
			copy(out, sums)
		case adding:
			for j, sum := range sums {
				out[j] += sum
			}
		case subtracting:
			for j, sum := range sums {
				out[j] -= sum
			}
		case solving:
			reciprocal := a[depth*p.aStep]
			for j, sum := range sums {
				out[j] = (out[j] - sum) * reciprocal
			}
			depth++
		}
	}
}

// addRows adds a[k·step] times row k of b to sums, for each k below count.
func addRows(sums, a []float64, step int, b view, count int) {
	n, k := len(sums), 0
	for ; k+4 <= count; k += 4 { // four at once load and store the sums less often
		a0, a1, a2, a3 := a[k*step], a[(k+1)*step], a[(k+2)*step], a[(k+3)*step]
		b0, b1, b2, b3 := b.row(k, n), b.row(k+1, n), b.row(k+2, n), b.row(k+3, n)
		for j := range sums {
			sums[j] += a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
		}
	}
	for ; k < count; k++ {
		scale := a[k*step]
		for j, entry := range b.row(k, n) {
			sums[j] += scale * entry
		}
	}
}

// apply runs the kernel on an A that is stored by rows.
func apply(mode mode, out, a, b view, rows, columns, depth int) {
	var p product // filled in place, as a literal would be built aside and copied
	p.mode, p.rows, p.columns, p.depth = mode, rows, columns, depth
	p.out, p.outStride = out.data, out.stride
	p.a, p.aStride, p.aStep = a.data, a.stride, 1
	p.b, p.bStride = b.data, b.stride
	p.run()
}

// applyTransposed runs the kernel on the transpose of a.
func applyTransposed(mode mode, out, a, b view, rows, columns, depth int) {
	var p product
	p.mode, p.rows, p.columns, p.depth = mode, rows, columns, depth
	p.out, p.outStride = out.data, out.stride
	p.a, p.aStride, p.aStep = a.data, 1, a.stride
	p.b, p.bStride = b.data, b.stride
	p.run()
}
