package mine

import (
	"context"
	"testing"

	"wpmec/formulation"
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

func TestRight(t *testing.T)   { verifytest.Check(t, right) }
func TestTypical(t *testing.T) { verifytest.CheckWith(t, verifytest.Typical(50), 1e-10, right) }
func TestWrong(t *testing.T)   { verifytest.Check(t, neverOffloads) }
