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

// TuneForModel is Tune for a model of that many variables and constraints. Nearly
// all that a large one allocates stays in use, so collecting often gains nothing.
func TuneForModel(size int) {
	if Tune(size); size > 1000 && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(250)
	}
}

// LargeModel stands in for the size of a model that is not yet read.
const LargeModel = 1 << 30
