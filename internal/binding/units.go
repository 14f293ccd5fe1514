package binding

import (
	"regexp"
	"slices"
	"strings"
)

// siFactor is an SI unit without a prefix, or a count, with any power.
const siFactor = `(W|J|s|Hz|m|kg|V|A|Ω|rad|bps|` +
	`(?i:watts?|joules?|sec|seconds?|hertz|met(er|re)s?|bits?|nats?|cycles?))(\^?-?\d|[²³])?`

var (
	siUnit = regexp.MustCompile(`^(1|` + siFactor + `)(\s*[/*·]\s*` + siFactor + `)*$`)
	// scaledUnit finds a prefix, decibels, or another unit that needs converting.
	scaledUnit = regexp.MustCompile(`^([pnuµμmckKMGT](W|J|s|Hz|m|V|A|b|B|bits?|bps|cycles?)\b|(?i:db|bytes?\b)|%|min$|h$)`)
)

// hasUnit reports whether a value in that unit can be taken as it is.
func (k *key) hasUnit(unit string) bool {
	switch {
	case k.word:
		return false
	case k.unit == "" && slices.Contains([]string{"-", "–", "linear"}, unit):
		return true
	case k.anyUnit:
		return unit != "1" && siUnit.MatchString(unit)
	}
	return k.unit != "" && (unit == k.unit || strings.EqualFold(unit, k.unit+"s") && len(unit) > 3)
}

// refuseUnit refuses an array that is named as a key, but in a unit such as mW.
func (k *key) refuseUnit(a *array, name string) error {
	parts := annotated.FindStringSubmatch(name)
	if parts == nil || !k.anyUnit || !strings.EqualFold(parts[1], k.name) || !scaledUnit.MatchString(parts[2]) {
		return nil
	}
	return a.Errorf("is in %s, and no unit is converted; give %s in linear SI units, such as W, s or Hz, "+
		"or use --map %[2]s=%s if the model is written in %[1]s", parts[2], k.name, shown(a))
}
