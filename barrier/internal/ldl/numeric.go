package ldl

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/dense"
)

// mend replaces a pivot that is only the rounding noise of the terms that it was
// summed from. A positive one is raised to that noise, as a regularisation would.
// A negative one belongs to a row that others imply, and becomes so large that
// its unknown is left at 0.
func mend(pivot, sign, summed float64) float64 {
	switch {
	case sign > 0 && summed > 0 && !(pivot > 1e-14*summed):
		return max(1e-14*summed, math.Abs(pivot))
	case !(sign*pivot > 1e-15*summed):
		return sign * math.MaxFloat64
	}
	return pivot
}

type workspace struct {
	column []float64 // the one being assembled; all zero between uses
	summed []float64 // by column, the magnitudes that went into its pivot
	place  []int32   // by row, where it stands in the current supernode
	scaled []float64 // rows of a descendant's panel, times its pivots
	update []float64
	dense  dense.Workspace

	// Each finished supernode waits in the list of the next one that it updates.
	waiting, nextWaiting []int32
	cursor               []int32 // by supernode, its first row not yet used in an update
}

func newWorkspace(columns, supernodes, tallest int) workspace {
	width := padded(min(tallest, maxWidth))
	return workspace{
		column:      make([]float64, columns),
		summed:      make([]float64, columns),
		place:       make([]int32, columns),
		scaled:      make([]float64, width*width),
		update:      make([]float64, tallest*width),
		waiting:     slices.Repeat([]int32{none}, supernodes),
		nextWaiting: make([]int32, supernodes),
		cursor:      make([]int32, supernodes),
	}
}

// Factorize factors the matrix that assemble gives column by column: it adds
// column k's entries from the diagonal down into a zeroed vector, and returns the
// sign of that pivot. Factorize returns false if the context ends first.
func (f *Factor) Factorize(ctx context.Context, assemble func(k int32, column []float64) (sign float64)) bool {
	const workBetweenLooks = 1 << 22
	for k := range f.waiting {
		f.waiting[k] = none
	}
	clear(f.summed)
	work := 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		width := int(s.width)
		for c := range width {
			f.pivots[int(s.first)+c] = assemble(s.first+int32(c), f.column)
			for r, row := range s.rows[c:] {
				s.panel[(c+r)*width+c], f.column[row] = f.column[row], 0
			}
		}
		for r, row := range s.rows {
			f.place[row] = int32(r * width)
		}
		for d := f.waiting[k]; d != none; {
			next := f.nextWaiting[d]
			work += f.subtract(&f.supernodes[d], &f.cursor[d], s)
			f.wait(d)
			d = next
			if work > workBetweenLooks {
				if ctx.Err() != nil {
					return false
				}
				work = 0
			}
		}
		f.finish(s)
		f.cursor[k] = s.width
		f.wait(int32(k))
	}
	return true
}

func (f *Factor) wait(d int32) {
	if rest := f.supernodes[d].rows[f.cursor[d]:]; len(rest) > 0 {
		target := f.owner[rest[0]]
		f.nextWaiting[d], f.waiting[target] = f.waiting[target], d
	}
}

// subtract takes a descendant's L·D·Lᵀ from the supernode, and returns the work done.
func (f *Factor) subtract(d *supernode, cursor *int32, s *supernode) int {
	width, rows := int(d.width), d.rows[*cursor:]
	panel, pivots := d.panel[int(*cursor)*width:], f.pivots[d.first:d.first+d.width]
	count := 1 // of the rows that are columns of s
	for count < len(rows) && rows[count] < s.first+s.width {
		count++
	}
	*cursor += int32(count)
	columns, stride, scaled := rows[:count], padded(count), f.scaled
	for c, column := range columns {
		f.summed[column] += scaleRow(scaled[c:], stride, panel[c*width:(c+1)*width], pivots)
	}
	if width == 1 {
		for r, row := range rows {
			target, l := s.panel[f.place[row]:], panel[r]
			for c, column := range columns {
				target[column-s.first] -= l * scaled[c]
			}
		}
		return len(rows) * count
	}
	left, right := matrix(panel, len(rows), width, width), matrix(scaled, width, count, stride)
	first, top, bottom := columns[0]-s.first, f.place[rows[0]], f.place[rows[len(rows)-1]]
	if int(bottom-top) == (len(rows)-1)*int(s.width) { // the rows, and so the columns, are one run of s
		f.dense.SubtractProduct(matrix(s.panel[top+first:], len(rows), count, int(s.width)), left, right)
		return len(rows) * count * width
	}
	f.dense.Multiply(matrix(f.update, len(rows), count, stride), left, right)
	contiguous := count > 8 && int(columns[count-1]-columns[0]) == count-1
	for r, row := range rows {
		target, source := s.panel[f.place[row]:], f.update[r*stride:r*stride+count]
		if contiguous {
			floats.Sub(target[first:][:count], source)
			continue
		}
		for c, column := range columns {
			target[column-s.first] -= source[c]
		}
	}
	return len(rows) * count * width
}

