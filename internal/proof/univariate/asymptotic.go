package univariate

import (
	"math"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

var one = interval.Point(1)

// Asymptotic encloses a function by its leading term, on a piece that is open at one end,
// where intervals would give ∞ − ∞. With s running over (0, 1] towards that end, the function lies in
//
//	base + scale · sᵖ · ℓᵏ,    where ℓ = 1 − ln s ≥ 1.
//
// Without the second term, its tail, it is a plain interval. The zero value is 0.
type Asymptotic struct {
	base span
	*tail
}

type tail struct {
	scale span
	order
}

// order is sᵖ·ℓᵏ.
type order struct{ p, k exact.Number }

// Plain returns an interval as an Asymptotic.
func Plain(x span) Asymptotic { return Asymptotic{base: x} }

// Approaching returns the numbers from end + width to end, without that end.
func Approaching(end, width float64) Asymptotic {
	return Asymptotic{interval.Point(end), &tail{interval.Point(width), order{p: exact.One}}}
}

// Diverging returns the numbers from x, which is not 0, to the infinity of its sign.
func Diverging(x float64) Asymptotic {
	return Asymptotic{tail: &tail{interval.Point(x), order{p: exact.Of(-1)}}}
}

func (o order) div(other order) order { return order{o.p.Sub(other.p), o.k.Sub(other.k)} }

// diverges reports whether sᵖ·ℓᵏ grows without limit as s falls to 0.
func (o order) diverges() bool { return o.p.Sign() < 0 || o.p.Is(0) && o.k.Sign() > 0 }

// values encloses sᵖ·ℓᵏ.
func (o order) values() span {
	switch {
	case !o.p.IsExact() || !o.k.IsExact():
		return interval.Nonnegative
	case o.diverges():
		return one.Div(order{}.div(o).values())
	case o.p.Is(0) && o.k.Is(0):
		return one
	case o.k.Sub(o.p).AtMost(0):
		return span{Lo: 0, Hi: 1} // since ℓ ≤ 1/s
	}
	// It is greatest at ℓ = k/p, where sᵖ ≤ 1.
	peak := o.k.Div(o.p).Bounds().PowWithin(o.k.Bounds())
	return span{Lo: 0, Hi: peak.Hi}
}

// plus keeps the order that dominates, and moves the other term into its scale.
func (t *tail) plus(other *tail) *tail {
	if t == nil {
		return other
	}
	if other == nil {
		return t
	}
	if other.div(t.order).diverges() {
		t, other = other, t
	}
	lesser := other.scale.Mul(other.div(t.order).values())
	return &tail{t.scale.Add(lesser), t.order}
}

func (t *tail) scaled(c span) *tail {
	if t == nil || c == (span{}) && t.scale.IsDefined() {
		return nil
	}
	return &tail{t.scale.Mul(c), t.order}
}

// Add returns x + y.
func (x Asymptotic) Add(y Asymptotic) Asymptotic {
	return Asymptotic{x.base.Add(y.base), x.plus(y.tail)}
}

// Scale returns c·x.
func (x Asymptotic) Scale(c span) Asymptotic { return Asymptotic{x.base.Mul(c), x.scaled(c)} }

// Mul returns x·y.
func (x Asymptotic) Mul(y Asymptotic) Asymptotic {
	crossed := x.scaled(y.base).plus(y.scaled(x.base))
	if x.tail != nil && y.tail != nil {
		both := order{x.p.Add(y.p), x.k.Add(y.k)}
		crossed = crossed.plus(&tail{x.scale.Mul(y.scale), both})
	}
	return Asymptotic{x.base.Mul(y.base), crossed}
}

// leading returns x as a tail alone, or nil if its base dominates.
func (x Asymptotic) leading() *tail {
	switch {
	case x.tail == nil || x.base == (span{}):
		return x.tail
	case x.diverges():
		return x.plus(&tail{scale: x.base})
	}
	return nil
}

// Hull encloses all the values of x, and its limit.
func (x Asymptotic) Hull() span {
	if x.tail == nil {
		return x.base
	}
	if t := x.leading(); t != nil {
		return t.scale.Mul(t.values())
	}
	return x.base.Add(x.scale.Mul(x.values()))
}

// Limit encloses the limit of x at the open end.
func (x Asymptotic) Limit() span {
	t := x.leading()
	switch {
	case t != nil && t.diverges():
		return t.scale.Mul(span{Lo: math.MaxFloat64, Hi: inf})
	case x.tail != nil && x.p.Sign() > 0 && x.scale.IsFinite():
		return x.base
	}
	return x.Hull()
}

// pow is undefined if x may leave the domain, or hold a pole.
func (x Asymptotic) pow(e exact.Number) Asymptotic {
	f := Power{e}
	if t := x.leading(); t != nil && !f.HasPoleIn(t.scale) {
		raised := order{t.p.Mul(e), t.k.Mul(e)}
		return Asymptotic{tail: &tail{f.Enclose(t.scale), raised}}
	}
	hull := x.Hull()
	if f.HasPoleIn(hull) {
		return Plain(interval.Undefined)
	}
	return Plain(f.Enclose(hull))
}

// log uses ln(c·sᵖ·ℓᵏ) = ln c + p − p·ℓ + k·ln ℓ, where 0 ≤ ln ℓ ≤ ℓ.
func (x Asymptotic) log() Asymptotic {
	if t := x.leading(); t != nil && t.scale.Lo > 0 {
		p, k := t.p.Bounds(), t.k.Bounds()
		scale := k.Hull(span{}).Sub(p)
		return Asymptotic{t.scale.Log().Add(p), &tail{scale, order{k: exact.One}}}
	}
	hull := x.Hull()
	if !(hull.Lo > 0) {
		return Plain(interval.Undefined)
	}
	return Plain(hull.Log())
}
