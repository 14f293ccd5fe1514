package main

import (
	"context"
	"log"
	"math"
	"os"
	"runtime"
	"time"

	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

const normModel = `param N; param a {1..N} default Uniform01(); param c {1..N} default Normal(0, 1); var x {1..N} >= 0;
minimize distance: sqrt(sum {i in 1..N} (x[i] - c[i])^2); subject to plane: sum {i in 1..N} a[i] * x[i] = 10;`

func models() {
	header("Models, from their text to the verdict",
		"model", "size", "time, verified", "reading, lifting and proving / solving")
	example := func(name string) string { return string(must(os.ReadFile("examples/models/" + name))) }
	for _, c := range []struct {
		name, text, size string
		data             map[string]float64
		trials           int
	}{
		{"`p1.mod`", example("p1.mod"), "N = 50", map[string]float64{"N": 50}, 21},
		{"`p1.mod`", example("p1.mod"), "N = 200", map[string]float64{"N": 200}, 5},
		{"`waterfilling.mod`", example("waterfilling.mod"), "100,000 channels",
			map[string]float64{"N": 1e5, "budget": 100}, 5},
		{"a norm", normModel, "3,000 variables", map[string]float64{"N": 3000}, 9},
		{"`users.mod`", example("users.mod"), "10 users, 1,000 slots", map[string]float64{"K": 10, "N": 1000}, 3},
	} {
		data := model.Data{}
		for name, value := range c.data {
			data[name] = model.Number(value)
		}
		collector.TuneForModel(collector.LargeModel)
		s := race(c.trials, func(k int) outcome {
			parse := func() *model.Model { return must(model.Parse("benchmark.mod", []byte(c.text))) }
			drawn := must(parse().Draw(data, 1, k)).Params
			runtime.GC()
			start := time.Now()
			in := must(parse().Instance(drawn))
			r := must(crosscheck.SolveModel(context.Background(), in, crosscheck.Options{}))
			seconds := time.Since(start).Seconds()
			return outcome{seconds, seconds/r.Runs[0].Seconds - 1, r.Verdict == verify.Verified}
		})[0]
		row(c.name, c.size, s.String(), text.Digits(median(s.proof), 2))
	}
}

// proofTally counts the files whose optimum or infeasibility is proven, and the
// proofs that contradict what is known.
type proofTally struct {
	proven, wrong int
	doubt         float64 // how far off a known optimum may be, as a share of it or of 1
}

// add returns the verdict, or why there is none.
func (t *proofTally) add(path string, want answer) string {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	in, err := must(model.Load(path)).Instance(nil)
	var r *crosscheck.Result
	if err == nil {
		r, err = crosscheck.SolveModel(ctx, in, crosscheck.Options{})
	}
	if err != nil {
		log.Printf("%s: no proof: %v", path, err)
		return "none"
	}
	margin := t.doubt * max(1, math.Abs(want.Objective))
	switch {
	case want.Status == "optimal" && (r.Lower > want.Objective+margin || r.Upper < want.Objective-margin),
		want.Status == "infeasible" && r.Verdict == verify.Verified,
		want.Status == "unbounded" && r.Lower > math.Inf(-1),
		want.Status == "optimal" && r.Conflict != nil:
		t.wrong++
		log.Printf("%s: %s %s", path, summary.Headline(r.Verdict, r.Reason), summary.Optimum(r))
		return "FALSE"
	case r.Verdict == verify.Verified || r.Conflict != nil:
		t.proven++
	}
	return string(r.Verdict)
}
