package reports

import (
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// kind fills the parts of a page that depend on the kind of problem. The layout is the same for all.
type kind interface {
	// prices returns the shadow prices that belong in a result's opening section.
	prices(*crosscheck.Result) summary.Table
	// figures draws the answers.
	figures(drawing) section
	// details follow the table of the answer.
	details(*crosscheck.Result) []section
	// parameters says in a sentence and a table what was judged.
	parameters(*crosscheck.Result) (string, summary.Table)
	// counterexample lists the instance on which a hunted solver fails.
	counterexample(*hunt.Failure) []summary.Table
	// setting says how random instances were drawn.
	setting(scenario.Config, *model.Model, verify.Tolerance) section
	// drawsLoneWitness says whether to draw our solver's last point where that is all there is.
	drawsLoneWitness() bool
	// citesPaper says whether the page refers to the paper's equations.
	citesPaper() bool
}

// kindOf takes the Model field of a result or a plan, which is nil for P1.
// Nothing else in this package asks which kind of problem it has.
func kindOf[M any](modelField *M) kind {
	if modelField == nil {
		return p1Kind{}
	}
	return modelKind{}
}
