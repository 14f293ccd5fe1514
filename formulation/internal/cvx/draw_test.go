package cvx

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// worked is an array as the reader or Octave worked it out, in MATLAB's order.
type worked struct {
	shape     shape
	values    []complex128
	isLogical bool
}

func (w worked) String() string {
	return fmt.Sprintf("%s (logical: %t) %v", w.shape, w.isLogical, w.values[:min(len(w.values), 12)])
}

func (w worked) largest() (largest float64) {
	for _, z := range w.values {
		largest = max(largest, cmplx.Abs(z))
	}
	return largest
}

func (w worked) isComplex() bool {
	return slices.ContainsFunc(w.values, func(z complex128) bool { return imag(z) != 0 })
}

// workOut runs statements as a block, and returns what they leave in r, and whether that is outside
// the domain of a function. Each variable has the value of its name in the workspace. Nothing need be convex.
func workOut(statements string, workspace map[string]language.Array) (w worked, isOutside bool, err error) {
	b, err := Parse("b.m", "cvx_begin\n"+statements+"\ncvx_end\n", 0)
	if err != nil {
		return w, false, err
	}
	defer language.Catch(&err)
	m := b.run(workspace)
	r := m.names["r"].array
	elements := m.all(r)
	m.checkFault()
	all := &tree.Model{}
	for _, x := range elements {
		all.Constraints = append(all.Constraints, tree.Constraint{Body: x.re}, tree.Constraint{Body: x.im})
	}
	point := make([]interval.I, len(m.written.Variables))
	for _, v := range m.folded.Variables {
		for k, e := range v.Layout {
			if e.Re > 0 {
				point[e.Re-1] = interval.Point(workspace[v.Name].Values[k])
			}
			if e.Im > 0 {
				point[e.Im-1] = interval.Point(workspace[v.Name].Imag[k])
			}
		}
	}
	values := all.Evaluate(point, nil)
	at := func(t tree.Term) float64 {
		if t.Node == nil {
			return t.Coef
		}
		enclosure := values.Of(t)
		return enclosure.Lo/2 + enclosure.Hi/2
	}
	w = worked{shape: r.shape, isLogical: r.kind == logicals}
	for _, x := range elements {
		w.values = append(w.values, complex(at(x.re), at(x.im)))
	}
	return w, len(values.OutOfDomain) > 0, nil
}

// drawnTerm is an expression, with its value when all names are data.
type drawnTerm struct {
	worked
	text string
	// isExact says that no rounding went into it, so that it may stand where a function jumps.
	isExact, hasVariables bool
}

// termDrawer builds expressions of those that it has built before.
type termDrawer struct {
	*rand.Rand
	workspace    map[string]language.Array
	declarations map[string]string // of the names that may be variables
	names, terms []drawnTerm
}

func newTermDrawer(seed uint64) *termDrawer {
	d := &termDrawer{
		Rand: rand.New(rand.NewPCG(seed, 0)), workspace: map[string]language.Array{}, declarations: map[string]string{},
	}
	// A product of 9 × 2 and 2 × 9 is large enough to be built late.
	for k, s := range []shape{
		{1, 1}, {1, 2}, {2, 1}, {1, 3}, {3, 1}, {2, 2}, {2, 3}, {3, 2}, {3, 3}, {9, 2}, {2, 9},
		{2, 3, 2}, {3, 1, 2}, {1, 1, 3}, {1, 3, 2}, {2, 1, 2, 3},
	} {
		for _, letter := range []string{"a", "c", "x", "z"} {
			d.addName(letter+strconv.Itoa(k), s, letter == "c" || letter == "z", letter >= "x", "")
		}
	}
	d.addName("S", shape{3, 3}, false, true, "symmetric")
	d.addName("H", shape{3, 3, 2}, true, true, "hermitian")
	d.addName("D", shape{3, 3}, false, true, "diagonal")
	return d
}

