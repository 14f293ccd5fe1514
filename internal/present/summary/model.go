package summary

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// modelView is the View of a result about a model.
type modelView struct{ *crosscheck.Result }

func (v modelView) Terms() Terms {
	terms := Terms{
		Answer:       "point",
		Objective:    "objective",
		optimum:      "The minimum",
		beats:        "Its objective seems better",
		maximize:     v.Model.Instance.Model.Maximize,
		trivialLower: math.Inf(-1),
	}
	if terms.maximize {
		terms.optimum = "The maximum"
	}
	return terms
}

// Params lists those parameters: single numbers with their values, and arrays by name.
func Params(in *model.Instance, names []string) string {
	const most = 12
	var listed []string
	for _, p := range in.Model.Params {
		switch a, known := in.Params[p.Name]; {
		case !known || !slices.Contains(names, p.Name):
		case len(a.Imag) == 1:
			listed = append(listed, p.Name+" = "+valueAt(a, 0, 6))
		case a.Imag == nil && len(a.Values) > 0 && slices.Min(a.Values) == slices.Max(a.Values):
			listed = append(listed, fmt.Sprintf("%s = %g", p.Name, a.Values[0]))
		default:
			listed = append(listed, p.Name)
		}
	}
	if len(listed) > most {
		listed = append(listed[:most], fmt.Sprintf("%d more", len(listed)-most))
	}
	return strings.Join(listed, ", ")
}

func (v modelView) Problem() string {
	in := v.Model.Instance
	variables, constraints := in.Size()
	line := fmt.Sprintf("%s, with %s%s and %s",
		in.Model.Name, text.Count(variables, "variable"), wholeOnes(in), text.Count(constraints, "constraint"))
	var single []string
	for _, p := range in.Model.Params {
		isSingle := p.Rank == 0 && !p.Derived
		if IsBlock(v.Result) {
			isSingle = len(in.Params[p.Name].Values) == 1
		}
		if isSingle {
			single = append(single, p.Name)
		}
	}
	if single != nil {
		line += "; " + Params(in, single)
	}
	return line
}

// wholeOnes counts the binary and integer variables, in brackets, if there are any.
func wholeOnes(in *model.Instance) string {
	var binary, integer int
	for _, v := range in.Folded().Variables {
		if v.IsBinary() {
			binary++
		} else if v.Whole {
			integer++
		}
	}
	var counts []string
	if binary > 0 {
		counts = append(counts, text.Thousands(binary)+" binary")
	}
	if integer > 0 {
		counts = append(counts, text.Thousands(integer)+" integer")
	}
	if counts == nil {
		return ""
	}
	return " (" + strings.Join(counts, ", ") + ")"
}

// ModelParams lists every parameter: its values if they are few, and else its shape and range.
func ModelParams(in *model.Instance) Table {
	t := Table{{"parameter", "value"}}
	for _, p := range in.Model.Params {
		if a := in.Params[p.Name]; len(a.Values) > 0 {
			t = append(t, []string{p.Name, describeArray(a)})
		}
	}
	return t
}

func describeArray(a model.Array) string {
	const mostListed = 6
	if len(a.Values) > mostListed && a.Imag != nil {
		sizes := Magnitudes(a).Values
		return fmt.Sprintf("%s, complex, from %s to %s in magnitude",
			text.Shape(a.Shape), text.Number(slices.Min(sizes)), text.Number(slices.Max(sizes)))
	}
	if len(a.Values) > mostListed {
		return fmt.Sprintf("%s, from %s to %s",
			text.Shape(a.Shape), text.Number(slices.Min(a.Values)), text.Number(slices.Max(a.Values)))
	}
	var values []string
	for k := range a.Values {
		values = append(values, valueAt(a, k, 10))
	}
	return strings.Join(values, ", ")
}

