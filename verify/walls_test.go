package verify_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// A cross-check is worth only as much as the independence of its parts.
func TestImportWalls(t *testing.T) {
	under := func(path string, roots ...string) bool {
		holds := func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") }
		return slices.ContainsFunc(roots, holds)
	}
	for pattern, forbidden := range map[string]func(string) bool{
		"wpmec/barrier/...": func(p string) bool {
			return under(p, "wpmec") && !under(p, "wpmec/barrier", "wpmec/formulation/convex")
		},
		"wpmec/structured/...": func(p string) bool { return under(p, "wpmec/barrier") },
		"wpmec/verify":         func(p string) bool { return under(p, "wpmec/barrier", "wpmec/structured") },
		"wpmec/verify/general": func(p string) bool { return under(p, "wpmec/barrier", "wpmec/structured") },
	} {
		out, err := exec.Command("go", "list", "-deps", pattern).Output()
		if err != nil || !strings.Contains(string(out), "wpmec/formulation/convex") {
			t.Fatalf("go list %s: %v", pattern, err)
		}
		for _, path := range strings.Fields(string(out)) {
			if forbidden(path) {
				t.Errorf("%s depends on %s", pattern, path)
			}
		}
	}
}