// addName draws quarters, whose sums and products are exact.
func (d *termDrawer) addName(name string, s shape, isComplex, isVariable bool, structure string) {
	w := worked{shape: s, values: make([]complex128, s.count())}
	given := language.Array{Shape: s, Values: make([]float64, s.count())}
	if isComplex {
		given.Imag = make([]float64, s.count())
	}
	for k := range w.values {
		z := complex(float64(d.IntN(17)-8)/4, 0)
		if isComplex {
			z += complex(0, float64(2*d.IntN(8)-7)/4)
		}
		switch i, j := k%s[0], k/s[0]%s[1]; {
		case structure == "":
		case i == j:
			z = complex(real(z), 0)
		case structure == "diagonal":
			z = 0
		case i < j:
			z = cmplx.Conj(w.values[k+(i-j)*(s[0]-1)])
		}
		w.values[k], given.Values[s.rowMajor(k)] = z, real(z)
		if isComplex {
			given.Imag[s.rowMajor(k)] = imag(z)
		}
	}
	if isComplex && structure == "" {
		structure = "complex"
	}
	if isVariable {
		d.declarations[name] = fmt.Sprintf("variable %s(%s) %s\n", name, sizesOf(s), structure)
	}
	d.workspace[name] = given
	d.names = append(d.names, drawnTerm{worked: w, text: name, isExact: true, hasVariables: isVariable})
}

func sizesOf(s shape) string { return strings.ReplaceAll(s.String(), " ×", ",") }

var drawnWord = regexp.MustCompile(`[A-Za-z]\w*`)

// declared puts the declarations of its variables before a text.
func (d *termDrawer) declared(text string) string {
	for _, word := range slices.Compact(slices.Sorted(slices.Values(drawnWord.FindAllString(text, -1)))) {
		text = d.declarations[word] + text
	}
	return text
}

func (d *termDrawer) oneOf(texts ...string) string { return texts[d.IntN(len(texts))] }

// pick mostly returns a term that fits.
func (d *termDrawer) pick(needsData bool, fits func(shape) bool) drawnTerm {
	isWild := d.IntN(20) == 0
	for try := 0; ; try++ {
		from := d.names
		if len(d.terms) > 0 && d.IntN(3) > 0 {
			from = d.terms
		}
		t := from[d.IntN(len(from))]
		if !needsData && !t.hasVariables && d.IntN(3) > 0 {
			continue // since many forms take only data, which would crowd the variables out
		}
		if (!needsData || t.isExact && !t.hasVariables) && (isWild || try > 100 || fits(t.shape)) {
			return t
		}
	}
}

// subscript returns an index that mostly lies within that length.
func (d *termDrawer) subscript(length int) string {
	place := func() string { return strconv.Itoa(1 + d.IntN(max(1, length))) }
	switch d.IntN(8) {
	case 0, 1:
		return ":"
	case 2:
		return place()
	case 3:
		return d.oneOf(strings.Fields("end 1:end 2:end 1:end-1 end:-1:1 1:2:end ceil(end/2) [end,1] [] true")...)
	case 4:
		return place() + ":" + place()
	case 5:
		return "[" + place() + d.oneOf(" ", ", ", "; ") + place() + "]"
	case 6:
		return "[" + place() + " " + place() + "; " + place() + " end]"
	}
	mask := make([]string, min(length, 9))
	for k := range mask {
		mask[k] = d.oneOf("true", "false")
	}
	return "[" + strings.Join(mask, d.oneOf(" ", "; ")) + "]"
}

// subscripts returns from one index to one more than an array has dimensions.
func (d *termDrawer) subscripts(s shape, mayGrow bool) string {
	var all []string
	for _, length := range s.folded(1 + d.IntN(len(s)+1)) {
		if all = append(all, d.subscript(length)); mayGrow && d.IntN(4) == 0 {
			all[len(all)-1] = d.oneOf("end+1", "end+2", "4", "end+1:end+2")
		}
	}
	return strings.Join(all, ", ")
}

