package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// bench is one problem, with a factor in this package's form and one in gonum's.
type bench struct {
	Workspace
	a, d, out, factor, upper Matrix
}

func newBench(b *testing.B, n int) *bench {
	rng, s := rand.New(rand.NewPCG(1, 4)), &bench{}
	compact := func(m mat.Matrix) Matrix { return mat.DenseCopyOf(m).RawMatrix() }
	s.a = compact(wrap(definite(rng, n, 1e3)))
	factor, l := factorOf(b, &s.Workspace, s.a)
	d, _ := withSpectrum(rng, l, rotation(rng, n), func(_ int, r float64) float64 { return 4*r - 2 })
	s.d, s.out, s.factor, s.upper = compact(wrap(d)), clone(s.a), factor, compact(l.T())
	return s
}

// compare times both at each order. cubes is the number of operations over n³, or 0 for no rate.
func compare(b *testing.B, cubes float64, own, gonum func(s *bench)) {
	for _, n := range []int{2, 5, 10, 20, 50, 100, 250, 500} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s := newBench(b, n)
			run := func(name string, kernel func(s *bench)) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						kernel(s)
					}
					if cubes > 0 {
						b.ReportMetric(cubes*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "GFlop/s")
					}
				})
			}
			run("own", own)
			run("gonum", gonum)
		})
	}
}

func symmetric(a Matrix) blas64.Symmetric {
	return blas64.Symmetric{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: blas.Upper}
}

func triangular(a Matrix) blas64.Triangular {
	return blas64.Triangular{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: blas.Upper, Diag: blas.NonUnit}
}

func BenchmarkMultiply(b *testing.B) {
	compare(b, 2, func(s *bench) {
		s.Multiply(s.out, s.a, s.d)
	}, func(s *bench) {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, s.a, s.d, 0, s.out)
	})
}

func BenchmarkCholesky(b *testing.B) {
	compare(b, 1.0/3, func(s *bench) {
		copy(s.out.Data, s.a.Data)
		s.Cholesky(s.out)
	}, func(s *bench) {
		copy(s.out.Data, s.a.Data)
		lapack64.Potrf(symmetric(s.out))
	})
}

func BenchmarkInverse(b *testing.B) {
	compare(b, 2.0/3, func(s *bench) {
		s.Inverse(s.out, s.factor)
	}, func(s *bench) {
		copy(s.out.Data, s.upper.Data)
		lapack64.Potri(triangular(s.out))
	})
}

func BenchmarkLeastEigenvalue(b *testing.B) {
	const workPerRow = 40 // enough for Syev to work in blocks
	var room []float64
	compare(b, 0, func(s *bench) {
		s.LeastEigenvalue(s.factor, s.d, -1)
	}, func(s *bench) {
		n := s.d.Rows
		work := grow(&room, (1+workPerRow)*n)
		copy(s.out.Data, s.d.Data)
		blas64.Trsm(blas.Left, blas.Trans, 1, triangular(s.upper), s.out)
		blas64.Trsm(blas.Right, blas.NoTrans, 1, triangular(s.upper), s.out)
		lapack64.Syev(lapack.EVNone, symmetric(s.out), work[:n], work[n:], workPerRow*n)
	})
}
