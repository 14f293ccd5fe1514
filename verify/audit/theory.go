package audit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/machine/parallel"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

const (
	// The first few instances are short, and go to the textbook method.
	primalTrials, primalSlots = 5, 8
	// A solution within ε of the optimum may be about √ε from it in ℓ and d, and
	// further in p where two gains nearly tie.
	energyTolerance, shapeTolerance = 1e-8, 1e-3
	// A departure counts against a claim only at this many times the tolerance.
	clearMargin = 30
)

// theorem is a claim that can be measured on one solved instance.
type theorem struct {
	id, place, statement, test string
	channels                   scenario.Channels
	measured                   string // what measure returns
	tolerance                  float64
	measure                    func(*solved, context.Context) (float64, error)
}

const (
	gapOf   = "proven distance from the optimum"
	inBits  = "departure (as a share of a slot's mean arrivals)"
	formula = "ℓ and d of the barrier solution are compared with the formulas at its own multipliers."
)

var theorems = []theorem{
	{
		id:        "lemma1",
		place:     "Section III, Lemma 1",
		statement: "On static channels, the optimum uses all the energy that it harvests.",
		test:      "The barrier solution's harvest is compared with its use.",
		channels:  scenario.Static,
		measured:  "share of the harvest left over",
		tolerance: energyTolerance,
		measure:   (*solved).leftOver,
	},
	{
		id:        "theorem1",
		place:     "Section III-A, Theorem 1",
		statement: "On static channels, ℓ and d follow from the level by (12).",
		test:      formula,
		channels:  scenario.Static,
		measured:  inBits,
		tolerance: shapeTolerance,
		measure:   (*solved).closedForm,
	},
	{
		id:        "proposition1",
		place:     "Section III-A, Proposition 1",
		statement: "On static channels, ℓ and d never fall, and the queue is empty wherever the level rises.",
		test:      "Each is looked for in the barrier solution and its multipliers.",
		channels:  scenario.Static,
		measured:  inBits,
		tolerance: shapeTolerance,
		measure:   (*solved).staircase,
	},
	{
		id:        "uniform-power",
		place:     "Section III-B, (16)",
		statement: "On static channels, sending the same power in every slot is optimal.",
		test:      "The barrier solution's ℓ and d are given uniform power, and judged.",
		channels:  scenario.Static,
		measured:  gapOf,
		tolerance: energyTolerance,
		measure:   (*solved).uniformPower,
	},
	{
		id:        "algorithm1",
		place:     "Section III-A, Table II",
		statement: "Algorithm 1, with ℓ from (12a), reaches the optimum.",
		test:      "Its schedule is judged against the lower bound from the barrier's multipliers.",
		channels:  scenario.Static,
		measured:  gapOf,
		tolerance: energyTolerance,
		measure:   (*solved).algorithm1,
	},
	{
		id:        "theorem2",
		place:     "Section IV-A, Theorem 2",
		statement: "Power is sent only in dominating slots, and covers the use until the next one.",
		test:      "The barrier solution's p is compared with (18).",
		channels:  scenario.Varying,
		measured:  "share of the power that differs",
		tolerance: shapeTolerance,
		measure:   (*solved).dominatingPower,
	},
	{
		id:        "theorem3",
		place:     "Section IV-B, Theorem 3",
		statement: "On time-varying channels, ℓ and d follow from the level by (22).",
		test:      formula,
		channels:  scenario.Varying,
		measured:  inBits,
		tolerance: shapeTolerance,
		measure:   (*solved).closedForm,
	},
	{
		id:    "proposition2",
		place: "Section IV-B, Proposition 2",
		statement: "ℓ and the level never fall, a slot offloads just when the level is above its threshold, " +
			"and the queue is empty wherever the level rises.",
		test:      "Each is looked for in the barrier solution and its multipliers.",
		channels:  scenario.Varying,
		measured:  inBits,
		tolerance: shapeTolerance,
		measure:   (*solved).staircase,
	},
	{
		id:        "algorithm2",
		place:     "Section IV-B, Table III",
		statement: "Algorithm 2 reaches the optimum.",
		test:      "Its schedule is judged against the lower bound from the barrier's multipliers.",
		channels:  scenario.Varying,
		measured:  gapOf,
		tolerance: energyTolerance,
		measure:   (*solved).algorithm2,
	},
	{
		id:        "table2-as-printed",
		place:     "Section III-A, Table II",
		statement: "Algorithm 1 is optimal with ℓ exactly as the table prints it, without the factor ηh of (12a).",
		test:      "That schedule is judged against the bounds from the barrier solution.",
		channels:  scenario.Static,
		measured:  "excess energy (as a share of the optimum)",
		tolerance: energyTolerance,
		measure:   (*solved).tableAsPrinted,
	},
}