// In a form, $ and a letter stand for a term. It is of any shape if it is the first, and is then the subject.
//
//	A  one that expands with the subject    R  the same, and real     E  the same, real, exact and of data
//	C  the same, exact and of data          N  a name                 T  the subject again
//	S  one of the subject's shape           P  one to multiply it by  1  a number
//	H  one to stand beside it               V  one to stand below it  M  a matrix        Q  a square one
//
// The small letters are no terms: i indexes the subject, g may grow it, d is a dimension, l one of the
// subject's, n a small whole number, o an order of its dimensions, and s its sizes in another order.
var (
	exactForms = []string{
		"$N($i)", "$N($i)", "$N($i)", "$N($i)", "$N($i)", "$N($i)", "$N($E > 0)", "$N(find($E))", "$N(:)'",
		"$M'", "$M.'", "transpose($M)", "ctranspose($M)", "(-$A)", "(+$A)",
		"($A + $A)", "($A - $A)", "($A .* $A)", "($M * $P)", "($M * $P)", "($1 * $A)", "($A / 4)", "($A * 2i)",
		"($A - $A .* $A)", "(-$R .^ 2)", "(2 ^ -1 * $A)", "($M' * $T)", "($Q ^ $n)", "($C .^ 2)",
		"[$M, $H]", "[$M; $V]", "[$A, $H]", "[$A; $V]", "[$A -$S]", "[$A - $S]", "[$M' $T']", "[$A, []]",
		"[$M, $T; $S $T]", "[$1 $1\n$1, 1i]",
		"sum($A)", "sum($A, $d)", "cumsum($A)", "cumsum($A, $d)", "prod($A)", "prod($A, $d)",
		"trace($Q)", "trace($M * $T')", "vec($A)",
		// Octave's diff takes no dimension past the last, and is not MATLAB's once the order uses one up.
		"diff($A)", "diff($A, 1, $l)", "diff([$M; $T; $S], 2)",
		// Octave's diagonal matrices do not expand.
		"full(diag($M))", "full(diag($M, $n - 1))", "full(eye($n))", "full(eye($n, $n))", "full(diag($M * $P))",
		"reshape($A, $s)", "reshape($A, [$s])", "reshape($A, [], 1)", "reshape($A, 2, [])",
		"repmat($A, $n, $d)", "repmat($A, 2)", "repmat($A, [1 $d 2])", "squeeze($A)", "permute($A, [$o])",
		"kron($M, $M)",
		// Adding 0 makes numbers of logicals, which some of Octave's functions do not take.
		"dot($A + 0, $S + 0)", "dot($A + 0, $S + 0, $d)", "real($A)", "imag($A)", "conj($A)", "abs($R)",
		"max($R)", "min($R)", "max($R, $R)", "min($R, $R)", "max($R, [], $d)", "min($R, [], $d)",
		"zeros($n, $n)", "ones($d, $d, $d)", "ones(size($A))", "ones($n)", "($n:$n)", "(3:-0.5:$n)",
		"size($A)", "size($A, $d)", "length($A)", "numel($A)", "ndims($A)", "isempty($A)", "isnan($C)",
		"find(($E > 0) + 0)", // Octave's is 0 × 1 for logicals of 0 × 0, unlike for numbers
		"($E < $E)", "($E >= $E)", "($C == $C)", "($E ~= 0)", "(~$E)", "($E & $E)", "($E > 0 | $E < 0)",
		"any($E)", "all($E)", "any($E, $d)", "all($E, $d)",
		"floor($E)", "ceil($E)", "round($E)", "fix($E)", "sign($E)", "mod($E + 0, $n - 1)", "rem($E + 0, 2)",
	}
	// The offsets keep away from poles and branch cuts.
	roundedForms = []string{
		"($A ./ ($C + 0.3))", "($A ./ (abs($A) + 1))", "($A / 0.7i)", "abs($A)", "sqrt(abs($A) + 1)", "sqrt($E + 0)",
		"sqrt($C + 0.3i)", "exp($R / 8)", "exp($C / 8)", "log(abs($A) + 1)", "log2(abs($A) + 1)", "log10(abs($A) + 1)",
		"log($C + 0.3i)", "log($E + 0.3)", "log10($E + 0.3)", "(2 .^ ($R / 4))", "($R .^ 3)",
		"((abs($A) + 1) .^ ($E / 8))", "power($R, 2)", "(($E + 0.3) .^ 1.5)", "(($C + 0.3i) .^ -2)",
		"norm($M + 0)", "norm($M + 0, 1)", "norm($M + 0, Inf)", "norm($M + 0, 'fro')", "norm(vec($A) + 0, 3)",
		"sin($C)", "cos($C)", "tan($C / 8)", "sinh($C / 8)", "cosh($E / 8)", "tanh($E + 0)", "atan($E + 0)",
		"asin(sin($E + 0) / 2)", "acos(sin($E + 0) / 2)", "angle($C + 0.3i)", "atan2($E + 0.3, $E + 0)",
		"log1p(abs($C))", "expm1($E / 8)", "($A * pi)", "(0:0.1:$n * 0.3)",
	}
	statementForms = []string{
		"r = $A; r = r($i);", "r = $A; r = r($i);", "r = $A; r = r($i);", "r = $A; r = r($E > 0);",
		"r = $A; r($g) = $1;", "r = $A; r($g) = $1;", "r = $A; r($g) = $A;", "r = $A; r($i) = r($i);",
		"r = $A; r($E > 0) = $1;", "r = $A; r(:) = $S;", "r = $M; r(:, :, end+1) = $S;",
		"r = $A; q = r; q($i) = 7; r = r - q;", "r = []; r(:, $d) = vec($A);", "r = []; r($d, :, :) = $M;",
		"r = []; for k = 1:3, r(:, :, k) = k * $M; end", "r = []; for k = $n:2, r = [r; $M]; end",
		"r = 0; for k = [$1 $1; $1 2], r = 2 * r + k; end", "if $E, r = $A; elseif $E > 0, r = 1; else, r = 2; end",
	}
	formHole = regexp.MustCompile(`\$.`)
)

