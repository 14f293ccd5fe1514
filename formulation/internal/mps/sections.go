package mps

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/internal/present/text"
)

// infinity is the size from which a bound counts as absent, as solvers agree.
const infinity = 1e20

var inf = math.Inf(1)

func (r *reader) orInfinite(x float64) float64 {
	const customary = 1e30 // which is how files write no bound
	if math.Abs(x) < infinity {
		return x
	} else if math.Abs(x) < customary {
		r.notef("a bound or a right-hand side of %g or more in size is taken as infinite", infinity)
	}
	return math.Copysign(inf, x)
}

func (r *reader) sense(fields []string) error {
	word := strings.ToUpper(strings.Join(fields, " "))
	if !slices.Contains([]string{"MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE"}, word) {
		return r.malformed(fields, "MAX or MIN")
	}
	if r.sensed {
		return errors.New("OBJSENSE is given twice; keep one")
	}
	r.Maximize = strings.HasPrefix(word, "MAX")
	r.sensed = true
	return nil
}

func (r *reader) row(fields []string) error {
	if len(fields) != 2 || len(fields[0]) != 1 || !strings.Contains("NELG", strings.ToUpper(fields[0])) {
		return r.malformed(fields, "N, E, L or G, and a name")
	}
	kind, name := strings.ToUpper(fields[0])[0], fields[1]
	if _, taken := r.rows[name]; taken {
		return fmt.Errorf("the row %s is declared twice; rename one", name)
	}
	switch {
	case kind != 'N':
		r.rows[name] = len(r.Rows)
		r.Rows = append(r.Rows, Row{Name: name, Line: r.line})
		r.kinds = append(r.kinds, kind)
	case r.ObjectiveName == "" || r.ObjectiveName == name:
		r.rows[name] = objectiveRow
		r.ObjectiveName = name
	default:
		r.rows[name] = freeRow
		r.notef("%s is the objective, and the other rows of type N are passed over", r.ObjectiveName)
	}
	return nil
}