// finish factors a supernode that has had all its updates. Its pivots hold their signs.
// Each row first becomes L·D, by substitution, and then L.
func (f *Factor) finish(s *supernode) {
	// A band of rows is substituted at once against the rows above it. Fewer are faster one by one.
	const band = 8
	width, pivots := int(s.width), f.pivots[s.first:s.first+s.width]
	inverses := f.scaled[:width]
	for top := 0; top < width; top += band {
		end := min(top+band, width)
		if top > 0 {
			f.substitute(s, top, end, top)
		}
		for r := top; r < end; r++ {
			row := s.panel[r*width : (r+1)*width]
			for c := max(top, 1); c < r; c++ {
				row[c] -= dot(row[:c], s.panel[c*width:])
			}
			pivot, summed := row[r], f.summed[int(s.first)+r]
			for c, inverse := range inverses[:r] {
				term := row[c] * row[c] * inverse
				pivot, summed = pivot-term, summed+math.Abs(term)
				row[c] *= inverse
			}
			pivot = mend(pivot, pivots[r], summed)
			pivots[r], inverses[r], row[r] = pivot, 1/pivot, 1
		}
	}
	if width > 1 {
		f.substitute(s, width, len(s.rows), width)
	}
	for r := width; r < len(s.rows); r++ {
		row := s.panel[r*width : (r+1)*width]
		for c, inverse := range inverses {
			row[c] *= inverse
		}
	}
}

// substitute turns the first known entries of some rows into those of L·D.
func (f *Factor) substitute(s *supernode, top, end, known int) {
	// With fewer entries than this, setting the dense kernel up costs more than it saves.
	const fewEntries = 32
	width := int(s.width)
	if (end-top)*known >= fewEntries {
		rows := matrix(s.panel[top*width:], end-top, known, width)
		f.dense.DivideByTransposed(rows, matrix(s.panel, known, known, width))
		return
	}
	for r := top; r < end; r++ {
		row := s.panel[r*width:]
		for c := 1; c < known; c++ {
			row[c] -= dot(row[:c], s.panel[c*width:])
		}
	}
}

// Solve overwrites x with the matrix's inverse times x.
func (f *Factor) Solve(x []float64) {
	for k := range f.supernodes {
		s := &f.supernodes[k]
		width, own := int(s.width), x[s.first:s.first+s.width]
		if width == 1 {
			for r, l := range s.panel[1:] {
				x[s.rows[r+1]] -= l * own[0]
			}
			continue
		}
		for r := 1; r < len(s.rows); r++ {
			x[s.rows[r]] -= dot(own[:min(r, width)], s.panel[r*width:])
		}
	}
	for k, pivot := range f.pivots {
		x[k] /= pivot
	}
	for k := len(f.supernodes) - 1; k >= 0; k-- {
		s := &f.supernodes[k]
		width, own := int(s.width), x[s.first:s.first+s.width]
		if width == 1 {
			sum := own[0]
			for r, l := range s.panel[1:] {
				sum -= l * x[s.rows[r+1]]
			}
			own[0] = sum
			continue
		}
		for r := len(s.rows) - 1; r > 0; r-- {
			below := x[s.rows[r]]
			for c, l := range s.panel[r*width : r*width+min(r, width)] {
				own[c] -= l * below
			}
		}
	}
}
