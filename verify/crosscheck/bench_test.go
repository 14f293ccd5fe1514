package crosscheck

import (
	"fmt"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
)

func benchmarkSizes(b *testing.B, run func(*testing.B, []*formulation.Instance)) {
	for _, n := range []int{50, 1_000, 10_000, 100_000} {
		instances := make([]*formulation.Instance, max(2, 10_000/n))
		for k := range instances {
			instances[k] = scenario.Config{Slots: n, Seed: 1}.Trial(k + 1)
		}
		b.Run(fmt.Sprint("N=", n), func(b *testing.B) {
			b.ReportAllocs()
			run(b, instances)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/slot")
		})
	}
}

func BenchmarkSolver(b *testing.B) {
	for _, s := range []Solver{StructuredFast, Barrier} {
		b.Run(string(s), func(b *testing.B) {
			benchmarkSizes(b, func(b *testing.B, instances []*formulation.Instance) {
				for k := 0; b.Loop(); k++ {
					r, err := p1{instances[k%len(instances)]}.solve(b.Context(), s, 0, Options{Tolerance: 1e-9}, nil)
					if err != nil || r.Failure != "" {
						b.Fatal(r.Failure, err)
					}
				}
			})
		})
	}
}

func BenchmarkProof(b *testing.B) {
	benchmarkSizes(b, func(b *testing.B, instances []*formulation.Instance) {
		r, _ := p1{instances[0]}.solve(b.Context(), Barrier, 0, Options{Tolerance: 1e-9}, nil)
		for b.Loop() {
			if j, err := verify.Judge(instances[0], 1e-9, r.candidate); err != nil || j.Verdict != verify.Verified {
				b.Fatal(j, err)
			}
		}
	})
}
