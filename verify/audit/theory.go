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
	{"lemma1", "Section III, Lemma 1", "On static channels, the optimum uses all the energy that it harvests.",
		"The barrier solution's harvest is compared with its use.", scenario.Static, "share of the harvest left over", energyTolerance, (*solved).leftOver},
	{"theorem1", "Section III-A, Theorem 1", "On static channels, ℓ and d follow from the level by (12).",
		formula, scenario.Static, inBits, shapeTolerance, (*solved).closedForm},
	{"proposition1", "Section III-A, Proposition 1", "On static channels, ℓ and d never fall, and the queue is empty wherever the level rises.",
		"Each is looked for in the barrier solution and its multipliers.", scenario.Static, inBits, shapeTolerance, (*solved).staircase},
	{"uniform-power", "Section III-B, (16)", "On static channels, sending the same power in every slot is optimal.",
		"The barrier solution's ℓ and d are given uniform power, and judged.", scenario.Static, gapOf, energyTolerance, (*solved).uniformPower},
	{"algorithm1", "Section III-A, Table II", "Algorithm 1, with ℓ from (12a), reaches the optimum.",
		"Its schedule is judged against the lower bound from the barrier's multipliers.", scenario.Static, gapOf, energyTolerance, (*solved).algorithm1},
	{"theorem2", "Section IV-A, Theorem 2", "Power is sent only in dominating slots, and covers the use until the next one.",
		"The barrier solution's p is compared with (18).", scenario.Varying, "share of the power that differs", shapeTolerance, (*solved).dominatingPower},
	{"theorem3", "Section IV-B, Theorem 3", "On time-varying channels, ℓ and d follow from the level by (22).",
		formula, scenario.Varying, inBits, shapeTolerance, (*solved).closedForm},
	{"proposition2", "Section IV-B, Proposition 2", "ℓ and the level never fall, a slot offloads just when the level is above its threshold, and the queue is empty wherever the level rises.",
		"Each is looked for in the barrier solution and its multipliers.", scenario.Varying, inBits, shapeTolerance, (*solved).staircase},
	{"algorithm2", "Section IV-B, Table III", "Algorithm 2 reaches the optimum.",
		"Its schedule is judged against the lower bound from the barrier's multipliers.", scenario.Varying, gapOf, energyTolerance, (*solved).algorithm2},
	{"table2-as-printed", "Section III-A, Table II", "Algorithm 1 is optimal with ℓ exactly as the table prints it, without the factor ηh of (12a).",
		"That schedule is judged against the bounds from the barrier solution.", scenario.Static, "excess energy (as a share of the optimum)", energyTolerance, (*solved).tableAsPrinted},
}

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
			c, pose, settings := a.drawing(paperSlots, channels), formulation.Staged, barrier.Settings{Tolerance: 1e-11}
			if k < primal {
				c.Slots, pose, settings = primalSlots, formulation.Printed, barrier.Settings{Method: barrier.Primal, Tolerance: 1e-9}
			}
			s, err := a.solve(ctx, c.Trial(k+1), pose, &settings)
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
		c.Evidence += fmt.Sprintf(" It fails in %s, and the mean share over all is %s.", text.Thousands(against), text.Percent(stat.Mean(measures, nil)))
	}
	return c
}

func (t theorem) detail(measures []float64) *Detail {
	d := &Detail{Shares: slices.Sorted(slices.Values(measures)), Allowed: t.tolerance}
	within, _ := slices.BinarySearch(d.Shares, clearMargin*t.tolerance)
	d.Measured = fmt.Sprintf("The largest %s is %s, and %g is allowed.", t.measured, text.Up(slices.Max(measures), 2), t.tolerance)
	if against := len(measures) - within; against > 0 {
		d.Measured = fmt.Sprintf("It fails on %s of %s. The %s is %s on average, and %s at worst.",
			text.Thousands(against), text.Count(len(measures), "instance"), t.measured, text.Percent(stat.Mean(measures, nil)), text.Percent(slices.Max(measures)))
	}
	return d
}

func (a *auditor) solve(ctx context.Context, in *formulation.Instance, pose func(*formulation.Instance) (*formulation.Posed, error), settings *barrier.Settings) (*solved, error) {
	posed, err := pose(in)
	if err != nil {
		return nil, err
	}
	settings.Negligible = math.SmallestNonzeroFloat64
	r, err := barrier.Minimize(ctx, posed.Program, settings)
	if err != nil {
		return nil, err
	}
	s := &solved{in, verify.Candidate{Name: "barrier", Schedule: posed.Schedule(r.X), Multipliers: posed.Multipliers(r.Multipliers)}}
	j, err := verify.Judge(in, crosscheck.SolveTolerance, s.Candidate)
	if err != nil {
		return nil, err
	}
	a.enter(j, 1)
	return s, ctx.Err()
}
