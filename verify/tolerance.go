package verify

import (
	"fmt"
	"math"
)

// Tolerance says how near the optimum an objective must be: within the share
// Relative of it, or within Absolute if that is not 0. Constraints are always held to Relative.
type Tolerance struct{ Relative, Absolute float64 }

// Validate reports a tolerance that is out of range.
func (t Tolerance) Validate() error {
	if !(t.Relative > 0 && t.Relative < 1) {
		return fmt.Errorf("the tolerance %g is outside (0, 1); it is relative, such as 1e-8", t.Relative)
	}
	if !(t.Absolute >= 0 && t.Absolute <= math.MaxFloat64) {
		return fmt.Errorf("the absolute tolerance is %g; "+
			"give a positive number in the objective's units, or 0 for none", t.Absolute)
	}
	return nil
}

// String completes "to within".
func (t Tolerance) String() string {
	if t.Absolute == 0 {
		return fmt.Sprint(t.Relative)
	}
	return fmt.Sprintf("%g, or an absolute %.3g", t.Relative, t.Absolute)
}

// Tolerances returns those that a judgement used.
func (j *Judgement) Tolerances() Tolerance { return Tolerance{j.Tolerance, j.AbsoluteTolerance} }
