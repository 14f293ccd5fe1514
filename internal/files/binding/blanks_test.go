package binding

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomTable returns the rows of a table, with its header and any settings above, for a model or for P1.
func randomTable(r *rand.Rand) (modelText string, rows [][]string) {
	number := func() string { return fmt.Sprint(float64(2+r.IntN(97)) / 100) }
	kind, runs, length := r.IntN(4), 1+r.IntN(3), 2+r.IntN(3)
	modelText = []string{"", powerModel, matrixModel, raggedModel}[kind]
	header := [][]string{{"A", "h", "g", "tau"}, {"gain", "Pmax"}, {"k", "n", "g", "w"}, {"a", "c", "K"}}[kind]
	for run := range runs {
		shared, weights := number(), []string{number(), number()}
		for i := range length * []int{1, 1, 2, 2}[kind] {
			row := [][]string{
				{number(), number(), number(), shared},
				{number(), shared},
				{fmt.Sprint(1 + i%2), fmt.Sprint(1 + i/2), number(), weights[i%2]},
				{number(), number(), fmt.Sprint(length)},
			}[kind]
			if kind == 3 && i >= length {
				row[0] = ""
			}
			rows = append(rows, append(row, fmt.Sprint(run+1)))
		}
	}
	rows = slices.Insert(rows, 0, append(header, "run"))
	order := r.Perm(len(header) + min(1, runs-1))
	for k, row := range rows {
		rows[k] = nil
		for _, column := range order {
			rows[k] = append(rows[k], row[column])
		}
	}
	switch {
	case kind == 1 && runs == 1 && r.IntN(2) == 0: // on its side
		rows = [][]string{{"user"}, {"gain"}, {"Pmax", number()}}
		for i := range length {
			rows[0], rows[1] = append(rows[0], fmt.Sprint(i+1)), append(rows[1], number())
		}
	case kind == 0 && r.IntN(2) == 0:
		rows = slices.Insert(rows, 0, []string{"eta", number()})
	case kind == 0:
		rows = slices.Insert(rows, 0, []string{"eta", "zeta"}, []string{number(), number()})
	}
	return modelText, rows
}

func joinRows(rows [][]string, delimiter string) (content string) {
	for _, row := range rows {
		content += strings.Join(row, delimiter) + "\n"
	}
	return content
}

func problemText(runs []run) (s string) {
	for _, r := range runs {
		for _, a := range r.arrays {
			s += fmt.Sprint(a.Name, a.Shape, a.Values, " ")
		}
		s += "\n"
	}
	return s
}

// Whichever value is blanked, the problem is the same or it is refused. There is one
// exception: a name with only its first value is one number, which holds throughout.
func TestABlankCellNeverChangesTheProblem(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	same, refused := 0, 0
	for range 120 {
		modelText, rows := randomTable(r)
		delimiter := []string{",", "\t", "|"}[r.IntN(3)]
		whole, err := readRuns(t, modelText, joinRows(rows, delimiter), plain)
		if err != nil {
			t.Fatalf("%s%v", joinRows(rows, delimiter), err)
		}
		for _, row := range rows {
			for k, cell := range row {
				if cell == "" || cell[0] > '9' {
					continue
				}
				row[k] = ""
				content := joinRows(rows, delimiter)
				row[k] = cell
				got, err := readRuns(t, modelText, content, plain)
				switch {
				case err != nil:
					refused++
				case problemText(got) == problemText(whole):
					same++
				case row[0] == "gain" && len(row) == 3 && k == 2 &&
					strings.Contains(problemText(got), "["+row[1]+" "+row[1]):
				default:
					t.Fatalf("%swas read as\n%sand with %s in the blank as\n%s",
						content, problemText(got), cell, problemText(whole))
				}
			}
		}
	}
	if same < 100 || refused < 100 {
		t.Errorf("%d were the same and %d refused; the tables should give many of each", same, refused)
	}
}
