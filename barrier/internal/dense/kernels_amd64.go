package dense

import "golang.org/x/sys/cpu"

// lanes is the number of entries in a vector register, or 0 for the portable kernels. Four and
// eight give the same bits, since each entry is summed in the same order.
var lanes = countLanes()

func countLanes() int {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return 0
	case cpu.X86.HasAVX512F:
		return 8
	}
	return 4
}

// tileColumns is three vectors: 12 sums, a row of B and an entry of A fill 16 registers.
func tileColumns() int {
	if lanes == 0 {
		return stripWidth
	}
	return 3 * lanes
}

// runTiles does a product that is no wider than a tile.
func (p *product) runTiles() {
	switch {
	case lanes == 0:
		p.runPortably()
	case lanes == 8 && p.columns > 16:
		tiles8x3(p)
	case lanes == 8 && p.columns > 8:
		tiles8x2(p)
	case lanes == 8 && p.columns > 4:
		tiles8x1(p)
	case p.columns == 12:
		tiles4x3Whole(p)
	case p.columns > 8:
		tiles4x3(p)
	case p.columns > 4:
		tiles4x2(p)
	default:
		tiles4x1(p)
	}
}

func dotFour(out *[4]float64, rows view, x []float64) {
	if lanes == 0 {
		dotFourPortably(out, rows, x)
		return
	}
	dotFourAVX2(out, &rows.data[:3*rows.stride+len(x)][0], rows.stride, x)
}

func subtractFour(y []float64, scales *[4]float64, rows view) {
	if lanes == 0 {
		subtractFourPortably(y, scales, rows)
		return
	}
	subtractFourAVX2(y, scales, &rows.data[:3*rows.stride+len(y)][0], rows.stride)
}

// These are the one kernel of tiles_amd64.h, for so many lanes by so many vectors.

//go:noescape
func tiles4x1(p *product)

//go:noescape
func tiles4x2(p *product)

//go:noescape
func tiles4x3(p *product)

//go:noescape
func tiles4x3Whole(p *product)

//go:noescape
func tiles8x1(p *product)

//go:noescape
func tiles8x2(p *product)

//go:noescape
func tiles8x3(p *product)

//go:noescape
func dotFourAVX2(out *[4]float64, rows *float64, stride int, x []float64)

//go:noescape
func subtractFourAVX2(y []float64, scales *[4]float64, rows *float64, stride int)

// laneMasks has, from index 4 − n on, the mask of the first n lanes.
//
//lint:ignore U1000 the assembly reads it
var laneMasks = [8]int64{-1, -1, -1, -1}
