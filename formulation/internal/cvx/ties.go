package cvx

import (
	"math"
	"strings"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/tree"
)

// ties gives, for an unknown, the earlier one of the same variable that it equals, or the negative
// of that one's number, or 0. Unknowns are counted from 1.
//
// With X == semidefinite(n), a plain X must be symmetric. Rows that say so would double its unknowns and hide
// from the solver that X is a matrix variable, so its entries share unknowns, as if it were declared symmetric.
type ties map[int32]int32

// tie notes that x = y, if that is between two unknowns of one variable, or makes an imaginary part 0.
func (m *machine) tie(x, y expr.Term) {
	isUnknown := func(t expr.Term) bool { return t.Node != nil && t.Node.Op == tree.Variable && t.Coef != 0 }
	if !isUnknown(x) {
		return
	}
	if isUnknown(y) && y.Node.Var > x.Node.Var {
		x, y = y, x
	}
	later, number := m.written.Variables[x.Node.Var], int32(x.Node.Var+1)
	switch {
	case isZero(y) && strings.HasPrefix(later.Pattern, "imag("):
		m.foundTies[number] = 0
	case !isUnknown(y) || x.Node == y.Node || m.written.Variables[y.Node.Var].Name != later.Name:
	case x.Coef == y.Coef:
		m.foundTies[number] = int32(y.Node.Var + 1)
	case x.Coef == -y.Coef && math.IsInf(later.Lower, -1):
		m.foundTies[number] = -int32(y.Node.Var + 1)
	}
}

// unknownOrTied returns the signed number of the next unknown that the block declares, or 0.
func (m *machine) unknownOrTied(label tree.Label, own structure) (number int32) {
	switch earlier, isTied := m.knownTies[int32(len(m.renumbered)+1)]; {
	case !isTied:
		number = m.unknown(label, own)
	case earlier > 0:
		number = m.renumbered[earlier-1]
	case earlier < 0:
		number = -m.renumbered[-earlier-1]
	}
	m.renumbered = append(m.renumbered, number)
	return number
}
