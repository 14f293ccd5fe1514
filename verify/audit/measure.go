package audit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
	"wpmec/structured"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// solved is an instance with a barrier method's schedule and its own, unrepaired
// multipliers. Each method measures how far that departs from one claim.
type solved struct {
	*formulation.Instance
	verify.Candidate
}

func (s *solved) meanBits() float64 { return ksum.Of(s.Arrivals) / float64(s.Slots()) }

// harvest returns the joules that one watt delivers in slot i.
func (s *solved) harvest(i int) float64 { return s.SlotLength * s.Efficiency * s.PowerGain[i] }

func (s *solved) leftOver(context.Context) (float64, error) {
	return math.Abs(1 - ksum.Of(s.Use(s.Schedule))/(s.harvest(0)*ksum.Of(s.Power))), nil
}

// closedForm evaluates (22) in the paper's own symbols. On static channels it is (12).
func (s *solved) closedForm(context.Context) (worst float64, _ error) {
	best := 0.0 // h′
	for i, level := range s.Levels {
		best = max(best, s.PowerGain[i])
		l := s.SlotLength * math.Sqrt(s.Efficiency*best*max(level, 0)/(3*s.Capacitance*math.Pow(s.Cycles, 3)))
		threshold := s.SNRGap * s.Noise * math.Ln2 / (s.Bandwidth * s.Efficiency * best * s.OffloadGain[i])
		d := s.SlotLength * s.Bandwidth * math.Log2(max(level/threshold, 1))
		worst = max(worst, math.Abs(l-s.Local[i]), math.Abs(d-s.Offloaded[i]))
	}
	return worst / s.meanBits(), nil
}

// staircase measures "a implies b" as the lesser of a's size and b's failure.
func (s *solved) staircase(context.Context) (worst float64, _ error) {
	bits := s.meanBits()
	prices := s.EnergyPrices()
	model := s.Model()
	static := s.Static()
	queue := 0.0
	for i, level := range s.Levels {
		over := math.Log(max(level, 0) / model.Threshold(prices[i], s.OffloadGain[i]))
		d := s.Offloaded[i] / bits
		worst = max(worst, min(-over, d))
		if d < shapeTolerance/10 {
			worst = max(worst, over*model.Width/bits)
		}
		queue += s.Arrivals[i] - s.Local[i] - s.Offloaded[i]
		if i == s.Slots()-1 {
			break
		}
		rise := (s.Levels[i+1] - level) / s.Levels[i+1]
		worst = max(worst, -rise, min(rise, queue/bits), (s.Local[i]-s.Local[i+1])/bits)
		if static {
			worst = max(worst, (s.Offloaded[i]-s.Offloaded[i+1])/bits)
		}
	}
	return max(worst, math.Abs(queue)/bits), nil
}

func (s *solved) dominatingPower(context.Context) (float64, error) {
	want := make([]float64, s.Slots())
	dominating := 0
	for i, joules := range s.Use(s.Schedule) {
		if s.PowerGain[i] > s.PowerGain[dominating] {
			dominating = i
		}
		want[dominating] += joules / s.harvest(dominating)
	}
	return floats.Distance(s.Power, want, 1) / ksum.Of(s.Power), nil
}

// distance judges another schedule with the barrier solution as the witness.
func (s *solved) distance(other formulation.Schedule) (float64, error) {
	witness := s.Candidate
	witness.Role = verify.Witness
	j, err := verify.Judge(s.Instance, crosscheck.SolveTolerance, verify.Candidate{Schedule: other}, witness)
	if err != nil {
		return 0, err
	}
	a := j.Schedules[0]
	return max(a.Gap, a.KKT.Primal), nil
}

func (s *solved) uniformPower(context.Context) (float64, error) {
	uniform := s.Schedule
	watts := ksum.Of(s.Use(s.Schedule)) / (s.harvest(0) * float64(s.Slots()))
	uniform.Power = slices.Repeat([]float64{watts}, s.Slots())
	return s.distance(uniform)
}

func (s *solved) algorithm1(ctx context.Context) (float64, error) {
	return s.distanceOf(structured.Algorithm1(ctx, s.Instance))
}

func (s *solved) algorithm2(ctx context.Context) (float64, error) {
	return s.distanceOf(structured.Algorithm2(ctx, s.Instance))
}

func (s *solved) distanceOf(solution *structured.Solution, err error) (float64, error) {
	if err != nil {
		return 0, err
	}
	return s.distance(solution.Schedule)
}

// tableAsPrinted leaves ηh out of ℓ and changes nothing else. That is Algorithm 1
// for a CPU whose ζ is ηh times the true one; the true CPU then pays the bill.
func (s *solved) tableAsPrinted(ctx context.Context) (float64, error) {
	believed := *s.Instance
	believed.Capacitance *= s.Efficiency * s.PowerGain[0]
	solution, err := structured.Algorithm1(ctx, &believed)
	if err == nil {
		solution.Power = nil
	}
	return s.distanceOf(solution, err)
}
