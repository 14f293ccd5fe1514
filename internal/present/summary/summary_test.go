package summary

import (
	"math"
	"reflect"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/audit"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func instanceOf(source string) *model.Instance {
	return must(must(model.Parse("m.mod", []byte(source))).Instance(nil))
}

func checkedPoint(t *testing.T, source string, x ...float64) *crosscheck.Result {
	in := instanceOf(source)
	return must(crosscheck.CheckModel(t.Context(), in, general.Candidate{Point: in.Point(x)}, crosscheck.Options{}))
}

// twoSlots cannot offload, so its optimum computes 1e5 bits in each slot.
func twoSlots() *formulation.Instance {
	return &formulation.Instance{
		Params:      formulation.PaperParams(),
		Arrivals:    []float64{2e5, 0},
		PowerGain:   []float64{3e-5, 3e-5},
		OffloadGain: []float64{0, 0},
	}
}

func checkedSchedule(t *testing.T, local ...float64) *crosscheck.Result {
	answer := verify.Candidate{Schedule: formulation.Schedule{Local: local, Offloaded: []float64{0, 0}}}
	return must(crosscheck.Check(t.Context(), twoSlots(), answer, crosscheck.Options{}))
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOptimumStatesWhatIsProvenAndNoMore(t *testing.T) {
	inf := math.Inf(1)
	online := twoSlots()
	online.Scheme = formulation.Online
	p1, causal := crosscheck.Result{Instance: twoSlots()}, crosscheck.Result{Instance: online}
	least := crosscheck.Result{Model: &general.Judgement{Instance: instanceOf("var x; minimize f: x^2;")}}
	most := crosscheck.Result{Model: &general.Judgement{Instance: instanceOf("var x; maximize f: -x^2;")}}
	for _, c := range []struct {
		r            crosscheck.Result
		lower, upper float64
		want         string
	}{
		{p1, 2. / 3, 4. / 3, "The optimum is proven to lie in [0.666666666666666, 1.33333333333334] J."},
		{causal, 2, inf, "The offline optimum is proven to be at least 2 J."},
		{p1, 0, inf, ""},
		{least, 0, inf, "The minimum is proven to be at least 0."},
		{most, -inf, 3, "The maximum is proven to be at most 3."},
		{least, -inf, inf, ""},
	} {
		c.r.Judgement = &verify.Judgement{Proof: verify.Proof{Lower: c.lower, Upper: c.upper}}
		expect(t, Optimum(&c.r), c.want)
		if lower := ProvenLower(&c.r); math.IsNaN(lower) != (c.want == "") {
			t.Errorf("[%g, %g] has the proven lower bound %g", c.lower, c.upper, lower)
		}
		c.r.Conflict = &verify.Conflict{}
		expect(t, Optimum(&c.r), "")
	}
}

func TestAnAnswerThatBeatsTheOptimumIsToldWhyOnce(t *testing.T) {
	const (
		least = "var x; minimize f: x; s.t. a: 1 <= x <= 2;"
		most  = "var x; maximize f: x; s.t. a: 1 <= x <= 2;"
		steep = "var x; minimize f: 1e7 * (x - 1) + 1; s.t. a: x >= 1;"
	)
	// Within a tolerance of 10%, a violation of 5% still refutes by itself.
	in := instanceOf(steep)
	gross := general.Candidate{Point: in.Point([]float64{0.95})}
	loosely := must(crosscheck.CheckModel(t.Context(), in, gross, crosscheck.Options{Tolerance: 0.1}))
	for name, c := range map[string]struct {
		r    *crosscheck.Result
		told bool
	}{
		"below the minimum":    {checkedPoint(t, least, 0), true},
		"above the minimum":    {checkedPoint(t, least, 3), false},
		"above the maximum":    {checkedPoint(t, most, 3), true},
		"below the maximum":    {checkedPoint(t, most, 0), false},
		"feasible":             {checkedPoint(t, least, 2), false},
		"told by the headline": {checkedPoint(t, steep, 1-1e-7), false},
		"a loose tolerance":    {loosely, true},
		"bits left undone":     {checkedSchedule(t, 5e4, 1e4), true},
		"too many bits":        {checkedSchedule(t, 2e5, 1e5), false},
	} {
		// The words of the reason must not matter.
		for _, c.r.Reason = range []string{"", "it is better than any feasible point"} {
			if lines := tooGood(c.r); c.r.Verdict != verify.Refuted || (lines != nil) != c.told {
				t.Errorf("%s is %s, and told %q", name, c.r.Verdict, lines)
			}
		}
	}
}

func TestTheTablesOfP1(t *testing.T) {
	r := checkedSchedule(t, 1.5e5, 5e4)
	expect(t, Problem(r), "Problem: N = 2; the paper's parameters; no limits; scheme joint.")
	expect(t, Schedules(r)[0], []string{"schedule", "status", "energy (J)", "gap", "time"})
	expect(t, Schedules(r)[1][:2], []string{"submitted", "suboptimal"})
	// κ·(1.5³ + 0.5³ − 2)·1e15 bits³ over ηh, with κ = 8e-21
	expect(t, Explanation(r), []string{"100% of the excess (1.333 J) comes from bits executed at the wrong time."})
	halves := Answer(r, 2).SplitAt("optimal l")
	expect(t, halves[0][2][:6], []string{"2", "0", "3e-05", "0", "50000", "0"})
	expect(t, halves[1][2][:3], []string{"2", "100000", "0"})
	expect(t, Answer(r, 1), Table(nil))
	costliest := Of(r).Costliest()
	expect(t, costliest[1][2:4], []string{"timing", "yours"})
	expect(t, costliest[2][:5], []string{"", "", "", "optimum", "100000"})
}

func TestTheTablesOfAModel(t *testing.T) {
	const source = `param c default 2; var x {0..1} >= 0; var y {0..1};
		minimize f: sum {i in 0..1} (c * x[i] + (y[i] - 3)^2); s.t. cap {i in 0..1}: y[i] <= 1.5 + i;`
	r := must(crosscheck.SolveModel(t.Context(), instanceOf(source), crosscheck.Options{}))
	expect(t, Problem(r), "Problem: m.mod, with 4 variables and 2 constraints; c = 2.")
	expect(t, Schedules(r)[0], []string{"point", "status", "objective", "gap", "time"})
	expect(t, Of(r).ShadowPrices(), Table{{"binding constraint", "shadow price"}, {"cap[0]", "3"}, {"cap[1]", "1"}})
	expect(t, Binding(r.Model.Binding, 1)[2][0], "and 1 more")

	r = checkedPoint(t, source, 0, 0, 1.5, 2.5)
	expect(t, Answer(r, 2), Table{{"index", "x", "y"}, {"0", "0", "1.5"}, {"1", "0", "2.5"}})
	r = checkedPoint(t, source, 0, 0, 1.5, 2)
	expect(t, Answer(r, 4)[0], []string{"variable", "value", "optimal"})
	expect(t, Answer(r, 4)[4], []string{"y[1]", "2", "2.5"})
	expect(t, Answer(r, 3), Table(nil))
	expect(t, Of(r).ShadowPrices(), Table(nil))
	expect(t, Of(r).Costliest()[1][:2], []string{"slack in cap[1]", "0.5"})
}

func TestOnlyAnOptimalScheduleIsTidied(t *testing.T) {
	traces := formulation.Schedule{
		Local:     []float64{2e5, 1e-5},
		Offloaded: []float64{-1e-5, 1},
		Power:     []float64{9, 1e-9},
	}
	a := &verify.Assessment{Schedule: traces, Status: verify.Suboptimal}
	expect(t, tidySchedule(twoSlots(), a), traces)
	a.Status = verify.Optimal
	tidied := formulation.Schedule{Local: []float64{2e5, 0}, Offloaded: []float64{0, 1}, Power: []float64{9, 0}}
	expect(t, tidySchedule(twoSlots(), a), tidied)
}

func TestSettingsNameOnlyWhatWasGivenAndDiffers(t *testing.T) {
	in := twoSlots().WithLimits(formulation.Limits{formulation.MaxPower: 400, formulation.Deadline: 2})
	in.Noise, in.Efficiency = 1e-10, 0.5
	in.Scheme = formulation.LocalOnly
	given := []string{"tau", "sigma2_dBm", "p_max", "scheme"}
	expect(t, Settings(in, given), "sigma2 = 1e-10, p_max = 400 and the scheme local")
	expect(t, P1Problem(in), "N = 2; sigma2 = 1e-10, eta = 0.5; p_max = 400, deadline = 2; scheme local")
}

func TestASweepDropsTheColumnsThatSayNothing(t *testing.T) {
	s := &crosscheck.Study{By: "K"}
	s.AddAt(1, checkedSchedule(t, 1e5, 1e5))
	expect(t, Groups(s, 9)[0], []string{"K", "runs", "verified", "refuted", "mean energy", "mean optimum"})
	s.AddAt(2, checkedSchedule(t, 2e5, 0))
	s.AddAt(3, checkedSchedule(t, 0, 0))
	s.Finish(false)
	expect(t, Groups(s, 9)[2:], Table{
		{"2", "1", "0", "1", "7.11111", "1.77778", "300%"},
		{"3", "1", "0", "1", blank, blank, blank},
	})
	expect(t, Means(s), "Over the 2 runs with a feasible answer and a proven optimum, "+
		"the mean energy is 4.444444 J, against a mean optimum of 1.777778 J: 150% worse.")
	expect(t, len(GroupCaveats(s, 2)), 2)
}

func TestHypothesesDescribeTheChangeThatGainsMost(t *testing.T) {
	r := &audit.Report{
		Claims: []audit.Claim{{ID: "held"}, {ID: "lost"}, {ID: "saved"}},
		Details: map[string]*audit.Detail{
			"held": {},
			"lost": {Searched: true},
			"saved": {Searched: true, Rescues: []audit.Rescue{
				{Parameter: "C", Value: 290, Breaks: []string{"held"}},
				{Parameter: "B", Value: 1.9e6, Also: []string{"lost"}},
			}},
		},
	}
	expect(t, Hypotheses(r), []string{
		"lost: no change of one parameter helps.",
		"saved would hold with C=290, or B=1.9e6. The change to B also rescues lost, and breaks nothing.",
	})
}

func TestNumbers(t *testing.T) {
	expect(t, []string{Duration(0), Duration(0.0012345), Duration(75.26)}, []string{blank, "1.23ms", "1m15.3s"})
	expect(t, []string{Share(0.1234), Share(1.21e-4), Share(math.Inf(1))}, []string{"12.3%", "0.00013", blank})
}
