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
		t = append(t, []string{
			c.ID, string(c.Status), c.Place, c.Statement, d.Measured, c.Test,
			strings.ReplaceAll(c.Evidence, "\n", " "), summary.Changes(d.Rescues, " or "),
		})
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
	for k, example := range r.Examples {
		in, a := example.Instance, example.Schedules[0]
		data := summary.Table{{"slot", "A", "h", "g", "l", "d", "p", "levels"}}
		for i := range in.Slots() {
			data = append(data, cells(float64(i+1), in.Arrivals[i], in.PowerGain[i], in.OffloadGain[i],
				a.Local[i], a.Offloaded[i], a.Power[i], example.Levels[i]))
		}
		if err := save(2+k, exampleCharts(r, k), 2, data); err != nil {
			return nil, err
		}
	}
	for _, f := range r.Figures {
		data := summary.Table{{"channels", "scheme", f.Axis + "_" + f.Unit, "mean_J", "low_J", "high_J", "median_J"}}
		for _, c := range f.Curves {
			for _, p := range c.Points {
				curve := []string{string(c.Reading), string(c.Scheme)}
				data = append(data, append(curve, cells(p.X, p.Mean, p.Low, p.High, p.Median)...))
			}
		}
		if err := save(f.Number, figureCharts(f), 3, data); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// cells writes numbers in full, and leaves out those that are not finite.
func cells(values ...float64) []string {
	row := make([]string, len(values))
	for k, x := range values {
		if math.Abs(x) <= math.MaxFloat64 {
			row[k] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return row
}
