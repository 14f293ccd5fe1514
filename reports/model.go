package reports

import (
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/ampl"
	"wpmec/internal/summary"
	"wpmec/internal/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// modelSections are the parts of a page that only a model has.
func modelSections(r *crosscheck.Result) (charts []*chart, tables []section) {
	const mostCharts, mostRows, mostText = 12, 20, 20_000
	in, d := r.Model.Instance, newDrawing(r)
	for _, v := range in.Model.Variables {
		if v.Rank > 0 && len(charts) < mostCharts && r.Conflict == nil && d.shown != nil {
			charts = append(charts, d.variable(v))
		}
	}
	if charts == nil && r.Conflict == nil && d.shown != nil {
		c := &chart{title: "The variables, in the order of the file", x: axis{label: "variable", whole: true}, y: axis{label: "value", fromZero: true}}
		charts = append(charts, d.overlay(c, func(a verify.Assessment) []float64 {
			x, _ := in.Flatten(d.point(a))
			return x
		}))
	}
	if len(r.Model.Binding) > 0 {
		tables = append(tables, section{Heading: "Constraints that bind", Tables: []summary.Table{summary.Binding(r, mostRows)},
			Paragraphs: []string{"A shadow price is how much the optimum improves for each unit by which a constraint is eased, or an equality's right side is raised."}})
	}
	if in.Model.Text != "" {
		tables = append(tables, section{Heading: "The model", Code: text.Clip(in.Model.Text, mostText)})
	}
	return append(charts, d.convergence()), tables
}

func (d drawing) point(a verify.Assessment) model.Data {
	if a.Name == optimumName {
		a = *d.Optimum
	}
	return d.PointOf(&a).Variables
}

// variable draws an indexed variable: along its own index if it has one, and else element by element.
func (d drawing) variable(v model.Declaration) *chart {
	c := &chart{title: v.Name, x: axis{label: "element", whole: true}, y: axis{label: v.Name, fromZero: true}}
	shape := d.point(d.shown[0])[v.Name].Shape
	var indices []float64
	for _, element := range d.Model.Instance.Folded().Variables {
		if element.Name == v.Name && v.Rank == 1 {
			indices = append(indices, float64(element.Index[0]))
		}
	}
	if v.Rank > 1 {
		c.note = fmt.Sprintf("It is %s, drawn row after row.", ampl.ShapeText(shape))
	} else if len(indices) > 0 && slices.IsSorted(indices) && math.Abs(indices[len(indices)-1]-indices[0]) == float64(len(indices)-1) {
		c.x.label, c.first = "index", indices[0]-1
	}
	return d.overlay(c, func(a verify.Assessment) []float64 {
		values := d.point(a)[v.Name].Values
		if all := d.point(d.shown[0])[v.Name].Values; len(values) == 1 && len(all) > 1 {
			return slices.Repeat(values, len(all))
		}
		return values
	})
}
