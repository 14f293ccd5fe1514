package summary

import (
	"strings"

	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// View is the part of a result's summary that depends on the kind of problem.
type View interface {
	Terms() Terms
	// Problem describes the problem that was judged, in one line without a full stop.
	Problem() string
	// Costliest lists where a suboptimal answer loses most.
	Costliest() Table
	// ShadowPrices lists what it would gain to ease the constraints that bind.
	ShadowPrices() Table
	// values lists an answer, beside the optimum if it is not that. It is nil if that takes more rows.
	values(a *verify.Assessment, rows int) Table
}

// Of returns the view of a result. Nothing else in this package asks which kind of problem it has.
func Of(r *crosscheck.Result) View {
	if r.Model != nil {
		return modelView{r}
	}
	return p1View{r}
}

// Terms are the words in which a kind of problem is spoken of, and what it asks of an answer.
type Terms struct {
	Answer    string // "schedule"
	Objective string // "energy"
	unit      string // of the objective, if we know it
	optimum   string // starts a sentence: "The minimum"
	beats     string // starts a sentence that "than the optimum" continues

	maximize bool
	// causal says that an answer cannot see the future, and need only be feasible.
	causal bool
	// trivialLower is the lower bound on the optimum that takes no proof.
	trivialLower float64
}

// WithUnit labels a column or an axis of objectives, as "energy (J)".
func (t Terms) WithUnit(label string) string {
	if t.unit == "" {
		return label
	}
	return label + " (" + t.unit + ")"
}

// amount puts the objective's unit after a number.
func (t Terms) amount(number string) string { return strings.TrimSpace(number + " " + t.unit) }
