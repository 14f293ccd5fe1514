package crosscheck

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// Fit holds the factors on B and ζ under which a wrong schedule's ℓ and d are
// proven optimal. A factor on g, σ², Γ or C cannot be told from one on ζ.
type Fit struct{ Bandwidth, Capacitance float64 }

// slip is a mistake, as the instance that its author solved in effect.
type slip struct {
	name     string
	believed *formulation.Instance
	fit      *Fit
	// unknowns counts the numbers that were fitted to the schedule.
	unknowns int
	// flags, if given, make the tool read the believed instance, so p must be right too.
	flags string
}

func scaled(in *formulation.Instance, name string, fit Fit) slip {
	believed := *in
	believed.Bandwidth *= fit.Bandwidth
	believed.Capacitance *= fit.Capacitance
	return slip{name: name, believed: &believed, fit: &fit}
}

// formulaSlips lists the common mistakes in (12), (22) and the energy model.
func formulaSlips(in *formulation.Instance) []slip {
	tau := in.SlotLength
	slips := []slip{
		tableAsPrinted(in),
		scaled(in, "ln in place of log2 in the rate", Fit{math.Ln2, 1}),
		scaled(in, "ln in place of log2 in the formula for d", Fit{math.Ln2, 1 / math.Ln2}),
		scaled(in, "a missing ln 2 in the offloading threshold", Fit{1, math.Ln2}),
		scaled(in, "ln 2 on the wrong side of the threshold's fraction", Fit{1, math.Ln2 * math.Ln2}),
	}
	if tau == 1 {
		return slips
	}
	return append(slips,
		scaled(in, "a missing τ (tau) in the formula for l", Fit{1, tau * tau}),
		scaled(in, "a missing τ (tau) in the formula for d", Fit{1 / tau, tau}),
		scaled(in, "a missing τ (tau) in the exponent d/(τB)", Fit{1 / tau, 1}),
		scaled(in, "a missing τ (tau) in one of the two energies", Fit{1, tau}),
		scaled(in, "a missing τ (tau) throughout", Fit{1 / tau, tau * tau * tau}))
}

// tableAsPrinted leaves ηh′ out of ℓ. Energy then costs the CPU the same in every
// slot, and the radio what it did before.
func tableAsPrinted(in *formulation.Instance) slip {
	const name = "l as Table II prints it, without the factor ηh of (12a)"
	if in.Static() {
		return scaled(in, name, Fit{1, in.Efficiency * in.PowerGain[0]})
	}
	believed := in.Clone()
	for i, price := range in.EnergyPrices() {
		believed.PowerGain[i], believed.OffloadGain[i] = 1/in.Efficiency, in.OffloadGain[i]/price
	}
	return slip{name: name, believed: believed}
}

// gainSlips lists the common mistakes in handling h and g.
func gainSlips(in *formulation.Instance) (slips []slip) {
	add := func(wording string, change func([]float64) []float64) {
		h, g := change(in.PowerGain), change(in.OffloadGain)
		hDiffers, gDiffers := !in.Static() && !slices.Equal(h, in.PowerGain), !slices.Equal(g, in.OffloadGain)
		with := func(which string, h, g []float64) {
			believed := *in
			believed.PowerGain, believed.OffloadGain = h, g
			slips = append(slips, slip{name: fmt.Sprintf(wording, which), believed: &believed})
		}
		if gDiffers {
			with("g", in.PowerGain, g)
		}
		if hDiffers {
			with("h", h, in.OffloadGain)
		}
		if hDiffers && gDiffers {
			with("h and g", h, g)
		}
	}
	last := in.Slots() - 1
	for _, wraps := range []int{0, last} {
		add("%s shifted by a slot, so that slot i uses the gain of slot i − 1",
			func(x []float64) []float64 { return slices.Concat(x[wraps:wraps+1], x[:last]) })
		add("%s shifted by a slot, so that slot i uses the gain of slot i + 1",
			func(x []float64) []float64 { return slices.Concat(x[1:], x[wraps:wraps+1]) })
	}
	raised := func(power float64) func([]float64) []float64 {
		return func(x []float64) []float64 {
			x = slices.Clone(x)
			for i := range x {
				x[i] = math.Pow(x[i], power)
			}
			return x
		}
	}
	add("an amplitude used as a power gain: the square root of %s", raised(0.5))
	add("an amplitude saved as a power gain: the square of %s", raised(2))
	if !slices.IsSorted(in.PowerGain) {
		slips = append(slips, slip{
			name:     "h in place of its running maximum h′, as if energy could not be stored",
			believed: withLimit(in, formulation.Battery, 0),
		})
	}
	return slips
}

func withLimit(in *formulation.Instance, limit formulation.Limit, value float64) *formulation.Instance {
	limits := formulation.Limits{}
	maps.Copy(limits, in.Limits)
	limits[limit] = value
	return in.WithLimits(limits)
}

// counterNames are those of sizes, indices and seeds, which a workspace often holds and which are no parameter.
var counterNames = []string{"n", "i", "j", "seed", "slot", "run", "trial"}

