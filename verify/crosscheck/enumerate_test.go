package crosscheck_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

var (
	choiceSeed  = flag.Uint64("choice-seed", 1, "the seed of the drawn models with choices")
	choiceDraws = flag.Int("choice-draws", usualDraws, "how many of them")
)

// choiceModel is a drawn model. In its text, «s»«f» is a switch.
type choiceModel struct {
	*rand.Rand
	binaries, integers int
	text               string
	// isCoarse draws few different numbers, which makes ties.
	isCoarse bool
}

const usualDraws, mostInteger = 150, 2

func (m *choiceModel) pick(options ...string) string { return options[m.IntN(len(options))] }

func (m *choiceModel) number() float64 {
	if m.isCoarse {
		return float64(1 + m.IntN(2))
	}
	return math.Round(25+300*m.Float64()) / 100
}

// fill puts a number for each #, a binary variable for each X, and a continuous one for Y and another for Z.
func (m *choiceModel) fill(pattern string) string {
	y := m.IntN(3)
	pattern = strings.NewReplacer("Y", fmt.Sprint("y", y), "Z", fmt.Sprint("y", (y+1)%3)).Replace(pattern)
	return regexp.MustCompile("[#X]").ReplaceAllStringFunc(pattern, func(mark string) string {
		if mark == "#" {
			return fmt.Sprint(m.number())
		}
		return fmt.Sprint("x", m.IntN(m.binaries))
	})
}

func (m *choiceModel) convex() string {
	return m.fill(m.pick(
		"#", "#*Y - #*Z + #", "(Y - #)^2", "(Y - Z)^2 + #*Y", "Y^2 - Y*Z + Z^2", "exp(Y - #)", "#/Y + Y", "Y^3/Z^2",
		"-log(Y)", "-#*log(1 + #*Y) + Y", "-Y^(1/3)", "-Y*log(1 + #*Z/Y)", "Y*(2^(#/Y) - 1)", "abs(Y - #)",
		"max(Y - #, # - Z, 0)", "sqrt((Y - #)^2 + (Z - #)^2 + 1)", "Y^2/Z", "-sqrt(Y*Z)", "log(exp(Y) + exp(#-Z))",
		"(4 - Y)^(-0.5)", "-sqrt(Y - 1)", "Y*log(Y)", "#/(Y*Z)", "-log(2 - Y)",
	))
}

func (m *choiceModel) term() string {
	switch m.IntN(10) {
	case 0:
		return m.convex()
	case 1:
		return m.fill(m.pick("#*X", "-#*X", "(Y - #*X)^2", "-log(1 + #*X*Y)", "exp(X - #*X)"))
	case 2:
		if m.integers > 0 {
			return m.fill(m.pick("(n - #)^2", "#*n", "-#*n", "#/(n + 1)", "abs(Y - n)", "«X»«(n - Y)^2»"))
		}
	case 3, 4, 5:
		x := m.fill("X")
		return fmt.Sprintf("«%s»«%s» + «1 - %[1]s»«%[3]s»", x, m.convex(), m.convex())
	}
	return fmt.Sprintf("«%s»«%s»", m.fill(m.pick("X", "1 - X", "#*x0 + #*x1", "2 - x0 - x1", "1 + X")), m.convex())
}

func (m *choiceModel) sum(most int) string {
	terms := []string{m.term()}
	for range m.IntN(most) {
		terms = append(terms, m.term())
	}
	return strings.Join(terms, " + ")
}

func drawChoiceModel(seed uint64, number int) *choiceModel {
	m := &choiceModel{Rand: rand.New(rand.NewPCG(seed, uint64(number)))}
	m.binaries, m.integers, m.isCoarse = 2+m.IntN(3), m.IntN(3)/2, m.IntN(3) == 0
	var b strings.Builder
	for j := range 3 {
		fmt.Fprintf(&b, "var y%d >= %s;\n", j, m.pick("0", "0", "0, <= 3", "0.25, <= 3.5"))
	}
	b.WriteString("s.t. budget: y0 + y1 + y2 <= 3.75;\n")
	objective := m.sum(5) + m.fill(" + #*Y + 10")
	if m.IntN(3) == 0 {
		b.WriteString(m.pick("s.t. one: x0 + x1 <= 1;\n", "s.t. one: x0 + x1 = 1;\n"))
		objective += fmt.Sprintf(" + «x0»«%s» + «x1»«%s» + «1 - x0 - x1»«%s»",
			m.convex(), m.convex(), m.convex())
	}
	if m.IntN(2) == 0 {
		fmt.Fprintf(&b, "minimize f: %s;\n", objective)
	} else {
		fmt.Fprintf(&b, "maximize f: -(%s);\n", objective)
	}
	for k := range m.IntN(4) {
		fmt.Fprintf(&b, "s.t. c%d: %s;\n", k, m.pick(
			m.sum(2)+m.fill(" <= # + 0.125"), m.fill("Y <= #*X"), m.fill("X + X + X >= 1"),
			m.fill("Y + «X»«Z» = 1 + X"), m.fill("Y >= #*X + 0.125"),
		))
	}
	m.text = b.String()
	return m
}

var switchMark = regexp.MustCompile("«([^»]*)»«([^»]*)»")

// written returns the model as a user would write it.
func (m *choiceModel) written() string {
	declarations := ""
	for j := range m.binaries {
		declarations += fmt.Sprintf("var x%d binary;\n", j)
	}
	if m.integers > 0 {
		declarations += fmt.Sprintf("var n integer >= 0, <= %d;\n", mostInteger)
	}
	return declarations + switchMark.ReplaceAllString(m.text, "($1)*($2)")
}

