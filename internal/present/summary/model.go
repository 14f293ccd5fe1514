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
)

// Params lists those parameters: single numbers with their values, and arrays by name.
func Params(in *model.Instance, names []string) string {
	const most = 12
	var listed []string
	for _, p := range in.Model.Params {
		switch a, known := in.Params[p.Name]; {
		case !known || !slices.Contains(names, p.Name):
		case len(a.Values) > 0 && slices.Min(a.Values) == slices.Max(a.Values):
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

// ModelProblem says in one line which problem was judged.
func ModelProblem(in *model.Instance) string {
	variables, constraints := in.Size()
	line := fmt.Sprintf("Problem: %s, with %s and %s", in.Model.Name, text.Count(variables, "variable"), text.Count(constraints, "constraint"))
	var single []string
	for _, p := range in.Model.Params {
		if p.Rank == 0 && !p.Derived {
			single = append(single, p.Name)
		}
	}
	if single != nil {
		line += "; " + Params(in, single)
	}
	return line + "."
}

// ModelParams lists every parameter: its values if they are few, and else its shape and range.
func ModelParams(in *model.Instance) Table {
	t := Table{{"parameter", "value"}}
	for _, p := range in.Model.Params {
		a := in.Params[p.Name]
		var values []string
		for _, x := range a.Values[:min(len(a.Values), 7)] {
			values = append(values, text.Digits(x, 10))
		}
		if len(a.Values) > 6 {
			values = []string{fmt.Sprintf("%s, from %s to %s", text.Shape(a.Shape), text.Number(slices.Min(a.Values)), text.Number(slices.Max(a.Values)))}
		}
		if values != nil {
			t = append(t, []string{p.Name, strings.Join(values, ", ")})
		}
	}
	return t
}

// Point lists a judged point element by element, beside the optimum if it is not
// that. It is nil if that takes more rows.
func Point(r *crosscheck.Result, a *verify.Assessment, rows int) Table {
	in := r.Model.Instance
	if variables, _ := in.Size(); a == nil || variables > rows {
		return nil
	}
	t, columns := Table{{"variable", "value"}}, []*verify.Assessment{a}
	if r.Optimum != nil && a.Status != verify.Optimal {
		t[0], columns = append(t[0], "optimal"), append(columns, r.Optimum)
	}
	for _, v := range in.Folded().Variables {
		t = append(t, []string{v.String()})
	}
	for _, column := range columns {
		x, _ := in.Flatten(readable(r, column))
		for j, value := range x {
			t[1+j] = append(t[1+j], text.Number(value))
		}
	}
	return t
}

// readable returns a point, without the dust in each variable if it is optimal.
func readable(r *crosscheck.Result, a *verify.Assessment) model.Data {
	point := maps.Clone(r.PointOf(a).Variables)
	for name, v := range point {
		if a.Status == verify.Optimal {
			point[name] = model.Array{Shape: v.Shape, Values: withoutDust(v.Values, floats.Norm(v.Values, math.Inf(1)))}
		}
	}
	return point
}

// vectors lists a point with a column for each variable, if all have the same single index.
func vectors(r *crosscheck.Result, a *verify.Assessment, rows int) Table {
	in := r.Model.Instance
	point, labels := readable(r, a), in.Folded().Variables
	count := len(in.Model.Variables)
	if count < 2 || len(labels)%count != 0 || len(labels)/count > rows {
		return nil
	}
	length := len(labels) / count
	for j, label := range labels {
		if len(label.Index) != 1 || label.Name != in.Model.Variables[j/length].Name || label.Index[0] != labels[j%length].Index[0] {
			return nil
		}
	}
	t := Table{{"index"}}
	for _, label := range labels[:length] {
		t = append(t, []string{fmt.Sprint(label.Index[0])})
	}
	for _, v := range in.Model.Variables {
		t[0] = append(t[0], v.Name)
		for i, x := range point[v.Name].Values {
			t[1+i] = append(t[1+i], text.Number(x))
		}
	}
	return t
}

func modelCosts(r *crosscheck.Result) Table {
	if len(r.Schedules) == 0 || r.Schedules[0].Status != verify.Suboptimal || r.Schedules[0].Role != verify.Answer {
		return nil
	}
	t := Table{{"what costs most", "excess", "value", "optimal"}}
	for _, c := range r.Model.Points[0].Costs {
		if c.Slack {
			c.Name = "slack in " + c.Name
		}
		t = append(t, []string{c.Name, text.Digits(c.Excess, 4), text.Number(c.Value), text.Number(withoutDust([]float64{c.Optimal}, math.Abs(c.Value))[0])})
	}
	return t
}

// Binding lists at most that many of the constraints with a shadow price, the weightiest first.
func Binding(r *crosscheck.Result, rows int) Table {
	t, binding := Table{{"binding constraint", "shadow price"}}, r.Model.Binding
	for _, p := range binding[:min(len(binding), rows)] {
		t = append(t, []string{p.Constraint, text.Digits(p.Price, 4)})
	}
	if len(binding) > rows {
		t = append(t, []string{fmt.Sprintf("and %s more", text.Thousands(len(binding)-rows)), ""})
	}
	return t
}
