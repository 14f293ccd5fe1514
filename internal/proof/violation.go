package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

const (
	// grossShare is the share of its own size by which no bound and no row may be broken, at any tolerance.
	grossShare = 0.01
	// borrowedShare is the share at which a size is trusted that may be another variable's.
	borrowedShare = 1e-3
)

// Severity says what a violation does to a point.
type Severity uint8

// The severities.
const (
	Forgiven  Severity = iota // it is within the tolerance
	Ambiguous                 // only rounding, or the size of other variables, could forgive it
	Broken
)

// exceeds reports whether s counts for more against a point than the other.
func (s Severity) exceeds(other Severity) bool {
	return s != other && (s == Broken || other == Forgiven)
}

// Place says what is violated.
type Place uint8

// The places.
const (
	InBounds     Place = iota // of the variable Index
	InConstraint              // Index
	InDomain                  // of Function
	InObjective               // which has no value
	InWholeness               // of the variable Index
)

// Violation is one breach, large or small. Amount is +Inf where something has no finite value.
type Violation struct {
	Place    Place
	Index    int
	Function *tree.Node
	// Below says that the lower side is broken.
	Below bool
	// Size is what the Amount is measured against.
	Amount, Size float64
	Severity     Severity
}

// inspection measures the violations at one point.
type inspection struct {
	*Conclusion
	model  *tree.Model
	x      []float64
	values *tree.Values

	// These are made when they are first needed.
	sizes     *tree.Sizes
	perturbed *tree.Values
	units     *units
}

func (c *Conclusion) inspect(x []float64) *inspection {
	return &inspection{Conclusion: c, model: c.proof.model, x: x, values: c.proof.Evaluate(interval.Points(x))}
}

// violations judges a point with its whole variables rounded, unless one is far from that.
func (c *Conclusion) violations(x []float64) (*tree.Values, []Violation) {
	rounded, found := c.checkWholes(x)
	if worstOf(found) == Broken {
		return c.inspect(x).values, found
	}
	values, others := c.continuousViolations(rounded)
	return values, append(found, others...)
}

// continuousViolations judges the nearest point within the bounds, so that −1e-15 under a root
// does no harm, and beside it the point as it is, wherever that has values. It
// returns the values of the first, unless a bound is broken outright.
func (c *Conclusion) continuousViolations(x []float64) (*tree.Values, []Violation) {
	inside := slices.Clone(x)
	for j, v := range c.proof.model.Variables {
		inside[j] = min(max(x[j], v.Lower), v.Upper)
	}
	moved := c.inspect(inside)
	found := moved.checkBounds(x)
	unmoved := moved
	if found != nil {
		unmoved = c.inspect(x)
		moved.classifyProjection(unmoved, found)
	}
	if worstOf(found) == Broken && unmoved.hasValues() {
		moved = unmoved
	}
	found = append(found, moved.checkDomains()...)
	for k, constraint := range moved.model.Constraints {
		v := moved.checkConstraint(k)
		if unmoved != moved && unmoved.values.Of(constraint.Body).IsFinite() {
			v = either(v, unmoved.checkConstraint(k))
		}
		if v.Amount > 0 {
			found = append(found, v)
		}
	}
	if worstOf(found) == Forgiven {
		found = append(found, moved.checkPoles()...)
	}
	if cost := moved.values.Of(moved.model.Objective); !cost.IsFinite() {
		found = append(found, noValue(Violation{Place: InObjective}, cost))
	}
	return moved.excuseUndefined(found), found
}

