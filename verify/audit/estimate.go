package audit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"wpmec/internal/present/text"
)

// confidence is that of each interval behind a claim. It is high because a claim
// rests on dozens of them.
const confidence = 0.999

// estimate is a value with its confidence interval.
type estimate struct{ value, low, high float64 }

func (e estimate) String() string {
	if math.IsInf(e.low, 0) {
		return text.Digits(e.value, 3) + " [too few trials for an interval]"
	}
	digits := 3
	for digits < 9 && e.low != 1 && (text.Digits(e.low, digits) == "1" || text.Digits(e.high, digits) == "1") {
		digits++ // enough to show on which side of 1 it lies
	}
	return fmt.Sprintf("%s [%s, %s]",
		text.Digits(e.value, digits), text.Digits(e.low, digits), text.Digits(e.high, digits))
}

// above returns the status of the claim that the true value exceeds x.
func (e estimate) above(x float64) Status {
	switch {
	case e.low > x:
		return Holds
	case e.high < x:
		return Fails
	}
	return Undecided
}

// below returns the status of the claim that the true value is under x.
func (e estimate) below(x float64) Status { return estimate{-e.value, -e.high, -e.low}.above(-x) }

// mean gives Student's interval.
func mean(xs []float64, level float64) estimate {
	m, deviation := stat.MeanStdDev(xs, nil)
	n := float64(len(xs))
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+level)/2) * deviation / math.Sqrt(n)
	return estimate{m, m - half, m + half}
}

// median gives the interval between order statistics, which assumes nothing
// about the tails.
func median(xs []float64, level float64) estimate {
	sorted, n := slices.Sorted(slices.Values(xs)), len(xs)
	e := estimate{(sorted[(n-1)/2] + sorted[n/2]) / 2, math.Inf(-1), math.Inf(1)}
	coin := distuv.Binomial{N: float64(n), P: 0.5}
	for k := n / 2; k >= 0; k-- {
		if coin.CDF(float64(k)) <= (1-level)/2 {
			e.low, e.high = sorted[k], sorted[n-1-k]
			break
		}
	}
	return e
}

// series is one curve's realisations at one point.
type series struct {
	values    []float64
	unsettled bool
	rough     bool // its estimates have no intervals
}

// trusted returns an estimate as its series are to be read.
func (s series) trusted(e estimate) estimate {
	if s.rough {
		e.low, e.high = e.value, e.value
	}
	return e
}

// growthOfDifference estimates the mean of (a − b) − (c − d).
func growthOfDifference(a, b, c, d series) estimate {
	paired := make([]float64, len(a.values))
	for k := range paired {
		paired[k] = (a.values[k] - b.values[k]) - (c.values[k] - d.values[k])
	}
	return a.trusted(mean(paired, confidence))
}

// growthOfRatio estimates (a/b)/(c/d) of the means, with the interval of its
// logarithm's first-order expansion.
func growthOfRatio(a, b, c, d series) estimate {
	paired := make([]float64, len(a.values))
	growth := 1.0
	for k, s := range []series{a, b, d, c} {
		sign := float64(1 - 2*(k%2))
		average := stat.Mean(s.values, nil)
		floats.AddScaled(paired, sign/average, s.values)
		growth *= math.Pow(average, sign)
	}
	e := mean(paired, confidence)
	return a.trusted(estimate{growth, growth * math.Exp(e.low), growth * math.Exp(e.high)})
}

// ratio estimates mean(a)/mean(b) from the paired differences a − ratio·b. If
// either has no finite mean, it estimates the median of the paired ratios.
func ratio(a, b series) estimate {
	paired := make([]float64, len(a.values))
	if a.unsettled || b.unsettled {
		return a.trusted(median(floats.DivTo(paired, a.values, b.values), confidence))
	}
	base := stat.Mean(b.values, nil)
	r := stat.Mean(a.values, nil) / base
	d := mean(floats.AddScaledTo(paired, a.values, -r, b.values), confidence)
	return a.trusted(estimate{r, r + d.low/base, r + d.high/base})
}

var favour = []Status{Fails, Undecided, Holds}

func byFavour(a, b Status) int { return slices.Index(favour, a) - slices.Index(favour, b) }

// all is the status of a conjunction, and either that of a disjunction.
func all(statuses ...Status) Status    { return slices.MinFunc(statuses, byFavour) }
func either(statuses ...Status) Status { return slices.MaxFunc(statuses, byFavour) }
