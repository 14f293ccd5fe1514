package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// orders lie on both sides of the sizes of tiles, strips and parts.
var orders = []int{1, 2, 3, 4, 5, 7, 8, 9, 12, 13, 17, 23, 24, 25, 33, 48, 50, 75, 131}

// eachKernel runs a test on every kernel that the processor has, down to the portable one.
func eachKernel(t *testing.T, test func(t *testing.T, w *Workspace, rng *rand.Rand)) {
	own := lanes
	defer func() { lanes = own }()
	for lanes = own; lanes >= 0; lanes -= 4 {
		t.Run(fmt.Sprint(lanes, " lanes"), func(t *testing.T) { test(t, &Workspace{}, rand.New(rand.NewPCG(1, 1))) })
	}
}

// spoil fills the workspace with NaN, which would spread if a kernel relied on what it holds.
func spoil(w *Workspace) *Workspace {
	for _, room := range [][]float64{w.strip, w.square, w.basis, w.vectors} {
		for k := range room {
			room[k] = math.NaN()
		}
	}
	return w
}

// gap fills the room between rows. It would show in any sum that took it in.
const gap = 1e100

// normals draws a matrix with gaps between its rows.
func normals(rng *rand.Rand, rows, columns int) Matrix {
	a := Matrix{Rows: rows, Cols: columns, Stride: max(1, columns+rng.IntN(3)*rng.IntN(columns+1))}
	a.Data = slices.Repeat([]float64{gap}, rows*a.Stride)
	for i := range rows {
		for j := range columns {
			a.Data[i*a.Stride+j] = rng.NormFloat64()
		}
	}
	return a
}

func clone(a Matrix) Matrix {
	a.Data = slices.Clone(a.Data)
	return a
}

func wrap(a Matrix) *mat.Dense {
	var m mat.Dense
	m.SetRawMatrix(a)
	return &m
}

// withGaps copies a matrix into one with gaps.
func withGaps(rng *rand.Rand, a mat.Matrix) Matrix {
	rows, columns := a.Dims()
	out := normals(rng, rows, columns)
	wrap(out).Copy(a)
	return out
}

// checkClose compares the gaps too.
func checkClose(t *testing.T, got, want Matrix, allowed float64) {
	t.Helper()
	for k, entry := range want.Data {
		if !(math.Abs(got.Data[k]-entry) <= allowed) {
			t.Fatalf("%d × %d: entry (%d, %d) is %g, want %g",
				got.Rows, got.Cols, k/got.Stride, k%got.Stride, got.Data[k], entry)
		}
	}
}

// congruent returns b·a·bᵀ, exactly symmetric.
func congruent(b, a mat.Matrix) *mat.Dense {
	var half, whole, sum mat.Dense
	half.Mul(b, a)
	whole.Mul(&half, b.T())
	sum.Add(&whole, whole.T())
	sum.Scale(0.5, &sum)
	return &sum
}

func rotation(rng *rand.Rand, n int) *mat.Dense {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(wrap(normals(rng, n, n)))
	qr.QTo(&q)
	return &q
}

// definite draws a matrix whose eigenvalues fall from 1 towards 1/condition.
func definite(rng *rand.Rand, n int, condition float64) Matrix {
	values := make([]float64, n)
	for k := range values {
		values[k] = math.Pow(condition, -float64(k)/float64(n))
	}
	return withGaps(rng, congruent(rotation(rng, n), mat.NewDiagDense(n, values)))
}

// factorOf returns the factor of a, and L written out.
func factorOf(t testing.TB, w *Workspace, a Matrix) (factor Matrix, l *mat.Dense) {
	t.Helper()
	factor, l = clone(a), mat.NewDense(a.Rows, a.Rows, nil)
	if !spoil(w).Cholesky(factor) {
		t.Fatalf("order %d: a definite matrix was refused", a.Rows)
	}
	for i := range a.Rows {
		for j := range i {
			l.Set(i, j, factor.Data[j*a.Stride+i])
		}
		l.Set(i, i, 1/factor.Data[i*a.Stride+i])
	}
	return factor, l
}

