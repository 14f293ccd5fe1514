package scenario

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/stat"
)

// Commands in old reports must keep drawing the same instances.
func TestASeedIsStable(t *testing.T) {
	in := Config{Slots: 2, Seed: 1}.Trial(1)
	const want = "[16658.53648238025 383622.3184864039] " +
		"[3.2536198266518574e-05 1.564959662802964e-05] [1.6179855208866489e-06 5.946594742886391e-07]"
	if got := fmt.Sprint(in.Arrivals, in.PowerGain, in.OffloadGain); got != want {
		t.Error(got)
	}
}

func TestTrialsDependOnTheSeedAndNumberAlone(t *testing.T) {
	all := Config{Slots: 5, Seed: 3, Family: "all"}
	for k := 1; k <= 30; k++ {
		in := all.Trial(k)
		alone := Config{Slots: 5, Seed: 3, Family: all.FamilyOf(k)}.Trial(k)
		if !reflect.DeepEqual(in, alone) || in.Validate() != nil || k%2 == 0 && !in.Static() {
			t.Errorf("trial %d: %+v", k, in)
		}
	}
	if reflect.DeepEqual(all.Trial(1), all.Trial(31)) ||
		reflect.DeepEqual(all.Trial(1), Config{Slots: 5, Seed: 4}.Trial(1)) {
		t.Error("different trials or seeds give one instance")
	}
}

func TestRicianMoments(t *testing.T) {
	in := Config{Slots: 100_000}.Trial(1)
	a, _ := stat.MeanVariance(in.Arrivals, nil)
	h, hVariance := stat.MeanVariance(in.PowerGain, nil)
	g, gVariance := stat.MeanVariance(in.OffloadGain, nil)
	// One path with factor K has variance (1 + 2K)/(1 + K)² times its squared mean.
	for name, ratio := range map[string]float64{
		"A": a / 2.5e5, "h": h / 2.955944170324265e-05, "g": g / 5.817091297285361e-07,
		"variance of h": hVariance / (h * h) / (5. / 36), "variance of g": gVariance / (g * g) / (5. / 9),
	} {
		if math.Abs(ratio-1) > 0.02 {
			t.Errorf("%s is %g times what it should be", name, ratio)
		}
	}
}

func TestFamilies(t *testing.T) {
	const n = 3000
	zeros := func(xs []float64, share float64) bool {
		others := slices.DeleteFunc(slices.Clone(xs), func(x float64) bool { return x == 0 })
		return math.Abs(1-float64(len(others))/n-share) < 0.03
	}
	distinct := func(xs []float64) int { return len(slices.Compact(slices.Sorted(slices.Values(xs)))) }
	paper := Config{Slots: n}.Trial(1)
	for _, family := range Families() {
		in := Config{Slots: n, Family: family}.Trial(1)
		a, h, g := in.Arrivals, in.PowerGain, in.OffloadGain
		if !map[string]bool{
			"paper":         !in.Static() && slices.Max(a) < 5e5,
			"static":        in.Static() && h[0] == paper.PowerGain[0],
			"idle-start":    slices.Max(a[:n/3]) == 0 && a[n/3] > 0,
			"bursty":        zeros(a, 0.9) && slices.Max(a) > 4e6,
			"all-first":     a[0] > 1e8 && slices.Max(a[1:]) == 0,
			"all-last":      a[n-1] > 1e8 && slices.Max(a[:n-1]) == 0,
			"rising":        slices.IsSorted(a) && in.Static(),
			"falling":       a[0] == slices.Max(a) && a[n-1] == slices.Min(a) && slices.IsSorted(h),
			"ties":          distinct(a) == 1 && distinct(g) == 1 && distinct(h) == 2,
			"light":         slices.Max(a) < 1e3,
			"heavy":         slices.Max(a) > 0.99e7,
			"deep-fade":     slices.Min(h) < 1e-10 && slices.Min(g) < 1e-12,
			"outage":        zeros(h, 0.3) && zeros(g, 0.3),
			"wide-arrivals": slices.Min(a) < 2 && slices.Max(a) > 5e6,
			"hardware":      in.Params != paper.Params,
		}[family] {
			t.Errorf("%s is not as described", family)
		}
	}
}

func TestChannelVectorsAreThoseBehindH(t *testing.T) {
	c := Config{Slots: 5, Seed: 3, Channels: Varying, Distance: 2}
	vectors := c.ChannelVectors(2)
	for i, h := range c.Trial(2).PowerGain {
		if norm := cmplxs.Norm(vectors[i], 2); math.Abs(norm*norm/h-1) > 1e-14 {
			t.Errorf("slot %d: %v, but h = %g", i+1, vectors[i], h)
		}
	}
}
