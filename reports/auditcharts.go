package reports

import (
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/audit"
)

var figureTitles = map[int]string{
	2: "an example on static channels", 3: "an example on time-varying channels",
	4: "energy against distance", 5: "energy against the horizon", 6: "energy against the load",
}

const (
	aboutExample = "The paper does not give its draws, so this is one of ours. "
	aboutLines   = "Solid lines are means over %s, with 95%% confidence bands. Dashed lines are medians."
	aboutFading  = "Under fading, 1/g has no finite mean. The mean of full offloading therefore never settles, " +
		"however many realisations are drawn, and its band understates the doubt: read its median."
)

func figureSection(number int, about string, charts []*chart) section {
	heading := fmt.Sprintf("Figure %d: %s", number, figureTitles[number])
	return section{Heading: heading, Paragraphs: []string{about}, charts: charts}
}

func figureSections(r *audit.Report) (sections []section) {
	for k, example := range r.Examples {
		sections = append(sections, figureSection(2+k, aboutExample+summary.Optimum(example), exampleCharts(r, k)))
	}
	for _, f := range r.Figures {
		s := figureSection(f.Number, fmt.Sprintf(aboutLines, text.Count(r.Plan.Trials, "realisation")), figureCharts(f))
		if slices.ContainsFunc(f.Curves, func(c audit.Curve) bool { return c.Unsettled }) {
			s.Paragraphs = append(s.Paragraphs, aboutFading)
		}
		sections = append(sections, s)
	}
	return sections
}

func exampleCharts(r *audit.Report, k int) []*chart {
	d := newDrawing(r.Examples[k])
	d.shown = d.shown[:1] // the paper's own algorithm, with its own power
	d.shown[0].Name = fmt.Sprintf("Algorithm %d", k+1)
	tasks := bySlot("Arrivals and task allocation", "bits in the slot")
	tasks.addSlots(series{name: "arrivals A", style: area, colour: grey}, d.Instance.Arrivals)
	tasks.addSlots(stepped("local ℓ", 0), d.shown[0].Local)
	tasks.addSlots(stepped("offloaded d", 1), d.shown[0].Offloaded)
	if d.Instance.Static() {
		return []*chart{tasks, d.power()}
	}
	return []*chart{tasks, d.levels(), d.gains(), d.power()}
}

// figureCharts makes one chart for each reading.
func figureCharts(f audit.Figure) (charts []*chart) {
	k := 0
	for _, curve := range f.Curves {
		title := text.Capital(string(curve.Reading))
		if len(charts) == 0 || charts[len(charts)-1].title != title {
			k = 0
			charts = append(charts, &chart{
				title: title,
				x:     axis{label: fmt.Sprintf("%s (%s)", f.Axis, f.Unit)},
				y:     axis{label: "energy per slot (J)", log: f.Number != 5, fromZero: f.Number == 5},
			})
		}
		c := charts[len(charts)-1]
		points, name := curve.Points, string(curve.Scheme)
		if curve.Scheme == formulation.Joint && f.Number != 4 {
			name = "offline"
		}
		n := len(points)
		// An interval that reaches zero has no place on a log axis.
		c.addBand(name, palette[k], n, func(i int) (x, low, high float64) {
			return points[i].X, max(points[i].Low, points[i].Mean/10), points[i].High
		})
		mean := series{name: name, colour: palette[k], width: 1.8}
		c.add(mean, n, func(i int) (x, y float64) { return points[i].X, points[i].Mean })
		median := series{name: name + " median", colour: palette[k], width: 1, dashed: true}
		c.add(median, n, func(i int) (x, y float64) { return points[i].X, points[i].Median })
		k++
	}
	return charts
}

// missChart draws a quantity against what the claim needs, and marks where it misses.
func missChart(f audit.Finding) *chart {
	cs := f.Comparisons
	c := &chart{
		title: text.Capital(string(f.Reading)),
		x:     axis{label: f.Axis},
		y:     axis{label: text.Clip(f.Quantity, 32)},
	}
	if f.Axis == "" {
		c.x = axis{label: "point of Figures 5 and 6", whole: true}
		cs = slices.Clone(cs)
		for i := range cs {
			cs[i].X = float64(i + 1)
		}
	}
	least, most := f.Bound, f.Bound
	from, to := cs[0].X, cs[0].X
	var curves []string
	for _, at := range cs {
		least, most = min(least, at.Value), max(most, at.Value)
		from, to = min(from, at.X), max(to, at.X)
		if !slices.Contains(curves, at.Curve) {
			curves = append(curves, at.Curve)
		}
	}
	c.y.log = least > 0 && most > 30*least
	if from == to {
		from, to = 0.8*from, 1.2*to
	}
	for k, name := range curves {
		own := slices.DeleteFunc(slices.Clone(cs), func(at audit.Comparison) bool { return at.Curve != name })
		if len(curves) == 1 {
			name = "measured"
		}
		if len(own) > 1 {
			c.addBand(name, nthColour(k), len(own), func(i int) (x, low, high float64) {
				return own[i].X, own[i].Low, own[i].High
			})
			c.add(series{name: name, colour: nthColour(k), width: 1.8}, len(own), func(i int) (x, y float64) {
				return own[i].X, own[i].Value
			})
		}
	}
	c.addLevel("must be "+f.Needs(), from, to, f.Bound)
	c.add(series{name: "the claim misses", style: dots, colour: red, width: 2}, len(cs), func(i int) (x, y float64) {
		if cs[i].Status == audit.Holds {
			return 0, math.NaN()
		}
		return cs[i].X, cs[i].Value
	})
	return c
}

// sharesChart draws how far each instance departs from a theorem.
func sharesChart(d *audit.Detail) *chart {
	c := &chart{
		title: "Departure, from the best instance to the worst",
		x:     axis{label: "instance", whole: true},
		y:     axis{label: "share", fromZero: true},
	}
	c.addSlots(series{name: "the claim misses by", colour: red, width: 2}, d.Shares)
	c.addLevel("allowed", 1, float64(len(d.Shares)), d.Allowed)
	return c
}
