package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"wpmec/structured/online"
	"wpmec/verify/crosscheck"
)

func solveCommand() *cli.Command {
	j := &judging{
		label:   "solving",
		judge:   problemCase.solve,
		options: crosscheck.Options{Tolerance: crosscheck.SolveTolerance, Gamma: online.DefaultGamma},
	}
	return &cli.Command{
		Name:      "solve",
		Usage:     "prove the optimum of an instance, or of many",
		ArgsUsage: "FILE",
		Description: `FILE is JSON, CSV, .mat, .npz or .xlsx, or - for standard input. For P1 it
holds the arrivals A in bits and the power gains h and g, such as
{"A": [4e5, 1e5], "h": 3e-5, "g": 6e-7}. For a model it holds the
parameters, and may be left out. For a CVX block it is the workspace.

Examples:
  wpmec-verify solve examples/instance.json --report report.html
  wpmec-verify solve examples/instance.json --set p_max=300 --out optimum.mat
  wpmec-verify solve --model examples/models/tdma.mod examples/tdma.csv
  wpmec-verify solve --model examples/models/pentagon.dat-s
  wpmec-verify solve --model main.m:87 workspace.mat --out optimum.mat`,
		Flags: j.flags("the first three",
			numberFlag(&j.options.Gamma, "gamma",
				"the online design stores `X` times a slot's use when h is good: γ in (25)",
				"a number, 1 or more", func(x float64) bool { return x >= 1 }),
			stringFlag(&j.save, "out",
				"save the instance, the best answer and any certificate to `FILE` (.json, .csv, .tsv or .mat)")),
		Action: func(c *cli.Context) error {
			if c.NArg() > 1 || c.NArg() == 0 && j.model == "" {
				return errors.New("solve takes one file, as in wpmec-verify solve instance.json")
			}
			return j.start(c)
		},
	}
}
