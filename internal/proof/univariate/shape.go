package univariate

// Shape is the set of properties that a function of one number is proven to have.
type Shape uint8

// The properties. None is strict, so a constant is both nondecreasing and nonincreasing.
const (
	Convex Shape = 1 << iota
	Concave
	Nondecreasing
	Nonincreasing
	LogConvex // positive, with a convex logarithm

	Affine   = Convex | Concave
	Monotone = Nondecreasing | Nonincreasing
)

// Has reports whether s has all the wanted properties.
func (s Shape) Has(wanted Shape) bool { return s&wanted == wanted }

// HasAny reports whether s has one of the wanted properties.
func (s Shape) HasAny(wanted Shape) bool { return s&wanted != 0 }

// Only returns those properties of s that are also among the others.
func (s Shape) Only(others Shape) Shape { return s & others }

// If returns s if the condition holds, and else no property.
func (s Shape) If(condition bool) Shape {
	if condition {
		return s
	}
	return 0
}

// negated returns the shape of −f(x).
func (s Shape) negated() Shape {
	return s.exchanged(Convex, Concave) | s.exchanged(Nondecreasing, Nonincreasing)
}

// reflected returns the shape of f(−x).
func (s Shape) reflected() Shape {
	return s.Only(Affine|LogConvex) | s.exchanged(Nondecreasing, Nonincreasing)
}

// exchanged returns a if s has b, and b if s has a.
func (s Shape) exchanged(a, b Shape) Shape { return a.If(s.Has(b)) | b.If(s.Has(a)) }

// Scaled returns the shape of c·f(x), for a c of that sign. A sign of 0 is unknown.
func (s Shape) Scaled(sign float64) Shape {
	return s.If(sign > 0) | s.negated().If(sign < 0)
}

// Compose is the composition rule of DCP (Boyd and Vandenberghe, 3.2.4). It returns the
// shape of f(g(x)), where f has the shape s and g the shape inner. A convex f stays convex if
//
//	g is affine, or f is nondecreasing and g convex, or f is nonincreasing and g concave,
//
// and likewise a concave one.
func (s Shape) Compose(inner Shape) Shape {
	// What a nondecreasing f keeps of g, a nonincreasing f keeps of −g.
	kept := inner.If(s.Has(Nondecreasing)) | inner.negated().If(s.Has(Nonincreasing))
	allowed := kept.Only(Affine) | Affine.If(inner.Has(Affine))
	return s.Only(allowed) | kept.Only(Monotone)
}
