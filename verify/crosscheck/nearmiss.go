package crosscheck

import (
	"math"
	"slices"

	"wpmec/internal/present/nearmiss"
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
	deviation := math.Inf(1)
	if best := r.Optimum; best != nil {
		deviation = nearmiss.Deviation(slices.Concat(a.Local, a.Offloaded), slices.Concat(best.Local, best.Offloaded))
	}
	r.leadWithMiss(submitted.Claimed, slices.Concat(submitted.Local, submitted.Offloaded, submitted.Power), deviation, func(tolerance float64) bool {
		j, err := verify.JudgeWithin(r.Instance, verify.Tolerance{Relative: tolerance, Absolute: r.AbsoluteTolerance}, r.evidence...)
		return err == nil && j.Verdict == verify.Verified
	})
}

// leadWithMiss serves P1 and models. saved holds the answer's numbers as they
// were read, and deviation is their relative distance from the optimum's.
func (r *Result) leadWithMiss(claimed *float64, saved []float64, deviation float64, passes func(tolerance float64) bool) {
	a := r.Schedules[0]
	distance := a.KKT.Primal
	if r.Instance == nil || !r.Instance.Scheme.Causal() {
		distance = max(distance, a.Gap)
	}
	if claimed != nil && a.Objective != 0 {
		distance = max(distance, math.Abs(*claimed/a.Objective-1))
	}
	miss := nearmiss.Measure(r.Tolerance, distance, passes)
	if miss.PassesAt == 0 {
		return
	}
	nearmiss.BlameDigits(&miss, saved, deviation)
	if r.Diagnosis == nil {
		r.Diagnosis = &Diagnosis{}
	}
	r.Diagnosis.NearMiss = miss
	r.Reason = nearmiss.Reason(miss, a.Name, r.Reason, a.Status == verify.Infeasible, r.Tolerance)
}
