package datafile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// cellRange matches a range such as A2:A5.
var cellRange = regexp.MustCompile(`^([A-Z]+)(\d{1,7}):([A-Z]+)(\d{1,7})$`)

// fillMerged repeats a number that is merged down a column, as pandas merges an index. Only
// rows with a number further right are filled, so that a tall cell makes no row of its own.
func fillMerged(content string, ranges []string) (string, error) {
	if len(ranges) == 0 {
		return content, nil
	}
	lines := strings.Split(content, "\n")
	work := 0
	for _, r := range ranges {
		parts := cellRange.FindStringSubmatch(r)
		if parts == nil || parts[1] != parts[3] {
			continue
		}
		column := columnOf(parts[1])
		value := ""
		top, _ := strconv.Atoi(parts[2])
		bottom, _ := strconv.Atoi(parts[4])
		for row := top; column >= 0 && row > 0 && row <= min(bottom, len(lines)); row++ {
			if work += len(lines[row-1]) + len(value) + 1; work > MaxBytes {
				return "", errInflated
			}
			cells := strings.Split(lines[row-1], "\t")
			switch {
			case column >= len(cells):
			case row == top && isNumber(cells[column]):
				value = cells[column]
			case cells[column] == "" && slices.ContainsFunc(cells[column:], isNumber):
				cells[column] = value
				lines[row-1] = strings.Join(cells, "\t")
			}
		}
	}
	return strings.Join(lines, "\n"), nil
}
