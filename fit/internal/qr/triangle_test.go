package qr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func triangleOf(p int, x, y []float64) *Triangle {
	t := New(p)
	t.Add(x, y, nil)
	return t
}

// checkClose requires |got - want| ≤ tol·max(1, |want|) of each element.
func checkClose(t *testing.T, name string, got, want []float64, tol float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has length %d, want %d", name, len(got), len(want))
	}
	for i, w := range want {
		if !(math.Abs(got[i]-w) <= tol*max(1, math.Abs(w))) {
			t.Fatalf("%s[%d] = %v, want %v", name, i, got[i], w)
		}
	}
}

func checkSameBits(t *testing.T, name string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		t.Fatalf("%s: the bits differ", name)
	}
}

// checkGram requires RᵀR = AᵀA for A = diag(scale) [x y], which defines R
// whatever the rank.
func checkGram(t *testing.T, tri *Triangle, x, y, scale []float64) {
	t.Helper()
	p := tri.Predictors()
	a := mat.NewDense(len(y), p+1, nil)
	for i, s := range scale {
		for j, v := range x[i*p:][:p] {
			a.Set(i, j, s*v)
		}
		a.Set(i, p, s*y[i])
	}
	r := mat.NewDense(p+1, p+1, tri.Factor().Data)
	var got, want mat.Dense
	got.Mul(r.T(), r)
	want.Mul(a.T(), a)
	checkClose(t, "RᵀR", got.RawMatrix().Data, want.RawMatrix().Data, 1e-11)
}

func TestAddAndMerge(t *testing.T) {
	rng := newRand()
	for _, p := range []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 36, groupCols - 1, groupCols, groupCols + tileCols + 1, blockRows + 5} {
		for _, n := range []int{1, 7, 4 * lanes, 2*blockRows + 3} {
			t.Run(fmt.Sprintf("%dx%d", n, p), func(t *testing.T) {
				x, y, scale := normals(rng, n*p), normals(rng, n), normals(rng, n)
				before := slices.Concat(x, y, scale)
				whole := New(p)
				whole.Add(x, y, scale)
				checkGram(t, whole, x, y, scale)
				checkSameBits(t, "arguments of Add", slices.Concat(x, y, scale), before)

				merged := New(p)
				for _, cut := range [][2]int{{0, n / 3}, {n / 3, n / 3}, {n / 3, n}} {
					lo, hi := cut[0], cut[1]
					part := New(p)
					part.Add(x[lo*p:hi*p], y[lo:hi], scale[lo:hi])
					before := part.Data()
					merged.Merge(part)
					checkSameBits(t, "argument of Merge", part.Data(), before)
				}
				checkGram(t, merged, x, y, scale)
			})
		}
	}
}

// Identical columns leave rounding error of rounding error, which shrinks into
// the subnormal range. Reflectors made from it must still be orthogonal.
func TestSubnormalRemainders(t *testing.T) {
	const n, p = 50, 60
	x := slices.Repeat([]float64{0.1}, n*p)
	y := normals(newRand(), n)
	checkGram(t, triangleOf(p, x, y), x, y, ones[:n])

	x = normals(newRand(), n*p)
	for i := range n {
		x[i*p] *= 1e-322
	}
	checkGram(t, triangleOf(p, x, y), x, y, ones[:n])
}

// Values that are not finite must neither panic nor leak, through the pooled
// blocks, into other triangles.
func TestNotFinite(t *testing.T) {
	const n, p = 21, 6
	rng := newRand()
	x, y := normals(rng, n*p), normals(rng, n)
	want := triangleOf(p, x, y).Data()
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.MaxFloat64} {
		dirty := slices.Repeat([]float64{bad}, blockRows*(p+3))
		tri := triangleOf(p+3, dirty, dirty[:blockRows])
		tri.Merge(triangleOf(p+3, dirty, y))
		if tri.Finite() || !New(p).Finite() {
			t.Errorf("Finite is wrong for rows of %v, or for none", bad)
		}
		s := tri.Solve([]int{2, 0, 1})
		s.Condition()
		s.InverseR()
		s.SolveNormal(s.Coef)
		checkSameBits(t, "later triangle", triangleOf(p, x, y).Data(), want)
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	const n, p = 40, 9
	rng := newRand()
	x, y := normals(rng, n*p), normals(rng, n)
	tri := New(p)
	if allocs := testing.AllocsPerRun(200, func() { tri.Add(x, y, y) }); allocs != 0 {
		t.Errorf("Add allocates %v times", allocs)
	}
}

func TestSetColumnAndFactorAgreeWithData(t *testing.T) {
	const p = 10
	want := randomTriangle(p)
	r := want.Factor()
	got := New(p)
	for j := range p + 1 {
		column := make([]float64, j+1)
		for i := range column {
			column[i] = r.At(i, j)
		}
		got.SetColumn(j, column)
	}
	checkSameBits(t, "triangle", got.Data(), want.Data())
}

func TestMisusePanics(t *testing.T) {
	v := make([]float64, 8)
	for name, f := range map[string]func(){
		"negative p":    func() { New(-1) },
		"short x":       func() { New(2).Add(v, v, nil) },
		"short scale":   func() { New(1).Add(v, v, v[:7]) },
		"merge":         func() { New(1).Merge(New(2)) },
		"column":        func() { New(1).Solve([]int{1}) },
		"long gradient": func() { New(1).Solve(nil).SolveNormal(v) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			f()
		})
	}
}
