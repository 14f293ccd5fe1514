package binding

import (
	"regexp"
	"slices"
	"strings"
)

// annotated splits a name from a unit in brackets.
var annotated = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(.*?)\s*[)\]]$`)

func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("_-. ^", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// isSynonym reports whether an unknown name is another word for the key.
func (k *key) isSynonym(name string) bool {
	squashed := squash(name)
	return squashed == squash(k.name) || slices.Contains(k.synonyms, squashed) || slices.Contains(k.synonyms, name)
}

// resembles reports whether an unknown name is probably meant for the key.
func (k *key) resembles(name string) bool {
	if k.isSynonym(name) || k.unitIn(name) != "" {
		return true
	}
	// Another word for the key, with a unit: bandwidth [MHz].
	if parts := annotated.FindStringSubmatch(name); parts != nil && k.rank == 0 && k.isSynonym(parts[1]) {
		return true
	}
	key := k.name
	a, b := squash(name), squash(key)
	// The key with a unit or a remark: tau_ms, p (mW), l_opt.
	hasEnding := len(name) > len(key) && strings.IndexByte("_([ ", name[len(key)]) >= 0
	if hasEnding && strings.EqualFold(name[:len(key)], key) {
		rest := strings.Trim(strings.ToLower(name[len(key):]), "_()[] ")
		return len(key) > 1 || slices.Contains(remarks, rest) || annotated.MatchString(name)
	}
	// Names such as A_max and d_mean are one letter from a key, and mean something else.
	if len(b) < 3 || a == "" || strings.Contains(key, "_m") && (a[0] != b[0] || strings.HasSuffix(a, "min")) {
		return false
	}
	slips := max(1, len(b)/4) // one for every four letters
	return len(a) <= len(b)+slips && distance(a, b) <= slips
}

// remarks are the endings that make a longer name one of our one-letter keys.
var remarks = []string{"opt", "star", "i", "n", "hz", "khz", "mhz", "w", "mw", "kw", "db", "dbm",
	"bit", "bits", "kbit", "mbit"}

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
