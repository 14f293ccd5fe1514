// Package seeded makes the project's property tests repeatable.
package seeded

import (
	"flag"
	"os"
	"testing"

	_ "pgregory.net/rapid" // defines the flags
)

// Main runs a package's tests with a fixed seed for rapid. The command line can
// still choose another with -rapid.seed, or a fresh one with -rapid.seed=0.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}
