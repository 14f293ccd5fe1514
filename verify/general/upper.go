package general

import (
	"math"
	"math/big"
	"slices"

	"wpmec/internal/expr"
	"wpmec/internal/proof/interval"
)

// ceiling is a proven upper bound, with the point that it came from.
type ceiling struct {
	value float64
	x     []float64
	// obstacle names what could not be proven to hold, if there is no bound.
	obstacle string
}

// upperBound returns a number that is at least the optimum, whatever x holds: the
// cost over a box that holds an exactly feasible point near x, or +Inf. It stops
// at one that is enough.
func (p *problem) upperBound(x []float64, enough func(ceiling) bool) ceiling {
	x = inside(x, p.Forced())
	best, last := p.mend(x), x
	// Where there is no interior, a solver only nears the bounds that must hold exactly.
	for _, near := range []float64{1e-11, 1e-8, 1e-6} {
		if enough(best) {
			break
		}
		if snapped := p.snap(x, near); !slices.Equal(snapped, last) {
			last = snapped
			if other := p.mend(snapped); other.value < best.value {
				best = other
			}
		}
	}
	return best
}

func largest(x []float64) (size float64) {
	for _, value := range x {
		size = max(size, math.Abs(value))
	}
	return size
}

// snap moves the variables that are that near a bound, or 0, onto it.
func (p *problem) snap(x []float64, share float64) []float64 {
	near, snapped := share*largest(x), slices.Clone(x)
	if largest(x) < 1e-3 {
		near = math.Sqrt(share) // all may be 0
	}
	for j, value := range x {
		box := p.Forced()[j]
		for _, target := range [...]float64{min(max(0, box.Lo), box.Hi), box.Lo, box.Hi} {
			if math.Abs(value-target) <= near {
				snapped[j] = target
			}
		}
	}
	return snapped
}

// mend meets the equalities exactly, and checks all else over the box of that
// solution. A linear inequality that fails is made one more equality.
func (p *problem) mend(x []float64) ceiling {
	const rounds = 4
	none := ceiling{value: inf, x: x}
	held := map[int]float64{} // by constraint, the value at which it is held
	for k, c := range p.Constraints {
		if c.Lower == c.Upper {
			held[k] = c.Lower
		}
	}
	for range rounds {
		box, obstacle := p.meet(x, held)
		if box == nil {
			none.obstacle = obstacle
			return none
		}
		e, count := p.NewEvaluator(box, false), len(held)
		for k := range p.Constraints {
			c := &p.Constraints[k]
			if _, isHeld := held[k]; isHeld {
				continue
			}
			value, _ := e.Sum(c.Body)
			if value.Within(span{Lo: c.Lower, Hi: c.Upper}) {
				continue
			}
			none.obstacle = c.String()
			if c.Body.Node == nil || !c.Body.Node.Affine || c.Lower > c.Upper {
				return none
			}
			held[k] = c.Lower
			if value.Hi > c.Upper {
				held[k] = c.Upper
			}
		}
		if len(held) == count {
			if cost, _ := e.Sum(p.Objective); cost.Hi < inf {
				return ceiling{value: cost.Hi, x: x}
			}
			none.obstacle = "the objective's domain"
			break
		}
	}
	return none
}

// meet returns a box within the bounds that holds a point at which those
// constraints have those values. Otherwise it names what is in the way.
func (p *problem) meet(x []float64, held map[int]float64) (box []span, obstacle string) {
	s, typical := &system{wasted: &p.wasted, room: make([]float64, len(x))}, max(1e-3*largest(x), 1e-100)
	for j, value := range x {
		s.room[j] = min(value-p.Forced()[j].Lo, p.Forced()[j].Hi-value, max(math.Abs(value), typical))
	}
	var constraints []int
	for k := range p.Constraints {
		target, isHeld := held[k]
		if !isHeld {
			continue
		}
		var rest interval.Total
		rest.Add(interval.Point(-target))
		var e equation
		for _, t := range p.Constraints[k].LinearTerms() {
			rest.Add(interval.Product(t.Coef, x[t.Node.Var]))
			if s.room[t.Node.Var] > 0 {
				e.terms = append(e.terms, term{t.Node.Var, interval.Point(t.Coef)})
			}
		}
		e.rest = rest.Value()
		if e.terms == nil && (e.rest.Lo > 0 || e.rest.Hi < 0) {
			return nil, p.Constraints[k].String()
		}
		constraints, s.equations = append(constraints, k), append(s.equations, e)
	}
	s.exactRests = func() (rests []*big.Rat) {
		for _, k := range constraints {
			rests = append(rests, exactRest(&p.Constraints[k], x, held[k]))
		}
		return rests
	}
	change := s.solve()
	if change == nil {
		return nil, "the equalities together"
	}
	for j, v := range p.Variables {
		change[j] = change[j].Add(interval.Point(x[j]))
		if !change[j].Within(span{Lo: v.Lower, Hi: v.Upper}) || !change[j].IsFinite() {
			return nil, "the bounds of " + v.String()
		}
	}
	return change, ""
}

func exactRest(c *expr.Constraint, x []float64, target float64) *big.Rat {
	rest := interval.Rat(-target)
	for _, t := range c.LinearTerms() {
		rest.Add(rest, interval.Rat(t.Coef, x[t.Node.Var]))
	}
	return rest
}