func (v modelView) values(a *verify.Assessment, rows int) Table {
	points := []*verify.Assessment{a}
	if v.Optimum != nil && a.Status != verify.Optimal {
		points = append(points, v.Optimum)
	}
	if IsBlock(v.Result) {
		return v.blockValues(rows, points...)
	}
	if t := v.byIndex(rows, a); t != nil && len(points) == 1 {
		return t
	}
	return v.byElement(rows, points...)
}

// byElement gives each element of a point a row, with the optimum beside it if that follows.
func (v modelView) byElement(rows int, points ...*verify.Assessment) Table {
	in := v.Model.Instance
	if variables, _ := in.Size(); variables > rows {
		return nil
	}
	t := Table{{"variable"}}
	for _, element := range in.Folded().Variables {
		t = append(t, []string{element.String()})
	}
	for k, a := range points {
		x, _ := in.Flatten(v.tidyPoint(a))
		t.addColumn([]string{"value", "optimal"}[k], x)
	}
	return t
}

// tidyPoint returns a point, with its negligible values as 0 if it is optimal.
func (v modelView) tidyPoint(a *verify.Assessment) model.Data {
	point := maps.Clone(v.PointOf(a).Variables)
	for name, x := range point {
		if a.Status == verify.Optimal {
			size := floats.Norm(Magnitudes(x).Values, math.Inf(1))
			x.Values = zeroNegligible(x.Values, size)
			if x.Imag != nil {
				x.Imag = zeroNegligible(x.Imag, size)
			}
			point[name] = x
		}
	}
	return point
}

// byIndex gives each variable a column. It is nil unless there are several, all over the same single index.
func (v modelView) byIndex(rows int, a *verify.Assessment) Table {
	variables := v.Model.Instance.Model.Variables
	elements := v.Model.Instance.Folded().Variables
	if len(variables) < 2 || len(elements)%len(variables) != 0 || len(elements)/len(variables) > rows {
		return nil
	}
	length := len(elements) / len(variables)
	for j, e := range elements {
		if len(e.Index) != 1 || e.Name != variables[j/length].Name || e.Index[0] != elements[j%length].Index[0] {
			return nil
		}
	}
	t := Table{{"index"}}
	for _, e := range elements[:length] {
		t = append(t, []string{fmt.Sprint(e.Index[0])})
	}
	point := v.tidyPoint(a)
	for _, variable := range variables {
		t.addColumn(variable.Name, point[variable.Name].Values)
	}
	return t
}

func (v modelView) Costliest() Table {
	if len(v.Schedules) == 0 || diagnosisOf(v.Result).Digits > 0 {
		return nil
	}
	if a := v.Schedules[0]; a.Status != verify.Suboptimal || a.Role != verify.Answer {
		return nil
	}
	t := Table{{"what costs most", "excess", "value", "optimal"}}
	if lossOf(v.Result) != nil {
		t[0][3] = "best for its choices"
	}
	for _, c := range v.Model.Points[0].Costs {
		if c.Slack {
			c.Name = "slack in " + c.Name
		}
		optimal := zeroIfNegligible(c.Optimal, math.Abs(c.Value))
		t = append(t, []string{c.Name, text.Digits(c.Excess, 4), text.Number(c.Value), text.Number(optimal)})
	}
	return t
}

func (v modelView) ShadowPrices() Table {
	const rows = 5
	if v.Verdict != verify.Verified {
		return nil
	}
	return Binding(v.Model.Binding, rows)
}

// Binding lists at most that many of the constraints with a shadow price, the weightiest first.
func Binding(binding []general.Price, rows int) Table {
	t := Table{{"binding constraint", "shadow price"}}
	for _, p := range binding[:min(len(binding), rows)] {
		t = append(t, []string{p.Constraint, text.Digits(p.Price, 4)})
	}
	if len(binding) > rows {
		t = append(t, []string{fmt.Sprintf("and %s more", text.Thousands(len(binding)-rows)), ""})
	}
	return t
}
