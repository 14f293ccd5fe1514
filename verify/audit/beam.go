package audit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/machine/parallel"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/interval"
	"wpmec/verify/crosscheck"
)

// bestCovariance finds the most that one watt can deliver over the channel h. It knows
// no beam: Q is the covariance of any signal, of any rank.
const bestCovariance = `cvx_begin
    variable Q(length(h), length(h)) hermitian semidefinite
    maximize( real(h' * Q * h) )
    trace(Q) <= 1;
cvx_end`

// maximumRatio is the paper's beam for the channel h, but for its length.
func maximumRatio(h []complex128) []complex128 { return h }

// testBeam adds the claim that no covariance delivers more than that beam.
func (a *auditor) testBeam(ctx context.Context, beam func(h []complex128) []complex128) error {
	m, err := model.Parse("covariance.m", []byte(bestCovariance))
	if err != nil {
		return err
	}
	shortfalls := make([]interval.I, a.Plan.Trials)
	err = parallel.For(ctx, len(shortfalls), a.Plan.Jobs, func(ctx context.Context, k int) error {
		h := a.drawing(1, scenario.Varying).ChannelVectors(k + 1)[0]
		in, err := m.Instance(model.Data{"h": complexVector(h)})
		if err != nil {
			return err
		}
		r, err := crosscheck.SolveModel(ctx, in, crosscheck.Options{})
		if err != nil {
			return err
		}
		a.enter(r.Judgement, len(r.Schedules))
		best := interval.I{Lo: r.Lower, Hi: r.Upper}
		shortfalls[k] = best.Div(beamGain(beam(h), h)).Sub(interval.Point(1))
		return nil
	})
	if err != nil {
		return err
	}
	claim, detail := beamClaim(shortfalls)
	a.Claims, a.Details[claim.ID] = append(a.Claims, claim), detail
	return nil
}

func complexVector(z []complex128) model.Array {
	a := model.Array{Shape: []int{len(z)}}
	for _, x := range z {
		a.Values, a.Imag = append(a.Values, real(x)), append(a.Imag, imag(x))
	}
	return a
}

// beamGain encloses |wᴴh|²/‖w‖², which is what one watt delivers along w.
func beamGain(w, h []complex128) interval.I {
	var re, im, power interval.I
	for m := range w {
		a, b, c, d := real(w[m]), imag(w[m]), real(h[m]), imag(h[m])
		re = re.Add(interval.Product(a, c)).Add(interval.Product(b, d))
		im = im.Add(interval.Product(a, d)).Sub(interval.Product(b, c))
		power = power.Add(interval.Product(a, a)).Add(interval.Product(b, b))
	}
	return re.Pow(2).Add(im.Pow(2)).Div(power)
}

// beamClaim takes, for each channel, how much more than the beam the best covariance delivers, as a share.
// The claim holds by the upper ends and fails by the lower ones, so a bound that is missing decides nothing.
func beamClaim(shortfalls []interval.I) (Claim, *Detail) {
	c := Claim{
		ID:        "maximum-ratio",
		Place:     "Section II-B",
		Statement: "Maximum ratio transmission is the beam that transfers the most energy to the one user.",
		Test: "The energy is maximised over all transmit covariances of the same power, " +
			"and the proven bounds on that maximum are compared with what the beam delivers.",
		Status: Undecided,
	}
	d := &Detail{Allowed: energyTolerance}
	worst, against := 0.0, 0
	for _, s := range shortfalls {
		if !s.IsDefined() {
			s = interval.I{Lo: 0, Hi: math.Inf(1)}
		}
		if s.Lo > energyTolerance {
			against++
		}
		if worst = max(worst, s.Hi); s.IsFinite() {
			d.Shares = append(d.Shares, s.Hi)
		}
	}
	slices.Sort(d.Shares)
	channels := text.Count(len(shortfalls), "channel")
	d.Measured = fmt.Sprintf("Over %s, the best covariance is proven to deliver a share of at most %s more; "+
		"%g is allowed.", channels, text.Up(worst, 2), energyTolerance)
	switch {
	case against > 0:
		c.Status = Fails
		d.Measured = fmt.Sprintf("On %s of %s, a covariance is proven to deliver more.",
			text.Thousands(against), channels)
	case worst <= energyTolerance:
		c.Status = Holds
	case math.IsInf(worst, 1):
		d.Measured = fmt.Sprintf("On some of %s, no bound on the best covariance is proven.", channels)
	}
	c.Evidence = d.Measured
	return c, d
}