func TestProductsAgreeWithGonum(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		shapes := [][3]int{{maxRows + 3, 53, maxDepth + 5}, {3, 101, 333}, {99, 101, 1}, {70, 70, 70}}
		for range 600 {
			shapes = append(shapes, [3]int{rng.IntN(14), rng.IntN(52), rng.IntN(40)})
		}
		for _, shape := range shapes {
			m, n, k := shape[0], shape[1], shape[2]
			a, b, got := normals(rng, m, k), normals(rng, k, n), normals(rng, m, n)
			want := clone(got)
			spoil(w).SubtractProduct(got, a, b)
			blas64.Gemm(blas.NoTrans, blas.NoTrans, -1, a, b, 1, want)
			checkClose(t, got, want, 1e-12)
			spoil(w).Multiply(got, a, b)
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, a, b, 0, want)
			checkClose(t, got, want, 1e-12)
		}
	})
}

func TestShortDataPanics(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for short := range 3 {
			m := [3]Matrix{normals(rng, 5, 5), normals(rng, 5, 5), normals(rng, 5, 5)}
			m[short].Data = m[short].Data[:4*m[short].Stride+4]
			func() {
				defer func() { _ = recover() }()
				w.Multiply(m[0], m[1], m[2])
				t.Errorf("matrix %d was overrun", short)
			}()
		}
	})
}

func TestCholeskyIsBackwardStable(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range orders {
			for _, condition := range []float64{10, 1e15} {
				a := definite(rng, n, condition)
				factor, l := factorOf(t, w, a)
				wrap(factor).Mul(l, l.T())
				checkClose(t, factor, a, 2e-15)
			}
		}
	})
}

func TestCholeskyRefusesBadPivots(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range orders {
			good := definite(rng, n, 10)
			for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
				a, i, j := clone(good), rng.IntN(n), rng.IntN(n)
				if bad == 0 {
					j = i
				}
				a.Data[i*a.Stride+j], a.Data[j*a.Stride+i] = bad, bad
				if w.Cholesky(a) {
					t.Errorf("order %d: %g at (%d, %d) was accepted", n, bad, i, j)
				}
			}
		}
	})
}

func TestInverseAgreesWithGonum(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range orders {
			a, got := definite(rng, n, 100), normals(rng, n, n)
			want := clone(got)
			if err := wrap(want).Inverse(wrap(a)); err != nil {
				t.Fatal(err)
			}
			factor, _ := factorOf(t, w, a)
			spoil(w).Inverse(got, factor)
			checkClose(t, got, want, 1e-11)
			if !mat.Equal(wrap(got), wrap(got).T()) {
				t.Errorf("order %d: it is not symmetric", n)
			}
		}
	})
}

func TestDivideByTransposedUndoesAProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range orders {
			factor, l := factorOf(t, w, definite(rng, n, 100))
			want := normals(rng, 1+rng.IntN(60), n)
			got := clone(want)
			wrap(got).Mul(wrap(want), l.T())
			spoil(w).DivideByTransposed(got, withGaps(rng, wrap(factor).T()))
			checkClose(t, got, want, 1e-12)
		}
	})
}

func TestOrderZero(t *testing.T) {
	var w Workspace
	w.Inverse(Matrix{}, Matrix{})
	if !w.Cholesky(Matrix{}) || w.LeastEigenvalue(Matrix{}, Matrix{}, -1) != -1 {
		t.Error("an empty matrix is definite, and limits no step")
	}
}

// useAll returns a function that runs every kernel, and leaves its results in out.
func useAll(n int) (use func(), out []float64) {
	rng, w := rand.New(rand.NewPCG(1, 2)), &Workspace{}
	a, d := definite(rng, n, 100), withGaps(rng, congruent(rotation(rng, n), wrap(normals(rng, n, n))))
	factor, inverse, product := clone(a), clone(a), clone(a)
	return func() {
		copy(factor.Data, a.Data)
		w.Cholesky(factor)
		w.Inverse(inverse, factor)
		w.Multiply(product, inverse, d)
		product.Data[0] += w.LeastEigenvalue(factor, d, -1)
	}, product.Data
}

func TestAGrownWorkspaceDoesNotAllocate(t *testing.T) {
	for _, n := range []int{3, 20, 70} {
		if use, _ := useAll(n); testing.AllocsPerRun(2, use) > 0 {
			t.Errorf("order %d allocates", n)
		}
	}
}

func TestVectorsOfBothSizesGiveTheSameBits(t *testing.T) {
	if lanes != 8 {
		t.Skip("the processor has no AVX-512")
	}
	defer func() { lanes = 8 }()
	for _, n := range orders {
		use, out := useAll(n)
		lanes = 8
		use()
		wide := slices.Clone(out)
		lanes = 4
		use()
		if !slices.Equal(wide, out) {
			t.Errorf("order %d differs", n)
		}
	}
}
