// Package collector sets the garbage collector for the command, and for the
// benchmark that stands in for it. The library leaves it to its caller.
package collector

import (
	"os"
	"runtime/debug"
)

// Tune trades memory for time by the size of the work, unless the user has
// chosen. Short horizons make much garbage and keep next to nothing, and long
// ones keep a lot.
func Tune(slots int) {
	switch {
	case os.Getenv("GOGC") != "":
	case slots <= 1000:
		debug.SetGCPercent(800)
	case slots < 100_000:
		debug.SetGCPercent(100)
	default:
		debug.SetGCPercent(40)
	}
}
