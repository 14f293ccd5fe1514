package crosscheck

import (
	"context"
	"fmt"
	"maps"
	"math"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// edgeRelief is the relative relief that tells a limit at its very edge. It is far above
// the rounding of the inputs, and far below any change that a user would mind.
const edgeRelief = 1e-9

// blameRounding explains an unsettled result that so small a relief of the
// limits would decide.
func (r *Result) blameRounding(ctx context.Context, o Options) error {
	in, feasible := r.Instance, !math.IsInf(r.Upper, 1)
	o.Solvers = []Solver{Barrier}
	decided := func(limits formulation.Limits) bool {
		eased, err := run(ctx, p1{in.WithLimits(limits)}, o)
		if err != nil || math.IsInf(eased.Upper, 1) {
			return false
		}
		return !feasible || eased.Verdict == verify.Verified
	}
	eased := in.Limits.Times(1 + edgeRelief)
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
	edge := fmt.Sprintf("at the edge of %s; raise that by %s of itself", text.List(blamed), text.Short(edgeRelief))
	r.Verdict = verify.Inconclusive
	if feasible {
		r.Reason = fmt.Sprintf("the rounding of the inputs moves the optimum by more than the tolerance of %g, %s",
			o.Tolerance, edge)
	} else {
		r.Reason = "only the rounding of the inputs separates feasible from infeasible here, " + edge +
			", and a schedule is proven to exist"
	}
	return ctx.Err()
}
