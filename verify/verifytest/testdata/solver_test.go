package mine

import (
	"context"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/structured"
	"wpmec/verify/verifytest"
)

func right(in *formulation.Instance) (formulation.Schedule, error) {
	s, err := structured.Fast(context.Background(), in)
	if err != nil {
		return formulation.Schedule{}, err
	}
	return s.Schedule, nil
}

func neverOffloads(in *formulation.Instance) (formulation.Schedule, error) {
	in.Scheme = formulation.LocalOnly
	return right(in)
}

func TestModel(t *testing.T) {
	const text = "param a {1..3} default Normal(0, 1); var x {1..3} >= 0;" +
		"minimize f: 1 + sum {i in 1..3} (x[i] - a[i])^2;"
	m, err := model.Parse("nearest.mod", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	verifytest.CheckModel(t, m, func(params model.Data) (model.Data, error) {
		a := params["a"].Values
		return model.Data{"x": model.Vector(max(0, a[0]), max(0, a[1]), max(0, a[2]))}, nil
	})
}

func TestRight(t *testing.T)   { verifytest.Check(t, right) }
func TestTypical(t *testing.T) { verifytest.CheckWith(t, verifytest.Typical(50), 1e-10, right) }
func TestWrong(t *testing.T)   { verifytest.Check(t, neverOffloads) }
