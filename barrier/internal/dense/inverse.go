package dense

// Inverse sets out to the whole inverse of the matrix that has that factor. It is exactly symmetric.
func (w *Workspace) Inverse(out, factor Matrix) {
	n, whole := factor.Rows, viewOf(&out)
	packed := w.invertFactor(viewOf(&factor), n)
	// The inverse is L⁻ᵀ·L⁻¹, and a strip of L⁻¹ is zero above its diagonal block.
	for i := 0; i < n; i += stripWidth {
		height, left := min(stripWidth, n-i), stripAt(packed, n, i).from(i, 0)
		for j := 0; j < i; j += stripWidth {
			block := whole.from(i, j)
			multiplyStrips(setting, block, left, stripAt(packed, n, j).from(i, 0), height, stripWidth, n-i)
			copyTransposed(whole.from(j, i), block, stripWidth, height)
		}
		multiplyStrips(setting, whole.from(i, i), left, left, height, height, n-i)
	}
}

// invertFactor returns L⁻¹ in strips, each from its diagonal block down.
func (w *Workspace) invertFactor(u view, n int) []float64 {
	packed := grow(&w.square, n*(n+stripWidth))
	for i := 0; i < n; i += stripWidth {
		height, columns := min(stripWidth, n-i), u.from(0, i)
		if i > 0 { // they serve several strips
			columns = view{grow(&w.strip, n*stripWidth), stripWidth}
			copyBlock(columns, u.from(0, i), i+height, height)
		}
		for j := 0; j <= i; j += stripWidth {
			strip := stripAt(packed, n, j).from(j, 0)
			clear(strip.row(i-j, height*stripWidth))
			for k := 0; j == i && k < height; k++ {
				strip.data[k*stripWidth+k] = 1
			}
			solveBlock(strip, columns.from(j, 0), i-j, height, min(stripWidth, n-j))
		}
	}
	return packed
}

// DivideByTransposed overwrites b with b·L⁻ᵀ, by substitution. It reads only the lower triangle of l,
// whose diagonal must hold the reciprocals of that of L.
func (w *Workspace) DivideByTransposed(b, l Matrix) {
	n := b.Cols
	strip := view{grow(&w.strip, n*stripWidth), stripWidth}
	for i := 0; n > 0 && i < b.Rows; i += stripWidth {
		rows, height := viewOf(&b).from(i, 0), min(stripWidth, b.Rows-i)
		copyTransposed(strip, rows, n, height)
		apply(solving, strip, viewOf(&l), strip, n, height, 0)
		copyTransposed(rows, strip, height, n)
	}
}
