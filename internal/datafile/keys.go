package datafile

import (
	"regexp"
	"slices"
	"strings"

	"wpmec/formulation"
)

// Version is the version of the file format that this build writes.
const Version = 1

var (
	vectorKeys   = []string{"A", "h", "g", "h_dB", "g_dB", "l", "d", "p"}
	scheduleKeys = []string{"l", "d", "p", "objective", "levels", "prices"}
	meanKeys     = []string{"A_mean", "h_mean", "g_mean"}
	// decibels gives the other form of the keys that have two.
	decibels = map[string]string{"h": "h_dB", "g": "g_dB", "sigma2": "sigma2_dBm"}
	// units holds the SI units that a header or a setting may spell out.
	units = map[string]string{"A": "bit", "l": "bit", "d": "bit", "A_mean": "bit", "p": "W", "objective": "J"}

	scalarKeys = func() []string {
		keys := append([]string{"sigma2_dBm"}, meanKeys...)
		for _, f := range new(formulation.Params).Fields() {
			keys, units[f.Key] = append(keys, f.Key), f.Unit
		}
		for _, l := range formulation.AllLimits() {
			keys, units[string(l)] = append(keys, string(l)), l.Unit()
		}
		return keys
	}()
	allKeys = slices.Concat(vectorKeys, scalarKeys, scheduleKeys[3:], []string{"name", "version", "scheme"})

	// synonyms are what people call our keys, in lower case without punctuation.
	synonyms = map[string][]string{
		"A": {"arrivals", "arrival", "tasks"}, "l": {"ell", "local", "ℓ"}, "d": {"offload", "offloaded"}, "p": {"power"},
		"tau": {"τ", "slotlength"}, "B": {"bandwidth", "bw"}, "sigma2": {"noise", "noisepower", "n0", "σ2", "σ²", "sigmasq", "sigmasquared", "sig2"},
		"eta": {"η", "efficiency"}, "C": {"cycles", "cyclesperbit"}, "zeta": {"ζ", "capacitance"}, "snr_gap": {"γ"},
		"battery": {"smax", "batt"},
	}
	annotated = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(.*?)\s*[)\]]$`)
)

func isUnit(key, unit string) bool {
	return units[key] != "" && (unit == units[key] || strings.EqualFold(unit, units[key]+"s") && len(unit) > 3)
}

// canonical returns the key that a name spells, in whatever letter case and with
// or without its SI unit in brackets, or "".
func canonical(name string) string {
	name, unit := trim(name), ""
	if parts := annotated.FindStringSubmatch(name); parts != nil {
		if name, unit = parts[1], parts[2]; strings.HasPrefix(unit, "dB") {
			name, unit = name+"_"+unit, ""
		}
	}
	k := slices.IndexFunc(allKeys, func(key string) bool { return strings.EqualFold(key, name) })
	if k < 0 || unit != "" && !isUnit(allKeys[k], unit) {
		return ""
	}
	return allKeys[k]
}

// namesVector reports whether a header cell is, or is close to, a vector's key.
func namesVector(name string) bool {
	return len(name) < 60 && slices.ContainsFunc(vectorKeys, func(key string) bool { return strings.EqualFold(name, key) || resembles(name, key) })
}

// withoutUnit removes the key's own unit from the end of a value.
func withoutUnit(key, value string) string {
	if number, unit, _ := strings.Cut(value, " "); isUnit(key, unit) {
		return number
	}
	return value
}

func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("_-. ^", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// resembles reports whether an unknown name is probably meant for the key.
func resembles(name, key string) bool {
	a, b := squash(name), squash(key)
	if a == b || slices.Contains(synonyms[key], a) || key == "snr_gap" && name == "Gamma" {
		return true
	}
	// The key with a unit or a remark: tau_ms, p (mW), l_opt.
	if at := strings.IndexAny(name[min(len(key), len(name)):], "_([ "); at == 0 && strings.EqualFold(name[:len(key)], key) {
		rest := strings.Trim(strings.ToLower(name[len(key):]), "_()[] ")
		return len(key) > 1 || slices.Contains(remarks, rest) || annotated.MatchString(name)
	}
	// Names such as A_max and d_mean are one letter from a key, and mean something else.
	if len(b) < 3 || a == "" || strings.Contains(key, "_m") && (a[0] != b[0] || strings.HasSuffix(a, "min")) {
		return false
	}
	return slices.ContainsFunc([]int{1, len(b) / 4}, func(most int) bool { return len(a) <= len(b)+most && distance(a, b) <= most })
}

// remarks are the endings that make a longer name one of our one-letter keys.
var remarks = []string{"opt", "star", "i", "n", "hz", "khz", "mhz", "w", "mw", "kw", "db", "dbm", "bit", "bits", "kbit", "mbit"}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