// excuseUndefined makes the want of a value ambiguous, if its only cause is variables that are within
// the tolerance of 0, as 1e-9 bits in no time are. It returns the values that the point is to be judged by.
func (in *inspection) excuseUndefined(found []Violation) *tree.Values {
	lacksValue := func(v Violation) bool { return v.Amount == inf }
	if !slices.ContainsFunc(found, lacksValue) {
		return in.values
	}
	cleared := slices.Clone(in.x)
	for j, v := range in.model.Variables {
		// A ratio of two tiny numbers has steep slopes, which shrink the unit, so the range counts too.
		size := max(in.unit().of(j), borrowedShare*width(v.Span()))
		if math.Abs(cleared[j]) <= min(in.Relative, grossShare)*size && v.Lower <= 0 && 0 <= v.Upper {
			cleared[j] = 0
		}
	}
	without := in.inspect(cleared)
	if !without.hasValues() {
		return in.values
	}
	for k, v := range found {
		if lacksValue(v) {
			found[k].Severity = Ambiguous
		}
	}
	return without.values
}

func worstOf(violations []Violation) Severity {
	worst := Forgiven
	for _, v := range violations {
		if v.Severity.exceeds(worst) {
			worst = v.Severity
		}
	}
	return worst
}

// either returns the more severe of two violations, as ambiguous unless they agree.
func either(v, other Violation) Violation {
	if v.Severity == other.Severity {
		return v
	}
	if other.Severity.exceeds(v.Severity) {
		v = other
	}
	v.Severity = Ambiguous
	return v
}

func (in *inspection) hasValues() bool {
	lacksValue := func(c tree.Constraint) bool { return !in.values.Of(c.Body).IsFinite() }
	return in.values.OutOfDomain == nil &&
		in.values.Of(in.model.Objective).IsFinite() &&
		!slices.ContainsFunc(in.model.Constraints, lacksValue)
}

// noValue classifies an expression that is not finite. It is only ambiguous if our arithmetic may be to blame.
func noValue(v Violation, value span) Violation {
	v.Amount, v.Size, v.Severity = inf, 1, Broken
	if value.IsDefined() && value.Intersects(span{}) {
		v.Severity = Ambiguous
	}
	return v
}

// classify measures a violation against its Size. If that is only a guess, lenient is
// the largest that it might be. Rounding is what the digits of a float cannot express.
func (in *inspection) classify(v Violation, lenient, rounding float64) Violation {
	isGross := v.Amount >= grossShare*v.Size
	switch {
	case v.Amount <= in.Relative*v.Size && !isGross: // it is forgiven
	case v.Amount <= in.Relative*v.Size+rounding && !isGross: // and so is this, as one rounding
		v.Size = v.Amount / tree.Roundoff
	case v.Amount <= rounding, v.Amount <= min(in.Relative, grossShare)*lenient && v.Amount < v.Size:
		v.Severity = Ambiguous
	default:
		v.Severity = Broken
	}
	return v
}

// checkBounds measures against the bound, or the distance to the other if that is
// less. A bound of 0 has no size, and the variable's unit stands in.
func (in *inspection) checkBounds(x []float64) (found []Violation) {
	for j, variable := range in.model.Variables {
		if x[j] == in.x[j] {
			continue
		}
		v := Violation{Place: InBounds, Index: j, Below: x[j] < in.x[j], Amount: math.Abs(x[j] - in.x[j])}
		bound, doubt := variable.Side(v.Below)
		lenient := 0.0
		v.Size = leastSize(math.Abs(bound), variable.Upper-variable.Lower)
		if math.Abs(bound) <= doubt {
			v.Size = in.unit().of(j)
			lenient = in.unit().lenient[j]
		}
		found = append(found, in.classify(v, lenient, doubt))
	}
	return found
}

// classifyProjection blames the worst of the bounds' violations, if projecting the point
// onto its bounds moves the objective by more than the tolerance.
func (in *inspection) classifyProjection(unmoved *inspection, found []Violation) {
	worst := &found[0]
	for k, v := range found {
		if v.Amount/v.Size > worst.Amount/worst.Size {
			worst = &found[k]
		}
	}
	before := unmoved.values.Of(in.model.Objective)
	after := in.values.Of(in.model.Objective)
	if !before.IsFinite() || unmoved.values.OutOfDomain != nil || in.Scale == 0 {
		return
	}
	change := before.Sub(after).Abs().Lo
	if severity := in.classifyObjective(change, max(in.Scale, after.Mag())); severity.exceeds(worst.Severity) {
		worst.Size = min(worst.Size, worst.Amount*in.Scale/change)
		worst.Severity = severity
	}
}

