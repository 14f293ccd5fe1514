package datafile

import (
	"slices"
	"strconv"
	"strings"
)

// maxPreamble is how many lines are searched for the header.
const maxPreamble = 500

var delimiters = []byte{'\t', ';', ',', '|', blanks}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

// header is a line that names a table's columns.
type header struct {
	line      int32
	names     []string
	delimiter byte
}

// ofSingleNumbers lets a run column head a table that has no array: each row is then a run.
type ofSingleNumbers struct{ Vocabulary }

func (v ofSingleNumbers) Heads(name string) bool { return v.NumbersRuns(name) }

// findHeader picks the delimiter and the first line that names one of our
// arrays above a number. Failing that, it picks the line that names most.
func findHeader(content string, v Vocabulary) (best header) {
	const aboveNumbers = 4 * maxFields
	lines := strings.SplitN(content, "\n", maxPreamble+1)
	lines = lines[:min(len(lines), maxPreamble)]
	bestScore, bestKeys := 0, 0
	for k := 0; k < len(lines) && bestScore < aboveNumbers; k++ {
		body, isComment := comment(lines[k]) // NumPy puts the header behind a #
		if !isComment || strings.ContainsAny(body[:min(1, len(body))], ",;") || strings.HasPrefix(lines[k], "#\t") {
			body = lines[k] // or # heads an index column
		}
		below := slices.IndexFunc(lines[k+1:], func(line string) bool {
			rest, isComment := comment(line)
			return !isComment && strings.Trim(rest, ",;|\t \"") != ""
		})
		for _, delimiter := range delimiters {
			var under []string
			if below >= 0 {
				under = split(lines[k+1+below], delimiter)
			}
			names, known, numbers := split(body, delimiter), 0, 0
			keys := 0
			for column, name := range names {
				if v.Key(name) != "" {
					keys++
				}
				if v.Heads(name) {
					known++
					if column < len(under) && isNumber(under[column]) {
						numbers++
					}
				}
			}
			if _, value, _ := strings.Cut(body, "="); known == 0 || value != "" && known < 2 || len(names) > maxFields {
				continue
			}
			if numbers == 0 && isParameterRow(body, v) {
				continue
			}
			score := 2 * known
			if !isComment {
				score += 2 * maxFields // prose may use our letters as words
			}
			aligned := len(under) == len(names) || len(under) == len(names)+1 && strings.HasPrefix(body, `"`)
			if numbers > 0 && (delimiter != blanks && !isComment || aligned) {
				score = aboveNumbers + known
			}
			// Unsplit, "gain (1/W),Pmax" above "2,5" would pass for one name above a number.
			splitsBetter := score == bestScore && best.line == int32(k+1) && keys > bestKeys
			if score > bestScore || splitsBetter {
				bestScore, bestKeys, best = score, keys, header{int32(k + 1), names, delimiter}
			}
		}
	}
	return best
}

// isParameterRow reports whether a line's cells are a parameter and then its value. Its
// other words, as the W of "Pmax,W,100", then name no columns.
func isParameterRow(body string, v Vocabulary) bool {
	cells, _ := cellsOf(preambleLine{body: Trim(body)})
	return len(cells) > 1 && (v.Key(cells[0]) != "" || v.Resembles(cells[0])) && !v.Heads(cells[0]) &&
		slices.ContainsFunc(cells[1:], isQuantity)
}

// transposed reports whether the header is in truth a name and its values.
func (h header) transposed() bool {
	return len(h.names) > 1 && !slices.ContainsFunc(h.names[1:], func(cell string) bool { return !isNumber(cell) })
}

// lacksRowNames reports whether the rows below start with a cell that has no
// header, as R writes them.
func (h header) lacksRowNames(rows cursor, v Vocabulary) bool {
	counting, quoted, lastFilled := true, true, false
	count, first := 0, 0
	for rows.rest != "" && count < maxPreamble {
		line, _, _ := strings.Cut(rows.rest, "\n")
		cells, ok := rows.nextRecord(h.delimiter, nil)
		if _, isComment := comment(line); ok && (isComment || len(filled(cells)) == 0) {
			continue
		}
		if !ok || len(cells) != len(h.names)+1 {
			return false
		}
		number, err := strconv.Atoi(cells[0])
		if count == 0 {
			first = number
		}
		counting = counting && err == nil && number == first+count && first <= 1
		quoted = quoted && strings.HasPrefix(line, `"`) && !strings.Contains(line, `"`+cells[1]+`"`)
		lastFilled = lastFilled || cells[len(cells)-1] != ""
		count++
	}
	// An empty last cell may be a stray delimiter, unless an array's name would count the rows.
	stray := !lastFilled && (wanted(v, h.names[len(h.names)-1]) || !v.Heads(h.names[0]))
	return count > 0 && (counting || quoted) && !stray
}
