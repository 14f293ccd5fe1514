package datafile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"wpmec/internal/present/text"
)

// settingName is a name with any unit, as in tau, tau [ms] or tau/ms.
const settingName = `(\pL[\pL\d_.-]*(?: ?[(\[][^)\]]*[)\]]| ?/ ?(?:[pnuµμmkMG]?(?:W|J|s|Hz|bits?|bps)|dB[mWi]?)\b)?)`

const (
	// linkSign is what may stand between a name and its value in prose: a sign, a word, or only a gap.
	linkSign = `\s*(?::=|==|=>|->|<-|[=:≈＝：])\s*|\s+(?:is|was|of|equals|set to|is set to)\s+|[\s,;|]+`
	// proseResumes is a word or another name, either of which ends a value.
	proseResumes = `\s(?:and|with|for|at|in|on)\b|\s\pL[\pL\d_.-]*\s*[=:]`
	// maxValueLength is how far a value's end is searched for, so that a long line takes linear time.
	maxValueLength = 400
)

var (
	// wholeLine splits a line into a name, a separator and the rest.
	wholeLine = regexp.MustCompile(`^"?` + settingName + `"?(\s*[=:,;]\s*|\s+)(.*)$`)
	// mention finds a name with whatever may link it to a value.
	mention = regexp.MustCompile(`\$?\\?` + settingName + `["'$]?(` + linkSign + `)`)
	// valueEnd finds where a value gives way to the next cell, or to prose.
	valueEnd = regexp.MustCompile(`,\s|,["'\pL]|[;|\t#%}，；]|` + proseResumes + `|\.(?:\s|$)`)
	// nextWord finds what follows a value, and whether that is a name in turn.
	nextWord = regexp.MustCompile(`^[\s,;，；|#%(\[]*(?:in\s+)?([\pL\d.+-]+)(\s*[=:]|\s+slots)?`)
	// numeral matches what starts as a number does, whatever follows.
	numeral = regexp.MustCompile(`^["'$(]?[-+−]?(\.?\d|(?i:inf(inity)?\b))`)
)

// preambleLine is a comment, or a line above the header.
type preambleLine struct {
	body      string
	isComment bool
	line      int32
	tabs      int // before the body
}

// cells keeps each cell in its column, also where the first are empty.
func (l preambleLine) cells(delimiter byte) []string {
	if delimiter == '\t' {
		return split(strings.Repeat("\t", l.tabs)+l.body, delimiter)
	}
	return split(l.body, delimiter)
}

// readSettings takes "tau = 0.1" and its kin from the lines around a table. Prose
// is passed over, but nothing that gives one of our keys a value is.
func (t *table) readSettings(lines []preambleLine) error {
	dropRemarks(lines)
	var prose []preambleLine
	for k := 0; k < len(lines); k++ {
		l, below := lines[k], lines[k+1:]
		before := len(t.settings)
		rows, err := t.readBlock(l, below)
		if err != nil {
			return err
		}
		if rows == 0 {
			if !t.readObject(l) && !t.readWholeLine(l) {
				t.readMentions(l)
				prose = append(prose, l)
			}
			t.readPairs(l, t.settings[before:])
			t.readOtherBlock(l, below)
		}
		t.readBlankSettings(l, t.settings[before:])
		k += rows
		if len(t.settings) > maxFields {
			return fmt.Errorf("%s: %w", t.file, errTooMany)
		}
	}
	t.readRelations(prose)
	return nil
}

// relation finds a name and a number with a sign such as ≤ or ~ between them. Arithmetic does not count.
var relation = regexp.MustCompile(settingName +
	`[\s\pZ]*((?:[^\P{Sm}+−×±|]|：){1,2}|\\[lg]eq?)[\s\pZ]*([-+−]?\.?\d[\d.eE+-]*)`)

// readRelations keeps each parameter that has no value but stands in a
// relation, as in "p_max <= 300", so that it does not take its default.
func (t *table) readRelations(lines []preambleLine) {
	seen := map[string]bool{}
	for _, a := range slices.Concat(t.settings, t.columns) {
		seen[cmp.Or(t.keyOf(a.Name), a.Name)] = true
	}
	for _, l := range lines {
		for _, parts := range relation.FindAllStringSubmatch(l.body, maxFields) {
			name, sign, number := unscoped(parts[1]), parts[2], parts[3]
			key := cmp.Or(t.keyOf(name), name)
			isProse := sign == "=" || len(name) == 1 && name != key // as readMentions has found
			if seen[key] || isProse || !t.vocabulary.Resembles(name) || t.vocabulary.Heads(name) {
				continue
			}
			seen[key] = true
			problem := fmt.Sprintf("%s %s gives it no value; write %s = %[2]s, or use --ignore %[3]s",
				sign, text.Clip(number, 40), name)
			t.settings = append(t.settings, &Array{
				Name: name, Origin: Setting, File: t.file, Line: l.line, Text: number, Problem: problem,
			})
		}
	}
}

// keyOf returns the key that a name spells, with or without a scope such as "params.".
func (t *table) keyOf(name string) string { return t.vocabulary.Key(unscoped(name)) }

