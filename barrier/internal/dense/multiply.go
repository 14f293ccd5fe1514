package dense

const (
	// maxDepth rows of a strip stay in the first cache while the rows of A pass by.
	maxDepth = 160
	// maxRows of A, each maxDepth long, stay in the second cache while the strips pass by.
	maxRows = 384
	// Packing does not pay for fewRows of A, or for a B of fewEntries, which the first cache holds as it is.
	fewRows, fewEntries = 2 * tileRows, 64 * 64
)

// Multiply sets out to a·b. out must not overlap them.
func (w *Workspace) Multiply(out, a, b Matrix) {
	if a.Cols == 0 && out.Cols > 0 {
		for i := range out.Rows {
			clear(viewOf(&out).row(i, out.Cols))
		}
	}
	w.multiply(setting, &out, &a, &b)
}

// SubtractProduct takes a·b from out, which must not overlap them.
func (w *Workspace) SubtractProduct(out, a, b Matrix) { w.multiply(subtracting, &out, &a, &b) }

func (w *Workspace) multiply(mode mode, out, a, b *Matrix) {
	m, n, k := out.Rows, out.Cols, a.Cols
	if a.Rows != m || b.Rows != k || b.Cols != n {
		panic("dense: the shapes of a product do not agree")
	}
	if m == 0 || n == 0 || k == 0 {
		return
	}
	to, left, right := viewOf(out), viewOf(a), viewOf(b)
	if m <= fewRows || k*n <= fewEntries {
		apply(mode, to, left, right, m, n, k)
		return
	}
	height, depth := evenPart(m, maxRows), evenPart(k, maxDepth)
	strip := view{grow(&w.strip, depth*stripWidth), stripWidth}
	for p := 0; p < k; p += depth {
		depth := min(depth, k-p)
		for i := 0; i < m; i += height {
			for j := 0; j < n; j += stripWidth {
				width := min(stripWidth, n-j)
				copyBlock(strip, right.from(p, j), depth, width)
				apply(mode, to.from(i, j), left.from(i, p), strip, min(height, m-i), width, depth)
			}
		}
		mode = mode.continued()
	}
}

// evenPart returns the size, in whole tiles, of the fewest equal parts of total that are at most most.
func evenPart(total, most int) int {
	parts := (total + most - 1) / most
	return ((total+parts-1)/parts + tileRows - 1) / tileRows * tileRows
}

// continued returns the mode for the later parts of a sum.
func (m mode) continued() mode {
	if m == setting {
		return adding
	}
	return m
}

// multiplyStrips applies aᵀ·b to a block, for two strips of any depth.
func multiplyStrips(mode mode, out, a, b view, rows, columns, depth int) {
	// Two strips share the first cache.
	const part = maxDepth * 2 / 3
	for p := 0; p < depth; p += part {
		applyTransposed(mode, out, a.from(p, 0), b.from(p, 0), rows, columns, min(part, depth-p))
		mode = mode.continued()
	}
}
