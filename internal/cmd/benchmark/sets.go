package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"wpmec/barrier"
	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/testkit/plain"
)

const (
	timeLimit = 20 * time.Second
	// An answer is right within this share of its optimum and of each row's largest term, or of 1.
	setTolerance = 1e-6
	// Published optima have some eight digits.
	publishedDoubt = 1e-7
)

var programFile = regexp.MustCompile(`(?i)\.[mq]ps(\.gz)?$`)

// answer is a solver's word on a program.
type answer struct {
	Status             string
	Objective, Seconds float64
	Iterations         int
	// Short says that the solver stopped short of its own tolerance, on a program with a matrix.
	// Its answer is judged as any other is.
	Short bool
}

func (a answer) agrees(want answer) bool {
	isClose := math.Abs(a.Objective-want.Objective) <= setTolerance*max(1, math.Abs(want.Objective))
	return a.Status == want.Status && (a.Status != "optimal" || isClose)
}

// knownOptima reads optima.tsv, of paths and of numbers or statuses, from the folder or the one above.
func knownOptima(folder string) map[string]answer {
	known := map[string]answer{}
	for _, folder := range []string{filepath.Join(folder, ".."), folder} {
		table, _ := os.ReadFile(filepath.Join(folder, "optima.tsv"))
		for line := range strings.Lines(string(table)) {
			file, value, _ := strings.Cut(strings.TrimSpace(line), "\t")
			want := answer{Status: value}
			if optimum, err := strconv.ParseFloat(value, 64); err == nil {
				want = answer{Status: "optimal", Objective: optimum}
			}
			known[filepath.Join(folder, file)] = want
		}
	}
	return known
}

// tally is how the programs of one folder fared.
type tally struct {
	programs, right, peerRight int
	short, peerShort           int // among the right ones
	seconds, ratios            []float64
	proofs                     proofTally
}

// setsIn lists the matching files under a folder, by the name of the folder that holds them.
func setsIn(folder string, name *regexp.Regexp) map[string][]string {
	sets := map[string][]string{}
	must(0, filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if err == nil && name.MatchString(path) {
			set := filepath.Base(filepath.Dir(path))
			sets[set] = append(sets[set], filepath.Clean(path))
		}
		return err
	}))
	return sets
}

// publicSets solves each MPS or QPS file under a folder, with every start at 1.
func publicSets(folder string) {
	sets := setsIn(folder, programFile)
	if len(sets) == 0 {
		return
	}
	collector.Tune(10_000)
	highs := startPeer("/usr/bin/python3", "highs.py")
	defer highs.stop()
	known, tallies := knownOptima(folder), map[string]*tally{}
	for _, set := range slices.Sorted(maps.Keys(sets)) {
		tallies[set] = &tally{proofs: proofTally{doubt: publishedDoubt}}
		for _, path := range sets[set] {
			tallies[set].add(path, known[path], highs)
		}
	}
	header("Public sets, 20 s each", "set", "programs", "`barrier` right", "median time", "HiGHS right",
		"`barrier` / HiGHS, median", "proven by `--model`", "false proofs")
	for _, set := range slices.Sorted(maps.Keys(tallies)) {
		t, peerRight, ratio := tallies[set], "–", "–"
		if t.ratios != nil {
			peerRight, ratio = fmt.Sprint(t.peerRight), times(median(t.ratios))
		}
		row(set, fmt.Sprint(t.programs), fmt.Sprint(t.right), summary.Duration(median(t.seconds)), peerRight, ratio,
			fmt.Sprint(t.proofs.proven), fmt.Sprint(t.proofs.wrong))
	}
}

// add solves one file. Without a known answer, HiGHS's stands in.
func (t *tally) add(path string, want answer, highs *peer) {
	in := must(must(model.Load(path)).Instance(nil))
	program := plain.Program(in)
	t.proofs.add(path, want)
	if in.Model.Maximize {
		want.Objective = -want.Objective
	}
	ours := solveProgram(program)
	if !slices.ContainsFunc(program.Objective, func(t convex.Term) bool { return t.Coupling != nil }) {
		theirs := highs.solveLinear(program)
		if want.Status == "" {
			want = theirs
		}
		if theirs.agrees(want) {
			t.peerRight++
		}
		t.ratios = append(t.ratios, ours.Seconds/theirs.Seconds)
	}
	t.programs, t.seconds = t.programs+1, append(t.seconds, ours.Seconds)
	if ours.agrees(want) {
		t.right++
	} else {
		log.Printf("%s: %s at %.10g, against %q at %.10g",
			path, ours.Status, ours.Objective, want.Status, want.Objective)
	}
}

func solveProgram(p *convex.Program) answer {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	start := time.Now()
	r, err := barrier.Minimize(ctx, p, nil)
	if err != nil {
		return answer{Status: err.Error(), Seconds: time.Since(start).Seconds()}
	}
	a := answer{r.Status.String(), r.Objective, time.Since(start).Seconds(), iterationsIn(r.Trace), false}
	if r.Status == barrier.Stalled && slices.ContainsFunc(p.Cones, convex.Cone.IsMatrix) {
		a.Status, a.Short = "optimal", true
	}
	return a.checked(p, r.X)
}

// iterationsIn leaves out the start, with which a trace begins.
func iterationsIn(trace []barrier.Iteration) int { return max(0, len(trace)-1) }

// linearProgram is how the peers get a program's linear part.
type linearProgram struct {
	Cost          []float64
	Ranges        [][2]*float64
	AtMost, Equal struct {
		Rows, Columns  []int
		Values, Bounds []float64
	}
}

func linearOf(program *convex.Program) (sent linearProgram) {
	ifFinite := func(x float64) *float64 {
		if math.IsInf(x, 0) {
			return nil
		}
		return &x
	}
	sent.Cost = make([]float64, len(program.Variables))
	for _, t := range program.Objective {
		sent.Cost[t.Var] += t.Coef
	}
	for _, v := range program.Variables {
		sent.Ranges = append(sent.Ranges, [2]*float64{ifFinite(v.Lower), ifFinite(v.Upper)})
	}
	for _, c := range program.Constraints {
		part := &sent.AtMost
		if c.Equality {
			part = &sent.Equal
		}
		for _, t := range c.Terms {
			part.Rows = append(part.Rows, len(part.Bounds))
			part.Columns = append(part.Columns, int(t.Var))
			part.Values = append(part.Values, t.Coef)
		}
		part.Bounds = append(part.Bounds, c.Bound)
	}
	return sent
}

func (p *peer) solveLinear(program *convex.Program) (a answer) {
	must(0, json.Unmarshal(p.ask(json.NewEncoder(p.in).Encode(linearOf(program))), &a))
	a.Objective += program.Constant
	return a
}
