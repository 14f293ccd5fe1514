package reports

import (
	"slices"
	"strings"
	"unicode/utf8"

	"wpmec/internal/present/summary"
)

// overMark ends a residual that exceeds the tolerance.
const overMark = " ▲"

// grid is a table, ready for the template.
type grid struct {
	// Class names the screens that are too narrow for it. There, each row becomes a
	// card of labelled cells, so that nothing is cut.
	Class string
	Head  []string
	Rows  [][]cell
}

type cell struct {
	Text, Class, Label, Link string
	IsStatus                 bool
}

var statuses = []string{"holds", "fails", "undecided", "optimal", "suboptimal", "infeasible", "inconclusive"}

func newGrid(t summary.Table, links map[string]string) grid {
	// In characters: what fits a phone and a tablet, and the longest cell that is kept on one line.
	const phone, tablet, unbroken = 44, 80, 26
	g, width := grid{Head: t[0]}, 0
	for k, head := range t[0] {
		widest := 0
		for word := range strings.SplitSeq(head, " ") {
			widest = max(widest, utf8.RuneCountInString(word))
		}
		for _, row := range t[1:] {
			widest = max(widest, min(utf8.RuneCountInString(row[k]), unbroken))
		}
		width += widest + 2
	}
	if width > tablet {
		g.Class = "stacks wide"
	} else if width > phone {
		g.Class = "stacks"
	}
	for _, row := range t[1:] {
		cells := make([]cell, len(row))
		for k, words := range row {
			c := cell{Text: words, Link: links[words], IsStatus: slices.Contains(statuses, words)}
			if g.Class != "" {
				c.Label = t[0][k]
			}
			if strings.HasSuffix(words, overMark) {
				c.Class = "over"
			} else if utf8.RuneCountInString(words) > unbroken && c.Link == "" {
				c.Class = "prose"
			}
			cells[k] = c
		}
		g.Rows = append(g.Rows, cells)
	}
	return g
}
