// Package reports writes finished results as single HTML files, which are whole
// without a network and without scripts. It solves and judges nothing.
package reports

import (
	"bytes"
	_ "embed" // the page's template, style and script
	"html/template"
	"io"
	"regexp"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/summary"
	"wpmec/internal/text"
	"wpmec/verify"
)

// Meta is what a page says about where it came from.
type Meta struct {
	Title   string
	Version string // of the build
	Command string // that made the page
	Notes   []string
	// Reproduce returns the command that runs one trial again.
	Reproduce func(trial int) string
	// ECharts is the source of ECharts 5.6.0, to put in the page. If it is nil,
	// the page asks a CDN for it, and keeps its SVG charts if that fails.
	ECharts []byte
}

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string

	layout    = template.Must(template.New("page").Parse(pageHTML))
	scriptEnd = regexp.MustCompile(`(?i)<(/script|!--)`)
)

type section struct {
	Heading    string
	Badge      string // a status beside the heading
	ID         string
	Minor      bool
	Paragraphs []string
	Code       string
	Items      []string
	Tables     []summary.Table
	Figures    []figure

	charts []*chart
}

type figure struct {
	Title, Note string
	SVG         template.HTML
	Index       int
}

// write renders a page whose first words are the verdict.
func write(w io.Writer, m Meta, verdict verify.Verdict, reason string, sections []section) error {
	options := []map[string]any{}
	for k := range sections {
		s := &sections[k]
		s.Tables = slices.DeleteFunc(s.Tables, func(t summary.Table) bool { return len(t) < 2 })
		s.Paragraphs = slices.DeleteFunc(s.Paragraphs, func(p string) bool { return p == "" })
		for _, c := range s.charts {
			if len(c.series) == 0 {
				continue
			}
			c.fit()
			svg, err := c.inlineSVG() // whose writer escapes all text
			if err != nil {
				return err
			}
			s.Figures, options = append(s.Figures, figure{c.title, c.note, template.HTML(svg), len(options)}), append(options, c.option())
		}
	}
	m.Title = text.Clip(m.Title, 200)
	return layout.Execute(w, map[string]any{
		"Meta": m, "Verdict": verdict, "Headline": summary.Headline(verdict, reason), "Sections": sections, "Options": options,
		"CSS": template.CSS(pageCSS), "JS": template.JS(pageJS),
		"ECharts": template.JS(scriptEnd.ReplaceAllFunc(m.ECharts, func(end []byte) []byte { return bytes.Replace(end, []byte("<"), []byte(`\x3C`), 1) })),
	})
}

// parameters lists the constants and the limits.
func parameters(p formulation.Params, limits formulation.Limits) summary.Table {
	t := summary.Table{{"parameter", "value"}}
	for _, f := range p.Fields() {
		t = append(t, []string{f.Key, text.Digits(*f.Value, 10) + " " + f.Unit})
	}
	for _, l := range limits.Set() {
		t = append(t, []string{string(l), text.Digits(limits[l], 10) + " " + l.Unit()})
	}
	return t
}