// mappedSlips takes one or two of the names that were passed over for parameters,
// or one for a limit.
func mappedSlips(in *formulation.Instance, passedOver map[string]float64) (slips []slip) {
	const (
		// furthest is the factor by which a value may differ from a parameter's, and still be meant for it.
		furthest = 1e3
		// Each slip may cost a solve, and pairs grow as the square of the names.
		mostNames, mostSlips = 24, 400
		// The longest horizons at which pairs and limits are tried. A limit needs the barrier, which is slower.
		longestForPairs, longestForLimits = 10_000, 500
	)
	type guess struct {
		field int
		name  string
	}
	var guesses []guess
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(passedOver)), func(name string) bool {
		return slices.Contains(counterNames, strings.ToLower(name))
	})
	names = names[:min(len(names), mostNames)]
	for k, f := range in.Fields() {
		for _, name := range names {
			if ratio := passedOver[name] / *f.Value; ratio != 1 && ratio <= furthest && ratio >= 1/furthest {
				guesses = append(guesses, guess{k, name})
			}
		}
	}
	add := func(guesses ...guess) {
		believed := *in
		var meanings, flags []string
		for _, g := range guesses {
			f := believed.Fields()[g.field]
			*f.Value = passedOver[g.name]
			meanings, flags = append(meanings, g.name+" is "+f.Key), append(flags, "--map "+f.Key+"="+g.name)
		}
		slips = append(slips, slip{name: text.List(meanings), believed: &believed, flags: strings.Join(flags, " ")})
	}
	for _, g := range guesses {
		add(g)
	}
	for k, first := range guesses {
		for _, second := range guesses[k+1:] {
			distinct := first.field != second.field && first.name != second.name
			if distinct && len(slips) < mostSlips && in.Slots() <= longestForPairs {
				add(first, second)
			}
		}
	}
	for _, limit := range formulation.AllLimits() {
		if _, set := in.Limits[limit]; set || in.Slots() > longestForLimits {
			continue
		}
		for _, name := range names {
			slips = append(slips, slip{
				name:     name + " is " + string(limit),
				believed: withLimit(in, limit, passedOver[name]),
				flags:    "--map " + string(limit) + "=" + name,
			})
		}
	}
	return slips
}

// splits returns, for each slot that both computes and offloads below its caps,
// x = d·ln 2/(τB) and y, the logarithm of the CPU's marginal cost over the radio's
// at d = 0. At an optimum y = x. Under factors b on B and z on ζ, y = x/b − ln(bz).
func splits(in *formulation.Instance, s formulation.Schedule, most int) (x, y []float64) {
	const (
		// The marginal costs need not be equal at a bound, and a solver stops only near one. So less than
		// leastShare of the slot's bits counts as 0, and more than nearCap of a cap as the cap.
		leastShare = 1e-3
		nearCap    = 0.999
	)
	model, localCap, offloadCaps := in.Model(), in.LocalCap(), in.OffloadCaps()
	for i := 0; i < in.Slots() && len(x) < most; i++ {
		l, d := s.Local[i], s.Offloaded[i]
		doesBoth := min(l, d) > leastShare*(l+d) && l+d > leastShare*in.Arrivals[i]
		belowCaps := l < nearCap*localCap && d < nearCap*offloadCaps[i]
		if doesBoth && belowCaps {
			x = append(x, d*math.Ln2/(in.SlotLength*in.Bandwidth))
			y = append(y, math.Log(model.LocalMarginal(l)/model.OffloadMarginal(0, in.OffloadGain[i])))
		}
	}
	return x, y
}

// fittedSlips fits B and ζ to the schedule: both, and each alone.
func fittedSlips(in *formulation.Instance, s formulation.Schedule) (slips []slip) {
	const (
		// widestLog bounds |ln b|: a factor of 2e17 is beyond any slip of units.
		widestLog = 40.0
		// halvings narrow that range to less than the rounding of b.
		halvings = 64
		// leastSpread is the share of their mean over which the x must range, for a slope to be more than noise.
		leastSpread = 1e-3
	)
	x, y := splits(in, s, in.Slots())
	if len(x) == 0 {
		return nil
	}
	add := func(unknowns int, b, z float64) {
		fitted := scaled(in, "", Fit{b, z})
		fitted.name, fitted.unknowns = fitted.fit.suggestion(), unknowns
		slips = append(slips, fitted)
	}
	meanX, meanY := stat.Mean(x, nil), stat.Mean(y, nil)
	add(1, 1, math.Exp(meanX-meanY))
	low, high := -widestLog, widestLog // of ln b
	for range halvings {
		if middle := (low + high) / 2; meanX*math.Exp(-middle)-middle > meanY {
			low = middle
		} else {
			high = middle
		}
	}
	add(1, math.Exp(low), 1)
	if slices.Max(x)-slices.Min(x) > leastSpread*meanX {
		intercept, slope := stat.LinearRegression(x, y, nil, false)
		add(2, 1/slope, slope*math.Exp(-intercept))
	}
	return slips
}

// suggestion says what a factor that no common slip gives may mean.
func (f Fit) suggestion() string {
	switch z := f.Capacitance; {
	case z == 1:
		return "another bandwidth, or a factor in the rate, such as ½"
	case f.Bandwidth == 1:
		return fmt.Sprintf("another ζ, or g × %s, σ² or Γ × %s, or C × %s, which all have the same effect",
			text.Digits(z, 3), text.Digits(1/z, 3), text.Digits(math.Cbrt(z), 3))
	}
	return "other constants: a factor on τ changes both, and one on g, σ², Γ or C looks like one on ζ"
}

func (f Fit) String() string {
	var factors []string
	if f.Bandwidth != 1 {
		factors = append(factors, "B × "+text.Digits(f.Bandwidth, 3))
	}
	if f.Capacitance != 1 {
		factors = append(factors, "ζ × "+text.Digits(f.Capacitance, 3))
	}
	return text.List(factors)
}
