package crosscheck

import (
	"math"
	"slices"

	"wpmec/internal/present/nearmiss"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// NearMiss says how near a refuted schedule is to passing.
type NearMiss = nearmiss.Miss

// measureMiss leads the reason with how near a refuted schedule is, if it is near.
func (r *Result) measureMiss(submitted verify.Candidate) {
	deviation := math.Inf(1)
	if best := r.Optimum; best != nil {
		bits := slices.Concat(submitted.Local, submitted.Offloaded)
		deviation = nearmiss.Deviation(bits, slices.Concat(best.Local, best.Offloaded))
	}
	r.leadWithMiss(submitted.Claimed, slices.Concat(submitted.Local, submitted.Offloaded, submitted.Power), deviation)
}

// measureModelMiss is measureMiss for a model's point.
func (r *Result) measureModelMiss(claimed *float64, point []float64) {
	deviation := math.Inf(1)
	best := r.Model.Certificate.Tangent
	if best == nil && r.Model.Feasible != nil {
		best, _ = r.Model.Instance.Flatten(r.Model.Feasible)
	}
	if best != nil && point != nil {
		deviation = nearmiss.Deviation(point, best[:len(point)])
	}
	r.leadWithMiss(claimed, point, deviation)
}

// leadWithMiss serves P1 and models. saved holds the answer's numbers as they
// were read, and deviation is their relative distance from the optimum's.
func (r *Result) leadWithMiss(claimed *float64, saved []float64, deviation float64) {
	if r.Verdict != verify.Refuted || r.Conflict != nil {
		return
	}
	a := r.Schedules[0]
	distance := a.KKT.Primal
	if !r.causal() {
		distance = max(distance, a.Gap)
	}
	if claimed != nil && a.Objective != 0 {
		distance = max(distance, math.Abs(*claimed/a.Objective-1))
	}
	miss := nearmiss.Measure(r.Tolerance, distance, r.passesAt)
	if miss.PassesAt == 0 {
		return
	}
	if r.Diagnosis == nil {
		r.Diagnosis = &Diagnosis{}
	}
	if r.hasFractionalChoice(saved) { // which no saving of a whole number explains
		r.Diagnosis.NearMiss = miss
		r.Reason += "; if it is near enough for you, --tol " + text.Short(miss.PassesAt) + " passes"
		return
	}
	nearmiss.BlameDigits(&miss, saved, deviation)
	r.Diagnosis.NearMiss = miss
	r.Reason = nearmiss.Reason(miss, a.Name, r.Reason, a.Status == verify.Infeasible, r.Tolerance)
}

func (r *Result) hasFractionalChoice(point []float64) bool {
	if r.Model == nil {
		return false
	}
	for j, x := range point {
		if r.Model.Instance.Folded().Variables[j].Whole && math.Abs(x-math.Round(x)) > r.Tolerance {
			return true
		}
	}
	return false
}
