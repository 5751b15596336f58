package covariance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/internal/testkit/check"
)

func square(values ...float64) dense.Matrix {
	n := int(math.Sqrt(float64(len(values))))
	return dense.Matrix{Rows: n, Cols: n, Stride: n, Data: values}
}

func TestRootHasTheRankAndGivesTheMatrixBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		width := 2 + random.IntN(40)
		rank := 1 + random.IntN(width-1) // the first coefficient has no variance
		vectors := dense.New(rank, width)
		for j := 1; j < width; j++ {
			scale := math.Pow(10, 40*random.Float64()-20)
			for c := range rank {
				vectors.Set(c, j, scale*random.NormFloat64())
			}
		}
		v := Matrix(Vectors(vectors), width)
		root, ok := Root(v)
		if !ok || len(root) != rank {
			t.Fatalf("a matrix of order %d and rank %d gives %d vectors, and %v", width, rank, len(root), ok)
		}
		got, stdErrs := Matrix(root, width), StdErrs(Vectors(vectors), width)
		for i := range width {
			for j := range width {
				if math.Abs(got.At(i, j)-v.At(i, j)) > 1e-12*stdErrs[i]*stdErrs[j] {
					t.Fatalf("cell %d, %d is %v, not %v", i, j, got.At(i, j), v.At(i, j))
				}
			}
		}
	}
}

func TestRootRefusesWhatIsNoCovariance(t *testing.T) {
	for _, v := range []dense.Matrix{
		square(-1e-30),
		square(math.NaN()),
		square(1, 0, math.Inf(1), 1),
		square(1e-20, 0, 1.001, 1e20),
		square(1, 0, 0, 1, 1, 0, 1, 0.5, 1), // whose pivots are 1, 0 and 0
	} {
		if _, ok := Root(v); ok {
			t.Errorf("%v has a root", v.Data)
		}
	}
}

// The expected values are from testdata/repair.py.
func TestRepairKeepsTheDigitsOfSmallVariances(t *testing.T) {
	v := square(1, 0, 0, 0, 0.9, 1, 0, 0, -0.6, 0.8, 1, 0, 0.1, 0.3, 0.2, 1)
	scale := []float64{1, 1e-9, 1e4, 1e-5}
	for i := range scale {
		for j := range scale {
			v.Set(i, j, v.At(i, j)*scale[i]*scale[j])
		}
	}
	root, ok := Repair(v)
	repaired := Matrix(root, 4)
	for j, want := range []float64{1.0, 3.74204946212496e-18, 100000000.0, 1.0e-10} {
		check.CloseRatio(t, fmt.Sprint("variance ", j, ", ", ok), []float64{repaired.At(j, j)}, []float64{want}, 1e-10)
	}
}

// triangularRoot has more vectors than one band, which are zero before their own index or after it.
func triangularRoot(random *rand.Rand, width int, upper bool) dense.Matrix {
	m := dense.New(width, width)
	for c := range width {
		for j := range width {
			if j == c || (j > c) == upper {
				m.Set(c, j, random.NormFloat64()/10)
			}
		}
	}
	return m
}

func TestProductsByBandsAreThoseOfWholeMatrices(t *testing.T) {
	const width = 300
	random := rand.New(rand.NewPCG(5, 6))
	bread, meat := triangularRoot(random, width, false), triangularRoot(random, width, true)
	breadRoot, meatRoot := mat.NewDense(width, width, bread.Data), mat.NewDense(width, width, meat.Data)
	var b, want mat.Dense
	b.Mul(breadRoot.T(), breadRoot)
	want.Mul(meatRoot, &b)
	check.Close(t, "bread", Matrix(Vectors(bread), width).Data, b.RawMatrix().Data, 1e-13)
	check.Close(t, "sandwich", slices.Concat(Sandwich(Vectors(bread), Vectors(meat), width)...), want.RawMatrix().Data, 1e-13)
}

func TestStdErrsNeitherOverflowNorUnderflow(t *testing.T) {
	got := StdErrs([][]float64{{3e200, 3e-200, 3}, {4e200, 4e-200, 4}}, 3)
	check.CloseRatio(t, "errors", got, []float64{5e200, 5e-200, 5}, 1e-15)
}