func unscoped(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

// set adds a setting with its value as written.
func (t *table) set(name, value string, line int32) {
	a := &Array{Name: name, Origin: Setting, File: t.file, Line: line, IsText: true}
	if dot := strings.LastIndexByte(name, '.'); dot > 0 && t.keyOf(name) != "" {
		a.Scope, a.Name, a.Depth = name[:dot], name[dot+1:], 1
	}
	t.settings = append(t.settings, a)
	if value == "" {
		a.Null, a.Gap = true, line
		return
	}
	if json.Unmarshal([]byte(value), &a.Text) != nil {
		a.Text = strings.Trim(value, `"'$`)
	}
	if strings.HasPrefix(value, "[") {
		r := &jsonReader{file: t.file, text: value, line: line, vocabulary: t.vocabulary}
		if r.value(a, 1) != nil || r.peek() != 0 {
			a.Problem = notNumber(value)
		}
		return
	}
	if strings.HasPrefix(value, ",") && t.delimiter != ';' { // in "C =,300" it ends a cell
		a.Problem = notNumber(value)
	}
	a.Null = slices.Contains([]string{"none", "null"}, strings.ToLower(value))
	t.add(a, t.withoutUnit(name, a.Text), line, false)
}

// withoutUnit removes the key's own unit from the end of a value.
func (t *table) withoutUnit(name, value string) string {
	number, unit, _ := strings.Cut(strings.ReplaceAll(value, "\t", " "), " ")
	if t.vocabulary.IsUnit(t.keyOf(name), unbracketed(unit)) {
		return number
	}
	return value
}

// readObject reads a line that is a JSON object.
func (t *table) readObject(l preambleLine) bool {
	if !strings.HasPrefix(l.body, "{") {
		return false
	}
	arrays, err := readJSON(t.file, l.body, l.line, t.vocabulary)
	for _, a := range arrays {
		a.Origin = Setting
	}
	t.settings = append(t.settings, arrays...)
	return err == nil
}

// readWholeLine reads a line that is one name and its value, and nothing more.
func (t *table) readWholeLine(l preambleLine) bool {
	parts := wholeLine.FindStringSubmatch(strings.Trim(l.body, ",;\t "))
	if parts == nil {
		return false
	}
	name := parts[1]
	separator := strings.TrimSpace(parts[2])
	value := parts[3]
	key := t.keyOf(name)
	numeric := isNumber(t.withoutUnit(name, strings.Trim(cellApart(separator, value), `"`)))
	isText := t.vocabulary.IsText(key)
	stated := separator == "=" || l.isComment && separator == ":" && !t.vocabulary.Heads(key)
	literal := json.Valid([]byte(value)) || isText && separator == "=" && plainText.MatchString(value)
	several := strings.Contains(value, "=") || len(t.mentions(value)) > 0
	var isSetting bool
	switch {
	case numeric && (separator != "" || key != "" || t.vocabulary.Resembles(name)):
		isSetting = true
	case key == "" || several && !literal:
	case numeral.MatchString(value):
		isSetting = len(t.mentions(l.body)) == 0 // readMentions knows better where the value ends
	default:
		isSetting = stated || isText && separator != ""
	}
	if isSetting {
		t.set(name, cellApart(separator, value), l.line)
	}
	return isSetting
}

// firstCell matches a cell, in quotes or not, with the comma that ends it.
var firstCell = regexp.MustCompile(`^("[^"]*"|[^",]*),\s*`)

// cellApart puts a space after the first cell of a text that follows a comma. Where
// commas separate cells, one outside quotes then never passes for a decimal mark.
func cellApart(link, rest string) string {
	if !strings.Contains(link, ",") {
		return rest
	}
	return firstCell.ReplaceAllString(rest, "$1, ")
}

// pair is a name with its value, as they are written.
type pair struct {
	name, value     string
	nameAt, valueAt int // where they start in their line
}

// mentions finds the keys that a text gives a value, and the other names that
// an equals sign gives a number.
func (t *table) mentions(body string) (pairs []pair) {
	for rest := body; ; {
		at := mention.FindStringSubmatchIndex(rest)
		if at == nil {
			return pairs
		}
		name := rest[at[2]:at[3]]
		link := strings.TrimSpace(rest[at[4]:at[5]])
		start := len(body) - len(rest) + at[0]
		before, _ := utf8.DecodeLastRuneInString(body[:start])
		rest = rest[at[1]:]
		value := t.valueAt(name, cellApart(link, rest[:min(len(rest), maxValueLength)]))
		p := pair{name, value, start, len(body) - len(rest)}
		followsDigit := '0' <= before && before <= '9' // the e of 1e6, or a unit
		if !followsDigit && t.givesValue(p, link) {
			pairs = append(pairs, p)
		}
	}
}

// givesValue reports whether a name, linked so to what follows it, is a setting and not prose.
func (t *table) givesValue(p pair, link string) bool {
	key := t.keyOf(p.name)
	assigned := strings.ContainsAny(link, "=:≈<>＝：")
	switch {
	case key == "":
		return assigned && (isNumber(p.value) || isQuantity(p.value) && t.vocabulary.Resembles(p.name))
	case t.vocabulary.IsText(key):
		return assigned
	case assigned:
		return numeral.MatchString(p.value) || strings.HasPrefix(p.value, "[")
	}
	// A lone letter before a number is prose, as in "Appendix B 2".
	first, _, _ := strings.Cut(p.value, ", ")
	return numeral.MatchString(p.value) && (len(key) > 1 || p.name == key && link != "" && isQuantity(first))
}

// valueAt returns the value that a text starts with. A unit that is not the
// key's, or another number, stays with it, so that the whole is refused.
func (t *table) valueAt(name, rest string) string {
	if strings.HasPrefix(rest, "[") {
		return rest[:strings.LastIndexByte(rest, ']')+1]
	}
	end := len(rest)
	if at := valueEnd.FindStringIndex(rest); at != nil {
		end = at[0]
	}
	if words := strings.Fields(rest[:end]); len(words) > 2 && t.keyOf(words[1]) != "" {
		end = len(words[0])
	}
	if next := nextWord.FindStringSubmatch(rest[end:]); next != nil && !t.vocabulary.IsText(t.keyOf(name)) {
		foreignUnit := unitWord.MatchString(next[1]) && len(next[1]) > 1 && !t.vocabulary.IsUnit(t.keyOf(name), next[1])
		if next[2] == "" && foreignUnit {
			return rest[:end] + " " + next[1]
		}
		if next[2] == "" && isNumber(next[1]) {
			return rest[:end] + ", " + next[1] // with only a space, 300 200 would be one number
		}
	}
	value := strings.TrimRight(rest[:end], ", ")
	if strings.Count(value, ")") > strings.Count(value, "(") {
		value, _, _ = strings.Cut(value, ")")
	}
	return value
}

// readMentions reads each pair of a line. All up to the next pair is a remark on
// it, and so are the cells that lead a row.
func (t *table) readMentions(l preambleLine) {
	pairs := t.mentions(l.body)
	for k, p := range pairs {
		end := len(l.body)
		if k+1 < len(pairs) {
			end = pairs[k+1].nameAt
		}
		remark := strings.TrimPrefix(l.body[p.valueAt:end], p.value)
		if k == 0 && !l.isComment {
			remark += "," + l.body[:p.nameAt]
		}
		t.set(p.name, p.value, l.line)
		t.refuseScaled(t.settings[len(t.settings)-1], remark)
	}
}

// readBlock reads a row of names above a row of values, and returns how many of
// the lines below it took.
func (t *table) readBlock(l preambleLine, below []preambleLine) (rows int, err error) {
	for _, delimiter := range delimiters {
		names := l.cells(delimiter)
		if slices.ContainsFunc(names, isNumber) || strings.Contains(l.body, "=") {
			continue
		}
		// valuesIn returns the cells of a line that has a number under one of our keys.
		valuesIn := func(k int) []string {
			if k >= len(below) {
				return nil
			}
			cells := below[k].cells(delimiter)
			for column, cell := range cells[:min(len(cells), len(names))] {
				if t.keyOf(names[column]) != "" && numeral.MatchString(cell) && (len(names) > 1 || isNumber(cell)) {
					return cells
				}
			}
			return nil
		}
		if valuesIn(0) == nil && valuesIn(1) != nil {
			if units := below[0].cells(delimiter); len(units) <= len(names) && len(t.mentions(below[0].body)) == 0 {
				names = withUnits(names, units)
				rows = 1
			}
		}
		cells := valuesIn(rows)
		if cells == nil || delimiter == blanks && len(cells) != len(names) {
			rows = 0
			continue
		}
		if valuesIn(rows+1) != nil || len(cells) > len(names) {
			return 0, fmt.Errorf("%s:%d: the block under %q does not have one value for each name; "+
				"give each as a comment, such as # tau = 0.1, or give many runs a column named run",
				t.file, l.line, text.Clip(l.body, 40))
		}
		var unitsBelow []string
		if rows+1 < len(below) && allFilled(below[rows+1].cells(delimiter), isUnitCell) {
			unitsBelow = below[rows+1].cells(delimiter)
		}
		for column, cell := range cells {
			if cell == "" || names[column] == "" {
				continue
			}
			t.set(names[column], cell, below[rows].line)
			setting := t.settings[len(t.settings)-1]
			if next := column + 1; next < len(cells) && t.keyOf(names[next]) == "" {
				t.refuseScaled(setting, cells[next])
			}
			if column < len(unitsBelow) {
				t.refuseScaled(setting, unitsBelow[column])
			}
		}
		return rows + 1, nil
	}
	return 0, nil
}

// withUnits adds a row of units to the names above it, in brackets.
func withUnits(names, units []string) []string {
	names = slices.Clone(names)
	for k, unit := range units[:min(len(units), len(names))] {
		unit = unbracketed(unit)
		if !slices.Contains([]string{"", "-", "–", "—", "linear", "none"}, unit) {
			names[k] += " (" + unit + ")"
		}
	}
	return names
}
