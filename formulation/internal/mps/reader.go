package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
)

// The indices that stand for rows of type N.
const objectiveRow, freeRow = -1, -2

type reader struct {
	*Problem
	fixed   bool // the fields stand in the classic columns
	line    int
	section string
	entries int

	rows, columns map[string]int
	kinds         []byte // of the rows
	rhs, ranges   map[int]float64
	costed        map[int]bool        // the columns with an entry in the objective
	hasLower      map[int]bool        // the columns whose lower bound is given
	sets          map[string]setNames // by section
	lastColumn    string
	markerLine    int  // of the INTORG that is open, or 0
	sensed        bool // OBJSENSE has been given
	senseLine     int  // of OBJSENSE, or of PuLP's comment that it maximises
	quadratic     map[[2]int]float64
	wholeMatrix   bool // the quadratic section lists both triangles
}

func newReader(file string, fixed bool) *reader {
	return &reader{
		Problem: &Problem{File: file}, fixed: fixed,
		rows: map[string]int{}, columns: map[string]int{}, sets: map[string]setNames{},
		rhs: map[int]float64{}, ranges: map[int]float64{}, quadratic: map[[2]int]float64{},
		costed: map[int]bool{}, hasLower: map[int]bool{},
	}
}

// split cuts a line into fields. In fixed columns, a column with a blank name continues the one before.
func (r *reader) split(line string) []string {
	if !r.fixed {
		return strings.Fields(line)
	}
	const nameEnd = 12
	fields := fixedFields(line)
	isBlank := strings.TrimSpace(line[:min(nameEnd, len(line))]) == ""
	if r.section == "COLUMNS" && isBlank && r.lastColumn != "" && fields != nil {
		return slices.Insert(fields, 0, r.lastColumn)
	}
	return fields
}

// fixedFields cuts a line at the classic columns, and drops the blank fields. It
// returns nil if anything stands between them.
func fixedFields(line string) (fields []string) {
	end := 0
	for _, span := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}} {
		from, to := min(span[0], len(line)), min(span[1], len(line))
		if strings.TrimSpace(line[end:from]) != "" {
			return nil
		}
		if field := strings.TrimSpace(line[from:to]); field != "" {
			fields = append(fields, field)
		}
		end = to
	}
	// A card may end in its sequence number.
	const sequenceStart, cardEnd = 72, 80
	sequence := min(sequenceStart, len(line))
	overruns := len(line) > cardEnd || len(strings.Fields(line[sequence:])) > 1
	if overruns || strings.TrimSpace(line[end:sequence]) != "" {
		return nil
	}
	return fields
}

// noteSpacedName points out the first name with a space, which may be two fields of a line that lacks another.
func (r *reader) noteSpacedName() {
	var names []string
	for _, c := range r.Columns {
		names = append(names, c.Name)
	}
	for _, row := range r.Rows {
		names = append(names, row.Name)
	}
	if k := slices.IndexFunc(names, func(name string) bool { return strings.Contains(name, " ") }); k >= 0 {
		r.notef("read in fixed columns, where %q is one name", names[k])
	}
}

var (
	// openingSections are those that a file may start with.
	openingSections = []string{"NAME", "OBJSENSE", "OBJNAME", "ROWS"}
	sections        = slices.Concat(openingSections,
		[]string{"COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"})
	// twoWordSections may have a word after their name.
	twoWordSections = []string{"OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX"}
)

// Looks reports whether a text starts as MPS does.
func Looks(content string) bool {
	for line := range strings.Lines(content) {
		if fields := strings.Fields(line); len(fields) > 0 && line[0] != '*' {
			return slices.Contains(openingSections, strings.ToUpper(fields[0]))
		}
	}
	return false
}

func (r *reader) read(content string) error {
	for line := range strings.Lines(content) {
		r.line++
		line = strings.TrimRight(line, " \t\n")
		var err error
		switch {
		case strings.EqualFold(line, "*SENSE:Maximize"):
			r.senseLine = r.line
		case line == "" || line[0] == '*':
		case r.section == "ENDATA":
			err = fmt.Errorf("%q stands after ENDATA; move it before, or delete it", text.Clip(line, 40))
		case r.isHeading(line):
			err = r.open(line)
		case r.section == "COLUMNS" && slices.Contains(sections, strings.SplitN(line, " ", 2)[0]):
			err = fmt.Errorf("%q starts as a section does; put the section's name on a line of its own, or indent this",
				text.Clip(line, 40))
		default:
			err = r.data(r.split(line))
		}
		if err == nil && r.entries > maxEntries {
			err = fmt.Errorf("the model is over the limit of %s entries; give a smaller one",
				text.Thousands(maxEntries))
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", r.File, r.line, err)
		}
	}
	if r.section != "ENDATA" {
		return fmt.Errorf("%s:%d: the file ends without ENDATA; it may have been cut short", r.File, max(1, r.line))
	}
	if r.senseLine > 0 && !r.sensed {
		return fmt.Errorf("%s:%d: this gives no sense that all readers take; "+
			"write OBJSENSE MAX or OBJSENSE MIN above ROWS", r.File, r.senseLine)
	}
	if err := r.finish(); err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	return nil
}

