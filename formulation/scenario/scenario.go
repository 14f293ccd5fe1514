// Package scenario draws seeded instances of P1: the paper's Rician setting,
// and fourteen families that vary it to reach the problem's edges.
package scenario

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"wpmec/formulation"
)

// The setting of Section VI.
const (
	DefaultMaxArrival = 5e5 // bits
	DefaultDistance   = 3.0 // m

	span     = 10.0 // m, from the ET to the access point
	antennas = 4
	rician   = 2.0
	lossDB   = -37.0 // at 1 m
)

// MaxSlots is the longest horizon that is generated.
const MaxSlots = 2_000_000

// Channels says how h and g change from slot to slot.
type Channels string

// The kinds of channel. The families static and rising are static under all.
const (
	Both    Channels = "both"    // odd trials vary, even ones are static
	Static  Channels = "static"  // the first slot's draw holds throughout
	Varying Channels = "varying" // a fresh draw in each slot
)

// Config describes a sequence of instances. A zero field means the default.
type Config struct {
	Slots      int // N; required
	Seed       uint64
	Family     string   // one of Families, or "all" for each in turn; default "paper"
	Channels   Channels // default Both
	MaxArrival float64  // A_max, bits
	Distance   float64  // from the ET to the device, m
	// Params overrides the drawn parameters with its nonzero fields.
	Params formulation.Params
	Limits formulation.Limits
	Scheme formulation.Scheme // default Joint
}

// WithDefaults returns c with the defaults spelled out.
func (c Config) WithDefaults() Config {
	c.Family = cmp.Or(c.Family, "paper")
	c.Channels = cmp.Or(c.Channels, Both)
	c.MaxArrival = cmp.Or(c.MaxArrival, DefaultMaxArrival)
	c.Distance = cmp.Or(c.Distance, DefaultDistance)
	return c
}

// Validate reports the first unusable field.
func (c Config) Validate() error {
	c = c.WithDefaults()
	switch {
	case c.Slots < 1 || c.Slots > MaxSlots:
		return fmt.Errorf("n = %d is outside the limit of 1 to %d slots", c.Slots, MaxSlots)
	case c.Family != "all" && !slices.Contains(Families(), c.Family):
		return fmt.Errorf("family %q is unknown; use all, or one of %s", c.Family, strings.Join(Families(), ", "))
	case c.Channels != Both && c.Channels != Static && c.Channels != Varying:
		return fmt.Errorf("channels %q is unknown; use both, static or varying", c.Channels)
	case !(c.MaxArrival > 0 && c.MaxArrival <= 1e100):
		return fmt.Errorf("a-max = %g is out of range; give a positive number of bits, at most 1e100", c.MaxArrival)
	case !(c.Distance >= 1e-3 && c.Distance <= span-1e-3):
		return fmt.Errorf("distance = %g m is out of range; "+
			"the device lies between the transmitter and the access point, from 0.001 to 9.999 m", c.Distance)
	}
	if err := c.Params.Or(formulation.PaperParams()).Validate(); err != nil {
		return err
	}
	if _, err := formulation.ParseScheme(string(c.Scheme)); err != nil && c.Scheme != "" {
		return err
	}
	return c.Limits.Validate()
}

// MeanGains returns the means of h and g in the paper's setting.
func (c Config) MeanGains() (h, g float64) {
	d := c.WithDefaults().Distance
	atOneMetre := math.Pow(10, lossDB/10)
	return antennas * atOneMetre / (d * d * d), atOneMetre / ((span - d) * (span - d) * (span - d))
}

// FamilyOf returns the family of trial k.
func (c Config) FamilyOf(k int) string {
	if c = c.WithDefaults(); c.Family == "all" {
		return families[(k-1)%len(families)].name
	}
	return c.Family
}

// Trial returns instance k, counting from 1, of a valid Config. It depends on c
// and k alone. Configs that differ only in Slots, MaxArrival, Distance or
// Channels share their random draws, which makes paired comparisons possible.
func (c Config) Trial(k int) *formulation.Instance {
	c = c.WithDefaults()
	in := &formulation.Instance{
		Params:      formulation.PaperParams(),
		Arrivals:    make([]float64, c.Slots),
		PowerGain:   make([]float64, c.Slots),
		OffloadGain: make([]float64, c.Slots),
		Limits:      maps.Clone(c.Limits),
		Scheme:      c.Scheme,
	}
	d := draw{in, c.random(k), c.MaxArrival}
	hMean, gMean := c.MeanGains()
	for i := range c.Slots {
		in.Arrivals[i] = c.MaxArrival * d.rng.Float64()
		for range antennas {
			in.PowerGain[i] += float64(hMean / antennas * d.fading())
		}
		in.OffloadGain[i] = gMean * d.fading()
	}
	families[slices.Index(Families(), c.FamilyOf(k))].vary(d)
	if c.Channels == Static || c.Channels == Both && k%2 == 0 {
		d.freeze()
	}
	in.Params = c.Params.Or(in.Params)
	return in
}

// ChannelVectors returns, for each slot of trial k, the complex gains from the
// transmitter's antennas to the device. Their squared norm is h in the family
// paper on Varying channels.
func (c Config) ChannelVectors(k int) [][]complex128 {
	d := draw{rng: c.random(k)}
	hMean, _ := c.MeanGains()
	vectors := make([][]complex128, c.Slots)
	for i := range vectors {
		// Trial draws the arrivals before h, and g after it.
		d.rng.Float64()
		for range antennas {
			vectors[i] = append(vectors[i], complex(math.Sqrt(hMean/antennas), 0)*d.amplitude())
		}
		d.amplitude()
	}
	return vectors
}

func (c Config) random(k int) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[0:], c.Seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(k))
	return rand.New(rand.NewChaCha8(key))
}
