package crosscheck

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// efforts lists the ways to pose a limited instance, in the order of trying.
// Tighter limits leave room to prove a schedule feasible, but can cost more than
// the tolerance. Eased ones give an interior to an instance at a limit's edge.
// Where there is no room to mend a residual, it must be smaller still.
var efforts = []struct{ headroom, tolerance float64 }{
	{headroom: 1e-12}, {1e-12, 1e-14}, {0, 1e-14}, {-4e-15, 1e-14}, {1e-14, 1e-14}, {-1e-12, 1e-14}, {-1e-10, 1e-12},
}

// solve runs the solvers and the judge, with more effort until the matter is settled.
func solve(ctx context.Context, in *formulation.Instance, o Options, submitted *verify.Candidate) (*Result, error) {
	r, err := persist(ctx, in, o, submitted)
	if err != nil || r.settled(submitted != nil) {
		return r, err
	}
	return r, r.blameRounding(ctx, o)
}

func persist(ctx context.Context, in *formulation.Instance, o Options, submitted *verify.Candidate) (*Result, error) {
	best, err := attempt(ctx, in, o, submitted, nil)
	if err != nil || len(in.Limits) == 0 || best.settled(submitted != nil) {
		return best, err
	}
	earlier := best.testimony()
	for o.effort = 1; o.effort < len(efforts); o.effort++ {
		r, err := attempt(ctx, in, o, submitted, earlier)
		if err != nil || r.settled(submitted != nil) {
			return r, err
		}
		// An answer to other limits than the user's refutes no solver.
		if r.Verdict == verify.Inconclusive || best.Verdict == verify.Refuted && efforts[o.effort].headroom == 0 {
			best = r
		}
		earlier = append(earlier, r.testimony()...)
	}
	return best, nil
}

// settled reports whether more effort could not change the verdict.
func (r *Result) settled(submitted bool) bool {
	overflow := slices.ContainsFunc(r.Runs, func(run Run) bool { return run.overflow && run.Name == string(Barrier) })
	return r.Verdict == verify.Verified || r.Conflict != nil || overflow || submitted && r.Verdict == verify.Refuted
}

// testimony returns the barrier method's evidence for a later attempt, without a
// name. Its schedule also comes in round numbers: where a limit is exactly
// enough, those may be the only feasible ones.
func (r *Result) testimony() (witnesses []verify.Candidate) {
	c := r.RunOf(string(Barrier)).candidate
	c.Name, c.Role = "", verify.Witness
	witnesses = append(witnesses, c)
	if c.Local == nil || !math.IsInf(r.Upper, 1) {
		return witnesses
	}
	for _, digits := range []float64{4, 7} {
		unit := math.Pow(10, math.Ceil(math.Log10(slices.Max(r.Instance.Arrivals)))-digits)
		rounded := formulation.Schedule{Local: slices.Clone(c.Local), Offloaded: slices.Clone(c.Offloaded)}
		for i := range rounded.Local {
			rounded.Local[i] = unit * math.Round(rounded.Local[i]/unit)
			rounded.Offloaded[i] = unit * math.Round(rounded.Offloaded[i]/unit)
		}
		witnesses = append(witnesses, verify.Candidate{Schedule: rounded, Role: verify.Witness})
	}
	return witnesses
}

// hair is the relative relief that tells a limit at its very edge.
const hair = 1e-9

// blameRounding explains an unsettled result that a hair's relief of the
// limits would decide.
func (r *Result) blameRounding(ctx context.Context, o Options) error {
	in, feasible := r.Instance, !math.IsInf(r.Upper, 1)
	o.Solvers = []Solver{Barrier}
	decided := func(limits formulation.Limits) bool {
		eased, err := persist(ctx, in.WithLimits(limits), o, nil)
		if err != nil || math.IsInf(eased.Upper, 1) {
			return false
		}
		return !feasible || eased.Verdict == verify.Verified
	}
	eased := in.Limits.Times(1 + hair)
	// Narrow bounds are not to blame for an answer that lies just at the tolerance.
	narrow := r.Verdict == verify.Inconclusive && r.Upper-r.Lower <= o.Tolerance/10*r.Lower
	if narrow || maps.Equal(eased, in.Limits) || !decided(eased) {
		return ctx.Err()
	}
	var blamed []string
	for _, l := range in.Limits.Set() {
		fewer := maps.Clone(eased)
		fewer[l] = in.Limits[l]
		if fewer[l] == eased[l] || !maps.Equal(fewer, in.Limits) && decided(fewer) {
			eased = fewer
			continue
		}
		blamed = append(blamed, fmt.Sprintf("%s = %g %s", l, in.Limits[l], l.Unit()))
	}
	edge := fmt.Sprintf("at the edge of %s; raise that by %s of itself", text.List(blamed), text.Short(hair))
	r.Verdict = verify.Inconclusive
	if feasible {
		r.Reason = fmt.Sprintf("the rounding of the inputs moves the optimum by more than the tolerance of %g, %s", o.Tolerance, edge)
	} else {
		r.Reason = "only the rounding of the inputs separates feasible from infeasible here, " + edge + ", and a schedule is proven to exist"
	}
	return ctx.Err()
}
