package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/scenario"
	"wpmec/internal/files/binding"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// outcome is how one solver did on one trial. Times are in seconds.
type outcome struct {
	seconds, proof float64
	right          bool
}

// contender solves trial k.
type contender func(k int) outcome

// sample is one contender's results on trials 1, 2, ….
type sample struct {
	seconds, proof []float64
	right          int
}

// race gives each trial to the contenders in turn, so that a change in the
// machine's speed meets them all and cancels in their ratios. A first round on
// another trial is not timed: it lets heaps reach their working size.
func race(trials int, contenders ...contender) []sample {
	for _, c := range contenders {
		c(trials + 1)
	}
	samples := make([]sample, len(contenders))
	for k := 1; k <= trials; k++ {
		for i, c := range contenders {
			o, s := c(k), &samples[i]
			s.seconds, s.proof = append(s.seconds, o.seconds), append(s.proof, o.proof)
			if o.right {
				s.right++
			}
		}
	}
	return samples
}

func (s sample) String() string {
	return fmt.Sprintf("%s, %d/%d", summary.Duration(median(s.seconds)), s.right, len(s.seconds))
}

// over returns the ratio of the median times.
func (s sample) over(other sample) float64 { return median(s.seconds) / median(other.seconds) }

// overEach is the median of the trials' own ratios, which a machine that changes speed between trials leaves alone.
func (s sample) overEach(other sample) float64 {
	return median(floats.DivTo(make([]float64, len(s.seconds)), s.seconds, other.seconds))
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

// ours takes the time that solve --json reports: the solver with its set-up.
func ours(solver crosscheck.Solver, c scenario.Config) contender {
	solve := func(k int) *crosscheck.Result {
		options := crosscheck.Options{Solvers: []crosscheck.Solver{solver}, Tolerance: 1e-9}
		plan := crosscheck.Plan{Scenario: c, First: k, Trials: 1, Options: options}
		return must(crosscheck.Random(context.Background(), plan)).Worst[0].Result
	}
	return func(k int) outcome {
		collector.Tune(c.Slots)
		// Refilling the caches after another process outlasts a short solve, so
		// other instances come first.
		for other := range 2_000 / c.Slots {
			solve(1_000 + other)
		}
		r := solve(k)
		o := outcome{seconds: r.Runs[0].Seconds, right: r.Verdict == verify.Verified}
		if o.right {
			start := time.Now()
			must(verify.Judge(r.Instance, r.Tolerance,
				verify.Candidate{Schedule: r.Optimum.Schedule, Multipliers: r.Multipliers}))
			o.proof = time.Since(start).Seconds()
		}
		return o
	}
}

// peer is a running script of peers/.
type peer struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

func startPeer(interpreter, script string, args ...string) *peer {
	cmd := exec.Command(interpreter, append([]string{"internal/cmd/benchmark/peers/" + script}, args...)...)
	cmd.Stderr, cmd.Env = os.Stderr, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	p := &peer{cmd, must(cmd.StdinPipe()), bufio.NewReader(must(cmd.StdoutPipe()))}
	must(0, cmd.Start())
	return p
}

func (p *peer) stop() { must(0, errors.Join(p.in.Close(), p.cmd.Wait())) }

// ask returns the answer to what was just sent, or failed to be.
func (p *peer) ask(unsent error) []byte {
	line, err := p.out.ReadBytes('\n')
	if err = cmp.Or(unsent, err); err != nil {
		log.Fatalf("%s: %v; run from the repository's root, with the packages that the script names", p.cmd, err)
	}
	return line
}

// on takes the time that the peer reports for its solver alone.
func (p *peer) on(c scenario.Config) contender {
	return func(k int) outcome {
		in := c.Trial(k)
		line := p.ask((&binding.Document{Instance: in}).WriteJSON(p.in))
		var timing struct{ Seconds float64 }
		must(0, json.Unmarshal(line, &timing))
		r := must(crosscheck.Check(context.Background(), in, must(binding.ReadAnswer(line, in)), crosscheck.Options{}))
		return outcome{seconds: timing.Seconds, right: r.Verdict == verify.Verified}
	}
}

// command times a whole run of binary. GOMAXPROCS binds the collector too.
func command(binary string, cores int, args ...string) contender {
	return func(int) outcome {
		cmd := exec.Command(binary, args...)
		cmd.Dir, cmd.Env = filepath.Dir(binary), append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
		start := time.Now()
		must(cmd.Output())
		return outcome{seconds: time.Since(start).Seconds(), right: true}
	}
}
