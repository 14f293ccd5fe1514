package reports

import (
	"fmt"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// variables draws each indexed variable, or else all the variables in one chart.
func (d drawing) variables() (maps [][]heatMap, charts []*chart) {
	const mostVariables = 12
	in := d.Model.Instance
	if d.Conflict != nil || d.shown == nil {
		return nil, nil
	}
	if summary.IsBlock(d.Result) {
		return d.blockVariables(mostVariables)
	}
	for _, v := range in.Model.Variables {
		switch {
		case v.Rank == 0 || len(maps)+len(charts) >= mostVariables:
		case v.Rank == 2 && len(d.point(d.shown[0])[v.Name].Shape) == 2:
			maps = append(maps, d.matrix(v.Name))
		default:
			charts = append(charts, d.variable(v))
		}
	}
	if maps == nil && charts == nil {
		c := &chart{
			title: "The variables, in the order of the file",
			x:     axis{label: "variable", whole: true},
			y:     axis{label: "value", fromZero: true},
		}
		charts = append(charts, d.overlay(c, func(a verify.Assessment) []float64 {
			x, _ := in.Flatten(d.point(a))
			return x
		}))
	}
	return maps, charts
}

// search draws how branch and bound closed in on the optimum.
func (d drawing) search() *chart {
	c := &chart{
		title: "Branch and bound",
		note:  "The optimum over all choices is proven to lie between the two.",
		x:     axis{label: "nodes", whole: true},
		y:     axis{label: "objective"},
	}
	steps := d.Model.Steps
	if d.Conflict != nil || len(steps) < 2 {
		return c
	}
	names := [...]string{"proven bound", "best point"}
	if d.Model.Instance.Model.Maximize {
		slices.Reverse(names[:])
	}
	for k, name := range names {
		c.add(series{name: name, colour: palette[k], width: 2}, len(steps), func(i int) (x, y float64) {
			return float64(steps[i].Nodes), [...]float64{steps[i].Lower, steps[i].Upper}[k]
		})
	}
	return c
}

// matrix draws a variable of two indices.
func (d drawing) matrix(name string) []heatMap {
	own := d.point(d.shown[0])[name]
	if len(own.Values) == 0 {
		return nil
	}
	values := func(a verify.Assessment) []float64 { return d.point(a)[name].Values }
	return d.heatMaps(name, own.Shape, d.firstIndices(name, own.Shape), values)
}

// heatMaps draws a matrix. For a user's point, it adds the optimum and their difference.
func (d drawing) heatMaps(name string, shape []int, first [2]int, values func(verify.Assessment) []float64) []heatMap {
	own := heatMap{title: name + ", " + d.shown[0].Name, first: first}
	own.Shape, own.Values = shape, values(d.shown[0])
	own.low, own.high = extent(own.Values)
	if !d.hasSubject {
		return []heatMap{own}
	}
	optimum := own
	optimum.title = name + ", at the optimum"
	optimum.Values = values(d.shown[1])
	own.low, own.high = extent(own.Values, optimum.Values)
	optimum.low, optimum.high = own.low, own.high

	difference := own
	difference.title = name + ", " + d.shown[0].Name + " less the optimum"
	difference.Values = minus(own.Values, optimum.Values)
	low, high := extent(difference.Values)
	widest := max(-low, high)
	difference.note = "The widest difference is " + text.Digits(widest, 3) + "."
	// Rounding errors must not fill the scale.
	difference.high = max(widest, max(-own.low, own.high)/1000)
	difference.low = -difference.high
	return []heatMap{own, optimum, difference}
}

// firstIndices returns where a matrix's rows and columns start, or 1 where the model does not count them by ones.
func (d drawing) firstIndices(name string, shape []int) [2]int {
	first := [2]int{1, 1}
	all := d.Model.Instance.Folded().Variables
	at := 0
	for all[at].Name != name {
		at++
	}
	from, to := all[at].Index, all[at+shape[0]*shape[1]-1].Index
	for side := range first {
		if to[side]-from[side] == shape[side]-1 {
			first[side] = from[side]
		}
	}
	return first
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
	subject := d.point(d.shown[0])[v.Name]
	var indices []float64
	for _, element := range d.Model.Instance.Folded().Variables {
		if element.Name == v.Name && v.Rank == 1 {
			indices = append(indices, float64(element.Index[0]))
		}
	}
	if v.Rank > 1 {
		c.note = fmt.Sprintf("It is %s, drawn row after row.", text.Shape(subject.Shape))
	} else if consecutive(indices) {
		c.x.label = "index"
		c.first = indices[0] - 1
	}
	return d.overlay(c, func(a verify.Assessment) []float64 {
		values := d.point(a)[v.Name].Values
		if len(values) == 1 && len(subject.Values) > 1 {
			return slices.Repeat(values, len(subject.Values))
		}
		return values
	})
}

// consecutive reports whether distinct indices count up by ones.
func consecutive(indices []float64) bool {
	last := len(indices) - 1
	return last >= 0 && slices.IsSorted(indices) && indices[last]-indices[0] == float64(last)
}
