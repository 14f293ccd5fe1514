package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"runtime"
	"time"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/verify/crosscheck"
)

const (
	// coneTrials is how many times each instance is solved, for a steady median.
	coneTrials = 9
	// patience is far more than any of these verdicts should take.
	patience = time.Minute
)

func cones() {
	header("Models with norms, as written for `barrier` and scaled by hand for ECOS; median times",
		"model", "verdict", "iterations", "`barrier`", "with the proof", "ECOS", "iterations", "time",
		"`barrier` / ECOS")
	collector.TuneForModel(collector.LargeModel)
	ecos := startPeer("Rscript", "conic_ecos.R")
	defer ecos.stop()
	for _, c := range []struct {
		name    string
		conic   func(model.Data) (p *convex.Program, unit float64)
		optimum float64
	}{
		{"cellfree", cellFree, 0.0015625627},
		{"wing", wing, 20144.030633},
		{"wing-start", wing, 10072.048728},
		{"wing-2000", wing, 201311.4798},
	} {
		m := must(model.Load("verify/crosscheck/testdata/cones/" + c.name + ".mod"))
		program, unit := c.conic(must(m.Instance(nil)).Params)
		var r *crosscheck.Result
		var theirs answer
		s := race(coneTrials, proving(func() (*model.Instance, error) { return m.Instance(nil) }, &r),
			func(int) outcome {
				theirs = ecos.solveConic(program)
				return outcome{seconds: theirs.Seconds}
			})
		row("`"+c.name+"`", verdictAbout(r, c.optimum), fmt.Sprint(iterationsIn(r.Runs[0].Trace)),
			summary.Duration(median(s[0].seconds)), summary.Duration(median(s[0].proof)),
			theirs.about(c.optimum, unit), fmt.Sprint(theirs.Iterations), summary.Duration(median(s[1].seconds)),
			times(s[0].overEach(s[1])))
	}
}

// proving solves an instance, and keeps the latest result. The outcome's seconds are the
// solver's, with any retries, and its proof is the whole time from the model to the verdict.
func proving(instance func() (*model.Instance, error), latest **crosscheck.Result) contender {
	return func(int) outcome {
		// A context would not do, since the judge takes none.
		defer time.AfterFunc(patience, func() { log.Fatalf("no verdict within %s", patience) }).Stop()
		runtime.GC()
		start := time.Now()
		*latest = must(crosscheck.SolveModel(context.Background(), must(instance()), crosscheck.Options{}))
		return outcome{seconds: (*latest).Runs[0].Seconds, proof: time.Since(start).Seconds()}
	}
}

// verdictAbout marks bounds that leave out the known optimum.
func verdictAbout(r *crosscheck.Result, optimum float64) string {
	if margin := publishedDoubt * math.Abs(optimum); r.Lower > optimum+margin || r.Upper < optimum-margin {
		return "FALSE"
	}
	return string(r.Verdict)
}

// about judges a peer's objective, which is in that unit, relative to the optimum however small that is.
func (a answer) about(optimum, unit float64) string {
	a.Objective *= unit / optimum
	return a.against(answer{Status: "optimal", Objective: 1})
}

// solveConic asks ECOS about a program of free variables, whose cones are second-order and come last.
func (p *peer) solveConic(program *convex.Program) (a answer) {
	sent := struct {
		linearProgram
		Linear int
		Cones  []int
	}{linearProgram: linearOf(program)}
	sent.Linear = len(sent.AtMost.Bounds)
	for _, c := range program.Cones {
		sent.Cones = append(sent.Cones, c.Order)
		sent.Linear -= c.Order
	}
	must(0, json.Unmarshal(p.ask(json.NewEncoder(p.in).Encode(sent)), &a))
	return a
}
