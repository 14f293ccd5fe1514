// Package reports writes finished results as single HTML files, which are whole
// without a network and without scripts. It solves and judges nothing.
package reports

import (
	_ "embed" // the page's template, style and script
	"html/template"
	"io"
	"regexp"
	"slices"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// Meta is what a page says about where it came from.
type Meta struct {
	Title   string
	Version string // of the build
	Command string // that made the page
	Notes   []string
	// Beside holds the sentences that must stand with the verdict.
	Beside []string
	// Reproduce returns the command that runs one trial again.
	Reproduce func(trial int) string
	// ECharts is the source of ECharts 5.6.0, to put in the page. If it is nil,
	// the page asks a CDN for it, and keeps its SVG charts if that fails.
	ECharts []byte
}

var (
	//go:embed page.html
	pageHTML string
	//go:embed section.html
	sectionHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string

	layout = template.Must(template.New("page").Parse(pageHTML + sectionHTML))
	// scriptEnd matches what would end a script element early.
	scriptEnd = regexp.MustCompile(`(?i)<(/script|!--)`)
)

type section struct {
	Heading    string
	Badge      string // a status beside the heading
	ID         string
	Minor      bool
	Folded     bool // only its heading shows, and prints, until it is opened
	Paragraphs []string
	Code       string
	Items      []string
	Tables     []summary.Table
	Links      map[string]string // from a cell's text to a section's ID
	Parts      []section

	heatMaps [][]heatMap // one list for each variable
	charts   []*chart
	kind     kind // of the problem that it shows, if any

	// These are made by render. The figures come in rows, so that a page can break between them.
	Grids      []grid
	FigureRows [][]figure
}

// banner is a page's first words, and the class that colours them.
type banner struct{ Class, Headline string }

func verdictBanner(verdict verify.Verdict, reason string) banner {
	return banner{string(verdict), summary.Headline(verdict, reason)}
}

type figure struct {
	Title, Note string
	SVG         template.HTML
	Index       int  // of its options for ECharts
	Still       bool // it has none
}

// page gathers what a page needs from all its sections.
type page struct {
	options    []map[string]any
	omitsPaper bool
}

func (p *page) render(sections []section) error {
	for k := range sections {
		s := &sections[k]
		p.omitsPaper = p.omitsPaper || s.kind != nil && !s.kind.citesPaper()
		s.Paragraphs = slices.DeleteFunc(s.Paragraphs, func(p string) bool { return p == "" })
		for _, t := range s.Tables {
			if len(t) > 1 {
				s.Grids = append(s.Grids, newGrid(t, s.Links))
			}
		}
		var figures []figure
		for _, maps := range s.heatMaps {
			row, err := heatFigures(maps)
			if err != nil {
				return err
			}
			if len(row) > 1 {
				s.FigureRows = append(s.FigureRows, row)
			} else {
				figures = append(figures, row...)
			}
		}
		for _, c := range s.charts {
			if len(c.series) == 0 {
				continue
			}
			c.fit()
			svg, err := c.inlineSVG() // whose writer escapes all text
			if err != nil {
				return err
			}
			figures = append(figures, figure{
				Title: c.title,
				Note:  c.note,
				SVG:   template.HTML(svg),
				Index: len(p.options),
			})
			p.options = append(p.options, c.option())
		}
		s.FigureRows = slices.AppendSeq(s.FigureRows, slices.Chunk(figures, 2))
		if err := p.render(s.Parts); err != nil {
			return err
		}
	}
	return nil
}

func write(w io.Writer, m Meta, top banner, sections []section) error {
	var p page
	if err := p.render(sections); err != nil {
		return err
	}
	m.Title = text.Clip(m.Title, 200)
	return layout.Execute(w, map[string]any{
		"Meta":       m,
		"Banner":     top,
		"Sections":   sections,
		"Options":    p.options,
		"CitesPaper": !p.omitsPaper,
		"CSS":        template.CSS(pageCSS),
		"JS":         template.JS(pageJS),
		"ECharts":    template.JS(scriptEnd.ReplaceAll(m.ECharts, []byte(`\x3C$1`))),
	})
}
