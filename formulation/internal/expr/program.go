package expr

import (
	"errors"
	"fmt"
	"strings"

	"wpmec/internal/present/text"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// Program is a model with its data folded in, and its lifting.
type Program struct {
	*tree.Model
	Lifted *dcp.Program
}

// ErrNotConvex is wrapped by the error for a program that cannot be shown convex.
var ErrNotConvex = errors.New("not shown to be convex")

type refusal struct{ error }

func (refusal) Unwrap() error { return ErrNotConvex }

// Errorf returns an error that starts with a place and its expression.
func Errorf(at *tree.Source, format string, args ...any) error {
	if at.Line == 0 {
		return fmt.Errorf("%s: %s %s", at.File, at.Text, fmt.Sprintf(format, args...))
	}
	return fmt.Errorf("%s:%d: %s %s", at.File, at.Line, at.Text, fmt.Sprintf(format, args...))
}

// Finish proves a model convex, and lifts it. In a quadratic form, it puts an
// indefiniteness of up to that share of the diagonal down to the digits of its coefficients.
func (b *Builder) Finish(m *tree.Model, psdTolerance float64) (*Program, error) {
	if b.Fault != "" {
		return nil, Errorf(b.At, "%s", b.Fault)
	}
	if m.HasChoices() {
		roundBounds(m)
		b.markSwitches(m)
	}
	if err := checkWrittenOut(m); err != nil {
		return nil, err
	}
	lifted, flaw := dcp.Lift(m, psdTolerance)
	if flaw != nil {
		return nil, refuse(m, flaw)
	}
	if m.HasChoices() {
		if err := checkBounded(lifted); err != nil {
			return nil, err
		}
	}
	return &Program{m, lifted}, nil
}

// blamed returns the expression that has a flaw, or nil.
func blamed(m *tree.Model, f *dcp.Flaw) *tree.Node {
	switch {
	case f.At != nil:
		return f.At
	case f.Constraint >= 0:
		return m.Constraints[f.Constraint].Body.Node
	}
	return m.Objective.Node
}

// refuse words a flaw.
func refuse(m *tree.Model, f *dcp.Flaw) error {
	at, use := m.Source, "in the objective it pulls the wrong way"
	cure := "a convex term may be added to a minimum or taken from a maximum, and a concave one the reverse"
	if f.Constraint >= 0 {
		c := &m.Constraints[f.Constraint]
		at = c.Source
		use = "in " + c.String() + " it stands on the wrong side"
		cure = "a convex term belongs on the smaller side, and a concave one on the larger"
	}
	if f.At != nil && f.At.Source != nil {
		at = f.At.Source
	}
	isProductFault := f.Fault == dcp.Unknown || f.Fault == dcp.Indefinite || f.Fault == dcp.CurvedEquality
	if isProductFault && m.HasChoices() {
		if cure := productCure(m, blamed(m, f)); cure != "" {
			return refusal{Errorf(at, "has a product that cannot be shown convex or concave; %s", cure)}
		}
	}
	var reason string
	switch f.Fault {
	case dcp.NestedSwitch:
		reason = "has a binary variable that multiplies another one's product; " +
			"give each case a binary variable of its own, with a constraint that they add up to 1"
	case dcp.RoundedSwitch:
		reason = "has a factor that is 0 only up to rounding, so it would never switch the term off; " +
			"write a total less its chosen parts as a sum of the others, as in a*(1 - x) + b*(1 - z)"
	case dcp.OutOfRange:
		if m.HasChoices() {
			return Errorf(at, "%s; if it is 0 but for rounding, as 0.1 + 0.2 - 0.3 is, write 0", outOfRange)
		}
		return Errorf(at, "%s", outOfRange)
	case dcp.TooLarge:
		return Errorf(at, "is over the limit of %s terms or %d levels when it is multiplied out, "+
			"with its named expressions; make some of those variables with constraints, "+
			"or write a quadratic form as a sum of squares", text.Thousands(MaxTerms), dcp.MaxDepth)
	case dcp.TooLargeToFactor:
		reason = "is a quadratic form too large to factor; write it as a sum of squares"
	case dcp.Convex:
		reason = "is convex, but " + use + "; " + cure
	case dcp.Concave:
		reason = "is concave, but " + use + "; " + cure
	case dcp.Indefinite:
		reason = "cannot be shown convex or concave as it must be: " +
			"its quadratic terms together curve the wrong way in some direction; check their signs and sizes"
	case dcp.CurvedEquality:
		reason = "is an equality that is not linear, so the model is not convex; " +
			"use <= or >= if one side is enough, or name an expression with var NAME = …"
	case dcp.CurvedEntry:
		reason = "puts an entry that is not linear into a matrix; " +
			"give that entry a variable of its own, and bound it by a constraint"
	case dcp.LostDomain:
		reason = "needs an operand that is not negative, " +
			"and the points where it has one cannot be shown to be a convex set; " +
			strings.Join(append(signCure(m, f.At), "delete the terms that cancel"), "; or ")
	default:
		reason = "cannot be shown convex or concave; " + strings.Join(cures(m, f), "; or ")
	}
	return refusal{Errorf(at, "%s", reason)}
}
