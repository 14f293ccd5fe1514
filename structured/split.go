package structured

import (
	"math"

	"wpmec/formulation"
)

// Split divides one slot's bits between the CPU and the radio so that they take
// the least energy, which is when their marginal costs are equal.
func Split(m formulation.Model, bits, gain float64) (local, offloaded float64) {
	if m.LocalMarginal(bits) <= m.Threshold(1, gain) {
		return bits, 0
	}
	// The log of the ratio of the marginal costs is convex and rising in ln ℓ, so
	// Newton's method descends to its zero from ℓ = bits.
	local = bits
	for range 1000 {
		step := (math.Log(m.LocalMarginal(local)/m.Threshold(1, gain)) - (bits-local)/m.Width) / (2 + local/m.Width)
		if !(step > 1e-15 && step <= math.MaxFloat64) {
			break
		}
		local *= math.Exp(-step)
	}
	return local, bits - local
}
