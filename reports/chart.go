package reports

import (
	"image/color"
	"math"
	"strconv"

	"wpmec/internal/present/text"
)

// chart is described once and drawn twice: by gonum/plot, so that a page is
// whole without scripts, and by ECharts, which takes its place once it has loaded.
type chart struct {
	title, note string
	x, y        axis
	series      []series
	first       float64 // added to the place of each value of addEach
}

// axis is linear. A logarithmic one holds log₁₀ of the values, since ECharts'
// own breaks on a zero and below 1e-10.
type axis struct {
	label      string
	log, whole bool // whole: ticks only at integers
	fromZero   bool
	reach      float64 // an axis from zero goes at least this far, so that rounding errors lie flat
	min, max   float64 // set by fit
	step       float64
}

type style int

const (
	line  style = iota
	steps       // level across each slot
	area        // steps, filled down to zero
	dots
	marked // a line with a dot at each point
	band   // a closed outline, filled, and left out of the legend
)

type series struct {
	name   string
	style  style
	colour color.NRGBA
	dashed bool
	width  float64
	points []point
}

type point struct{ x, y float64 }

// The colours are from Okabe and Ito's palette for colour-blind readers.
var (
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 255}, // blue
		{0xe6, 0x9f, 0x00, 255}, // orange
		{0x00, 0x9e, 0x73, 255}, // green
		{0xcc, 0x79, 0xa7, 255}, // purple
		{0x56, 0xb4, 0xe9, 255}, // sky blue
	}
	grey = color.NRGBA{0x8a, 0x93, 0x9c, 255}
	ink  = color.NRGBA{0x1c, 0x23, 0x2b, 255}
	red  = color.NRGBA{0xd5, 0x3e, 0x00, 255}
)

func nthColour(k int) color.NRGBA { return palette[k%len(palette)] }

// largestDrawn bounds a coordinate, so that an axis' range stays finite.
const largestDrawn = 1e300

// buckets bounds a series at twice as many points, which keeps a page small at any N.
const buckets = 120

// add adds a series of n points. It leaves out those that an axis cannot show,
// and thins a long series to the lowest and the highest point of each bucket,
// which keeps its peaks and steps.
func (c *chart) add(s series, n int, at func(i int) (x, y float64)) {
	size := 1
	if n > 2*buckets {
		size = (n + buckets - 1) / buckets
	}
	for from := 0; from < n; from += size {
		var low, high point
		seen := false
		for i := from; i < min(n, from+size); i++ {
			x, y := at(i)
			if c.y.log {
				y = math.Log10(y)
			}
			if !(math.Abs(x) < largestDrawn && math.Abs(y) < largestDrawn) {
				continue
			}
			if !seen || y < low.y {
				low = point{x, y}
			}
			if !seen || y >= high.y {
				high = point{x, y}
			}
			seen = true
		}
		if low.x > high.x {
			low, high = high, low
		}
		if seen {
			s.points = append(s.points, low)
		}
		if high != low {
			s.points = append(s.points, high)
		}
	}
	if len(s.points) == 0 {
		return
	}
	if first, last := s.points[0], s.points[len(s.points)-1]; s.style == steps || s.style == area {
		s.points = append(append([]point{{first.x - 0.5, first.y}}, s.points...), point{last.x + 0.5, last.y})
	}
	if s.width == 0 {
		s.width = 1.5
	}
	c.series = append(c.series, s)
}

// addEach adds n values, at 1, 2 and so on.
func (c *chart) addEach(s series, n int, value func(i int) float64) {
	c.add(s, n, func(i int) (x, y float64) { return c.first + float64(i+1), value(i) })
}

// addSlots adds one value for each slot.
func (c *chart) addSlots(s series, values []float64) {
	c.addEach(s, len(values), func(i int) float64 { return values[i] })
}

// addBand adds the interval around the line of that name.
func (c *chart) addBand(name string, colour color.NRGBA, n int, at func(i int) (x, low, high float64)) {
	c.add(series{name: name + " interval", style: band, colour: colour}, 2*n, func(i int) (x, y float64) {
		x, low, high := at(min(i, 2*n-1-i))
		if i < n {
			return x, high
		}
		return x, low
	})
}

// addLevel adds a dashed line at one height.
func (c *chart) addLevel(name string, from, to, height float64) {
	c.add(series{name: name, colour: ink, dashed: true, width: 1.2}, 2, func(i int) (x, y float64) {
		return [2]float64{from, to}[i], height
	})
}

// fit sets the ranges and the ticks, the same for both drawings.
func (c *chart) fit() {
	c.x.min, c.x.max = math.Inf(1), math.Inf(-1)
	c.y.min, c.y.max = math.Inf(1), math.Inf(-1)
	for _, s := range c.series {
		for _, p := range s.points {
			c.x.min, c.x.max = min(c.x.min, p.x), max(c.x.max, p.x)
			c.y.min, c.y.max = min(c.y.min, p.y), max(c.y.max, p.y)
		}
	}
	c.x.chooseStep()
	if c.y.fromZero {
		c.y.max = max(c.y.max, c.y.reach)
		// A rounding error below zero does not deserve a tick.
		if c.y.min > -1e-4*c.y.max {
			c.y.min = 0
		}
	}
	c.y.chooseStep()
	c.y.min, c.y.max = math.Floor(c.y.min/c.y.step)*c.y.step, math.Ceil(c.y.max/c.y.step)*c.y.step
}

func (a *axis) chooseStep() {
	if !(a.max-a.min > 1e-6*math.Abs(a.max)+1e-300) {
		if pad := max(math.Abs(a.max)/2, 1e-300); a.log || a.whole || a.max == 0 {
			a.max = a.min + 1
		} else {
			a.min, a.max = a.min-pad, a.max+pad
		}
	}
	rough := (a.max - a.min) / 6
	a.step = math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if a.step < rough {
			a.step *= factor
		}
	}
	if a.log || a.whole {
		a.step = max(1, a.step)
	}
}

// tickLabel writes 250000 as 2.5e5.
func (a axis) tickLabel(x float64) string {
	switch size := max(-a.min, a.max); {
	case a.log && (x < -2 || x > 3):
		return "1e" + strconv.Itoa(int(math.Round(x)))
	case a.log:
		x = math.Pow(10, math.Round(x))
	case math.Abs(x) < a.step/1e3:
		return "0"
	case size < 1e-2 || size >= 1e5:
		return text.Short(significant(x))
	}
	return strconv.FormatFloat(significant(x), 'f', -1, 64)
}

// significant keeps the seven digits that a chart can use.
func significant(x float64) float64 { return text.Round(x, 7) }