// twin returns the model with its choices as data, and each switch as a condition. It is plainly convex.
func (m *choiceModel) twin() string {
	declarations := ""
	for j := range m.binaries {
		declarations += fmt.Sprintf("param x%d;\n", j)
	}
	if m.integers > 0 {
		declarations += "param n;\n"
	}
	return declarations + switchMark.ReplaceAllString(m.text, "(if $1 <= 0 then 0 else ($1)*($2))")
}

func (m *choiceModel) choices() (all []model.Data) {
	for k := range (1 + m.integers*mostInteger) << m.binaries {
		choice := model.Data{}
		for j := range m.binaries {
			choice[fmt.Sprint("x", j)] = model.Number(float64(k >> j & 1))
		}
		if m.integers > 0 {
			choice["n"] = model.Number(float64(k >> m.binaries))
		}
		all = append(all, choice)
	}
	return all
}

func parseText(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	return m
}

// costsOf returns a result's bounds as those of a minimum.
func costsOf(r *crosscheck.Result) (lower, upper float64) {
	switch {
	case r.Conflict != nil:
		return math.Inf(1), math.Inf(1)
	case r.Model.Instance.Model.Maximize:
		return -r.Upper, -r.Lower
	}
	return r.Lower, r.Upper
}

// tried is one choice with the best values for the rest.
type tried struct {
	point model.Data
	cost  float64
}

// tryAll solves the twin for each choice. The optimum lies in [lower, upper].
func (m *choiceModel) tryAll(t *testing.T) (lower, upper float64, solved []tried, infeasible int) {
	twin := parseText(t, m.twin())
	lower, upper = math.Inf(1), math.Inf(1)
	for _, choice := range m.choices() {
		in, err := twin.Instance(choice)
		if err != nil {
			t.Fatalf("%v, in\n%s", err, m.twin())
		}
		r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
		if err != nil { // a function has no finite value anywhere
			lower = math.Inf(-1)
			continue
		}
		least, most := costsOf(r)
		lower, upper = min(lower, least), min(upper, most)
		if r.Conflict != nil {
			infeasible++
		} else if r.Verdict == verify.Verified {
			maps.Copy(choice, r.Model.Feasible)
			solved = append(solved, tried{choice, most})
		}
	}
	return lower, upper, solved, infeasible
}

func TestBranchAndBoundAgreesWithTryingEveryChoice(t *testing.T) {
	var open, withInfeasibleLeaves, infeasible, withTies int
	for number := range *choiceDraws {
		m := drawChoiceModel(*choiceSeed, number)
		lower, upper, solved, infeasibleLeaves := m.tryAll(t)
		in, err := parseText(t, m.written()).Instance(nil)
		if err != nil {
			t.Errorf("draw %d: %v, in\n%s", number, err, m.written())
			continue
		}
		r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
		if err != nil {
			t.Fatalf("draw %d: %v, in\n%s", number, err, m.written())
		}
		// The twin multiplies its constants out, which rounds.
		const rounding = 1e-12
		if least, most := costsOf(r); least > upper+rounding || most < lower-rounding {
			t.Errorf("draw %d: [%v, %v] misses [%v, %v], in\n%s", number, least, most, lower, upper, m.written())
		}
		if r.Verdict == verify.Inconclusive && (lower == upper || upper-lower < 1e-8*math.Abs(upper)) {
			open++
			t.Logf("draw %d: %s, in\n%s", number, r.Reason, m.written())
		}
		if r.Conflict != nil {
			infeasible++
		} else if infeasibleLeaves > 0 {
			withInfeasibleLeaves++
		}
		if r.Verdict == verify.Verified && checkEachChoice(t, in, r, solved) > 1 {
			withTies++
		}
	}
	t.Logf("%d open, %d infeasible, %d with infeasible leaves, %d with ties",
		open, infeasible, withInfeasibleLeaves, withTies)
	lacksAKind := *choiceDraws >= usualDraws && min(infeasible, withInfeasibleLeaves, withTies) == 0
	if open > *choiceDraws/100 || lacksAKind {
		t.Error("too many are open, or a kind is missing")
	}
}

// checkEachChoice submits the best point of a few choices, and counts those that are optimal.
func checkEachChoice(t *testing.T, in *model.Instance, best *crosscheck.Result, solved []tried) (optimal int) {
	_, optimum := costsOf(best)
	for k, choice := range solved {
		excess := (choice.cost - optimum) / math.Abs(optimum)
		if excess < 1e-7 {
			optimal++
		}
		if k%5 != 0 && (excess >= 1e-7 || optimal > 2) {
			continue
		}
		r, err := crosscheck.CheckModel(t.Context(), in, general.Candidate{Point: choice.point}, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		status, loss := r.Schedules[0].Status, r.Model.Points[0].Loss
		isRight := status == verify.Optimal && excess < 2e-6 || status == verify.Undecided ||
			status == verify.Suboptimal && excess > 5e-7
		if loss != nil {
			isRight = isRight && loss.Rest == 0 && math.Abs(loss.Choices/math.Abs(optimum)-excess) < 2e-6
		}
		if !isRight {
			t.Errorf("%v has the excess %g, but: %s, with the loss %v, in\n%s",
				choice.point, excess, r.Reason, loss, in.Model.Text)
		}
	}
	return optimal
}
