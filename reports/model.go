package reports

import (
	"fmt"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// modelKind is the kind of a user's model.
type modelKind struct{}

func (modelKind) citesPaper() bool { return false }

func (modelKind) drawsLoneWitness() bool { return true }

// prices has none, since a model may have thousands: they are among the details.
func (modelKind) prices(*crosscheck.Result) summary.Table { return nil }

func (modelKind) figures(d drawing) section {
	maps, charts := d.variables()
	return section{Heading: "The variables", heatMaps: maps, charts: append(charts, d.convergence(), d.search())}
}

func (modelKind) details(r *crosscheck.Result) (sections []section) {
	const mostRows, mostText = 20, 20_000
	sections = ranksSection(r)
	if binding := r.Model.Binding; len(binding) > 0 {
		about := "A shadow price is how much the optimum improves for each unit " +
			"by which a constraint is eased, or an equality's right side is raised."
		if r.Model.Instance.HasChoices() {
			about += " The choices are held at their best values."
		}
		sections = append(sections, section{
			Heading:    "Constraints that bind",
			Paragraphs: []string{about},
			Tables:     []summary.Table{summary.Binding(binding, mostRows)},
		})
	}
	if source := r.Model.Instance.Model.Text; source != "" {
		sections = append(sections, section{Heading: "The model", Code: text.Clip(source, mostText)})
	}
	return sections
}

func (modelKind) parameters(r *crosscheck.Result) (string, summary.Table) {
	return fmt.Sprintf("The relative tolerance is %s.", r.Tolerances()), summary.ModelParams(r.Model.Instance)
}

func (modelKind) counterexample(f *hunt.Failure) []summary.Table {
	return []summary.Table{summary.ModelParams(f.Model)}
}

func (k modelKind) setting(c scenario.Config, m *model.Model, tolerance verify.Tolerance) section {
	about := fmt.Sprintf("Seed %d, the random defaults of %s, relative tolerance %s.", c.Seed, m.Name, tolerance)
	return section{Heading: "Setting", Paragraphs: []string{about}, kind: k}
}
