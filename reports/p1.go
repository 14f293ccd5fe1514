package reports

import (
	"cmp"
	"fmt"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// p1Kind is the kind of P1.
type p1Kind struct{}

func (p1Kind) citesPaper() bool { return true }

func (p1Kind) drawsLoneWitness() bool { return false }

func (p1Kind) prices(r *crosscheck.Result) summary.Table { return summary.Of(r).ShadowPrices() }

func (p1Kind) figures(d drawing) section {
	return section{Heading: "Slot by slot", charts: []*chart{
		d.bits(), d.queue(),
		d.local(), d.offloaded(),
		d.levels(), d.power(),
		d.gains(), d.store(),
		d.difference(), d.convergence(),
	}}
}

func (p1Kind) details(*crosscheck.Result) []section { return nil }

func (p1Kind) parameters(r *crosscheck.Result) (string, summary.Table) {
	in := r.Instance
	channels := "time-varying"
	if in.Static() {
		channels = "static"
	}
	about := fmt.Sprintf("%s, %s channels, scheme %s, relative tolerance %s.",
		text.Count(in.Slots(), "slot"), channels, cmp.Or(in.Scheme, formulation.Joint), r.Tolerances())
	return about, summary.P1Params(in.Params, in.Limits)
}

func (p1Kind) counterexample(f *hunt.Failure) (tables []summary.Table) {
	if f.Instance.Slots() <= buckets {
		tables = append(tables, summary.Values(f.Instance, f.Result))
	}
	if f.Result == nil { // a result has a section for them
		tables = append(tables, summary.P1Params(f.Instance.Params, f.Instance.Limits))
	}
	return tables
}

func (p1Kind) setting(c scenario.Config, _ *model.Model, tolerance verify.Tolerance) section {
	c = c.WithDefaults()
	about := fmt.Sprintf("Seed %d, %s, family %s, channels %s, A_max %s bits, distance %g m, relative tolerance %s.",
		c.Seed, text.Count(c.Slots, "slot"), c.Family, c.Channels, text.Number(c.MaxArrival), c.Distance, tolerance)
	if c.Family == "all" || c.Family == "hardware" {
		about += " The family hardware draws its own value for each parameter that is not set."
	}
	table := summary.P1Params(c.Params.Or(formulation.PaperParams()), c.Limits)
	return section{Heading: "Setting", Paragraphs: []string{about}, Tables: []summary.Table{table}}
}
