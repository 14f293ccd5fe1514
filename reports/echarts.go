package reports

import (
	"fmt"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
	"gonum.org/v1/plot"
)

// option returns a fitted chart's ECharts option. Only the option is taken from
// go-echarts, whose own pages escape nothing.
func (c *chart) option() map[string]any {
	var named []map[string]string
	e := charts.NewLine()
	for _, s := range c.series {
		data := make([]opts.LineData, len(s.points))
		for i, p := range s.points {
			data[i].Value = [2]float64{significant(p.x), significant(p.y)}
		}
		colour := fmt.Sprintf("#%02x%02x%02x", s.colour.R, s.colour.G, s.colour.B)
		shape := opts.LineChart{
			ShowSymbol: opts.Bool(s.style == dots || s.style == marked),
			Symbol:     "circle",
			SymbolSize: 3 * (s.width + 1),
		}
		stroke := opts.LineStyle{Color: colour, Width: float32(1.3 * s.width)}
		options := []charts.SeriesOpts{charts.WithItemStyleOpts(opts.ItemStyle{Color: colour})}
		if s.dashed {
			stroke.Type = "dashed"
		}
		if s.style == steps || s.style == area {
			shape.Step = "middle"
		}
		if s.style == area || s.style == band {
			pale := opts.AreaStyle{Color: colour, Opacity: opts.Float(0.24)}
			options = append(options, charts.WithAreaStyleOpts(pale))
			stroke.Width = 0.5
		}
		if s.style == dots || s.style == band {
			stroke.Opacity = opts.Float(0)
		}
		if s.style != band {
			named = append(named, map[string]string{"name": s.name, "icon": s.icon()})
		}
		e.AddSeries(s.name, data, append(options, charts.WithLineChartOpts(shape), charts.WithLineStyleOpts(stroke))...)
	}
	e.SetGlobalOptions(
		charts.WithAnimation(false),
		charts.WithLegendOpts(opts.Legend{Show: opts.Bool(true), Left: "left", Data: named}),
		charts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(true), Trigger: "axis"}),
		charts.WithGridOpts(opts.Grid{Left: "70", Right: "18", Top: "46", Bottom: "44"}),
		charts.WithXAxisOpts(opts.XAxis{
			Type: "value", Min: c.x.min, Max: c.x.max,
			Name: c.x.label, NameLocation: "middle", NameGap: 26,
			SplitLine: &opts.SplitLine{Show: opts.Bool(false)},
		}),
		charts.WithYAxisOpts(opts.YAxis{
			Type: "value", Min: c.y.min, Max: c.y.max,
			Name: c.y.label, NameLocation: "middle", NameGap: 52,
		}),
	)
	e.Validate()
	ticks := [2][]plot.Tick{ticker{axis: c.x}.Ticks(c.x.min, c.x.max), ticker{axis: c.y}.Ticks(c.y.min, c.y.max)}
	return map[string]any{"echarts": e.JSON(), "log": [2]bool{c.x.log, c.y.log}, "ticks": ticks, "step": c.y.step}
}

// icon is the series' mark in the legend. Left to itself, ECharts draws a solid line with a dot for all.
func (s series) icon() string {
	switch {
	case s.style == dots:
		return "circle"
	case s.style == area:
		return "rect"
	case s.dashed:
		return "path://M0,0h4v2h-4zM7,0h4v2h-4zM14,0h4v2h-4z"
	}
	return "path://M0,0h18v2.5h-18z"
}
