package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

func choices() {
	const nodeLimit = 10_000
	header("Binary variables, from the data to the verdict, in at most 10,000 nodes",
		"model", "size", "time, verified", "nodes", "most nodes", "widest gap left")
	collector.TuneForModel(0)
	for _, c := range []struct {
		name, size    string
		value, trials int
	}{
		{"offloading.mod", "K", 10, 21}, {"offloading.mod", "K", 30, 21}, {"offloading.mod", "K", 100, 21},
		{"tasks.mod", "N", 10, 21}, {"tasks.mod", "N", 20, 21}, {"tasks.mod", "N", 50, 15},
	} {
		m := must(model.Load("examples/models/" + c.name))
		nodes, widest := make([]float64, c.trials), 0.0
		s := race(c.trials, func(k int) outcome {
			drawn := must(m.Draw(model.Data{c.size: model.Number(float64(c.value))}, 1, k)).Params
			runtime.GC()
			start := time.Now()
			in := must(m.Instance(drawn))
			r := must(crosscheck.SolveModel(context.Background(), in, crosscheck.Options{Nodes: nodeLimit}))
			if last := r.Model.Steps[len(r.Model.Steps)-1]; k <= c.trials {
				nodes[k-1], widest = float64(last.Nodes), max(widest, last.Gap())
			}
			return outcome{seconds: time.Since(start).Seconds(), right: r.Verdict == verify.Verified}
		})[0]
		row("`"+c.name+"`", fmt.Sprintf("%s = %d", c.size, c.value), s.String(),
			text.Thousands(int(median(nodes))), text.Thousands(int(slices.Max(nodes))), summary.Small(widest))
	}
}