// isHeading allows for free files that do not indent their data.
func (r *reader) isHeading(line string) bool {
	if line[0] == ' ' || line[0] == '\t' {
		return false
	}
	fields := strings.Fields(strings.ToUpper(line))
	switch {
	case len(fields) == 0:
		return false
	case len(fields) == 1:
		return r.section != "OBJSENSE" && r.section != "OBJNAME" || slices.Contains(sections, fields[0])
	}
	return r.section == "" || fields[0] == "CSECTION" || len(fields) == 2 && slices.Contains(twoWordSections, fields[0])
}

func (r *reader) open(line string) error {
	fields := strings.Fields(line)
	r.section = strings.ToUpper(fields[0])
	if r.section == "OBJSENSE" {
		r.senseLine = r.line
	}
	switch {
	case !slices.Contains(sections, r.section):
		return fmt.Errorf("the section %s is not supported; we read %s", text.Clip(fields[0], 40), text.List(sections))
	case r.section == "NAME": // the problem's name is not used
	case r.section == "QSECTION" && len(fields) > 1 && fields[1] != r.ObjectiveName:
		return fmt.Errorf("QSECTION %s makes a row quadratic, which is not supported in MPS; write it as a model",
			fields[1])
	case r.section[0] == 'Q' && len(r.quadratic) > 0:
		return fmt.Errorf("%s is a second quadratic section; keep one", r.section)
	case r.section[0] == 'Q':
		r.wholeMatrix = r.section == "QMATRIX"
		r.QuadraticLine = r.line
	case len(fields) > 1:
		return r.data(fields[1:])
	}
	return nil
}

func (r *reader) data(fields []string) error {
	if at := slices.Index(fields, "$"); at >= 2 {
		fields = fields[:at] // a comment
	} else if at >= 0 {
		return errors.New("$ starts a comment, so it can be no name; rename it")
	}
	r.entries++
	switch {
	case len(fields) == 0:
		return errors.New("the line fits neither free nor fixed MPS; separate its fields by spaces")
	case r.section == "OBJSENSE":
		return r.sense(fields)
	case r.section == "OBJNAME" && len(r.rows) > 0:
		return errors.New("OBJNAME stands after ROWS; move it before")
	case r.section == "OBJNAME":
		if len(fields) > 1 || r.ObjectiveName != "" {
			return r.malformed(fields, "one name, once")
		}
		r.ObjectiveName = fields[0]
		return nil
	case r.section == "ROWS":
		return r.row(fields)
	case r.section == "COLUMNS":
		return r.column(fields)
	case r.section == "RHS":
		return r.rowValues(fields, r.rhs)
	case r.section == "RANGES":
		return r.rowValues(fields, r.ranges)
	case r.section == "BOUNDS":
		return r.bound(fields)
	case strings.HasPrefix(r.section, "Q"):
		return r.product(fields)
	}
	return fmt.Errorf("%q stands outside any section; start with NAME or ROWS", text.Clip(fields[0], 40))
}

func (r *reader) malformed(fields []string, want string) error {
	return fmt.Errorf("%q is no line of %s; give %s", text.Clip(strings.Join(fields, " "), 70), r.section, want)
}

// number reads a decimal number. One that overflows is infinite, as a bound may be.
func number(field string) (float64, error) {
	x, underflows, err := language.ParseNumber(field)
	if errors.Is(err, strconv.ErrSyntax) || math.IsNaN(x) || strings.ContainsAny(field, "xX_") {
		return 0, fmt.Errorf("%q is not a number; write it plainly, such as 2.5e-7", text.Clip(field, 40))
	}
	if underflows {
		return 0, fmt.Errorf("%q is beyond the range of float64; write 0, or scale the model", text.Clip(field, 40))
	}
	return x, nil
}

func (r *reader) notef(format string, args ...any) {
	const maxNotes = 10 // a file may earn one for each column
	note := r.File + ": " + fmt.Sprintf(format, args...)
	if len(r.Notes) < maxNotes && !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// setNames are those of a section's first set, and of the set of its latest line.
type setNames struct{ first, latest string }

// inFirstSet reports whether a line belongs to its section's first set, the one
// that counts. A line that names no set continues the one before.
func (r *reader) inFirstSet(set string) (bool, error) {
	names, begun := r.sets[r.section]
	switch {
	case !begun:
		names = setNames{set, set}
	case set == "":
	case names.first == "":
		return false, fmt.Errorf("%s names the set %s here, but none on its first line, "+
			"so they may be one set or two; name the set on every line", r.section, text.Clip(set, 40))
	default:
		names.latest = set
	}
	r.sets[r.section] = names
	if names.latest != names.first {
		r.notef("%s has several sets; %s is read, and the others are passed over", r.section, names.first)
	}
	return names.latest == names.first, nil
}
