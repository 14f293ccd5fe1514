package general

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/expr"
	"wpmec/internal/proof/interval"
	"wpmec/internal/text"
	"wpmec/verify"
)

// bench holds what points are measured against.
type bench struct {
	*judge
	// typical is each variable's size: the mean of its name at the optimum.
	typical []float64
	// priced holds, by constraint, the multipliers of its upper and its lower side.
	priced [][2]float64
}

func (j *judge) newBench() *bench {
	b := &bench{judge: j, typical: make([]float64, len(j.Variables)), priced: make([][2]float64, len(j.Constraints))}
	if l := j.lower.lagrangian; l != nil && j.Conflict == nil {
		for i, row := range j.Rows {
			if row.Constraint >= 0 && (row.Sign > 0 || row.Equal) {
				b.priced[row.Constraint][0] = l.y[i].Size()
			}
			if row.Constraint >= 0 && (row.Sign < 0 || row.Equal) {
				b.priced[row.Constraint][1] = l.y[i].Size()
			}
		}
	}
	best := j.upper.x
	for from, to := 0, 0; to < len(best); from = to {
		sum := 0.0
		// The columns of an MPS file count as one name.
		for ; to < len(best) && (j.Variables[to].Name == j.Variables[from].Name || j.Instance.Model.Text == ""); to++ {
			sum += math.Abs(best[to])
		}
		for k := from; k < to; k++ {
			b.typical[k] = sum / float64(to-from)
		}
	}
	b.sizeByRows()
	return b
}

// sizeByRows gives a name that is 0 at the optimum the size at which it would show in a row.
func (b *bench) sizeByRows() {
	l := b.lower.lagrangian
	if l == nil {
		return
	}
	shows := slices.Repeat([]float64{inf}, len(b.Box))
	show := func(row *expr.Row, size float64) {
		for _, e := range row.Linear {
			if own := size / math.Abs(e.Coef); own > 1e3*math.Abs(l.x[e.Index]) {
				shows[e.Index] = min(shows[e.Index], own)
			}
		}
	}
	show(&b.Cost, max(l.costSize, b.scale))
	for i := range b.Rows {
		show(&b.Rows[i], l.sizes[i])
	}
	for j := range b.typical {
		if shows[j] < inf && b.typical[j] < 1e-6*shows[j] {
			b.typical[j] = 1e-3 * shows[j]
		}
	}
}

// audit gathers one point's violations.
type audit struct {
	*bench
	worst    float64
	findings []verify.Finding
	forgiven *verify.Finding
	mildest  float64            // the size of that
	debts    map[string]float64 // by name, what its violations are worth so far
	reported map[string]bool
}

const (
	// roundingError is the relative size up to which a violation is not worth a word.
	roundingError = 1e-12
	maxFindings   = 10
)

// record weighs a violation twice, and the larger counts: against the terms around
// it, and by what it and those of its name are worth at the proof's multipliers.
func (a *audit) record(label expr.Label, amount, terms, price float64, describe func() string) {
	a.debts[label.Name] += amount * price
	size := amount / terms
	if a.scale > 0 && price > 0 {
		size = max(size, a.debts[label.Name]/a.scale)
	}
	if math.IsNaN(size) {
		size = inf
	}
	a.worst = max(a.worst, size)
	finding := func() verify.Finding { return verify.Finding{Rule: verify.Rule(label.String()), Message: describe()} }
	switch {
	case size > a.Tolerance && !a.reported[label.Name] && len(a.findings) < maxFindings:
		a.reported[label.Name], a.findings = true, append(a.findings, finding())
	case size <= a.Tolerance && size > max(a.mildest, roundingError):
		f := finding()
		a.forgiven, a.mildest = &f, size
	}
}

func (a *audit) checkBounds(x []float64) {
	for j, v := range a.Variables {
		bound := min(max(x[j], v.Lower), v.Upper)
		if bound == x[j] {
			continue
		}
		price := 0.0
		if l := a.lower.lagrangian; l != nil && a.Conflict == nil && l.slope[j].IsFinite() {
			price = l.slope[j].Size()
		}
		a.record(v.Label, math.Abs(x[j]-bound), max(math.Abs(bound), a.typical[j]), price, func() string {
			return fmt.Sprintf("%s = %s is beyond its bound of %s", v, text.Digits(x[j], 10), text.Digits(bound, 10))
		})
	}
}

func (a *audit) checkConstraints(e *expr.Evaluator) {
	for k := range a.Constraints {
		c := &a.Constraints[k]
		value, size := e.Sum(c.Body)
		over, under := value.Lo-c.Upper, c.Lower-value.Hi
		amount, bound, price := over, c.Upper, a.priced[k][0]
		if under > 0 {
			amount, bound, price = under, c.Lower, a.priced[k][1]
		}
		switch {
		case !value.IsDefined() || amount > 0 && !value.IsFinite():
			a.record(c.Label, inf, 1, 0, func() string { return c.String() + " is infinite or undefined at this point" })
		case amount > 0:
			terms := max(size, math.Abs(bound), c.Folded, a.typicalTerm(c))
			a.record(c.Label, amount, terms, price, func() string {
				return fmt.Sprintf("%s is violated by %s, which is %s of its terms", c, text.Digits(amount, 4), text.Digits(amount/terms, 2))
			})
		}
	}
}

