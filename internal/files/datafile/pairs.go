package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"wpmec/internal/present/text"
)

// maxListed bounds the names around a table that are kept only to be listed, since a log may have any number.
const maxListed = 100

var (
	startsName = regexp.MustCompile(`^[$\\]*\pL[^=]*$`)
	// remarksHeader matches the header of rows that end in a value and a remark.
	remarksHeader = regexp.MustCompile(`(?i)\tvalue\t(comment|description|meaning|note|remark)s?$`)
	// scaleWord finds what may change a value's meaning, in a remark.
	scaleWord = regexp.MustCompile(`(?i)\b(db|milli|micro|nano|kilo|mega|giga|percent|min|hour)|[%\d]`)
)

// dropRemarks cuts the remarks from the rows under "name, value, comment". One that may be a unit stays.
func dropRemarks(lines []preambleLine) {
	columns := 0
	for k, l := range lines {
		if remarksHeader.MatchString(l.body) {
			columns = len(l.cells('\t'))
			continue
		}
		if columns == 0 {
			continue
		}
		cells := l.cells('\t')
		at := strings.LastIndexByte(l.body, '\t')
		if len(cells) != columns || at < 0 {
			continue
		}
		if !mayScale(cells[columns-1]) {
			lines[k].body = l.body[:at]
		}
	}
}

// mayScale reports whether a remark could change what its value means, as a unit or a number does.
func mayScale(remark string) bool {
	words := strings.FieldsFunc(remark, func(r rune) bool { return !unicode.IsLetter(r) })
	return scaleWord.MatchString(remark) || slices.ContainsFunc(words, func(word string) bool {
		return scaledUnit.MatchString(word) || isUnitCell(word) && !strings.HasPrefix(word, "slot")
	})
}

var (
	// scaledUnit matches a word that can only be a unit, and one that needs converting.
	scaledUnit = regexp.MustCompile(`^([pnuµμmkKMGT][WJ]|[nµμm]s|[mck]m|[kKMG]i?[bB]|(?i:` +
		`mw|[kmgt]hz|[kmg](bits?|bps|cycles?)|[nuµμm]secs?|db[mwi]?|decibels?|percent(age)?|minutes|hours|bytes|` +
		`(pico|nano|micro|milli|kilo|mega|giga)(watt|joule|sec|second|hertz|bit|byte|cycle|meter|metre)s?))$`)
	// remarkWord finds a word, with any number before it. Its second group is a unit only
	// where it ends a cell or a bracket: elsewhere it is English, or starts a comment.
	remarkWord = regexp.MustCompile(`(\d[ -]?)?(?:(%|us|min) *(?:$|[,;\t)\]"])|([\p{Latin}µμ][\p{Latin}\d_]*))`)
)

// refuseScaled refuses a key's value if the remark after it names a unit that needs converting. That
// does not hold for a unit that has a number of its own, or ends the name, as the dBm of sigma2_dBm does.
func (t *table) refuseScaled(a *Array, remark string) {
	hasOwnUnit := t.withoutUnit(a.Name, a.Text) != a.Text
	isNoLimit := !strings.ContainsAny(a.Text, "0123456789")
	if t.keyOf(a.Name) == "" || a.Problem != "" || hasOwnUnit || isNoLimit {
		return
	}
	if strings.HasPrefix(remark, "%") { // it touches the number
		remark = "%"
	}
	name := strings.ToLower(unbracketed(a.Name))
	for _, word := range remarkWord.FindAllStringSubmatch(remark, -1) {
		unit := word[2] + word[3]
		isScaled := word[2] != "" || scaledUnit.MatchString(unit)
		if isScaled && word[1] == "" && !strings.HasSuffix(name, strings.ToLower(unit)) {
			a.Problem = fmt.Sprintf("= %s seems to be in %s, and no unit is converted; "+
				"give it in linear SI units, and delete the %[2]q", text.Clip(a.Text, 40), unit)
			return
		}
	}
}

// setOther keeps a name that is no key, so that it is refused if it looks meant for one, and listed if not.
func (t *table) setOther(name, value string, line int32) {
	if t.others[name] || !startsName.MatchString(name) || t.keyOf(name) != "" {
		return
	}
	if len(t.others) < maxListed || t.vocabulary.Resembles(name) {
		t.others[name] = true
		t.set(name, value, line)
	}
}