// checkDomains takes each domain for a constraint on the operand.
func (in *inspection) checkDomains() (found []Violation) {
	for _, n := range in.values.OutOfDomain {
		if n.Op.IsMatrix() {
			found = append(found, noValue(Violation{Place: InDomain, Function: n}, n.Op.Of(in.values.Matrix(n))))
			continue
		}
		operand := n.Terms[0]
		domain := n.Function.Domain()
		v := Violation{Place: InDomain, Function: n, Below: true, Amount: domain.Lo - in.values.Of(operand).Lo}
		v = in.classifyRow(v, operand, tree.Bounds{Lower: domain.Lo, Upper: domain.Hi})
		// The function was given another operand, so no large term may forgive much of that.
		if v.Severity == Forgiven && v.Amount > in.Relative+in.rounding(operand) {
			v.Severity = Ambiguous
		}
		found = append(found, v)
	}
	return found
}

// checkConstraint returns an Amount of 0 if the constraint holds.
func (in *inspection) checkConstraint(k int) Violation {
	c := &in.model.Constraints[k]
	value := in.values.Of(c.Body)
	v := Violation{Place: InConstraint, Index: k}
	if matrix := c.Matrix(); matrix != nil {
		return in.checkMatrix(v, matrix)
	}
	if value.Within(c.Span()) {
		return v
	}
	if !value.IsFinite() {
		return noValue(v, value)
	}
	over, under := value.Hi-c.Upper, c.Lower-value.Lo
	v.Amount = max(over, under)
	v.Below = under > over
	return in.classifyRow(v, c.Body, c.Bounds)
}

// classifyRow measures the violation of one side of an expression, against the size
// that the table in docs/model-proof.md gives it.
func (in *inspection) classifyRow(v Violation, body tree.Term, bounds tree.Bounds) Violation {
	bound, doubt := bounds.Side(v.Below)
	rounding := in.rounding(body) + doubt
	varying := in.size().Varying(body)
	lenient := in.size().Terms(body)
	constant := math.Abs(in.size().Constant(body) - bound)
	hasBound := math.Abs(bound) > doubt
	hasConstant := grossShare*constant > rounding
	switch {
	case hasBound && (hasConstant || in.size().Constant(body) == 0):
		v.Size = leastSize(math.Abs(bound), constant, bounds.Upper-bounds.Lower)
		lenient = 0
	case hasConstant && v.Amount >= grossShare*constant:
		v.Size = constant
		lenient = 0
	case hasConstant:
		v.Size = min(varying, max(constant, borrowedShare*varying))
	default:
		v.Size = varying
	}
	// Where the terms vanish, one unit of the variable behind the largest stands in.
	if lenient > 0 && v.Amount > in.Relative*varying {
		v.Size = max(v.Size, in.unit().change(body))
		lenient = max(lenient, min(in.unit().lenientChange(body), 1/in.Relative))
	}
	v.Size = min(v.Size, leastSize(in.reach(body)-rounding))
	return in.classify(v, lenient, rounding)
}

// reach returns how far an expression can vary within the variables' bounds, or 0 if that has no limit.
func (c *Conclusion) reach(t tree.Term) float64 {
	if c.ranges == nil {
		box := make([]span, len(c.proof.model.Variables))
		for j, v := range c.proof.model.Variables {
			box[j] = v.Span()
		}
		c.ranges = c.proof.model.Evaluate(box, nil)
	}
	return width(c.ranges.Of(t))
}

func (in *inspection) size() *tree.Sizes {
	if in.sizes == nil {
		in.sizes = in.model.Sizes(in.values)
	}
	return in.sizes
}

// rounding returns how far the rounding of the point and of the constants may move an expression.
func (in *inspection) rounding(t tree.Term) float64 {
	if in.perturbed == nil {
		in.perturbed = in.proof.perturb(in.x)
	}
	return width(in.perturbed.Of(t))
}