// typicalTerm gives a size to a constraint whose own terms all vanish.
func (a *audit) typicalTerm(c *expr.Constraint) (size float64) {
	terms := c.LinearTerms()
	for _, t := range terms {
		if t.Node.Op == expr.Variable {
			size += math.Abs(t.Coef) * a.typical[t.Node.Var] / float64(len(terms))
		}
	}
	return size
}

// assess gives one point its status.
func (b *bench) assess(c Candidate, x []float64) {
	nan := math.NaN()
	a := verify.Assessment{Name: c.Name, Role: c.Role, Status: verify.Infeasible, Objective: nan, Gap: inf, KKT: verify.KKT{Primal: nan, Dual: nan, Stationarity: nan, Complementarity: nan}}
	point := Point{Variables: b.Instance.Point(x)}
	defer func() { b.Schedules, b.Points = append(b.Schedules, a), append(b.Points, point) }()
	if j := slices.IndexFunc(x, func(value float64) bool { return !finite(value) }); j >= 0 {
		a.Findings = []verify.Finding{{Rule: verify.Finite, Message: b.nameOf(j) + " is not a finite number"}}
		return
	}
	e, found := b.NewEvaluator(pointBox(x), true), &audit{bench: b, debts: map[string]float64{}, reported: map[string]bool{}}
	found.checkBounds(x)
	found.checkConstraints(e)
	a.Findings, a.Forgiven, a.KKT.Primal = found.findings, found.forgiven, found.worst
	cost, _ := e.Sum(b.Objective)
	if cost.IsFinite() {
		a.Objective = b.signed(cost.Mid())
	} else if !cost.IsDefined() || cost.Lo > 0 && cost.Hi == inf {
		a.Findings = append(a.Findings, verify.Finding{Rule: verify.Finite, Message: "the objective is infinite or undefined at this point"})
	}
	if b.Conflict != nil {
		if a.Findings == nil {
			a.Findings = []verify.Finding{{Rule: verify.LowerBound, Message: "no point is feasible, however small this one's residuals"}}
		}
		return
	}
	b.grade(&a, cost)
	if b.lower.lagrangian != nil && cost.IsFinite() {
		point.Costs = b.optimality(&a, c, e, x)
	}
	if c.Claimed != nil && !(math.Abs(*c.Claimed-a.Objective) <= b.Tolerance*max(math.Abs(a.Objective), b.Absolute)) {
		a.Findings = append(a.Findings, verify.Finding{Rule: verify.ClaimedObjective, Message: fmt.Sprintf(
			"the claimed objective is %s, but the point's own is %s", text.Digits(*c.Claimed, 10), text.Digits(a.Objective, 10))})
	}
}

// grade sets the gap and the status, from the furthest and the nearest that the cost can be from the optimum.
func (b *bench) grade(a *verify.Assessment, cost span) {
	low, high := b.lower.value, b.upper.value
	furthest := max(0, interval.AddUp(cost.Hi, -low), interval.AddUp(high, -cost.Lo))
	excess, deficit := interval.AddDown(cost.Lo, -high), interval.AddDown(low, -cost.Hi)
	if resolved := low > 0 || high < 0 || b.Absolute > 0; resolved && furthest < inf {
		a.Gap = interval.Point(furthest).Over(interval.Point(b.scale)).Hi
	}
	// A verdict against a point must hold for the largest size that the optimum may have.
	allowed := interval.Product(b.Tolerance, b.scale).Hi
	if finite(high) {
		allowed = max(allowed, interval.Product(b.Tolerance, math.Abs(high)).Hi)
	}
	if b.Absolute == 0 && !(low > 0 || high < 0) {
		allowed = max(allowed, b.Tolerance*min(1, b.unresolved()))
	}
	switch {
	case a.Findings != nil:
	case deficit > allowed:
		a.Findings = []verify.Finding{{Rule: verify.LowerBound, Message: fmt.Sprintf(
			"the objective is %s better than the proven bound, so the point's small violations add up to more than the tolerance", text.Down(deficit, 3))}}
	case a.Gap <= b.Tolerance:
		a.Status = verify.Optimal
	case excess > allowed:
		a.Status, a.Excess = verify.Suboptimal, excess
	default:
		a.Status = verify.Undecided
	}
}

// unresolved is the size to measure by while the optimum may yet be 0.
func (b *bench) unresolved() float64 {
	if b.upper.x == nil {
		return 1
	}
	return 1e-3 * b.NewEvaluator(pointBox(b.upper.x), true).Magnitude(b.Objective)
}
