package binding

import (
	"maps"
	"slices"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
)

// isCertificate reports whether --out saved the file. In any other, objective is the user's own name.
func (w *workspace) isCertificate() bool {
	a := w.byPath[w.version]
	return a != nil && slices.Equal(a.Values, []float64{Version}) && w.byPath[w.theirs(cvxOptval)] == nil
}

// answer reads the point and the claim into d.
func (w *workspace) answer(d *ModelDocument) error {
	point, err := w.gather(w.model.Variables)
	if err != nil {
		return err
	}
	claim := cvxOptval
	if w.isCertificate() {
		claim = w.objective
		// A struct array has an empty field where a run has no answer.
		maps.DeleteFunc(point, func(_ string, a model.Array) bool { return len(a.Values) == 0 })
		if err := w.certificate(d); err != nil {
			return err
		}
	}
	if d.Answer.Claimed, err = w.claim(claim); err != nil {
		return err
	}
	for _, v := range w.model.Variables {
		a := point[v.Name]
		if slices.ContainsFunc(a.Values, notFinite) || slices.ContainsFunc(a.Imag, notFinite) {
			d.Workspace.Lost = v.Name
			return nil
		}
	}
	isUnbounded := strings.Contains(d.Workspace.Status, "Unbounded")
	if claimed := d.Answer.Claimed; claimed != nil && notFinite(*claimed) && len(point) > 0 && !isUnbounded {
		d.Answer.Claimed = nil
		d.Workspace.Warnings = append(d.Workspace.Warnings, claim+" is not finite, although the variables are, "+
			"so it and the status may be another block's; only the point is checked")
	}
	if len(point) > 0 {
		d.Answer.Point = point
	} else if d.Answer.Tangent != nil {
		return nil
	}
	_, err = d.Instance.Flatten(point)
	if err != nil && len(point) == 0 && w.isCertificate() {
		d.Unanswered = w.locate(err)
		return nil
	}
	return w.locate(err)
}

func (w *workspace) claim(name string) (*float64, error) {
	a, err := w.find(name)
	switch {
	case a == nil || len(a.Values) == 0 || a.Depth == outsideRun:
		return nil, err
	case len(a.Values) > 1 || a.Imag != nil && a.Imag[0] != 0:
		return nil, a.Errorf("is not one real number; save it as cvx_end leaves it, or use --ignore %s", shown(a))
	}
	return &a.Values[0], nil
}

func (w *workspace) certificate(d *ModelDocument) error {
	parts, err := w.gather([]model.Declaration{{Name: w.multipliers}, {Name: w.tangent}})
	if tangent := parts[w.tangent].Values; len(tangent) > 0 {
		d.Answer.Multipliers, d.Answer.Tangent = parts[w.multipliers].Values, tangent
	}
	return err
}

// workspaceArrays is Arrays for a CVX block. It has no cvx_optval, which would mark a workspace from after cvx_end.
func (d *ModelDocument) workspaceArrays() []*array {
	m, answer := d.Instance.Model, d.Answer
	b := newBlock(m, Options{})
	arrays := []*array{datafile.Number(b.version, Version)}
	add := func(declarations []model.Declaration, data model.Data) {
		for _, declared := range declarations {
			if a, known := data[declared.Name]; known && declared.Name != cvxOptval {
				arrays = withField(arrays, declared.Name, a)
			}
		}
	}
	add(m.Params, d.Instance.Params)
	if answer.Claimed != nil {
		arrays = append(arrays, datafile.Number(b.objective, *answer.Claimed))
	}
	add(m.Variables, answer.Point)
	return d.withCertificate(arrays, b.multipliers, b.tangent)
}

// withField adds an array under its path, making the structs on the way.
func withField(arrays []*array, path string, a model.Array) []*array {
	name, rest, isField := strings.Cut(path, ".")
	if !isField {
		if len(a.Shape) == 1 {
			a.Shape = []int{a.Shape[0], 1} // a MAT-file would make it a row
		}
		return append(arrays, &array{
			Name: name, Shape: a.Shape, Values: a.Values, Imag: a.Imag, Logical: a.Logical, KeepsShape: true,
		})
	}
	k := slices.IndexFunc(arrays, func(a *array) bool { return a.Name == name && a.IsStruct })
	if k < 0 {
		k, arrays = len(arrays), append(arrays, datafile.Struct(name))
	}
	arrays[k].Records[0] = withField(arrays[k].Records[0], rest, a)
	return arrays
}
