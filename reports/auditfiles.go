package reports

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"

	"wpmec/internal/present/summary"
	"wpmec/verify/audit"
)

func asCSV(t summary.Table) ([]byte, error) {
	var table bytes.Buffer
	err := csv.NewWriter(&table).WriteAll(t)
	return table.Bytes(), err
}

// AuditClaims returns the claims as CSV, failures first.
func AuditClaims(r *audit.Report) ([]byte, error) {
	t := summary.Table{{"id", "status", "place", "statement", "measured", "test", "evidence", "rescues"}}
	for _, c := range r.FailuresFirst() {
		d := r.Details[c.ID]
		var changes []string
		for _, rescue := range d.Rescues {
			changes = append(changes, summary.Change(rescue))
		}
		t = append(t, []string{c.ID, string(c.Status), c.Place, c.Statement, d.Measured, c.Test, strings.ReplaceAll(c.Evidence, "\n", " "), strings.Join(changes, " or ")})
	}
	return asCSV(t)
}

// AuditFigures returns Figures 2 to 6 as SVG and PDF, and their data as CSV, by file name.
func AuditFigures(r *audit.Report) (map[string][]byte, error) {
	files := map[string][]byte{}
	save := func(number int, charts []*chart, columns int, data summary.Table) (err error) {
		name := fmt.Sprintf("figure%d", number)
		if files[name+".csv"], err = asCSV(data); err != nil {
			return err
		}
		files[name+".svg"], files[name+".pdf"], err = sheet(charts, columns)
		return err
	}
	cells := func(values ...float64) (row []string) {
		for _, x := range values {
			if row = append(row, ""); math.Abs(x) <= math.MaxFloat64 {
				row[len(row)-1] = strconv.FormatFloat(x, 'g', -1, 64)
			}
		}
		return row
	}
	for k, example := range r.Examples {
		in, a := example.Instance, example.Schedules[0]
		data := summary.Table{{"slot", "A", "h", "g", "l", "d", "p", "levels"}}
		for i := range in.Slots() {
			data = append(data, cells(float64(i+1), in.Arrivals[i], in.PowerGain[i], in.OffloadGain[i], a.Local[i], a.Offloaded[i], a.Power[i], example.Levels[i]))
		}
		if err := save(2+k, exampleCharts(r, k), 2, data); err != nil {
			return nil, err
		}
	}
	for _, f := range r.Figures {
		data := summary.Table{{"channels", "scheme", f.Axis + "_" + f.Unit, "mean_J", "low_J", "high_J", "median_J"}}
		for _, c := range f.Curves {
			for _, p := range c.Points {
				data = append(data, append([]string{string(c.Reading), string(c.Scheme)}, cells(p.X, p.Mean, p.Low, p.High, p.Median)...))
			}
		}
		if err := save(f.Number, figureCharts(f), 3, data); err != nil {
			return nil, err
		}
	}
	return files, nil
}
