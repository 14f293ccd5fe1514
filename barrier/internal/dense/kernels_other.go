//go:build !amd64

package dense

// lanes is 0 for the portable kernels.
var lanes = 0

func tileColumns() int { return stripWidth }

func (p *product) runTiles() { p.runPortably() }

func dotFour(out *[4]float64, rows view, x []float64) { dotFourPortably(out, rows, x) }

func subtractFour(y []float64, scales *[4]float64, rows view) { subtractFourPortably(y, scales, rows) }
