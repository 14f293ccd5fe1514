package ldl

import (
	"math"
	"testing"
)

func BenchmarkFactorize(b *testing.B) {
	const side = 18
	for _, c := range []struct {
		name   string
		n      int
		joined func(i, j int) bool
	}{
		{"band", 5000, func(i, j int) bool { return j-i < 4 }},
		{"square", 4900, func(i, j int) bool { return j-i == 1 || j-i == 70 }},
		{"cube", side * side * side, func(i, j int) bool { return j-i == 1 || j-i == side || j-i == side*side }},
		{"dense100", 100, complete},
		{"dense300", 300, complete},
		{"dense1500", 1500, complete},
	} {
		b.Run(c.name, func(b *testing.B) {
			g := pattern(c.n, c.joined)
			f, err := Analyze(b.Context(), g, math.MaxInt)
			if err != nil {
				b.Fatal(err)
			}
			below := make([][]int32, c.n)
			for k, node := range f.Node {
				for _, other := range g.Neighbours(node) {
					if row := f.Position[other]; int(row) > k {
						below[k] = append(below[k], row)
					}
				}
			}
			assemble := func(k int32, column []float64) float64 {
				for _, row := range below[k] {
					column[row] = -1
				}
				column[k] = float64(1 + len(g.Neighbours(f.Node[k])))
				return 1
			}
			for b.Loop() {
				f.Factorize(b.Context(), assemble)
			}
			b.ReportMetric(f.Flops*float64(b.N)/float64(b.Elapsed()), "GFlop/s")
		})
	}
}
