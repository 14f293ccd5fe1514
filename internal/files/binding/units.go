package binding

import (
	"regexp"
	"slices"
	"strings"

	"wpmec/internal/files/datafile"
)

// siFactor is an SI unit without a prefix, or a count, with any power.
const siFactor = `(W|J|s|Hz|m|kg|V|A|Ω|rad|bps|` +
	`(?i:watts?|joules?|sec|seconds?|hertz|met(er|re)s?|bits?|nats?|cycles?))(\^?-?\d|[²³])?`

var (
	siUnit = regexp.MustCompile(`^(1|` + siFactor + `)(\s*[/*·]\s*` + siFactor + `)*$`)
	// scaledUnit finds a prefix, decibels, or another unit that needs converting.
	scaledUnit = regexp.MustCompile(
		`^([pnuµμmckKMGT](W|J|s|Hz|m|V|A|b|B|bits?|bps|cycles?)\b|(?i:db|bytes?\b)|%|min$|h$)`)
)

// prefixedUnit is a unit that needs converting, as it is written at the end of a name.
const prefixedUnit = `[pnuµμmkKMGT](W|J|s|sec|Hz|b|bits?|bps|cycles?)|[mck]m|m[VA]|[kKMG]B|(?i:db[mwi]?|bytes?)`

var (
	// unitApart matches what follows the key in T_ms, T/ms, T in ms and R's T..ms.
	unitApart = regexp.MustCompile(`^[-_./,: ]+(?:in[_. ]+)?((?i:` + prefixedUnit + `)|s|sec|J|%)[_. ]*$`)
	// unitJoined matches what follows the key in PmaxdBm and PmaxInWatts.
	unitJoined = regexp.MustCompile(`^(?:In)?((?i:` + prefixedUnit + `|watts?|hz|sec|seconds))$`)
)

// unitIn returns the unit of a name that is the key and a unit without brackets, or "".
func (k *key) unitIn(name string) string {
	stem, rest := name[:min(len(k.name), len(name))], name[min(len(k.name), len(name)):]
	oneLetter := len(k.name) == 1
	if !strings.EqualFold(stem, k.name) || oneLetter && stem != k.name { // t_ms is a time, and not T
		return ""
	}
	if parts := unitApart.FindStringSubmatch(rest); parts != nil {
		return parts[1]
	}
	if unit, slashed := strings.CutPrefix(datafile.Trim(rest), "/"); slashed {
		if unit = datafile.Trim(unit); siUnit.MatchString(unit) || scaledUnit.MatchString(unit) {
			return unit
		}
	}
	isWord := oneLetter && name == strings.ToLower(name) && !strings.HasPrefix(rest, "db") // rms is not r in ms
	if parts := unitJoined.FindStringSubmatch(rest); parts != nil && !isWord {
		return parts[1]
	}
	return ""
}

// scaledIn returns the unit of a name that is a model's key in a unit such as mW, or "".
func (k *key) scaledIn(name string) string {
	unit := k.unitIn(name)
	if parts := annotated.FindStringSubmatch(name); parts != nil && strings.EqualFold(parts[1], k.name) {
		unit = parts[2]
	}
	if !k.anyUnit || !scaledUnit.MatchString(unit) {
		return ""
	}
	return unit
}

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
	unit := k.scaledIn(name)
	if unit == "" {
		return nil
	}
	return a.Errorf("is in %s, and no unit is converted; give %s in linear SI units, such as W, s or Hz, "+
		"or use --map %[2]s=%s if the model is written in %[1]s", unit, k.name, shown(a))
}
