package structured

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
)

// Fast gives the answer of Algorithm 2 in O(N log N).
//
// As a function of u = ln ω, the bits that a stretch executes beyond its
// arrivals are piecewise root·e^(u/2) + w·Σ(u − threshold) − arrived, with a
// breakpoint at each slot's offloading threshold. Each slot starts a stretch of
// its own and looks for that function's zero, walking down the breakpoints. On
// passing an earlier stretch's level it absorbs that stretch. On passing a
// threshold it drops it for good, because a slot's level only ever falls.
func Fast(ctx context.Context, in *formulation.Instance) (*Solution, error) {
	p, err := newProblem(in)
	if err != nil {
		return nil, err
	}
	idle := 0 // slots before the first arrival, whose level is 0
	for idle < in.Slots() && in.Arrivals[idle] == 0 {
		idle++
	}
	pool := pool{width: p.width, stretches: make([]stretch, 0, 16), thresholds: make([]point, 0, in.Slots()-idle)}
	for i := idle; i < in.Slots(); i++ {
		if i%(1<<14) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		// Most instances have few stretches. One that has many may have one a
		// slot, and growing by steps would cost more than the solve.
		if len(pool.stretches) == 1024 {
			pool.stretches = slices.Grow(pool.stretches, in.Slots()-i)
		}
		pool.add(i, &p.slots[i], in.Arrivals[i])
	}
	p.Transitions = make([]int, 0, len(pool.stretches)+1)
	if idle > 0 {
		p.Transitions = append(p.Transitions, idle)
	}
	from := idle
	for _, s := range pool.stretches {
		if math.IsInf(s.level.u, 1) {
			return nil, ErrInfeasible
		}
		p.polish(from, s.end, s.level.u)
		p.Transitions = append(p.Transitions, s.end)
		from = s.end
	}
	return p.finish(p.dominatingPower)
}

// point is a level, as u = ln ω and v = √ω.
type point struct{ u, v float64 }

// stretch is a run of slots at one level, with the piece of its function there.
type stretch struct {
	end        int // one past its last slot
	level      point
	arrived    float64
	root       float64
	offloading float64 // how many of its slots offload
	thresholds float64 // the sum of theirs
}

type pool struct {
	width      float64
	stretches  []stretch // levels rise along it
	thresholds []point   // a max-heap, of the slots that offload
}

// surplus returns the bits that s would execute at a level, less its arrivals.
func (p *pool) surplus(s *stretch, at point) float64 {
	return s.root*at.v + p.width*(s.offloading*at.u-s.thresholds) - s.arrived
}

func (p *pool) add(slot int, r *response, arrived float64) {
	s := stretch{end: slot + 1, arrived: arrived, root: r.root}
	// The slot's level will be at most the last stretch's, or what computing its
	// arrivals alone would ask. If both are below its threshold, it will never offload.
	top := len(p.stretches) - 1
	computesAll := r.root > 0 && r.root*r.sqrtThreshold >= arrived
	neverOffloads := computesAll && (top < 0 || r.sqrtThreshold > p.stretches[top].level.v)
	if !neverOffloads && !math.IsInf(r.sqrtThreshold, 1) {
		r.enableRadio()
		s.offloading, s.thresholds = 1, r.threshold
		p.push(point{r.threshold, r.sqrtThreshold})
	}
	// near is where the search for the zero starts. An absorbed level is the best guess.
	near, absorbed := point{r.threshold, r.sqrtThreshold}, false
	for {
		top = len(p.stretches) - 1
		if s.offloading > 0 && (top < 0 || p.thresholds[0].u > p.stretches[top].level.u) {
			// A stretch that cannot compute keeps its last way to execute.
			if t := p.thresholds[0]; p.surplus(&s, t) >= 0 && (s.root > 0 || s.offloading > 1 || s.arrived == 0) {
				p.pop()
				if s.offloading--; s.offloading == 0 {
					s.thresholds = t.u // so that no rounding error is left behind
				}
				s.thresholds -= t.u
				if !absorbed {
					near = t
				}
				continue
			}
			break
		}
		if top < 0 {
			break
		}
		// An earlier stretch that could execute nothing has an infinite level.
		prev := &p.stretches[top]
		if !math.IsInf(prev.level.u, 1) && p.surplus(&s, prev.level) < 0 {
			break
		}
		s.arrived += prev.arrived
		s.root += prev.root
		s.offloading += prev.offloading
		s.thresholds += prev.thresholds
		near, absorbed = prev.level, true
		p.stretches = p.stretches[:top]
	}
	s.level = p.zero(&s, near)
	if s.offloading > 0 && s.level.u < p.thresholds[0].u {
		s.level = p.thresholds[0] // rounding must not put a level below its own thresholds
	}
	p.stretches = append(p.stretches, s)
}

