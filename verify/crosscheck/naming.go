package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// What a slip leaves unexplained is a share of the schedule's departure from the optimum.
const (
	// closeMatch is so little that, where a common slip leaves no more, nothing is fitted.
	closeMatch = 1e-4
	// fitAdvantage is how many times less a fit must leave than a common slip, which has no numbers to adjust.
	fitAdvantage = 100
	// A slip ties with the best if it leaves at most tieFactor times as much, plus tieMargin.
	// The margin keeps rounding from choosing among slips that leave next to nothing.
	tieFactor, tieMargin = 3, 1e-6
	// barrierError is allowed wherever there are limits, since the barrier's own ℓ and d are no nearer.
	barrierError = 1e-3
)

// mostUnexplained is indexed by the slots that bear witness: those that depart, less one for each fitted
// number. Few slots match by chance more easily. The last share holds for any more, and the manual promises it.
var mostUnexplained = [...]float64{1e-5, 1e-5, 1e-4, 1e-3, 3e-3, 2e-2}

// namer looks for the slip that explains a wrong schedule.
type namer struct {
	*Result
	submitted formulation.Schedule
	// departure is how far ℓ and d are from the optimum's, in bits, and departing in how many slots.
	departure float64
	departing int
}

// match is a slip under which the schedule is proven optimal.
type match struct {
	slip
	left float64 // the share of the schedule's departure that it leaves unexplained
}

func distance(a, b formulation.Schedule) float64 {
	return math.Hypot(floats.Distance(a.Local, b.Local, 2), floats.Distance(a.Offloaded, b.Offloaded, 2))
}

// name fills in the Hint and the Fit, if a slip is proven to explain the schedule.
func (d *Diagnosis) name(ctx context.Context, r *Result, s formulation.Schedule, passedOver map[string]float64) {
	const (
		// A slot departs if it does by this share of the root mean square. Less may be the solver's noise.
		noticeableShare = 0.03
		// A d below this share of the largest ℓ is what a solver leaves of a 0.
		negligibleOffload = 1e-9
	)
	in, best := r.Instance, r.Optimum.Schedule
	n := &namer{Result: r, submitted: s, departure: distance(s, best)}
	noticeable := noticeableShare * n.departure / math.Sqrt(float64(in.Slots()))
	for i := range in.Slots() {
		if math.Hypot(s.Local[i]-best.Local[i], s.Offloaded[i]-best.Offloaded[i]) > noticeable {
			n.departing++
		}
	}
	bitsAreRight := r.provesOptimal(formulation.Schedule{Local: s.Local, Offloaded: s.Offloaded})
	neverOffloads := slices.Max(s.Offloaded) <= negligibleOffload*slices.Max(s.Local)
	mapped := n.matches(ctx, mappedSlips(in, passedOver), bitsAreRight)
	// Without p, any constant that makes the radio dear explains a schedule that never offloads.
	if len(mapped) > 0 && (s.Power != nil || !neverOffloads) {
		d.Hint = mappingHint(mapped)
		return
	}
	if bitsAreRight {
		d.blamePower(r, s)
		return
	}
	named := n.matches(ctx, slices.Concat(formulaSlips(in), gainSlips(in)), false)
	if len(named) == 0 || named[0].left > closeMatch {
		fitted := n.matches(ctx, fittedSlips(in, s), false)
		if len(fitted) > 0 && (len(named) == 0 || fitted[0].left < named[0].left/fitAdvantage) {
			fewest := fitted[0].unknowns
			named = slices.DeleteFunc(fitted, func(m match) bool { return m.unknowns > fewest })
		}
	}
	d.word(named, neverOffloads)
	if len(mapped) > 0 {
		d.Hint = strings.TrimSuffix(mappingHint(mapped)+". Or else "+d.Hint, ". Or else ")
	}
}

func mappingHint(mapped []match) string {
	const mostOffered = 3 // so that the hint stays one sentence
	hint := fmt.Sprintf("the schedule is optimal if %s: use %s", mapped[0].name, mapped[0].flags)
	for _, other := range mapped[1:min(mostOffered, len(mapped))] {
		if strings.Count(other.flags, "--map") == strings.Count(mapped[0].flags, "--map") {
			hint += ", or " + other.flags
		}
	}
	return hint
}

func (d *Diagnosis) word(matches []match, neverOffloads bool) {
	var names, reasons []string
	for _, m := range matches {
		if slices.Contains(names, m.name) {
			continue
		}
		names, reasons = append(names, m.name), append(reasons, m.name)
		if m.fit != nil {
			reasons[len(reasons)-1], d.Fit = fmt.Sprintf("%s, which suggests %s", m.fit, m.name), cmp.Or(d.Fit, m.fit)
		}
	}
	switch d.Suspects = len(names); {
	case len(names) > 1 && neverOffloads:
		d.Hint = "l and d are optimal for a device that never finds offloading worthwhile. " +
			"Any of these gives that: " + strings.Join(names, "; ")
	case len(names) > 0:
		d.Hint = "l and d are optimal for " + strings.Join(reasons, "; or equally for ")
	}
}

