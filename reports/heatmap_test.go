package reports

import (
	"image/color"
	"math"
	"strings"
	"testing"

	"wpmec/formulation/model"
)

func TestAMatrixIsThreeHeatMaps(t *testing.T) {
	maps, _ := newDrawing(specimen(t).matrix).variables()
	if len(maps) != 1 || len(maps[0]) != 3 {
		t.Fatalf("the maps are %v", maps)
	}
	own, optimum, difference := maps[0][0], maps[0][1], maps[0][2]
	if own.first != [2]int{0, 1} || own.high != optimum.high || difference.low != -difference.high {
		t.Errorf("indices from %v, scales %g, %g and [%g, %g]",
			own.first, own.high, optimum.high, difference.low, difference.high)
	}
	for k, want := range []float64{0, 0, 0, 0, 0, -4} {
		if math.Abs(difference.Values[k]-want) > 1e-4 {
			t.Errorf("element %d differs by %g, not %g", k, difference.Values[k], want)
		}
	}
	// The wrong element is the last of the last row.
	cells := difference.cells()
	corner := cells.Bounds().Max
	if cells.At(corner.X-1, corner.Y-1) != red || cells.At(0, corner.Y-1) != (color.NRGBA{255, 255, 255, 255}) {
		t.Error("the wrong cell is not the red one")
	}
}

func TestALargeHeatMapStaysSmallAndKeepsItsPeak(t *testing.T) {
	h := heatMap{title: "x", Array: model.Array{Shape: []int{1000, 1000}, Values: make([]float64, 1e6)}, high: 1}
	h.Values[0], h.Values[777_777] = math.NaN(), 1
	if cells := h.cells(); cells.At(777*mostCells/1000, 777*mostCells/1000) != palette[0] || cells.At(0, 0) != grey {
		t.Error("the peak or the missing value is lost")
	}
	if f := must(h.figure()); len(f.SVG) > 20_000 || !strings.Contains(f.Note, "largest") {
		t.Errorf("%d bytes, and the note %q", len(f.SVG), f.Note)
	}
}
