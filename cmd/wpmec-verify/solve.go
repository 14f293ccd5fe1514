package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"wpmec/formulation"
	"wpmec/internal/binding"
	"wpmec/internal/datafile"
	"wpmec/internal/text"
	"wpmec/structured/online"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

func schemeFlag(to *formulation.Scheme) cli.Flag {
	return choiceFlag(to, "scheme", "the design `NAME`: joint, local, offload, online or myopic (default: the file's, or joint)", "joint", "local", "offload", "online", "myopic")
}

func solveCommand() *cli.Command {
	var (
		reading binding.Options
		scheme  formulation.Scheme
		out     output
		save    string
	)
	options := crosscheck.Options{Tolerance: crosscheck.SolveTolerance, Gamma: online.DefaultGamma}
	return &cli.Command{
		Name:      "solve",
		Usage:     "solve one instance with each solver, and prove the optimum",
		ArgsUsage: "FILE",
		Description: `FILE is JSON, CSV or a MAT-file, or - for standard input. It holds the arrivals A
in bits and the power gains h and g, such as {"A": [4e5, 1e5], "h": 3e-5, "g": 6e-7}.

Examples:
  wpmec-verify solve examples/instance.json --report report.html
  wpmec-verify solve examples/instance.json --set p_max=300 --out certificate.json
  wpmec-verify solve examples/instance.json --scheme online`,
		Flags: slices.Concat([]cli.Flag{
			schemeFlag(&scheme),
			numberFlag(&options.Gamma, "gamma", "the online design stores `X` times a slot's use when h is good: γ in (25)", "a number, 1 or more", func(x float64) bool { return x >= 1 }),
			stringFlag(&save, "out", "save the instance, the best schedule and its multipliers to `FILE` (.json or .csv)"),
			solverFlag(&options.Solvers, "the first three"), toleranceFlag(&options.Tolerance),
		}, fileFlags(&reading), out.flags(true)),
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 {
				return errors.New("solve takes one file, as in wpmec-verify solve instance.json")
			}
			if err := out.prepare(c, save, c.Args().First()); err != nil {
				return err
			}
			d, err := out.load(reading, scheme)
			if err != nil {
				return err
			}
			if d.Instance.Scheme == formulation.Online {
				options.Mean = expectations(d, &out)
			}
			bar := startProgress(c, "solving", -1)
			options.Progress = bar.iterations(d.Instance.Slots())
			r, err := crosscheck.Solve(c.Context, d.Instance, options)
			if bar.stop(); err != nil {
				return err
			}
			if d.Answer = certificate(r); save != "" && d.Answer.Levels == nil {
				out.note(save + " is not written: there is no proven schedule to save")
				save = ""
			} else if save != "" {
				save = out.written(save, datafile.Save(save, d.Arrays()))
			}
			return out.show(r, d, save)
		},
	}
}

// expectations fills in the means that the file does not give, and says so.
func expectations(d *binding.Document, out *output) *online.Slot {
	mean := crosscheck.Means(d.Instance)
	var assumed []string
	for k, to := range []*float64{&mean.Arrivals, &mean.PowerGain, &mean.OffloadGain} {
		key := []string{"A_mean", "h_mean", "g_mean"}[k]
		if given, ok := d.Means[key]; ok {
			*to = given
		} else if k == 0 || !d.Instance.Static() {
			assumed = append(assumed, fmt.Sprintf("%s = %s", key, text.Number(*to)))
		}
	}
	if assumed != nil {
		out.note("online expects the file's own means, " + text.List(assumed))
	}
	return &mean
}

// certificate returns the best schedule with the multipliers of the proof. For an
// infeasible instance it is the multipliers alone.
func certificate(r *crosscheck.Result) verify.Candidate {
	best := r.Optimum
	switch {
	case r.Conflict != nil:
		return verify.Candidate{Multipliers: r.Multipliers}
	case r.Instance.Scheme.Causal():
		best = &r.Schedules[0]
	case best == nil:
		return verify.Candidate{}
	}
	return verify.Candidate{Schedule: best.Schedule, Multipliers: r.Multipliers, Claimed: &best.Objective}
}