// matches returns the slips that explain the schedule best, in their own order.
func (n *namer) matches(ctx context.Context, slips []slip, onlyPower bool) (found []match) {
	least := math.Inf(1)
	for _, s := range slips {
		if left, ok := n.explains(ctx, s, onlyPower); ok {
			found, least = append(found, match{s, left}), min(least, left)
		}
	}
	return slices.DeleteFunc(found, func(m match) bool { return m.left > tieFactor*least+tieMargin })
}

// explains reports whether the judge proves the schedule optimal under a slip.
// Near an optimum the energy is flat, so that alone would also pass noise: the
// slip must account for nearly all of the departure too, and the fewer slots that
// bear witness, the more nearly.
func (n *namer) explains(ctx context.Context, s slip, onlyPower bool) (left float64, ok bool) {
	const longestWithLimits = 5000 // slots; under limits, each slip costs a solve by the barrier
	in := s.believed
	slow := len(in.Limits) > 0 && in.Slots() > longestWithLimits
	overfitted := s.unknowns > 0 && n.departing <= s.unknowns
	if in.Validate() != nil || slow || overfitted || !couldBeOptimal(in, n.submitted) {
		return 0, false
	}
	theirs, err := solve(ctx, in, Options{Tolerance: min(n.Tolerance, SolveTolerance)}.forWitness(in))
	if err != nil || theirs.Optimum == nil {
		return 0, false
	}
	judged := n.submitted
	if s.flags == "" {
		judged.Power = nil
	}
	witnesses := max(n.departing-s.unknowns, 0)
	allowed := mostUnexplained[min(witnesses, len(mostUnexplained)-1)]
	if s.unknowns == 0 && len(in.Limits) > 0 {
		allowed = max(allowed, barrierError)
	}
	if !onlyPower {
		left = distance(judged, theirs.Optimum.Schedule) / n.departure
	}
	theirs.Tolerance = n.Tolerance
	return left, left <= allowed && theirs.provesOptimal(judged)
}

// couldBeOptimal spares most slips a solve, by a rough look at the first slots: the
// two marginal costs must be equal, and without limits the level must not fall.
func couldBeOptimal(in *formulation.Instance, s formulation.Schedule) bool {
	const (
		// looked slots are enough to catch a wrong slip, and cost little beside a solve.
		looked = 200
		// slack is wide, since a slip that is ruled out here is never tried.
		slack = 0.1
		// An ℓ below these shares of the slot's other bits, or of the ℓ before it, may be a solver's 0,
		// and tells nothing of the level.
		leastOfSlot, leastOfPrevious = 1e-2, 1e-3
	)
	x, y := splits(in, s, looked)
	for k := range x {
		if !(math.Abs(x[k]-y[k]) < slack) {
			return false
		}
	}
	model, record, highest := in.Model(), 0.0, 0.0
	for i := 0; i < min(in.Slots(), looked) && len(in.Limits) == 0; i++ {
		record = max(record, in.PowerGain[i])
		l, previous := s.Local[i], s.Local[max(0, i-1)]
		computes := l > leastOfSlot*(in.Arrivals[i]+s.Offloaded[i]) && l > leastOfPrevious*previous
		if computes && record > 0 {
			level := model.LocalMarginal(l) / record
			if level < (1-slack)*highest {
				return false
			}
			highest = max(highest, level)
		}
	}
	return true
}

// provesOptimal judges another schedule against the result's optimum.
func (r *Result) provesOptimal(s formulation.Schedule) bool {
	j, err := verify.Judge(r.Instance, r.Tolerance, verify.Candidate{Schedule: s},
		verify.Candidate{Schedule: r.Optimum.Schedule, Multipliers: r.Multipliers, Role: verify.Witness})
	return err == nil && j.Schedules[0].Status == verify.Optimal
}

// blamePower is for a schedule whose ℓ and d are optimal.
func (d *Diagnosis) blamePower(r *Result, s formulation.Schedule) {
	const sameFactor = 1e-3 // factors this near are one: the hint shows only four digits
	factor := r.Schedules[0].Objective / r.Optimum.Objective
	if s.Power == nil || !(math.Abs(factor-1) > sameFactor) || math.IsInf(factor, 0) {
		return
	}
	d.PowerFactor = factor
	s.Power = floats.ScaleTo(make([]float64, len(s.Power)), 1/factor, s.Power)
	if !r.provesOptimal(s) {
		return
	}
	d.Hint = fmt.Sprintf("l and d are optimal, and only p is wrong: it is %s times what it should be",
		text.Digits(factor, 4))
	in := r.Instance
	for _, u := range []unit{
		{in.Efficiency, "a missing η"},
		{1 / in.Efficiency, "η applied twice"},
		{in.SlotLength, "a missing τ"},
		{float64(in.Slots()), "the total in every slot"},
	} {
		if math.Abs(factor/u.factor-1) < sameFactor {
			d.Hint += ", which suggests " + u.name
			return
		}
	}
}
