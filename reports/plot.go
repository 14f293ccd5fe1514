package reports

import (
	"bytes"
	"cmp"
	"image/color"
	"math"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The size of one chart, in points. It stays legible at a phone's width.
const chartWidth, chartHeight = 360, 240

var sans = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}

// ticker is an axis as a plot.Ticker. The margin after each label leaves room
// for a reader's wider font.
type ticker struct {
	axis
	margin string
}

func (a ticker) Ticks(from, to float64) (ticks []plot.Tick) {
	for k := math.Ceil(from/a.step - 1e-9); k <= to/a.step+1e-9; k++ {
		ticks = append(ticks, plot.Tick{
			Value: min(max(k*a.step, from), to),
			Label: a.tickLabel(k*a.step) + a.margin,
		})
	}
	return ticks
}

func (s series) Len() int                { return len(s.points) }
func (s series) XY(i int) (x, y float64) { return s.points[i].x, s.points[i].y }

// fill returns the pale colour under an area or within a band.
func (s series) fill() color.NRGBA { return color.NRGBA{s.colour.R, s.colour.G, s.colour.B, 60} }

// drawable is a plotter with a legend entry.
type drawable interface {
	plot.Plotter
	plot.Thumbnailer
}

// markedLine is a line and its dots, as one drawable.
type markedLine [2]drawable

func (m markedLine) Plot(c draw.Canvas, p *plot.Plot) {
	m[0].Plot(c, p)
	m[1].Plot(c, p)
}

func (m markedLine) Thumbnail(c *draw.Canvas) { m[0].Thumbnail(c) }

func (s series) plotter() (drawable, error) {
	switch s.style {
	case marked:
		s.style = line
		stroke, err := s.plotter()
		s.style = dots
		marks, marksErr := s.plotter()
		return markedLine{stroke, marks}, cmp.Or(err, marksErr)
	case dots:
		p, err := plotter.NewScatter(s)
		if err == nil {
			p.GlyphStyle = draw.GlyphStyle{Color: s.colour, Radius: vg.Length(s.width + 1), Shape: draw.CircleGlyph{}}
		}
		return p, err
	case band:
		p, err := plotter.NewPolygon(s)
		if err == nil {
			p.Color, p.LineStyle.Width = s.fill(), 0
		}
		return p, err
	}
	p, err := plotter.NewLine(s)
	if err != nil {
		return nil, err
	}
	p.Color, p.Width = s.colour, vg.Length(s.width)
	if s.dashed {
		p.Dashes = []vg.Length{4, 3}
	}
	if s.style != line {
		p.StepStyle = plotter.MidStep
	}
	if s.style == area {
		p.FillColor, p.Width = s.fill(), 0.5
	}
	return p, nil
}

// draw draws a fitted chart, with its legend in rows above it.
func (c *chart) draw(on draw.Canvas, titled bool) error {
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	words := p.X.Label.TextStyle
	words.Font, words.XAlign, words.YAlign = sans, draw.XLeft, draw.YCenter
	const margin, row, swatch = 8, 13, 16
	pen := vg.Point{X: on.Min.X + margin, Y: on.Max.Y - row/2 - 2}
	if titled {
		heading := words
		heading.Font.Size = 12
		on.FillText(heading, vg.Point{X: pen.X, Y: pen.Y - 2}, c.title)
		pen.Y -= row + 6
	}
	for _, s := range c.series {
		d, err := s.plotter()
		if err != nil {
			return err
		}
		p.Add(d)
		if s.style == band {
			continue
		}
		width := swatch + 4 + 1.12*words.Width(s.name) // a reader's font may be wider
		if pen.X+width > on.Max.X {
			pen = vg.Point{X: on.Min.X + margin, Y: pen.Y - row}
		}
		d.Thumbnail(&draw.Canvas{Canvas: on, Rectangle: vg.Rectangle{
			Min: vg.Point{X: pen.X, Y: pen.Y - 4},
			Max: vg.Point{X: pen.X + swatch, Y: pen.Y + 4},
		}})
		on.FillText(words, vg.Point{X: pen.X + swatch + 4, Y: pen.Y + 1}, s.name)
		pen.X += width + 10
	}
	for to, a := range map[*plot.Axis]ticker{&p.X: {c.x, ""}, &p.Y: {c.y, " "}} {
		to.Min, to.Max = a.min, a.max
		to.Label.Text = a.label
		to.Tick.Marker = a
		to.Label.TextStyle.Font, to.Tick.Label.Font = sans, sans
		to.Label.Padding, to.Padding = 3, 2
	}
	p.Draw(draw.Crop(on, 4, -margin, 4, pen.Y-row-on.Max.Y))
	return nil
}

// inlineSVG returns the chart as an svg element.
func (c *chart) inlineSVG() ([]byte, error) {
	canvas := vgsvg.New(chartWidth, chartHeight)
	data, err := render(canvas, func() error { return c.draw(draw.New(canvas), false) })
	return data[max(0, bytes.Index(data, []byte("<svg"))):], err
}

// Not every reader of an SVG has the Liberation fonts; Arial has the same widths.
const (
	liberation        = "font-family:Liberation Sans;font-variant:none;font-weight:normal;font-style:normal;"
	liberationOrArial = "font-family:Liberation Sans,Arial,sans-serif;"
)

func render(canvas vg.CanvasWriterTo, paint func() error) ([]byte, error) {
	if err := paint(); err != nil {
		return nil, err
	}
	var b bytes.Buffer
	_, err := canvas.WriteTo(&b)
	return bytes.ReplaceAll(b.Bytes(), []byte(liberation), []byte(liberationOrArial)), err
}

// steadyPDF removes the dates and the map order from PDFs, so that a seed
// always gives the same bytes.
var steadyPDF = sync.OnceFunc(func() {
	fpdf.SetDefaultCatalogSort(true)
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

// sheet tiles charts into one figure, as SVG and as PDF.
func sheet(charts []*chart, columns int) (svg, pdf []byte, err error) {
	steadyPDF()
	tiles := draw.Tiles{Cols: columns, Rows: (len(charts) + columns - 1) / columns, PadX: 6, PadY: 6}
	w, h := vg.Length(tiles.Cols*chartWidth), vg.Length(tiles.Rows*(chartHeight+40))
	drawOn := func(canvas vg.CanvasWriterTo) ([]byte, error) {
		return render(canvas, func() error {
			whole := draw.New(canvas)
			whole.SetColor(color.White)
			whole.Fill(whole.Rectangle.Path())
			for k, c := range charts {
				c.fit()
				if err := c.draw(tiles.At(whole, k%columns, k/columns), true); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if svg, err = drawOn(vgsvg.New(w, h)); err != nil {
		return nil, nil, err
	}
	pdf, err = drawOn(pdfCanvas{vgpdf.New(w, h)})
	return svg, pdf, err
}

// pdfCanvas makes up for two faults of vgpdf.
type pdfCanvas struct{ *vgpdf.Canvas }

// plainSymbols rewrites the figures' labels in ASCII, and makes none longer.
var plainSymbols = strings.NewReplacer(" βe/w", "", " ω", "", "ℓ", "l", "′", "'")

// FillString avoids the symbols that vgpdf would garble.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, label string) {
	c.Canvas.FillString(face, at, plainSymbols.Replace(label))
}

// SetColor keeps pale fills from turning grey: vgpdf applies a colour's alpha to
// components that are already multiplied by it.
func (c pdfCanvas) SetColor(to color.Color) {
	if straight, ok := to.(color.NRGBA); ok {
		to = color.RGBA(straight)
	}
	c.Canvas.SetColor(to)
}