// pairs calls use for each row and value.
func (r *reader) pairs(fields []string, use func(row int, name string, value float64) error) error {
	for k := 0; k < len(fields); k += 2 {
		row, known := r.rows[fields[k]]
		if !known {
			return fmt.Errorf("there is no row %s; declare it under ROWS", text.Clip(fields[k], 40))
		}
		value, err := number(fields[k+1])
		if err == nil && row != freeRow {
			err = use(row, fields[k], value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// marker opens or closes a run of integer columns.
func (r *reader) marker(fields []string) error {
	word := func(k int) string { return strings.ToUpper(strings.Trim(fields[len(fields)-k], "'")) }
	isMarker := (len(fields) == 2 || len(fields) == 3) && word(2) == "MARKER"
	switch {
	case isMarker && word(1) == "INTORG" && r.markerLine == 0:
		r.markerLine = r.line
	case isMarker && word(1) == "INTEND" && r.markerLine > 0:
		r.markerLine = 0
	default:
		return r.malformed(fields, "a name, 'MARKER' and 'INTORG' before integer columns, and 'INTEND' after them")
	}
	r.lastColumn = ""
	return nil
}

func (r *reader) column(fields []string) error {
	unquoted := len(fields) == 3 && fields[1] == "MARKER" && strings.HasPrefix(fields[2], "INT")
	isMarker := func(field string) bool { return strings.EqualFold(field, "'MARKER'") }
	if unquoted || slices.ContainsFunc(fields, isMarker) {
		return r.marker(fields)
	}
	if len(fields) != 3 && len(fields) != 5 {
		return r.malformed(fields, "a column, and one or two pairs of a row and a number")
	}
	name := fields[0]
	r.lastColumn = name
	j, seen := r.columns[name]
	if !seen {
		j = len(r.Columns)
		r.columns[name] = j
		c := Column{Name: name, Upper: inf, integerLine: r.markerLine, isUnlisted: r.markerLine > 0}
		r.Columns = append(r.Columns, c)
	}
	if (r.Columns[j].integerLine > 0) != (r.markerLine > 0) {
		return fmt.Errorf("%s stands both between integer markers and outside them; put its lines together", name)
	}
	return r.pairs(fields[1:], func(i int, row string, value float64) error {
		switch {
		case math.IsInf(value, 0):
			return fmt.Errorf("%s has an infinite coefficient in %s; give a finite one", name, row)
		case i == objectiveRow && r.costed[j]:
			return fmt.Errorf("%s has two coefficients in %s; keep one", name, row)
		case i == objectiveRow:
			r.Columns[j].Cost = value
			r.costed[j] = true
		default:
			r.Rows[i].Entries = append(r.Rows[i].Entries, Entry{j, value})
		}
		return nil
	})
}

func (r *reader) rowValues(fields []string, into map[int]float64) error {
	if len(fields) < 2 || len(fields) > 5 {
		return r.malformed(fields, "a set's name, and one or two pairs of a row and a number")
	}
	set := ""
	if len(fields)%2 == 1 {
		set, fields = fields[0], fields[1:]
	}
	counts, err := r.inFirstSet(set)
	if err != nil {
		return err
	}
	return r.pairs(fields, func(i int, row string, value float64) error {
		if !counts {
			return nil
		}
		if i == objectiveRow && r.section == "RANGES" {
			return fmt.Errorf("%s is the objective, and takes no range; delete it, or bound a row of its own", row)
		}
		if _, given := into[i]; given {
			return fmt.Errorf("%s has two values under %s; keep one", row, r.section)
		}
		into[i] = value
		return nil
	})
}

func (r *reader) columnNamed(name string) (int, error) {
	j, known := r.columns[name]
	if !known {
		return 0, fmt.Errorf("there is no column %s; give it an entry under COLUMNS", text.Clip(name, 40))
	}
	return j, nil
}

func (r *reader) bound(fields []string) (err error) {
	const want = "UP, LO, FX, FR, MI, PL, BV, UI or LI, a set's name, a column and its bound"
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	var value float64
	needsValue := kind == "UP" || kind == "LO" || kind == "FX" || kind == "UI" || kind == "LI"
	needsNone := kind == "FR" || kind == "MI" || kind == "PL" || kind == "BV"
	switch {
	case kind == "SC" || kind == "SI":
		return fmt.Errorf("the bound type %s, of a semicontinuous variable, is not supported; "+
			"add a binary z, with rows that keep the column between z times each of its bounds", kind)
	case needsValue && len(rest) > 1, needsNone && len(rest) == 3:
		if value, err = number(rest[len(rest)-1]); err != nil {
			return err
		}
		value = r.orInfinite(value)
		rest = rest[:len(rest)-1]
	case !needsNone:
		return r.malformed(fields, want)
	}
	if len(rest) < 1 || len(rest) > 2 {
		return r.malformed(fields, want)
	}
	j, err := r.columnNamed(rest[len(rest)-1])
	if err != nil {
		return err
	}
	set := ""
	if len(rest) == 2 {
		set = rest[0]
	}
	// FR, MI, PL and BV may carry a value, so with columns named as numbers there are two readings.
	if _, isColumn := r.columns[set]; isColumn && len(fields) == 3 {
		if _, err := number(rest[1]); err == nil {
			return fmt.Errorf("%s may be the set's name or the column; give the set a name that no column has", set)
		}
	}
	if counts, err := r.inFirstSet(set); !counts {
		return err
	}
	return r.setBound(j, kind, value)
}

// setBound refuses to replace a finite bound, since readers differ on which of two counts.
func (r *reader) setBound(j int, kind string, value float64) error {
	c, old := &r.Columns[j], r.Columns[j]
	c.isUnlisted = false
	if kind == "BV" || kind == "UI" || kind == "LI" {
		c.integerLine = r.line
	}
	switch kind {
	case "BV":
		c.Lower, c.Upper = 0, 1
	case "UP", "UI":
		c.Upper = value
	case "PL":
		c.Upper = inf
	case "LO", "LI":
		c.Lower = value
	case "MI":
		c.Lower = -inf
	case "FX":
		c.Lower, c.Upper = value, value
	case "FR":
		c.Lower, c.Upper = -inf, inf
	}
	replacesLower := r.hasLower[j] && old.Lower > -inf && c.Lower != old.Lower
	replacesUpper := old.Upper < inf && c.Upper != old.Upper
	if replacesLower || replacesUpper {
		return fmt.Errorf("%s has two bounds on one side, of which %s would replace the first; keep one", c.Name, kind)
	}
	if kind != "UP" && kind != "UI" && kind != "PL" {
		r.hasLower[j] = true
	}
	if c.Lower == inf || c.Upper == -inf {
		return fmt.Errorf("%s can have no finite value; give a bound below %g in size", c.Name, infinity)
	}
	return nil
}

func (r *reader) product(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return r.malformed(fields, "two columns and a number")
	}
	for k := 1; k < len(fields); k += 2 {
		first, err1 := r.columnNamed(fields[0])
		second, err2 := r.columnNamed(fields[k])
		value, err3 := number(fields[k+1])
		if err := cmp.Or(err1, err2, err3); err != nil {
			return err
		}
		if math.IsInf(value, 0) {
			return r.malformed(fields, "a finite number")
		}
		if !r.wholeMatrix && first > second {
			first, second = second, first
		}
		if _, given := r.quadratic[[2]int{first, second}]; given {
			return fmt.Errorf("%s has two entries for %s and %s; QUADOBJ takes one triangle, and QMATRIX both",
				r.section, fields[0], fields[k])
		}
		r.quadratic[[2]int{first, second}] = value
	}
	return nil
}

func (r *reader) finish() error {
	if len(r.Columns) == 0 {
		return errors.New("the model has no variables; list them under COLUMNS")
	}
	if row, known := r.rows[r.ObjectiveName]; r.ObjectiveName != "" && (!known || row != objectiveRow) {
		return fmt.Errorf("OBJNAME names %s, which is no row of type N; declare it under ROWS", r.ObjectiveName)
	}
	if r.Constant = 0 - r.rhs[objectiveRow]; math.IsInf(r.Constant, 0) {
		return errors.New("the objective's right-hand side is infinite; give a finite one")
	}
	for j := range r.Columns {
		if c := &r.Columns[j]; c.Upper < 0 && !r.hasLower[j] {
			c.Lower = -inf
			r.notef("%s has a negative upper bound and no lower one, so its lower bound is taken as -Infinity, not 0",
				c.Name)
		}
		if c := &r.Columns[j]; c.integerLine > 0 && !c.isUnlisted && c.Upper == inf {
			r.notef("an integer column with no upper bound is taken to have none, though some readers take 1")
		}
	}
	for i := range r.Rows {
		if err := r.finishRow(i); err != nil {
			return err
		}
	}
	return r.finishProducts()
}

// finishRow sets a row's bounds. With the right-hand side b and the range R, they are
// [b − |R|, b] for the type L, and for E if R < 0, and otherwise [b, b + |R|].
func (r *reader) finishRow(i int) error {
	row, kind := &r.Rows[i], r.kinds[i]
	rhs := r.orInfinite(r.rhs[i])
	width, ranged := r.ranges[i]
	width = r.orInfinite(width)
	switch {
	case kind == 'L' && !ranged:
		row.Lower, row.Upper = -inf, rhs
	case kind == 'G' && !ranged:
		row.Lower, row.Upper = rhs, inf
	case kind == 'L', kind == 'E' && width < 0:
		row.Lower, row.Upper = rhs-math.Abs(width), rhs
	default:
		row.Lower, row.Upper = rhs, rhs+math.Abs(width)
	}
	if !(row.Lower < inf && row.Upper > -inf) {
		return fmt.Errorf("the row %s can never hold; give a right-hand side below %g in size", row.Name, infinity)
	}
	slices.SortStableFunc(row.Entries, func(a, b Entry) int { return a.Column - b.Column })
	for k := 1; k < len(row.Entries); k++ {
		if j := row.Entries[k].Column; j == row.Entries[k-1].Column {
			return fmt.Errorf("%s has two coefficients in %s; keep one", r.Columns[j].Name, row.Name)
		}
	}
	return nil
}

// finishProducts turns Q of ½·xᵀQx into terms.
func (r *reader) finishProducts() error {
	byRow := func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }
	for _, at := range slices.SortedFunc(maps.Keys(r.quadratic), byRow) {
		value := r.quadratic[at]
		switch {
		case r.wholeMatrix && r.quadratic[[2]int{at[1], at[0]}] != value:
			return fmt.Errorf("QMATRIX is not symmetric in %s and %s; list both triangles, or name the section QUADOBJ",
				r.Columns[at[0]].Name, r.Columns[at[1]].Name)
		case at[0] == at[1]:
			r.Products = append(r.Products, Product{at[0], at[1], value / 2})
		case at[0] < at[1]:
			r.Products = append(r.Products, Product{at[0], at[1], value})
		}
	}
	return nil
}
