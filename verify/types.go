package verify

import (
	"fmt"

	"wpmec/formulation"
)

// Candidate is evidence for the judge: a schedule, multipliers, or both.
type Candidate struct {
	Name string
	formulation.Schedule
	formulation.Multipliers
	Claimed *float64 // the objective that its author states, J, to be checked
	Role    Role
}

// Role says how a candidate's status bears on the verdict. All candidates help
// to bound the optimum, and all are assessed.
type Role int

// The roles.
const (
	Answer    Role = iota // it must be right
	Reference             // it was made without the limits, and must be right only if it keeps them
	Witness               // its status has no bearing
)

// Verdict is the answer about a whole instance.
type Verdict string

// The verdicts.
const (
	Verified     Verdict = "verified"
	Refuted      Verdict = "refuted"      // a schedule is wrong, or none is feasible
	Inconclusive Verdict = "inconclusive" // no proof either way
)

// Status is the answer about one schedule.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"    // feasible, and proven within the tolerance of the optimum
	Suboptimal Status = "suboptimal" // feasible, and proven further from it than that
	Infeasible Status = "infeasible"
	Undecided  Status = "inconclusive" // feasible, but the bounds are too wide to say more
)

// Judgement is everything that the judge found.
type Judgement struct {
	Verdict   Verdict
	Reason    string // one plain sentence, without its full stop
	Tolerance float64
	// AbsoluteTolerance is the one that was given, or chosen for a model's optimum of 0. Otherwise it is 0.
	AbsoluteTolerance float64
	Proof
	Schedules []Assessment // of the candidates that hold a schedule, in order
	Agreement []Agreement  // of the first optimal schedule with each later one
}

// Proof encloses the optimum of the instance as given.
type Proof struct {
	// Lower ≤ optimum ≤ Upper, in J. Upper is +Inf if nothing was proven feasible,
	// and both are if the instance is proven infeasible.
	Lower, Upper float64
	// Multipliers are the repaired ones that prove Lower, or the Conflict.
	formulation.Multipliers
	Conflict *Conflict // nil unless the instance is proven infeasible
}

// Conflict says why an instance has no feasible schedule.
type Conflict struct {
	Slot    int                 // no schedule gets past the end of this slot
	Limits  []formulation.Limit // the limits that the proof needs
	Message string
}

// Assessment is the judgement of one schedule.
type Assessment struct {
	Name                 string
	formulation.Schedule // with the cheapest power, if it came with none
	Role                 Role
	Status               Status
	Objective            float64 // Σ τ·p, J; NaN if the schedule holds a value that is not finite
	Gap                  float64 // proven bound on |objective − optimum|/optimum; +Inf if there is none
	Excess               float64 // if suboptimal, it uses at least this much more than the optimum, J
	KKT                  KKT
	Store                []float64   // S after each slot, J, with any surplus spilled
	Structure            []Departure // one for each optimality condition
	Findings             []Finding   // violations of constraints come first, by slot
	// Forgiven is the largest violation below the tolerance, or nil if there is
	// none but rounding errors. ForgivenBits is its amount, if that is in bits.
	Forgiven     *Finding
	ForgivenBits float64
}

// KKT holds the residuals of the optimality conditions, which have no unit. They
// use the candidate's own multipliers if it has any, and otherwise the proof's.
// NaN stands for a residual that could not be computed.
type KKT struct{ Primal, Dual, Stationarity, Complementarity float64 }

// Departure measures how far a schedule is from one promised property, by cost,
// so that ties and slots that cost next to nothing count for nothing.
type Departure struct {
	Rule  Rule
	Share float64 // of the optimum
	Slot  int     // where it costs most
}

// Agreement compares two schedules.
type Agreement struct {
	First, Second    string
	Objective        float64 // their relative difference
	Local, Offloaded float64 // the largest differences in ℓ and d, bits
	// Cost weighs those differences: it is what the two would save together by
	// meeting halfway, as a share of the optimum.
	Cost  float64
	Slot  int // where the difference costs most
	Agree bool
}

// Rule names what a Finding is about. The limits are rules too, under their keys.
type Rule string

// The constraints.
const (
	Finite          Rule = "finite values"
	Sign            Rule = "non-negativity"
	EnergyCausality Rule = "energy causality (7b)"
	TaskCausality   Rule = "task causality (7c)"
	Completion      Rule = "completion (7d)"
	Outage          Rule = "outage"
	SchemeRule      Rule = "scheme"
	LowerBound      Rule = "lower bound"
)

// The conditions for optimality, and the claims that come with a schedule.
const (
	LocalLevel       Rule = "local level (22a)"
	WaterFilling     Rule = "water-filling (22b)"
	Staircase        Rule = "staircase"
	EmptyQueue       Rule = "empty queue at transitions"
	DominatingPower  Rule = "power in dominating slots (18)"
	SpareEnergy      Rule = "no spare energy"
	DualFeasibility  Rule = "dual feasibility"
	ClaimedObjective Rule = "claimed objective"
)

// Finding is one thing wrong with a schedule.
type Finding struct {
	Slot    int // from 1; 0 if it is about no one slot
	Rule    Rule
	Message string
}

func (f Finding) String() string {
	if f.Slot == 0 {
		return f.Message
	}
	return fmt.Sprintf("slot %d, %s: %s", f.Slot, f.Rule, f.Message)
}
