package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// orders straddle the tiles, the leaves, the strips and the blocks.
var orders = []int{1, 2, 5, 6, 8, 15, 16, 17, 25, 49, 97, 131, 270}

// random returns a view with a wider stride, whose margin is NaN.
func random(rng *rand.Rand, rows, cols int) Matrix {
	whole := New(rows+2, cols+3)
	for i := range whole.Data {
		whole.Data[i] = math.NaN()
	}
	m := whole.Slice(1, rows+1, 2, cols+2)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, rng.Float64()-0.5)
		}
	}
	return m
}

// poisonUpper puts NaN above the diagonal, where nothing may read or write.
func poisonUpper(m Matrix) Matrix {
	for i := range m.Rows {
		for j := i + 1; j < m.Cols; j++ {
			m.Set(i, j, math.NaN())
		}
	}
	return m
}

// randomTriangle returns a well-conditioned lower triangle.
func randomTriangle(rng *rand.Rand, n int) Matrix {
	l := poisonUpper(random(rng, n, n))
	for i := range n {
		l.Set(i, i, math.Sqrt(float64(n))*(1+rng.Float64()))
	}
	return l
}

// toGonum copies a matrix, with zero in place of NaN.
func toGonum(m Matrix) *mat.Dense {
	g := mat.NewDense(m.Rows, m.Cols, m.Clone().Data)
	g.Apply(func(_, _ int, v float64) float64 {
		if math.IsNaN(v) {
			return 0
		}
		return v
	}, g)
	return g
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func lowerOf(g mat.Matrix) Matrix {
	n, _ := g.Dims()
	return poisonUpper(Matrix{Rows: n, Cols: n, Stride: n, Data: mat.DenseCopyOf(g).RawMatrix().Data})
}

func checkClose(t *testing.T, what string, got Matrix, want mat.Matrix, lowerOnly bool) {
	t.Helper()
	for i := range got.Rows {
		for j, v := range got.Row(i) {
			ok := math.Abs(v-want.At(i, j)) <= 1e-12*(1+math.Abs(v))
			if lowerOnly && j > i {
				ok = math.IsNaN(v)
			}
			if !ok {
				t.Fatalf("%s, %d×%d: element (%d, %d) is %v, want %v", what, got.Rows, got.Cols, i, j, v, want.At(i, j))
			}
		}
		if i+1 < got.Rows && got.Stride > got.Cols && !math.IsNaN(got.At(i, got.Cols)) {
			t.Fatalf("%s wrote past the end of row %d", what, i)
		}
	}
}

// operand returns a random matrix of the given shape, stored either way.
func operand(rng *rand.Rand, rows, cols int) (Operand, mat.Matrix) {
	if rng.IntN(2) == 0 {
		m := random(rng, rows, cols)
		return m, toGonum(m)
	}
	m := random(rng, cols, rows)
	return m.T(), toGonum(m).T()
}

func TestProductsAgreeWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pick := func() int { return orders[rng.IntN(len(orders))] }
	for range 120 {
		rows, depth, cols := pick(), pick(), pick()
		a, ga := operand(rng, rows, depth)
		b, gb := operand(rng, depth, cols)

		c := random(rng, rows, cols)
		want := times(ga, gb)
		want.Scale(-2, want)
		want.Add(want, toGonum(c))
		AddProduct(c, -2, a, b)
		checkClose(t, "AddProduct", c, want, false)

		c = poisonUpper(random(rng, rows, rows))
		want = times(ga, ga.T())
		want.Scale(3, want)
		want.Add(want, toGonum(c))
		AddSquare(c, 3, a)
		checkClose(t, "AddSquare", c, want, true)
		c.Mirror()
		checkClose(t, "Mirror", c, toGonum(c).T(), false)

		x, product := random(rng, 1, depth).Row(0), random(rng, 1, rows).Row(0)
		MulVec(product, a, x)
		checkClose(t, "MulVec", Matrix{rows, 1, 1, product}, times(ga, mat.NewVecDense(depth, x)), false)

		c = random(rng, rows, depth)
		c.CopyFrom(a)
		checkClose(t, "CopyFrom", c, ga, false)
	}
}

func TestLowerProduct(t *testing.T) {
	const rows, n = 7, 2*blockDepth + 50
	rng := rand.New(rand.NewPCG(6, 6))
	a, l, c := random(rng, rows, n), toGonum(randomTriangle(rng, n)), New(rows, n)
	AddLowerProduct(c, a, Matrix{n, n, n, l.RawMatrix().Data})
	checkClose(t, "AddLowerProduct", c, times(toGonum(a), l), false)
}

func TestGramAgreesWithGonum(t *testing.T) {
	const rows = 300
	rng := rand.New(rand.NewPCG(7, 7))
	for _, n := range orders[1:] {
		x, shift, scale := random(rng, rows, n), random(rng, 1, n).Row(0), random(rng, 1, rows).Row(0)
		z := toGonum(x)
		z.Apply(func(i, j int, v float64) float64 { return (v - shift[j]) * scale[i] }, z)

		whole, withLast := NewGram(shift), NewGram(shift)
		whole.Add(x, nil, scale)
		whole.Sums().Clear()
		whole.Add(x.Slice(0, 1, 0, n), nil, scale[:1])
		whole.Add(x.Slice(1, rows, 0, n), nil, scale[1:])
		withLast.Add(x.Slice(0, rows, 0, n-1), mat.Col(nil, n-1, toGonum(x)), scale)
		for _, g := range []*Gram{whole, withLast} {
			checkClose(t, "Gram", poisonUpper(g.Sums().Clone()), times(z.T(), z), true)
		}
	}
}

func TestSolvesUndoProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, n := range orders {
		l := randomTriangle(rng, n)
		for _, sides := range []int{1, 7, 21, 100} {
			for op, g := range map[int]mat.Matrix{0: toGonum(l), 1: toGonum(l).T()} {
				triangle := []Operand{l, l.T()}[op]
				b := random(rng, n, sides)
				before := toGonum(b)
				Solve(triangle, b)
				checkClose(t, "Solve", Matrix{n, sides, sides, before.RawMatrix().Data}, times(g, toGonum(b)), false)

				x := mat.Col(nil, 0, before)
				SolveVec(triangle, x)
				checkClose(t, "SolveVec", Matrix{n, 1, 1, x}, toGonum(b), false)

				b = random(rng, sides, n)
				before = toGonum(b)
				SolveRight(b, triangle)
				checkClose(t, "SolveRight", Matrix{sides, n, n, before.RawMatrix().Data}, times(toGonum(b), g), false)
			}
		}
	}
}

func TestCholeskyAndInverses(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, n := range orders {
		l := toGonum(randomTriangle(rng, n))
		a := lowerOf(times(l, l.T()))
		if !Cholesky(a) {
			t.Fatalf("order %d is not positive definite", n)
		}
		checkClose(t, "Cholesky", a, l, true)

		var inverse mat.Dense
		if err := inverse.Inverse(l); err != nil {
			t.Fatal(err)
		}
		whole := a.Clone()
		InvertTriangle(a)
		checkClose(t, "InvertTriangle", a, &inverse, true)
		Invert(whole)
		checkClose(t, "Invert", whole, times(inverse.T(), &inverse), true)
	}
}

func TestCholeskyRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	for _, last := range []float64{4, 3, math.NaN(), math.Inf(1)} {
		if Cholesky(Matrix{2, 2, 2, []float64{1, 0, 2, last}}) {
			t.Errorf("[1 2; 2 %v] has a factor", last)
		}
	}
}

func TestAliasedColumnsAreLeftOut(t *testing.T) {
	const n = 150
	x := toGonum(random(rand.New(rand.NewPCG(4, 4)), 3*n, n))
	want := []int{0, 15, 16, 80, 149}
	for i := range 3 * n {
		x.Set(i, 0, 0)
		for _, j := range want[1:] {
			x.Set(i, j, x.At(i, j-1)-2*x.At(i, j/2))
		}
	}
	a := lowerOf(times(x.T(), x))
	floor := make([]float64, n)
	for j := range floor {
		floor[j] = 1e-10 * a.At(j, j)
	}
	if got := CholeskyInOrder(a, floor); !slices.Equal(got, want) {
		t.Fatalf("aliased columns are %v, want %v", got, want)
	}

	// The inverse is that of the other columns, with zeros for these.
	for _, j := range want {
		x.SetCol(j, make([]float64, 3*n))
	}
	cross := times(x.T(), x)
	for _, j := range want {
		cross.Set(j, j, 1)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(cross); err != nil {
		t.Fatal(err)
	}
	for _, j := range want {
		inverse.Set(j, j, 0)
	}
	ones := slices.Repeat([]float64{1}, n)
	sums := times(&inverse, mat.NewVecDense(n, ones))
	SolveVec(a, ones)
	SolveVec(a.T(), ones)
	checkClose(t, "SolveVec", Matrix{n, 1, 1, ones}, sums, false)
	Invert(a)
	checkClose(t, "Invert", a, &inverse, true)
}

func TestEmptyMatrices(t *testing.T) {
	c := New(3, 3)
	AddProduct(c, 1, New(3, 0), New(0, 3))
	AddSquare(c, 1, New(0, 3).T())
	Solve(New(0, 0), New(0, 3))
	Solve(c, New(3, 0))
	SolveRight(New(0, 3), c)
	SolveRight(New(3, 0), New(0, 0))
	Invert(New(0, 0))
	if !Cholesky(New(0, 0)) || slices.Max(c.Data) != 0 {
		t.Error("an empty matrix has no factor, or an empty sum is not zero")
	}
}

// positiveDefinite returns a matrix with a dominant diagonal.
func positiveDefinite(n int) Matrix {
	a := random(rand.New(rand.NewPCG(5, 5)), n, n).Clone()
	for i := range n {
		a.Set(i, i, float64(n))
	}
	return a
}

func TestNoResultDependsOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []float64
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		a := positiveDefinite(650)
		Cholesky(a)
		Invert(a)
		if first == nil {
			first = a.Data
		}
		if !slices.Equal(a.Data, first) {
			t.Errorf("%d cores give another inverse", cores)
		}
	}
}

func BenchmarkFactorizations(b *testing.B) {
	for _, n := range []int{250, 1128, 3900} {
		source, a := positiveDefinite(n), New(n, n)
		run := func(name string, flops float64, f func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					a.CopyFrom(source)
					f()
				}
				b.ReportMetric(flops*math.Pow(float64(n), 3)*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gflop/s")
			})
		}
		run("AddSquare", 1, func() { AddSquare(a, 1, source) })
		run("Cholesky", 1.0/3, func() { Cholesky(a) })
		run("InvertTriangle", 1.0/3, func() { InvertTriangle(a) })
		run("SquareTriangle", 1.0/3, func() { SquareTriangle(a) })
	}
}
