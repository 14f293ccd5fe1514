package cvx

import (
	"math"
	"slices"
	"strings"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/tree"
)

// keywords are the structures that a variable may have.
var keywords = []string{
	"complex", "symmetric", "hermitian", "semidefinite", "nonnegative", "diagonal", "binary", "integer",
}

// structure says which of a variable's elements are unknowns of their own.
type structure struct {
	isComplex, isSymmetric, isHermitian, isDiagonal, isSemidefinite, isNonnegative bool
	isWhole, isBinary                                                              bool
}

func (m *machine) structureOf(words []string, s shape) structure {
	has := func(word string) bool { return slices.Contains(words, word) }
	own := structure{
		isComplex: has("complex") || has("hermitian"), isDiagonal: has("diagonal"),
		isSemidefinite: has("semidefinite"), isNonnegative: has("nonnegative"),
		isWhole: has("integer") || has("binary"), isBinary: has("binary"),
	}
	own.isHermitian = has("hermitian") || own.isSemidefinite && own.isComplex
	own.isSymmetric = has("symmetric") || own.isSemidefinite && !own.isComplex
	switch {
	case own.isHermitian && own.isSymmetric, own.isComplex && (own.isNonnegative || own.isWhole):
		m.failf("has structures that do not go together; keep one")
	case (own.isHermitian || own.isSymmetric) && s[0] != s[1]:
		m.failf("is %s, but its structure needs a square matrix; declare one, as in X(n, n)", s)
	}
	return own
}

// lengths reads sizes, each of which is a whole number. A negative one counts as 0.
func (m *machine) lengths(arguments []*array) (lengths []int) {
	for _, a := range arguments {
		for _, x := range m.data(a) {
			if x != math.Trunc(x) || x > maxLazy {
				m.failf("has the size %g; a size is a whole number, up to %d", x, maxLazy)
			}
			lengths = append(lengths, int(max(x, 0)))
		}
	}
	return lengths
}

func (m *machine) declaredShape(n *node) shape {
	if strings.Contains(n.name, ".") {
		m.failf("declares a field; use a plain name")
	}
	s := newShape(m.lengths(m.operands(n.operands))...)
	m.checkSize(s, maxElements)
	return s
}

// unknown adds a real variable to the model, and returns its number, counted from 1.
func (m *machine) unknown(label tree.Label, own structure) int32 {
	if len(m.written.Variables) == maxElements {
		m.failf("takes the block over the limit of %d variables", maxElements)
	}
	bounds := tree.Bounds{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if own.isNonnegative || own.isBinary {
		bounds.Lower = 0
	}
	if own.isBinary {
		bounds.Upper = 1
	}
	v := tree.Bounded{Label: label, Bounds: bounds, Whole: own.isWhole, Source: m.At}
	m.unknowns = append(m.unknowns, m.Declared(len(m.written.Variables), &v))
	m.written.Variables = append(m.written.Variables, v)
	return int32(len(m.unknowns))
}

func (m *machine) termOf(unknown int32) expr.Term {
	switch {
	case unknown > 0:
		return m.unknowns[unknown-1]
	case unknown < 0:
		return expr.Negated(m.unknowns[-unknown-1])
	}
	return expr.Term{}
}

// placeOf returns the k-th element's subscripts as MATLAB shows them, and a pattern for them, as in "#,#".
func placeOf(s shape, k int) (index []int, pattern string) {
	switch {
	case s.count() <= 1:
		return nil, ""
	case s.isVector():
		return []int{k + 1}, "#"
	}
	index = s.subscripts(k)
	for dim := range index {
		index[dim]++
	}
	return index, strings.Repeat("#,", len(s)-1) + "#"
}

func (m *machine) declare(n *node, words []string) {
	s := m.declaredShape(n)
	own := m.structureOf(words, s)
	if b := m.names[n.name]; b != nil && b.isVariable {
		m.failf("declares %s a second time; declare it once, with one more dimension", n.name)
	}
	if read := m.readAt[n.name]; read != nil {
		m.failf("declares %s, which line %d has read from the workspace, where the answer goes too; "+
			"give the earlier value another name", n.name, read.Line)
	}
	m.spend(s.count())
	patterns := [3]string{n.name}
	if _, place := placeOf(s, 0); s.count() > 1 {
		patterns[0] += "(" + place + ")"
	}
	patterns[1], patterns[2] = "real("+patterns[0]+")", "imag("+patterns[0]+")"
	layout := make([]language.Element, s.count()) // with the last index changing fastest
	for k := range layout {
		i, j := k%s[0], k/s[0]%s[1]
		element := &layout[s.rowMajor(k)]
		unknown := func(pattern string) int32 {
			index, _ := placeOf(s, k)
			return m.unknownOrTied(tree.Label{Name: n.name, Index: index, Pattern: pattern}, own)
		}
		switch {
		case own.isDiagonal && i != j:
		case (own.isSymmetric || own.isHermitian) && i < j:
			if *element = layout[s.rowMajor(k+(i-j)*(s[0]-1))]; own.isHermitian {
				element.Im = -element.Im
			}
		case own.isComplex && !(own.isHermitian && i == j):
			element.Re = unknown(patterns[1])
			element.Im = unknown(patterns[2])
		default:
			element.Re = unknown(patterns[0])
		}
	}
	value := m.build(s, symbolic, func(k int) scalar {
		element := layout[s.rowMajor(k)]
		return scalar{m.termOf(element.Re), m.termOf(element.Im)}
	})
	m.set(n.name, value)
	m.names[n.name].isVariable = true
	declared := language.Valued{Name: n.name, Layout: layout, Semidefinite: own.isSemidefinite}
	if s.count() != 1 {
		declared.Shape = s
	}
	m.folded.Variables = append(m.folded.Variables, declared)
	if own.isSemidefinite {
		m.stateSemidefinite(value, false)
	}
}

// markSemidefinite notes that an expression is so, if it is a variable or some of its matrices.
func (m *machine) markSemidefinite(n *node, value *array) {
	for k, v := range m.folded.Variables {
		s := newShape(v.Shape...)
		if n.kind == nameNode && v.Name == n.name && s[0] == s[1] && value.shape[0] == s[0] {
			m.folded.Variables[k].Semidefinite = true
		}
	}
}
