package ldl

import "golang.org/x/sys/cpu"

// gonum's kernels stop at SSE2, which leaves a large factorisation four times slower.
var hasTile = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// tile sets 4 × 8 entries of out to 4 rows of a, each k long, times 8 columns of
// b. The rows of out and b are stride apart.
//
//go:noescape
func tile(out, a, b *float64, k, stride int)
