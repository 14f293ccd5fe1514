package dense

// dotFourPortably sets out to four rows times x.
func dotFourPortably(out *[4]float64, rows view, x []float64) {
	n := len(x)
	r0, r1, r2, r3 := rows.row(0, n), rows.row(1, n), rows.row(2, n), rows.row(3, n)
	var s0, s1, s2, s3 float64
	for j, entry := range x {
		s0 += r0[j] * entry
		s1 += r1[j] * entry
		s2 += r2[j] * entry
		s3 += r3[j] * entry
	}
	*out = [4]float64{s0, s1, s2, s3}
}

// subtractFourPortably takes four scaled rows from y.
func subtractFourPortably(y []float64, scales *[4]float64, rows view) {
	n := len(y)
	r0, r1, r2, r3 := rows.row(0, n), rows.row(1, n), rows.row(2, n), rows.row(3, n)
	s0, s1, s2, s3 := scales[0], scales[1], scales[2], scales[3]
	for j := range y {
		y[j] -= s0*r0[j] + s1*r1[j] + s2*r2[j] + s3*r3[j]
	}
}

// Dot multiplies x by the start of y. It is small enough to be inlined, for short vectors and for work
// of a lower order.
func Dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for j, entry := range x {
		sum += entry * y[j]
	}
	return sum
}

// multiplyVector sets out to a·x.
func multiplyVector(out []float64, a view, x []float64) {
	if len(out) < 4 {
		for i := range out {
			out[i] = Dot(x, a.row(i, len(x)))
		}
		return
	}
	for i := 0; i < len(out); i += 4 {
		i := min(i, len(out)-4) // the last four overlap those before
		dotFour((*[4]float64)(out[i:]), a.from(i, 0), x)
	}
}

// subtractRows takes aᵀ·scales from y.
func subtractRows(y, scales []float64, a view) {
	i := 0
	for ; i+4 <= len(scales); i += 4 {
		subtractFour(y, (*[4]float64)(scales[i:]), a.from(i, 0))
	}
	for ; i < len(scales); i++ {
		subtractFour(y, &[4]float64{scales[i]}, view{a.row(i, len(y)), 0})
	}
}

// solveBackward overwrites x with U⁻¹·x, for a factor U.
func solveBackward(x []float64, u view) {
	n := len(x)
	whole := n &^ 3
	for i := n - 1; i >= whole; i-- {
		row := u.row(i, n)
		x[i] = (x[i] - Dot(x[i+1:], row[i+1:])) * row[i]
	}
	for i := whole - 4; i >= 0; i -= 4 {
		var known [4]float64
		if i+4 < n {
			dotFour(&known, u.from(i, i+4), x[i+4:])
		}
		t, own := u.from(i, i), x[i:i+4]
		r0, r1, r2, r3 := t.row(0, 4), t.row(1, 4), t.row(2, 4), t.row(3, 4)
		x3 := (own[3] - known[3]) * r3[3]
		x2 := (own[2] - known[2] - r2[3]*x3) * r2[2]
		x1 := (own[1] - known[1] - r1[3]*x3 - r1[2]*x2) * r1[1]
		x0 := (own[0] - known[0] - r0[3]*x3 - r0[2]*x2 - r0[1]*x1) * r0[0]
		own[0], own[1], own[2], own[3] = x0, x1, x2, x3
	}
}

// solveForward overwrites x with U⁻ᵀ·x, for a factor U.
func solveForward(x []float64, u view) {
	n, i := len(x), 0
	for ; i+4 < n; i += 4 {
		t, own := u.from(i, i), (*[4]float64)(x[i:])
		r0, r1, r2, r3 := t.row(0, 4), t.row(1, 4), t.row(2, 4), t.row(3, 4)
		x0 := own[0] * r0[0]
		x1 := (own[1] - r0[1]*x0) * r1[1]
		x2 := (own[2] - r0[2]*x0 - r1[2]*x1) * r2[2]
		x3 := (own[3] - r0[3]*x0 - r1[3]*x1 - r2[3]*x2) * r3[3]
		own[0], own[1], own[2], own[3] = x0, x1, x2, x3
		subtractFour(x[i+4:], own, u.from(i, i+4))
	}
	for ; i < n; i++ {
		row := u.row(i, n)
		x[i] *= row[i]
		for j := i + 1; j < n; j++ {
			x[j] -= row[j] * x[i]
		}
	}
}
