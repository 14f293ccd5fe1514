package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/internal/testkit/radio"
	"wpmec/verify/crosscheck"
)

// hermitianTrials is few, since each takes seconds.
const hermitianTrials = 3

func hermitian() {
	header("Hermitian relaxations, in SI units for `barrier`, and real and scaled for CSDP; median times. "+csdpTiming,
		"program", "verdict", "width of the bounds", "iterations", "`barrier`", "with the proof", "CSDP", "time",
		"`barrier` / CSDP")
	collector.TuneForModel(collector.LargeModel)
	csdp := startPeer("python3", "csdp.py")
	defer csdp.stop()
	path := filepath.Join(must(os.MkdirTemp("", "benchmark")), "real.dat-s")
	defer os.RemoveAll(filepath.Dir(path))
	for _, c := range []struct {
		name    string
		program *convex.Program
	}{
		{"a reflecting surface, order 101", radio.Surface(100, 1)},
		{"SINR, 32 antennas and 16 users", radio.Downlink(32, 16, 1)},
	} {
		file, unit := realEmbedding(c.program)
		must(0, os.WriteFile(path, file, 0o600))
		var r *crosscheck.Result
		var theirs answer
		instance := func() (*model.Instance, error) { return model.FromProgram(c.name, c.program) }
		s := race(hermitianTrials, proving(instance, &r), func(int) outcome {
			theirs, _ = csdp.solveFile(path)
			return outcome{seconds: theirs.Seconds}
		})
		// The solver's own objective is there even where a bound is not.
		optimum := r.Schedules[0].Objective
		row(c.name, string(r.Verdict), text.Digits((r.Upper-r.Lower)/math.Abs(optimum), 2),
			fmt.Sprint(iterationsIn(r.Runs[0].Trace)),
			summary.Duration(median(s[0].seconds)), summary.Duration(median(s[0].proof)),
			theirs.about(optimum, unit), summary.Duration(median(s[1].seconds)), times(s[0].overEach(s[1])))
	}
}
