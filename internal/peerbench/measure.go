package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/datafile"
	"wpmec/internal/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

var someLimits = []formulation.Limits{
	{"p_max": 400}, {"f_max": 3.5e8}, {"q_max": 2e-4}, {"battery": 2e-4}, {"battery": 0}, {"deadline": 2}, {"deadline": 1},
	{"p_max": 2000, "f_max": 1e9, "q_max": 0.05, "battery": 2e-3, "deadline": 5},
}

// sample is one solver's results on trials 1, 2, ….
type sample struct {
	seconds, proof []float64
	right          int
}

func (s sample) String() string {
	return fmt.Sprintf("%s, %d/%d", summary.Duration(median(s.seconds)), s.right, len(s.seconds))
}

// over returns the ratio of the median times on the trials that both ran.
func (s sample) over(other sample) float64 {
	n := min(len(s.seconds), len(other.seconds))
	return median(s.seconds[:n]) / median(other.seconds[:n])
}

func median(xs []float64) float64 {
	sorted := slices.Sorted(slices.Values(xs))
	return (sorted[(len(xs)-1)/2] + sorted[len(xs)/2]) / 2
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// ours takes the time that solve --json reports: the solver with its set-up. Some
// other instances come first and are not timed: they let the heap
// reach its working size.
func ours(solver crosscheck.Solver, c scenario.Config, trials int) (s sample) {
	warmUp := max(1, 50_000/c.Slots)
	for k := 1 - warmUp; k <= trials; k++ {
		number := k
		if k < 1 {
			number = trials + 1 - k
		}
		plan := crosscheck.Plan{Scenario: c, First: number, Trials: 1, Options: crosscheck.Options{Solvers: []crosscheck.Solver{solver}, Tolerance: 1e-9}}
		r := must(crosscheck.Random(context.Background(), plan)).Worst[0].Result
		if k < 1 {
			continue
		}
		if s.seconds = append(s.seconds, r.Runs[0].Seconds); r.Verdict == verify.Verified {
			s.right++
			start := time.Now()
			must(verify.Judge(r.Instance, r.Tolerance, verify.Candidate{Schedule: r.Optimum.Schedule, Multipliers: r.Multipliers}))
			s.proof = append(s.proof, time.Since(start).Seconds())
		} else {
			s.proof = append(s.proof, 0)
		}
	}
	return s
}

// peer takes the time that the peer reports for its solver alone.
func peer(name string, c scenario.Config, trials int) (s sample) {
	var instances bytes.Buffer
	for k := 1; k <= trials; k++ {
		must(0, (&datafile.Document{Instance: c.Trial(k)}).WriteJSON(&instances))
	}
	cmd := exec.Command("python3", "internal/peerbench/peers/peer.py", name)
	cmd.Stdin, cmd.Stderr, cmd.Env = &instances, os.Stderr, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	answers, err := cmd.Output()
	if err != nil {
		log.Fatalf("%s: %v; run from the repository's root, with the packages that peer.py names", cmd, err)
	}
	for line := range bytes.Lines(answers) {
		var timing struct{ Seconds float64 }
		must(0, json.Unmarshal(line, &timing))
		s.seconds = append(s.seconds, timing.Seconds)
		in := c.Trial(len(s.seconds))
		if must(crosscheck.Check(context.Background(), in, must(datafile.ReadAnswer(line, in)), crosscheck.Options{})).Verdict == verify.Verified {
			s.right++
		}
	}
	return s
}

// cores times the command itself, so that one core means one for the collector too.
func cores() {
	folder := must(os.MkdirTemp("", "peerbench"))
	defer os.RemoveAll(folder)
	binary := filepath.Join(folder, "wpmec-verify")
	must(exec.Command("go", "build", "-o", binary, "./cmd/wpmec-verify").Output())
	timed := func(cores int, args ...string) float64 {
		var seconds []float64
		for range 5 {
			cmd := exec.Command(binary, args...)
			cmd.Dir, cmd.Env = folder, append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
			start := time.Now()
			must(cmd.Output())
			seconds = append(seconds, time.Since(start).Seconds())
		}
		return median(seconds)
	}
	header("Whole commands, with their reports", "command", "one core", "two cores", "ratio")
	for _, trials := range []string{"50", "10000"} {
		one, two := timed(1, "random", "--n", "50", "--trials", trials), timed(2, "random", "--n", "50", "--trials", trials)
		row("`random --n 50 --trials "+trials+"`", summary.Duration(one), summary.Duration(two), times(one/two))
	}
}
