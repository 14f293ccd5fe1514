package verify

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/text"
)

// roundingError is the relative size up to which a violation is not worth a word.
const roundingError = 1e-12

// violation is one breach of a constraint, large or small.
type violation struct {
	slot int // from 0
	rule Rule
	size float64 // relative
	bits float64 // its amount, if that is in bits

	format  string
	amounts []float64
}

// record keeps the first violation of each rule that exceeds the tolerance, and
// the largest that does not.
func (r *trajectory) record(v violation, format string, amounts ...float64) {
	if math.IsNaN(v.size) {
		v.size = math.Inf(1)
	}
	if v.size > r.worst {
		r.worst, r.worstSlot = v.size, v.slot+1
	}
	if v.size <= r.tolerance {
		if v.outweighs(r.forgiven) {
			v.format = format
			v.amounts = slices.Clone(amounts)
			r.forgiven = v
		}
		return
	}
	if !slices.ContainsFunc(r.findings, func(f Finding) bool { return f.Rule == v.rule }) {
		v.format = format
		v.amounts = slices.Clone(amounts)
		r.findings = append(r.findings, *v.finding())
	}
}

// outweighs ranks whole bits first, since a user would miss those.
func (v violation) outweighs(other violation) bool {
	if max(v.bits, other.bits) >= 1 {
		return v.bits > other.bits
	}
	return v.size > max(other.size, roundingError)
}

// finding words the violation, or returns nil for the zero one.
func (v violation) finding() *Finding {
	if v.format == "" {
		return nil
	}
	words := make([]any, len(v.amounts))
	for k, x := range v.amounts {
		words[k] = text.Number(x)
		if math.IsInf(x, 0) || math.IsNaN(x) {
			words[k] = "over 1e308"
		}
	}
	return &Finding{v.slot + 1, v.rule, fmt.Sprintf(v.format, words...)}
}