// cellsOf splits a line at the first delimiter that it has, other than spaces.
func cellsOf(l preambleLine) (cells []string, delimiter byte) {
	for _, delimiter := range visibleDelimiters {
		if strings.IndexByte(l.body, delimiter) >= 0 {
			return l.cells(delimiter), delimiter
		}
	}
	return l.cells('\t'), '\t'
}

// readPairs reads the names that have a number in a cell to their right. given is what was read from the line.
func (t *table) readPairs(l preambleLine, given []*Array) {
	cells, _ := cellsOf(l)
	isGiven := func(name string) bool {
		return slices.ContainsFunc(given, func(a *Array) bool { return a.Name == name || a.Path() == name })
	}
	if len(given) == 0 && !l.isComment && t.readKeyRow(cells, l.line) {
		return
	}
	value := -1 // the column of the nearest number to the right
	for k := len(cells) - 1; k >= 0; k-- {
		name := strings.TrimRight(cells[k], ":= ")
		if isQuantity(cells[k]) {
			value = k
			continue
		}
		if value < 0 || isGiven(name) || k > 0 && isUnitCell(name) {
			continue
		}
		// Prose has commas too, so in a comment only a name that looks like ours counts.
		beside := value == k+1 || value == k+2 && (cells[k+1] == "" || isUnitCell(cells[k+1]))
		inRow := !l.isComment
		if beside && inRow || (beside || inRow) && t.vocabulary.Resembles(name) {
			t.setOther(name, cells[value], l.line)
		}
	}
}

// readKeyRow reads a row that is a parameter's name, any unit, and its value, after any index or description.
func (t *table) readKeyRow(cells []string, line int32) bool {
	for len(cells) > 0 && (cells[0] == "" || isNumber(cells[0])) {
		cells = cells[1:]
	}
	if len(cells) > 2 && cells[1] != "" && t.keyOf(cells[1]) == cells[1] && t.keyOf(cells[0]) != cells[0] {
		cells = cells[1:]
	}
	if len(cells) < 2 || len(cells) > 3 || !isNumber(cells[len(cells)-1]) {
		return false
	}
	name, unit := cells[0], cells[1:len(cells)-1]
	if t.keyOf(name) != name || t.vocabulary.Heads(name) || t.vocabulary.IsText(name) {
		return false
	}
	if len(unit) == 1 && unit[0] != "" && !isUnitCell(unit[0]) && !t.vocabulary.IsUnit(name, unit[0]) {
		return false
	}
	t.set(withUnits(cells[:1], unit)[0], cells[len(cells)-1], line)
	return true
}

// readOtherBlock reads a row of names, none of them a key, above a row of values.
// Above more rows it takes only a constant column that looks like ours, since the rest is a log.
func (t *table) readOtherBlock(l preambleLine, below []preambleLine) {
	names, delimiter := cellsOf(l)
	if len(below) == 0 || slices.ContainsFunc(names, isNumber) {
		return
	}
	if len(names) == 1 && !isQuantity(below[0].body) && !strings.Contains(below[0].body, "\t") {
		names, delimiter = l.cells(blanks), blanks
	}
	if len(below) > 1 && allFilled(below[0].cells(delimiter), isUnitCell) {
		below = below[1:]
	}
	values := below[0].cells(delimiter)
	if len(values) > len(names) || delimiter == blanks && len(values) < len(names) {
		return
	}
	isBlock := allFilled(values, isNumber) && !l.isComment && delimiter != blanks
	for column, value := range values {
		if !isQuantity(value) {
			continue
		}
		rows, constant := repeatsOf(below, delimiter, column)
		if constant && (isBlock && rows == 1 || t.vocabulary.Resembles(names[column])) {
			t.setOther(names[column], value, below[0].line)
		}
	}
}

// repeatsOf counts the lines that repeat the first one's cell in a column, and reports whether no other number follows.
func repeatsOf(lines []preambleLine, delimiter byte, column int) (rows int, constant bool) {
	first := lines[0].cells(delimiter)[column]
	for _, l := range lines[:min(len(lines), maxPreamble)] {
		cells := l.cells(delimiter)
		if column >= len(cells) || !isQuantity(cells[column]) {
			break
		}
		if cells[column] != first {
			return rows, false
		}
		rows++
	}
	return rows, true
}
