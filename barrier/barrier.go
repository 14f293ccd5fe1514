// Package barrier solves convex programs by log-barrier interior-point
// methods. It needs no feasible start and knows nothing about where a program
// comes from.
//
// The primal-dual method gives each inequality a slack, and follows the central path of
//
//	minimise f(x) − μ·Σ ln(distance to a bound)   subject to   c(x) = 0
//
// by Mehrotra's predictor and corrector. A second-order cone or a semidefinite matrix adds its
// own barrier, beside those of the bounds. Each class of program has one strategy, and
// one or two fallbacks. Infeasible and Unbounded are only said of a certificate that was checked.
package barrier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"wpmec/formulation/convex"
)

// Method selects an algorithm.
type Method int

const (
	// PrimalDual follows the central path with Mehrotra's predictor and
	// corrector. It orders the constraints itself, and factors a band if that is
	// narrow, or else a sparse matrix of up to 2²⁷ entries.
	PrimalDual Method = iota
	// Primal is the textbook sequence of centring problems after a phase I, on
	// dense matrices. It is slow, and useful as a second opinion. It needs a
	// point that satisfies the inequalities strictly to exist, and takes no matrix cone.
	Primal
)

// Settings tune a solve. A zero field means the default.
type Settings struct {
	Method Method
	// Tolerance bounds the duality gap and the residuals, weighed as in
	// Iteration, relative to the objective. The default is 1e-9.
	Tolerance float64
	// Negligible is the size below which the objective counts as zero, so that
	// Tolerance becomes absolute. The default is a thousandth of the objective's
	// size at the start, and at most 1e-3.
	Negligible float64
	// MaxIterations bounds the Newton steps of each phase, or for Primal of each
	// centring problem. The default is 500.
	MaxIterations int
	// Centring is how many steps PrimalDual takes at a fixed gap once it has an
	// optimum. They shrink the residuals far below the gap, which a proof needs.
	Centring int
	// Progress, if set, is called after each iteration.
	Progress func(Iteration)
}

// Status says how a solve ended.
type Status int

// The outcomes. The zero Status is not Optimal.
const (
	Stalled    Status = iota // the method could not tell; Result holds its best point, and a Reason
	Optimal                  // gap and residuals are within the tolerance
	Infeasible               // Result holds Farkas multipliers that were checked
	Unbounded                // Result holds a feasible point, from which a ray was checked
	Cancelled                // the context ended first
)

func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Infeasible:
		return "infeasible"
	case Unbounded:
		return "unbounded"
	case Cancelled:
		return "cancelled"
	}
	return "stalled"
}

// Iteration is one line of the trace: a Newton step, or for Primal a centring
// problem. Gap, Primal and Dual are relative to the
// objective, so none has a unit.
type Iteration struct {
	Objective float64
	Gap       float64 // Σ slack·multiplier
	Primal    float64 // Σ |multiplier·constraint residual|
	Dual      float64 // Σ |x·gradient of the Lagrangian|
	Step      float64 // the fraction of the Newton step that led here
}

// Result is the outcome of a solve.
type Result struct {
	Status    Status
	X         []float64 // by convex.Var
	Objective float64
	// Multipliers holds y, by convex.Row, in the Lagrangian f + Σ yᵢ·(rowᵢ − boundᵢ).
	// A cone's lie in its dual, up to the tolerance; see convex.ConeKind.
	// When the status is Infeasible, they make that sum positive everywhere
	// within the variables' bounds, which proves it.
	Multipliers []float64
	Trace       []Iteration
	// Witness is, when the status is Infeasible, a point near which that sum is least.
	Witness []float64
	Reason  string // why it stalled
}

// ErrTooLarge is returned, wrapped, for a program beyond a method's size limit.
var ErrTooLarge = errors.New("barrier: the program is too large")

// ErrMatrix is returned, wrapped, if Primal is given a semidefinite cone.
var ErrMatrix = errors.New("barrier: the method Primal takes no matrix cone")

var errUndefined = errors.New("barrier: a function or derivative is not finite at the start; " +
	"move the start, or bound the variables to the functions' domains")

// The defaults, which Settings describes.
const (
	defaultTolerance  = 1e-9
	defaultNegligible = 1e-3
	defaultIterations = 500
)

// Minimize solves p. Nil settings mean the defaults. An error means that p or
// the settings are unusable; every other outcome is a Status.
func Minimize(ctx context.Context, p *convex.Program, settings *Settings) (*Result, error) {
	var set Settings
	if settings != nil {
		set = *settings
	}
	isPositive := set.Tolerance >= 0 && set.Negligible >= 0 && set.MaxIterations >= 0 && set.Centring >= 0
	if !isPositive || set.Tolerance >= 1 {
		return nil, fmt.Errorf("barrier: Tolerance is %g, Negligible %g, MaxIterations %d and Centring %d; "+
			"none may be negative, and Tolerance must be below 1",
			set.Tolerance, set.Negligible, set.MaxIterations, set.Centring)
	}
	set.Tolerance = cmp.Or(set.Tolerance, defaultTolerance)
	set.MaxIterations = cmp.Or(set.MaxIterations, defaultIterations)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if r := plainlyInfeasible(p); r != nil {
		return r, nil
	}
	switch set.Method {
	case PrimalDual:
		if slices.ContainsFunc(p.Cones, isOfOrderTwo) {
			return minimizeRotated(ctx, p, set)
		}
		return minimizePrimalDual(ctx, p, set)
	case Primal:
		return minimizePrimal(ctx, p, set)
	}
	return nil, fmt.Errorf("barrier: method %d is unknown; use PrimalDual or Primal", set.Method)
}

// negligible resolves the default, given the objective's size at the start.
func (s Settings) negligible(size float64) float64 {
	return cmp.Or(s.Negligible, defaultNegligible*min(1, size))
}

// record appends to the trace and reports progress.
func (s Settings) record(trace []Iteration, it Iteration) []Iteration {
	if s.Progress != nil {
		s.Progress(it)
	}
	return append(trace, it)
}
