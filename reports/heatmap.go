package reports

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"iter"
	"math"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
)

// heatMap shows an array of two indices. Its cells are an image inside an SVG,
// which keeps a page small and needs no script.
type heatMap struct {
	title, note string
	model.Array
	first [2]int // the index of the first row, and of the first column
	// The colours run from white at 0 to full at these, which maps that are compared share.
	low, high float64
}

// mostCells bounds each side of the image. Beyond it, a cell shows the largest of those that it covers.
const mostCells = 240

// extent returns the least and the greatest of 0 and the finite values.
func extent(arrays ...[]float64) (low, high float64) {
	for _, values := range arrays {
		for _, x := range values {
			if math.Abs(x) <= math.MaxFloat64 {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	return low, high
}

func (h heatMap) colour(x float64) color.NRGBA {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return grey
	}
	full, depth := palette[0], 0.0
	if x != 0 {
		depth = min(1, math.Abs(x)/max(h.high, -h.low))
	}
	if x < 0 {
		full = red
	}
	mix := func(c uint8) uint8 { return uint8(math.Round(255 + depth*(float64(c)-255))) }
	return color.NRGBA{mix(full.R), mix(full.G), mix(full.B), 255}
}

func (h heatMap) cells() image.Image {
	rows, columns := min(h.Shape[0], mostCells), min(h.Shape[1], mostCells)
	largest := make([]float64, rows*columns)
	for k, x := range h.Values {
		row, column := k/h.Shape[1]*rows/h.Shape[0], k%h.Shape[1]*columns/h.Shape[1]
		if at := &largest[row*columns+column]; math.Abs(x) > math.Abs(*at) || math.IsNaN(x) {
			*at = x
		}
	}
	// Whole pixels for each cell keep its edges sharp in a viewer that smooths images.
	tall, wide := mostCells/rows, mostCells/columns
	picture := image.NewNRGBA(image.Rect(0, 0, columns*wide, rows*tall))
	for y := range rows * tall {
		for x := range columns * wide {
			picture.SetNRGBA(x, y, h.colour(largest[y/tall*columns+x/wide]))
		}
	}
	return picture
}

// key is the bar of colours, from high at its top to low.
func (h heatMap) key() image.Image {
	const shades = 64
	picture := image.NewNRGBA(image.Rect(0, 0, 1, shades))
	for y := range shades {
		down := float64(y) / (shades - 1)
		picture.SetNRGBA(0, y, h.colour((1-down)*h.high+down*h.low))
	}
	return picture
}

// heatCanvas writes the elements of an SVG, and keeps the first error.
type heatCanvas struct {
	strings.Builder
	err error
}

func (c *heatCanvas) picture(picture image.Image, x, y, width, height float64) {
	var b bytes.Buffer
	c.err = cmp.Or(c.err, png.Encode(&b, picture))
	place := fmt.Sprintf(`x="%g" y="%g" width="%g" height="%g"`, x, y, width, height)
	fmt.Fprintf(c, `<image %s preserveAspectRatio="none" style="image-rendering:pixelated" `+
		`href="data:image/png;base64,%s"/>`, place, base64.StdEncoding.EncodeToString(b.Bytes()))
	fmt.Fprintf(c, `<rect %s fill="none" stroke="#9aa3ac" stroke-width="0.6"/>`, place)
}

func (c *heatCanvas) label(words, anchor string, x, y float64) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`, x, y, anchor, html.EscapeString(words))
}

func heatFigures(maps []heatMap) ([]figure, error) {
	figures := make([]figure, len(maps))
	for k, h := range maps {
		var err error
		if figures[k], err = h.figure(); err != nil {
			return nil, err
		}
	}
	return figures, nil
}

func (h heatMap) figure() (figure, error) {
	const left, top, width, height = 46.0, 10.0, 226.0, 192.0
	const keyLeft, keyWidth = left + width + 10, 10
	var c heatCanvas
	fmt.Fprintf(&c, `<svg viewBox="0 0 %d %d" font-size="11" fill="#1c232b">`, chartWidth, chartHeight)
	c.picture(h.cells(), left, top, width, height)
	for index, share := range h.ticks(0) {
		c.label(fmt.Sprint(index), "end", left-4, top+share*height+3.5)
	}
	for index, share := range h.ticks(1) {
		c.label(fmt.Sprint(index), "middle", left+share*width, top+height+13)
	}
	c.label("second index", "middle", left+width/2, top+height+29)
	fmt.Fprintf(&c, `<text transform="translate(10 %g) rotate(-90)" text-anchor="middle">first index</text>`,
		top+height/2)
	c.picture(h.key(), keyLeft, top, keyWidth, height)
	c.label(text.Digits(h.high, 3), "start", keyLeft+keyWidth+3, top+7)
	c.label(text.Digits(h.low, 3), "start", keyLeft+keyWidth+3, top+height)
	c.WriteString("</svg>")
	if max(h.Shape[0], h.Shape[1]) > mostCells {
		h.note = strings.TrimSpace(h.note + " Each cell shows the largest in size of those that it covers.")
	}
	return figure{Title: h.title, Note: h.note, SVG: template.HTML(c.String()), Still: true}, c.err
}

// ticks yields some round indices along a side, each with the share of the side at which its middle lies.
func (h heatMap) ticks(side int) iter.Seq2[int, float64] {
	count, first := h.Shape[side], h.first[side]
	a := axis{whole: true, max: float64(count)}
	a.chooseStep()
	return func(yield func(int, float64) bool) {
		for k := range count {
			if (first+k)%int(a.step) == 0 && !yield(first+k, (float64(k)+0.5)/float64(count)) {
				return
			}
		}
	}
}
