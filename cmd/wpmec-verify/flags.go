package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"wpmec/internal/files/binding"
	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Help shows --n, as the manual does, where urfave/cli would show -n. Each flag's
// use goes below it, to fit the screen.
func init() {
	const indent = "\n  " // urfave/cli indents further
	describe := cli.FlagStringer
	cli.FlagStringer = func(f cli.Flag) string {
		name, usage, _ := strings.Cut(strings.TrimLeft(describe(f), "-"), "\t")
		return "--" + name + indent + wrappedAt(usage, columns-10, indent)
	}
}

// value is a flag's parser. Ours replace those of urfave/cli, which take NaN for
// a number and 010 for 8, and split at commas.
type value struct {
	set     func(string) error
	choices []string // for shell completion
	given   bool
}

func wasGiven(c *cli.Context, name string) bool {
	return slices.ContainsFunc(c.Command.Flags, func(f cli.Flag) bool {
		generic, takesValue := f.(*cli.GenericFlag)
		return takesValue && generic.Name == name && generic.Value.(*value).given
	})
}

func (v *value) Set(s string) error {
	v.given = true
	return v.set(s)
}

func (v *value) String() string { return "" }

func valueFlag(name, usage, initial string, set func(string) error, choices ...string) cli.Flag {
	return &cli.GenericFlag{Name: name, Usage: usage, DefaultText: initial, Value: &value{set: set, choices: choices}}
}

func stringFlag(to *string, name, usage string) cli.Flag {
	return valueFlag(name, usage, *to, func(s string) error { *to = s; return nil })
}

func switchFlag(to *bool, name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, Destination: to, DisableDefaultText: true}
}

func oneOf(s string, choices []string) error {
	if !slices.Contains(choices, s) {
		return errors.New("unknown; use one of " + strings.Join(choices, ", "))
	}
	return nil
}

func choiceFlag[T ~string](to *T, name, usage string, choices ...string) cli.Flag {
	return valueFlag(name, usage, string(*to), func(s string) error {
		*to = T(s)
		return oneOf(s, choices)
	}, choices...)
}

// countFlag also takes 1e6.
func countFlag(to *int, name, usage string, least, most int) cli.Flag {
	initial := ""
	if *to > 0 {
		initial = strconv.Itoa(*to)
	}
	return valueFlag(name, usage, initial, func(s string) error {
		n, err := strconv.ParseFloat(s, 64)
		if err != nil || n != math.Trunc(n) || n < float64(least) || n > float64(most) {
			return fmt.Errorf("give a whole number from %d to the limit of %s", least, text.Thousands(most))
		}
		*to = int(n)
		return nil
	})
}

// numberFlag takes the numbers for which valid holds; want describes them.
func numberFlag(to *float64, name, usage, want string, valid func(float64) bool) cli.Flag {
	return valueFlag(name, usage, fmt.Sprint(*to), func(s string) error {
		x, err := strconv.ParseFloat(s, 64)
		if err != nil || math.IsInf(x, 0) || !valid(x) {
			return errors.New("give " + want)
		}
		*to = x
		return nil
	})
}

func positive(x float64) bool { return x > 0 }

func toleranceFlag(to *float64) cli.Flag {
	return numberFlag(to, "tol", "the relative tolerance `X`", "a relative tolerance between 0 and 1, such as 1e-8",
		func(x float64) bool { return x > 0 && x < 1 })
}

func absoluteToleranceFlag(to *float64) cli.Flag {
	flag := numberFlag(to, "abs-tol", "also pass an objective that is within `X` of the optimum, in its own units",
		"a positive number in the objective's units, such as 1e-9", positive)
	flag.(*cli.GenericFlag).DefaultText = ""
	return flag
}

func seedFlag(to *uint64) cli.Flag {
	*to = 1
	return valueFlag("seed", "the random seed `S`", "1", func(s string) (err error) {
		if *to, err = strconv.ParseUint(s, 10, 64); err != nil {
			return errors.New("give a whole number, 0 or more")
		}
		return nil
	})
}

func nodesFlag(to *int) cli.Flag {
	const most = 1_000_000_000
	*to = crosscheck.DefaultNodes
	return countFlag(to, "nodes", "solve at most `N` relaxations for binary and integer variables", 1, most)
}

func jobsFlag(to *int) cli.Flag {
	return countFlag(to, "jobs", "run `J` trials at a time (default: one for each core)", 1, 1024)
}

var allSolvers = []crosscheck.Solver{
	crosscheck.Structured, crosscheck.StructuredFast, crosscheck.Barrier, crosscheck.BarrierPrimal,
}

func solverFlag(to *[]crosscheck.Solver, initial string) cli.Flag {
	var names, limits []string
	for _, s := range allSolvers {
		names = append(names, string(s))
		limits = append(limits, fmt.Sprintf("%s %s", s, text.Thousands(s.MaxSlots())))
	}
	usage := "run solver `NAME`; repeatable. Their limits in slots: " + strings.Join(limits, ", ")
	return valueFlag("solver", usage, initial, func(s string) error {
		*to = append(*to, crosscheck.Solver(s))
		return oneOf(s, names)
	}, names...)
}

// solvingFlags are those of each command that runs our solvers.
func solvingFlags(o *crosscheck.Options, jobs *int, solvers string) []cli.Flag {
	return []cli.Flag{
		solverFlag(&o.Solvers, solvers),
		toleranceFlag(&o.Tolerance),
		absoluteToleranceFlag(&o.AbsoluteTolerance),
		nodesFlag(&o.Nodes),
		jobsFlag(jobs),
	}
}

// setExamples are those of each command but audit, which takes no limits.
const setExamples = "tau=0.05 or p_max=400"

func setFlag(to *map[string]float64, examples string) cli.Flag {
	*to = map[string]float64{}
	usage := "give a value as `KEY=VALUE`, such as " + examples + "; repeatable"
	return valueFlag("set", usage, "", func(s string) error {
		key, number, _ := strings.Cut(s, "=")
		x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || math.IsNaN(x) {
			return errors.New("give a key and a number in SI units, such as tau=0.05")
		}
		(*to)[strings.TrimSpace(key)] = x
		return nil
	})
}

// fileFlags say how to read a file.
func fileFlags(o *binding.Options) []cli.Flag {
	const mapUsage = "name your column or variable for one of ours as `OURS=YOURS`, such as l=ell; repeatable"
	o.Map = map[string]string{}
	return []cli.Flag{
		setFlag(&o.Set, setExamples),
		valueFlag("map", mapUsage, "", func(s string) error {
			ours, theirs, _ := strings.Cut(s, "=")
			if o.Map[ours] = theirs; theirs == "" {
				return errors.New("give our key and your name for it, such as l=ell")
			}
			return nil
		}),
		valueFlag("ignore", "pass over the column or variable `NAME`; repeatable", "", func(s string) error {
			o.Ignore = append(o.Ignore, s)
			return nil
		}),
	}
}