// zero solves for the level within one piece, from a known point of it. With
// x = Δu/2 the surplus changes by local·(eˣ − 1) + radio·x. Each step puts
// x/(1 − x/2) for eˣ − 1 and solves the quadratic, which triples the digits.
func (p *pool) zero(s *stretch, at point) point {
	if s.offloading == 0 {
		v := s.arrived / s.root
		return point{2 * math.Log(v), v}
	}
	radioOnly := func() float64 { return (s.arrived/p.width + s.thresholds) / s.offloading }
	if s.root == 0 {
		return point{radioOnly(), 0} // v is not used where nothing computes
	}
	for k := range 100 {
		local, radio, lack := s.root*at.v, 2*p.width*s.offloading, -p.surplus(s, at)
		half := local + radio + lack/2
		x := 2 * lack / (half + math.Sqrt(half*half-2*radio*lack))
		switch size := math.Abs(x); {
		case k == 0 && !(size < 1): // far off: start again where either way alone would do
			at.u = min(radioOnly(), 2*math.Log(s.arrived/s.root))
			at.v = sqrtExp(at.u)
		case size < 1e-5:
			return point{at.u + 2*x, at.v + at.v*x*(1+x*(0.5+x*(1./6)))}
		case size < 0.02:
			x2 := x * x
			at = point{at.u + 2*x, at.v + at.v*(x+x2*(0.5+x*(1./6)+x2*(1./24+x*(1./120)+x2*(1./720+x*(1./5040)))))}
		default:
			at = point{at.u + 2*x, at.v * math.Exp(x)}
		}
	}
	return at
}

func (p *pool) push(t point) {
	h := append(p.thresholds, t)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].u < t.u; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], p.thresholds = t, h
}

func (p *pool) pop() {
	h, n := p.thresholds, len(p.thresholds)-1
	last, i := h[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].u > h[child].u {
			child++
		}
		if h[child].u <= last.u {
			break
		}
		h[i], i = h[child], child
	}
	h[i], p.thresholds = last, h[:n]
}

// polish writes a stretch's schedule. The pool's running sums have gathered
// rounding errors, so Newton's method runs again on sums made afresh. It moves
// the level by a shift kept apart from u, whose last digit may be too coarse.
func (p *problem) polish(from, to int, u float64) {
	slots, arrived := p.slots[from:to], ksum.Of(p.Arrivals[from:to])
	local, offloaded := p.Local[from:to], p.Offloaded[from:to]
	sqrtLevel, shift := sqrtExp(u), 0.0
	for range 20 {
		var executed ksum.Sum
		slope, nearest := 0.0, math.Inf(1)
		v := sqrtLevel + sqrtLevel*math.Expm1(shift/2)
		for k, r := range slots {
			local[k], offloaded[k] = r.root*v, 0
			slope += local[k] / 2
			if over := (u - r.threshold) + shift; over >= 0 {
				offloaded[k] = p.width * over
				slope += p.width
			} else if r.threshold-u < nearest {
				nearest = r.threshold - u
			}
			executed.Add(local[k] + offloaded[k])
		}
		surplus := executed.Value() - arrived
		if math.Abs(surplus) <= 0x1p-51*arrived {
			break
		}
		if slope == 0 {
			shift = nearest
		} else {
			shift -= surplus / slope
		}
	}
	level := math.Exp(u + shift)
	if from > 0 {
		level = max(level, p.Levels[from-1])
	}
	for i := from; i < to; i++ {
		p.Levels[i] = level
	}
}
