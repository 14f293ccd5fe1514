package univariate

// Shape is the set of properties that a function of one number is proven to have.
type Shape uint8

// The properties. None is strict, so a constant both rises and falls.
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

// If returns s if the condition holds, and else no property.
func (s Shape) If(condition bool) Shape {
	if condition {
		return s
	}
	return 0
}

// Negated returns the shape of −f(x).
func (s Shape) Negated() Shape {
	curvature := Concave.If(s.Has(Convex)) | Convex.If(s.Has(Concave))
	return curvature | s.Reflected()&Monotone
}

// Reflected returns the shape of f(−x).
func (s Shape) Reflected() Shape {
	direction := Nonincreasing.If(s.Has(Nondecreasing)) | Nondecreasing.If(s.Has(Nonincreasing))
	return s&^Monotone | direction
}

// Scaled returns the shape of c·f(x), for a c of that sign. A sign of 0 is unknown.
func (s Shape) Scaled(sign float64) Shape {
	return s.If(sign > 0) | s.Negated().If(sign < 0)
}

// Compose is the rule of composition (Boyd and Vandenberghe, 3.2.4). It returns the
// shape of f(g(x)), where f has the shape s and g the shape inner.
func (s Shape) Compose(inner Shape) Shape {
	// What a rising f keeps of g, a falling f keeps of −g.
	kept := inner.If(s.Has(Nondecreasing)) | inner.Negated().If(s.Has(Nonincreasing))
	curvature := s & Affine & (kept | Affine.If(inner.Has(Affine)))
	return curvature | kept&Monotone
}
