package reports

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/summary"
	"wpmec/internal/text"
	"wpmec/verify"
	"wpmec/verify/audit"
)

var figureTitles = map[int]string{
	2: "an example on static channels", 3: "an example on time-varying channels",
	4: "energy against distance", 5: "energy against the horizon", 6: "energy against the load",
}

// Audit writes the report of an audit.
func Audit(w io.Writer, r *audit.Report, m Meta) error {
	overview := summary.Table{{"claim", "status", "in our words"}}
	details := []section{{Heading: "The claims, one by one", Paragraphs: []string{
		"Theory is tested on solutions of the barrier methods, which know no closed form. " +
			"Simulation claims compare schemes on the same draws. A ratio is that of two mean energies, with a 99.9% interval from the paired differences. " +
			"Where full offloading meets fading it is the median of the paired ratios, because that mean does not exist."}}}
	for _, c := range r.Claims {
		overview = append(overview, []string{c.ID, string(c.Status), c.Statement})
		details = append(details, section{Heading: c.ID, ID: c.ID, Minor: true, Badge: string(c.Status),
			Paragraphs: []string{c.Place + ". " + c.Statement, "Test: " + c.Test}, Items: strings.Split(c.Evidence, "\n")})
	}
	sections := []section{{
		Paragraphs: []string{
			"We have the paper's text, and neither its plots nor its code. A claim that fails here does not follow from the parameters as stated and as we read them; " +
				"the authors may have used others. That says nothing against the theorems, which are tested apart.",
			"The paper does not say how a static channel is drawn. We run both readings, one draw for each realisation and fixed at the mean, and a claim fails only if it fails under both.",
		},
		Tables: []summary.Table{overview},
	}}
	for k, example := range r.Examples {
		sections = append(sections, section{Heading: fmt.Sprintf("Figure %d: %s", 2+k, figureTitles[2+k]),
			Paragraphs: []string{"The paper does not give its draws, so this is one of ours. " + summary.Optimum(example)}, charts: exampleCharts(r, k)})
	}
	for _, f := range r.Figures {
		s := section{Heading: fmt.Sprintf("Figure %d: %s", f.Number, figureTitles[f.Number]), charts: figureCharts(f),
			Paragraphs: []string{fmt.Sprintf("Solid lines are means over %s, with 95%% confidence bands. Dashed lines are medians.", text.Count(r.Plan.Trials, "realisation"))}}
		if slices.ContainsFunc(f.Curves, func(c audit.Curve) bool { return c.Unsettled }) {
			s.Paragraphs = append(s.Paragraphs, "Under fading, 1/g has no finite mean. The mean of full offloading therefore never settles, however many realisations are drawn, "+
				"and its band understates the doubt: read its median.")
		}
		sections = append(sections, s)
	}
	sections = append(append(sections, details...), section{Heading: "Setting",
		Paragraphs: []string{
			summary.Headline(r.Verdict, r.Reason) + " The widest gap is " + summary.Small(r.WorstGap) + ". Every online and myopic schedule is checked for feasibility.",
			fmt.Sprintf("Seed %d. Unless a figure varies them: N = 50, A_max = 5e5 bits, 3 m from the transmitter and 7 m from the access point. "+
				"Channels are Rician with factor 2, −37 dB at 1 m and exponent 3, and the transmitter has 4 antennas. The online design has γ = 2. "+
				"Each figure is beside this page as SVG and PDF, with its data as CSV.", r.Plan.Seed)},
		Tables: []summary.Table{parameters(formulation.PaperParams(), nil)}})
	reason := r.Reason
	if r.Verdict == verify.Verified {
		reason = "the audit's own solves are proven optimal. " + r.Tally()
	}
	return write(w, m, r.Verdict, reason, sections)
}

func exampleCharts(r *audit.Report, k int) []*chart {
	d := newDrawing(r.Examples[k])
	d.shown = d.shown[:1] // the paper's own algorithm, with its own power
	d.shown[0].Name = fmt.Sprintf("Algorithm %d", k+1)
	tasks := bySlot("Arrivals and task allocation", "bits in the slot")
	tasks.addSlots(series{name: "arrivals A", style: area, colour: grey}, d.Instance.Arrivals)
	tasks.addSlots(series{name: "local ℓ", style: steps, colour: palette[0], width: 2}, d.shown[0].Local)
	tasks.addSlots(series{name: "offloaded d", style: steps, colour: palette[1], width: 2}, d.shown[0].Offloaded)
	if d.Instance.Static() {
		return []*chart{tasks, d.power()}
	}
	return []*chart{tasks, d.levels(), d.gains(), d.power()}
}

// figureCharts makes one chart for each reading.
func figureCharts(f audit.Figure) (charts []*chart) {
	k := 0
	for _, curve := range f.Curves {
		title := summary.Capital(string(curve.Reading))
		if len(charts) == 0 || charts[len(charts)-1].title != title {
			k, charts = 0, append(charts, &chart{title: title, x: axis{label: fmt.Sprintf("%s (%s)", f.Axis, f.Unit)},
				y: axis{label: "energy per slot (J)", log: f.Number != 5, fromZero: f.Number == 5}})
		}
		c, points, name := charts[len(charts)-1], curve.Points, string(curve.Scheme)
		if curve.Scheme == formulation.Joint && f.Number != 4 {
			name = "offline"
		}
		n := len(points)
		c.add(series{name: name, style: band, colour: palette[k]}, 2*n, func(i int) (x, y float64) {
			if i < n {
				return points[i].X, points[i].High
			}
			// An interval that reaches zero has no place on a log axis.
			return points[2*n-1-i].X, max(points[2*n-1-i].Low, points[2*n-1-i].Mean/10)
		})
		c.add(series{name: name, colour: palette[k], width: 1.8}, n, func(i int) (x, y float64) { return points[i].X, points[i].Mean })
		c.add(series{name: name + " median", colour: palette[k], width: 1, dashed: true}, n, func(i int) (x, y float64) { return points[i].X, points[i].Median })
		k++
	}
	return charts
}

// AuditFigures returns Figures 2 to 6 as SVG and PDF, and their data as CSV, by file name.
func AuditFigures(r *audit.Report) (map[string][]byte, error) {
	files := map[string][]byte{}
	save := func(number int, charts []*chart, columns int, data summary.Table) (err error) {
		name := fmt.Sprintf("figure%d", number)
		var table bytes.Buffer
		if err := csv.NewWriter(&table).WriteAll(data); err != nil {
			return err
		}
		files[name+".csv"] = table.Bytes()
		files[name+".svg"], files[name+".pdf"], err = sheet(charts, columns)
		return err
	}
	cells := func(values ...float64) (row []string) {
		for _, x := range values {
			row = append(row, strconv.FormatFloat(x, 'g', -1, 64))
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