// fill puts terms into a form.
func (d *termDrawer) fill(form string) (filled drawnTerm) {
	var subject *drawnTerm
	filled.isExact = true
	filled.text = formHole.ReplaceAllStringFunc(form, func(hole string) string {
		if letter := hole[1]; letter >= 'a' {
			return d.plain(letter, subject)
		}
		t := d.term(hole[1], subject)
		if subject == nil {
			subject = &t
		}
		filled.isExact, filled.hasVariables = filled.isExact && t.isExact, filled.hasVariables || t.hasVariables
		return t.text
	})
	return filled
}

func (d *termDrawer) plain(letter byte, subject *drawnTerm) string {
	switch letter {
	case 'd':
		return d.oneOf("1", "2", "3")
	case 'l':
		return strconv.Itoa(1 + d.IntN(len(subject.shape)))
	case 'n':
		return d.oneOf("0", "1", "2", "3")
	case 'i', 'g':
		return d.subscripts(subject.shape, letter == 'g')
	}
	var all shape
	for _, dim := range d.Perm(len(subject.shape) + d.IntN(2)) {
		all = append(all, map[byte]int{'o': dim + 1, 's': subject.shape.along(dim)}[letter])
	}
	return sizesOf(all)
}

func (d *termDrawer) term(letter byte, subject *drawnTerm) drawnTerm {
	switch letter {
	case 'T':
		return *subject
	case 'N':
		return d.names[d.IntN(len(d.names))]
	}
	t := d.pick(letter == 'E' || letter == 'C', func(s shape) bool {
		switch {
		case letter == '1':
			return s.count() == 1
		case letter == 'M' || letter == 'Q':
			return len(s) == 2 && (letter == 'M' || s[0] == s[1])
		case subject == nil:
			return true
		case letter == 'S':
			return slices.Equal(s, subject.shape)
		case letter == 'P':
			return len(s) == 2 && s[0] == subject.shape[1]
		case letter == 'H' || letter == 'V':
			dim := strings.IndexByte("VH", letter)
			return slices.Equal(s.with(dim, 1), subject.shape.with(dim, 1))
		}
		for dim, length := range s {
			if other := subject.shape.along(dim); length != other && length != 1 && other != 1 {
				return false
			}
		}
		return true
	})
	// An expression of complex variables may be real at this point only.
	if (letter == 'R' || letter == 'E') && (t.isComplex() || t.hasVariables) {
		t.text = d.oneOf("real(", "real(", map[bool]string{true: "imag(", false: "real("}[t.isComplex()]) + t.text + ")"
	}
	return t
}

// draw returns statements that set r. Some are not valid.
func (d *termDrawer) draw() string {
	share := d.IntN(10)
	if share < 2 {
		return d.fill(d.oneOf(statementForms...)).text
	}
	t := d.fill(d.oneOf(exactForms...))
	if share < 4 {
		t = d.fill(d.oneOf(roundedForms...))
		t.isExact = false
	}
	statement := "r = " + t.text + ";"
	var err error
	t.worked, _, err = workOut(statement, d.workspace)
	hasRounded := slices.ContainsFunc(t.values, func(z complex128) bool {
		const grid = 1 << 10
		return !interval.IsInteger(grid*real(z)) || !interval.IsInteger(grid*imag(z))
	})
	t.isExact = t.isExact && !hasRounded
	isDull := len(t.values) < 2 && d.IntN(3) > 0
	if err == nil && !isDull && len(t.text) < 120 && len(t.values) <= 100 && t.largest() < 100 {
		d.terms = append(d.terms, t)
	}
	return statement
}
