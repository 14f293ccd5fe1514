package reports

import (
	"fmt"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// blockVariables draws a CVX block's arrays by their shapes, and a complex one by its magnitudes.
func (d drawing) blockVariables(most int) (maps [][]heatMap, charts []*chart) {
	in := d.Model.Instance
	unknowns, _ := in.Size()
	declared := in.Point(make([]float64, unknowns))
	for _, v := range in.Model.Variables {
		own, label := declared[v.Name], v.Name
		if own.Imag != nil {
			label = "|" + v.Name + "|"
		}
		values := func(a verify.Assessment) []float64 {
			x := d.point(a)[v.Name]
			if own.Imag != nil && x.Imag == nil {
				x.Imag = make([]float64, len(x.Values)) // MATLAB drops a part that is all 0
			}
			return summary.Magnitudes(x).Values
		}
		switch dims := datafile.Squeeze(own.Shape); {
		case len(own.Values) < 2 || len(maps)+len(charts) >= most:
		case len(dims) == 2 && len(values(d.shown[0])) == len(own.Values):
			maps = append(maps, d.heatMaps(label, dims, [2]int{1, 1}, values))
		default:
			c := &chart{title: label, x: axis{label: "index", whole: true}, y: axis{label: label, fromZero: true}}
			if len(dims) > 1 {
				c.x.label = "element"
				c.note = fmt.Sprintf("It is %s, drawn with the last index changing fastest.", text.Shape(dims))
			}
			charts = append(charts, d.overlay(c, values))
		}
	}
	return maps, charts
}

// ranksSection lists the eigenvalues of the semidefinite variables, if there are any.
func ranksSection(r *crosscheck.Result) []section {
	const mostMatrices = 20
	t := summary.Eigenvalues(r, mostMatrices)
	if len(t) < 2 {
		return nil
	}
	const about = "A rank counts the eigenvalues above a millionth of the largest. " +
		"It describes this point, and is no part of the proof."
	return []section{{Heading: "Ranks and eigenvalues", Paragraphs: []string{about}, Tables: []summary.Table{t}}}
}
