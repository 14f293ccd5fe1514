package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// gross is the share of its own size by which no bound and no row may be broken, however large its terms.
const gross = 0.01

// Gravity says what a violation does to a point.
type Gravity uint8

// The gravities.
const (
	Forgiven Gravity = iota // it is within the tolerance
	Doubtful                // only rounding, or the size of other variables, could forgive it
	Broken
)

// Place says what is violated.
type Place uint8

// The places.
const (
	InBounds     Place = iota // of the variable Index
	InConstraint              // Index
	InDomain                  // of Function
	InObjective               // which has no value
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
	Gravity      Gravity
}

// inspection measures one point's violations.
type inspection struct {
	*Conclusion
	model *tree.Model
	// x is the point, moved into the variables' bounds, and values the model there.
	x      []float64
	values *tree.Values
	found  []Violation

	// These are made when they are first needed.
	sizes   *tree.Sizes
	blurred *tree.Values
	units   *units
}

// violations judges the nearest point within the bounds, so that a value of −1e-15
// under a root does no harm. One that breaks a bound outright is judged as it is.
func (c *Conclusion) violations(x []float64) (*tree.Values, []Violation) {
	in := &inspection{Conclusion: c, model: c.proof.model, x: slices.Clone(x)}
	for j, v := range in.model.Variables {
		in.x[j] = min(max(x[j], v.Lower), v.Upper)
	}
	in.values = c.proof.Evaluate(interval.Points(in.x))
	in.checkBounds(x)
	if len(in.found) > 0 {
		in.weighMove(x)
	}
	in.checkDomains()
	in.checkConstraints()
	if cost := in.values.Of(in.model.Objective); !cost.IsFinite() {
		in.noValue(Violation{Place: InObjective}, cost)
	}
	return in.values, in.found
}

// record measures a violation against its size. If that is only a guess, lenient is the largest that it might be.
func (in *inspection) record(v Violation, lenient float64) {
	switch {
	case v.Amount <= in.Relative*v.Size:
		v.Gravity = Forgiven
	case v.Amount <= in.Relative*lenient && v.Amount < v.Size:
		v.Gravity = Doubtful
	default:
		v.Gravity = Broken
	}
	in.found = append(in.found, v)
}

// noValue records an expression that is not finite. It is only doubtful if our arithmetic may be to blame.
func (in *inspection) noValue(v Violation, value span) {
	v.Amount, v.Size, v.Gravity = inf, 1, Broken
	if value.IsDefined() && value.Meets(span{}) {
		v.Gravity = Doubtful
	}
	in.found = append(in.found, v)
}

// checkBounds measures against the bound, or the distance to the other if that is less. A bound of 0 has no size.
func (in *inspection) checkBounds(x []float64) {
	for j, v := range in.model.Variables {
		if x[j] == in.x[j] {
			continue
		}
		size := leastSize(math.Abs(in.x[j]), v.Upper-v.Lower)
		lenient := size
		if in.x[j] == 0 {
			size, lenient = in.unit().strict[j], in.unit().lenient[j]
		}
		in.record(Violation{Place: InBounds, Index: j, Below: x[j] < in.x[j], Amount: math.Abs(x[j] - in.x[j]), Size: size}, lenient)
	}
}

// weighMove blames the worst of the bounds' violations, if mending them moves the objective by more than the tolerance.
func (in *inspection) weighMove(x []float64) {
	worst := &in.found[0]
	for k, v := range in.found {
		if v.Amount/v.Size > worst.Amount/worst.Size {
			worst = &in.found[k]
		}
	}
	unmoved := in.model.Evaluate(interval.Points(x), nil)
	before, after := unmoved.Of(in.model.Objective), in.values.Of(in.model.Objective)
	if !before.IsFinite() || unmoved.Strays != nil {
		return
	}
	if change := before.Sub(after).Abs().Lo; in.Scale > 0 && change > in.allowed(max(in.Scale, after.Size())) {
		worst.Size, worst.Gravity = min(worst.Size, worst.Amount*in.Scale/change), Broken
	}
	if worst.Gravity == Broken && !slices.ContainsFunc(in.model.Constraints, func(c tree.Constraint) bool { return !unmoved.Of(c.Body).IsFinite() }) {
		in.x, in.values, in.sizes, in.units = x, unmoved, nil, nil
	}
}

func (in *inspection) checkDomains() {
	for _, n := range in.values.Strays {
		operand, least := n.Terms[0], n.Function.Domain().Lo
		v := Violation{Place: InDomain, Function: n, Below: true, Amount: least - in.values.Of(operand).Lo}
		in.recordRow(v, operand, least, 0)
	}
}

func (in *inspection) checkConstraints() {
	for k := range in.model.Constraints {
		c := &in.model.Constraints[k]
		value, v := in.values.Of(c.Body), Violation{Place: InConstraint, Index: k}
		switch {
		case value.Within(c.Span()):
		case !value.IsFinite():
			in.noValue(v, value)
		case value.Hi-c.Upper > c.Lower-value.Lo:
			v.Amount = value.Hi - c.Upper
			in.recordRow(v, c.Body, c.Upper, c.UpperDoubt)
		default:
			v.Amount, v.Below = c.Lower-value.Lo, true
			in.recordRow(v, c.Body, c.Lower, c.LowerDoubt)
		}
	}
}

// recordRow measures the violation of one side of an expression. A side that is a
// number has a size of its own. One of 0 has the size of the terms, or where those
// vanish, that of one unit of the variable behind the largest.
func (in *inspection) recordRow(v Violation, body tree.Term, bound, doubt float64) {
	terms := in.size().Terms(body)
	constant := math.Abs(in.size().Constant(body) - bound)
	lenient := 0.0
	switch {
	case math.Abs(bound) > doubt:
		v.Size = math.Abs(bound)
	case v.Amount <= in.Relative*terms:
		v.Size = terms
	default:
		v.Size = max(terms, in.unit().strictSwing(body))
		lenient = max(terms, in.unit().lenientSwing(body))
	}
	if v.Amount <= in.Relative*v.Size && (constant == 0 || v.Amount < gross*constant) {
		in.record(v, lenient)
		return
	}
	rounding := in.rounding(body) + doubt
	if v.Amount >= gross*constant && gross*constant > rounding {
		v.Size = min(v.Size, constant)
	}
	in.record(v, lenient)
	// What the digits of a float cannot express is not held against a point.
	if last := &in.found[len(in.found)-1]; last.Gravity != Forgiven && v.Amount <= rounding+in.Relative*v.Size {
		last.Gravity = Doubtful
		if v.Amount < gross*v.Size {
			last.Gravity, last.Size = Forgiven, max(terms, v.Size)
		}
	}
}

func (in *inspection) size() *tree.Sizes {
	if in.sizes == nil {
		in.sizes = in.model.Sizes(in.values)
	}
	return in.sizes
}

// rounding returns how far the rounding of the point and of the constants may move an expression.
func (in *inspection) rounding(t tree.Term) float64 {
	if in.blurred == nil {
		in.blurred = in.proof.blur(in.x)
	}
	return width(in.blurred.Of(t))
}