// method is a way to solve P1 that knows no closed form.
type method struct {
	pose     func(*formulation.Instance) (*formulation.Posed, error)
	settings barrier.Settings
}

// Both solve to well within energyTolerance.
var (
	primalDual = method{formulation.Staged, barrier.Settings{Tolerance: 1e-11}}
	textbook   = method{formulation.Printed, barrier.Settings{Method: barrier.Primal, Tolerance: 1e-9}}
)

// testTheory measures each theorem on solutions that know no closed form.
func (a *auditor) testTheory(ctx context.Context) ([]Claim, error) {
	trials := a.Plan.Trials
	measures := make([][]float64, len(theorems))
	for t := range measures {
		measures[t] = make([]float64, trials)
	}
	primal := min(primalTrials, trials/2)
	err := parallel.For(ctx, trials, a.Plan.Jobs, func(ctx context.Context, k int) error {
		defer a.step(1)
		for _, channels := range []scenario.Channels{scenario.Static, scenario.Varying} {
			slots, method := paperSlots, primalDual
			if k < primal {
				slots, method = primalSlots, textbook
			}
			s, err := a.solve(ctx, a.drawing(slots, channels).Trial(k+1), method)
			for t, theorem := range theorems {
				if err == nil && theorem.channels == channels {
					measures[t][k], err = theorem.measure(s, ctx)
				}
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	claims := make([]Claim, len(theorems))
	for t, theorem := range theorems {
		claims[t] = theorem.claim(measures[t], primal, a.failures == 0)
		a.Details[theorem.id] = theorem.detail(measures[t])
	}
	return claims, nil
}

// claim turns the measurements into a status. Without sound solutions to measure,
// nothing is decided.
func (t theorem) claim(measures []float64, primal int, sound bool) Claim {
	c := Claim{ID: t.id, Place: t.place, Statement: t.statement, Test: t.test, Status: Undecided}
	worst, against := slices.Max(measures), 0
	for _, m := range measures {
		if m > clearMargin*t.tolerance {
			against++
		}
	}
	c.Evidence = fmt.Sprintf("Over %s (%d solved by barrier-primal), the largest %s is %s; %g is allowed.",
		text.Count(len(measures), "instance"), primal, t.measured, text.Up(worst, 2), t.tolerance)
	if sound && worst <= t.tolerance {
		c.Status = Holds
	} else if sound && against > 0 {
		c.Status = Fails
		c.Evidence += fmt.Sprintf(" It fails in %s, and the mean share over all is %s.",
			text.Thousands(against), text.Percent(stat.Mean(measures, nil)))
	}
	return c
}

func (t theorem) detail(measures []float64) *Detail {
	d := &Detail{Shares: slices.Sorted(slices.Values(measures)), Allowed: t.tolerance}
	within, _ := slices.BinarySearch(d.Shares, clearMargin*t.tolerance)
	d.Measured = fmt.Sprintf("The largest %s is %s, and %g is allowed.",
		t.measured, text.Up(slices.Max(measures), 2), t.tolerance)
	if against := len(measures) - within; against > 0 {
		d.Measured = fmt.Sprintf("It fails on %s of %s. The %s is %s on average, and %s at worst.",
			text.Thousands(against), text.Count(len(measures), "instance"),
			t.measured, text.Percent(stat.Mean(measures, nil)), text.Percent(slices.Max(measures)))
	}
	return d
}

func (a *auditor) solve(ctx context.Context, in *formulation.Instance, m method) (*solved, error) {
	posed, err := m.pose(in)
	if err != nil {
		return nil, err
	}
	m.settings.Negligible = math.SmallestNonzeroFloat64
	r, err := barrier.Minimize(ctx, posed.Program, &m.settings)
	if err != nil {
		return nil, err
	}
	s := &solved{in, verify.Candidate{
		Name:        "barrier",
		Schedule:    posed.Schedule(r.X),
		Multipliers: posed.Multipliers(r.Multipliers),
	}}
	j, err := verify.Judge(in, crosscheck.SolveTolerance, s.Candidate)
	if err != nil {
		return nil, err
	}
	a.enter(j, 1)
	return s, ctx.Err()
}
