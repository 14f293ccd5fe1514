// Package structured solves P1 by the paper's closed forms: Algorithms 1 and 2
// as published, and an O(N log N) method that gives the same answer.
//
// The closed forms cover the schemes local and offload, but no limits. Every
// function here refuses an instance that has one.
package structured

import (
	"context"
	"errors"
	"fmt"
	"math"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
)

// ErrInfeasible says that some task has no slot left that could execute it.
var ErrInfeasible = errors.New("a task has no slot left that can execute it")

// Solution is an optimal schedule with the structure that the paper describes.
type Solution struct {
	formulation.Schedule
	Levels      []float64 // ω, J/bit
	Transitions []int     // the slots, from 1, that end a stretch of one level
	Dominating  []int     // the slots, from 1, where h sets a record (17)
}

// Solve runs Algorithm 1 if the channels are static, and Algorithm 2 otherwise.
func Solve(ctx context.Context, in *formulation.Instance) (*Solution, error) {
	if in.Validate() == nil && in.Static() {
		return Algorithm1(ctx, in)
	}
	return Algorithm2(ctx, in)
}

// response is how a slot answers a level ω = eᵘ, by (12) and (22):
//
//	ℓ = root·√ω        d = w·max(0, u − threshold)
type response struct {
	root          float64 // 1/√(3κβ); 0 if the slot cannot compute
	threshold     float64 // ln(βe/w); +Inf if it cannot offload
	sqrtThreshold float64 // √(βe/w), likewise
}

func (r response) idle() bool { return r.root == 0 && math.IsInf(r.threshold, 1) }

// problem is (P1.1), with its solution so far.
type problem struct {
	*formulation.Instance
	Solution
	width float64 // w
	slots []response
}

// enableRadio takes the logarithm that lets the slot offload.
func (r *response) enableRadio() { r.threshold = 2 * math.Log(r.sqrtThreshold) }

// newProblem leaves the slots' radios to be enabled.
func newProblem(in *formulation.Instance) (*problem, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if set := in.Limits.Set(); len(set) > 0 {
		return nil, fmt.Errorf("the closed forms cannot honour %s", set[0])
	}
	n, m := in.Slots(), in.Model()
	p := &problem{Instance: in, width: m.Width, slots: make([]response, n)}
	vectors := make([]float64, 3*n)
	p.Local, p.Offloaded, p.Levels = vectors[:n:n], vectors[n:2*n:2*n], vectors[2*n:]
	p.Dominating = make([]int, 0, 8)
	best, price, root, radio := 0.0, 0.0, 0.0, in.Scheme != formulation.LocalOnly
	for i, h := range in.PowerGain {
		if i == 0 || h > best {
			p.Dominating = append(p.Dominating, i+1)
			best, price = h, 1/(in.Efficiency*h)
			if h > 0 && in.Scheme != formulation.OffloadOnly {
				if root = 1 / math.Sqrt(3*m.Kappa*price); !(root > 0 && root <= math.MaxFloat64) {
					return nil, formulation.ErrRange
				}
			}
		}
		p.slots[i] = response{root, math.Inf(1), math.Inf(1)}
		if g := in.OffloadGain[i]; best > 0 && g > 0 && radio {
			p.slots[i].sqrtThreshold = math.Sqrt(min(m.Threshold(price, g), math.MaxFloat64))
		}
	}
	return p, nil
}

// finish adds the power and returns the solution.
func (p *problem) finish(power func(use []float64) []float64) (*Solution, error) {
	p.Power = power(p.Use(p.Schedule))
	energy := p.SlotLength * ksum.Of(p.Power)
	overflows := !(energy <= math.MaxFloat64 && p.Levels[len(p.Levels)-1] <= math.MaxFloat64)
	if overflows || energy == 0 && ksum.Of(p.Arrivals) > 0 {
		return nil, formulation.ErrRange
	}
	solution := p.Solution
	return &solution, nil
}

// uniformPower is (16): every slot sends the same. It overwrites use.
func (p *problem) uniformPower(use []float64) []float64 {
	if total := ksum.Of(use); total > 0 {
		for i := range use {
			use[i] = total / (p.SlotLength * p.Efficiency * p.PowerGain[0] * float64(len(use)))
		}
	}
	return use
}

// dominatingPower is (18): each dominating slot sends what is used until the
// next. It overwrites use.
func (p *problem) dominatingPower(use []float64) []float64 {
	for k, slot := range p.Dominating {
		from, to := slot-1, len(use)
		if k+1 < len(p.Dominating) {
			to = p.Dominating[k+1] - 1
		}
		if total := ksum.Of(use[from:to]); total > 0 {
			clear(use[from:to])
			use[from] = total / (p.SlotLength * p.Efficiency * p.PowerGain[from])
		}
	}
	return use
}
