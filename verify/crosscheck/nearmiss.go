package crosscheck

import (
	"math"
	"slices"

	"wpmec/internal/nearmiss"
	"wpmec/verify"
)

// NearMiss says how near a refuted schedule is to passing.
type NearMiss = nearmiss.Miss

// measureMiss leads the reason with how near a refuted schedule is, if it is near.
func (r *Result) measureMiss() {
	if r.Verdict != verify.Refuted || r.Conflict != nil {
		return
	}
	a, submitted := r.Schedules[0], r.evidence[0]
	distance := a.KKT.Primal
	if !r.Instance.Scheme.Causal() {
		distance = max(distance, a.Gap)
	}
	if submitted.Claimed != nil && a.Objective > 0 {
		distance = max(distance, math.Abs(*submitted.Claimed/a.Objective-1))
	}
	miss := nearmiss.Measure(r.Tolerance, distance, func(tolerance float64) bool {
		j, err := verify.Judge(r.Instance, tolerance, r.evidence...)
		return err == nil && j.Verdict == verify.Verified
	})
	if miss.PassesAt == 0 {
		return
	}
	if best := r.Optimum; best != nil {
		nearmiss.BlameDigits(&miss, slices.Concat(submitted.Local, submitted.Offloaded, submitted.Power),
			nearmiss.Deviation(slices.Concat(a.Local, a.Offloaded), slices.Concat(best.Local, best.Offloaded)))
	}
	if r.Diagnosis == nil {
		r.Diagnosis = &Diagnosis{}
	}
	r.Diagnosis.NearMiss = miss
	r.Reason = nearmiss.Reason(miss, a.Name, r.Reason, a.Status == verify.Infeasible, r.Tolerance)
}
