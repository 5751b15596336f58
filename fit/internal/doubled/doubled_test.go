package doubled

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exact(a Number) *big.Float {
	sum := big.NewFloat(a.Hi).SetPrec(500)
	return sum.Add(sum, big.NewFloat(a.Lo))
}

func times(a, b Number) *big.Float { return new(big.Float).Mul(exact(a), exact(b)) }

func randomNumber(rng *rand.Rand) Number { return Sum(rng.NormFloat64(), 1e-16*rng.NormFloat64()) }

func checkWithin(t *testing.T, what string, got Number, want *big.Float, tolerance float64) {
	t.Helper()
	gap, _ := new(big.Float).Sub(exact(got), want).Float64()
	if math.Abs(gap) > tolerance || got.Hi+got.Lo != got.Hi {
		t.Fatalf("%s = %v, which is off by %v or not normalized", what, got, gap)
	}
}

func TestArithmeticAgreesWithBigFloats(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		a, b := randomNumber(rng), randomNumber(rng)
		plainA, plainB := Number{Hi: a.Hi}, Number{Hi: b.Hi}
		checkWithin(t, "Sum", Sum(a.Hi, b.Lo), exact(Number{a.Hi, b.Lo}), 0)
		product := Product(a.Hi, b.Hi)
		checkWithin(t, "Product", product, times(plainA, plainB), 0)

		checkWithin(t, "Minus", a.Minus(b), new(big.Float).Sub(exact(a), exact(b)), 1e-31*(math.Abs(a.Hi)+math.Abs(b.Hi)))
		checkWithin(t, "Times", a.Times(b), times(a, b), 1e-31*math.Abs(product.Hi))
		checkWithin(t, "Scaled", a.Scaled(b.Hi), times(a, plainB), 1e-31*math.Abs(product.Hi))
		checkWithin(t, "Reciprocal", a.Reciprocal(), new(big.Float).Quo(big.NewFloat(1), exact(a)), 1e-31/math.Abs(a.Hi))
		square := a.Times(a)
		checkWithin(t, "Sqrt", square.Sqrt(), new(big.Float).Sqrt(exact(square)), 1e-31*math.Abs(a.Hi))
	}
}

func TestVectorsAgreeWithBigFloats(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	random := func(n int, plain bool) Vector {
		v := NewVector(n)
		for i := range n {
			v.Set(i, randomNumber(rng))
		}
		if plain {
			return Plain(v.Hi)
		}
		return v
	}
	for n := range 20 {
		for kind := range 4 {
			x, y := random(n, kind&1 != 0), random(n+1, kind&2 != 0)
			want := exact(Number{})
			for i := range n {
				want.Add(want, times(x.At(i), y.At(i)))
			}
			checkWithin(t, "Dot", Dot(x, y), want, 1e-29)

			a, sum := randomNumber(rng), NewVector(n+1)
			sum.Add(y)
			sum.AddScaled(a, x)
			for i := range n {
				checkWithin(t, "AddScaled", sum.At(i), new(big.Float).Add(exact(y.At(i)), times(a, x.At(i))), 1e-30)
			}
			checkWithin(t, "the element after", sum.At(n), exact(y.At(n)), 0)
		}
	}
}

func TestSparseProductsAgreeWithAddScaled(t *testing.T) {
	const width, height = 2 * Lanes, 3
	rng := rand.New(rand.NewPCG(3, 3))
	starts, columns := []int32{0, 2, 2, 3}, []int32{0, 2, 2}
	values, z := []float64{0.1, -0.7, 1.3}, make([]float64, 3*width)
	for i := range z {
		z[i] = rng.NormFloat64()
	}
	got, want := NewVector(height*width), NewVector(height*width)
	got.AddSparseProduct(starts, columns, values, z, width)
	for k, row := range []int{0, 0, 2} {
		at := int(columns[k]) * width
		want.Slice(at, at+width).AddScaled(Number{Hi: values[k]}, Plain(z[row*width:][:width]))
	}
	for i := range got.Len() {
		checkWithin(t, "AddSparseProduct", got.At(i), exact(want.At(i)), 1e-31)
	}

	defer func() {
		if recover() == nil {
			t.Error("a column out of range does not panic")
		}
	}()
	got.AddSparseProduct(starts, []int32{0, 2, height}, values, z, width)
}

func TestOuterProductsStopBeforeRowsThatTheyCannotAdd(t *testing.T) {
	const tooMany = 4
	values := []float64{0.1, 0.3, 0.7, 1, 1, 1, 1}
	for _, last := range [][]int32{{0, 1, 2, 4}, {2, 1}, {2, 2}, {0, 3}} {
		diagonal := NewVector(5)
		lower := []Vector{{}, NewVector(1), NewVector(2), {}, NewVector(4)}
		columns := append([]int32{0, 2, 4}, last...)
		starts := []int32{0, 3, 3, int32(len(columns))}
		if added := AddOuterProducts(diagonal, lower, starts, columns, values, tooMany); added != 2 {
			t.Fatalf("before the row %v, %d rows were added", last, added)
		}
		for k, i := range columns[:3] {
			checkWithin(t, "the diagonal", diagonal.At(int(i)), exact(Product(values[k], values[k])), 0)
			for m, j := range columns[:k] {
				checkWithin(t, "the lower part", lower[i].At(int(j)), exact(Product(values[k], values[m])), 0)
			}
		}
	}
}

// Equal terms are the hard case, since their rounding errors do not cancel.
func TestLongSumsKeepTheirDigits(t *testing.T) {
	const terms = 1 << 18
	x := Plain([]float64{0.1, 0.3, 0.7, 1.1, 1.3})
	sum := NewVector(x.Len())
	for range terms {
		sum.AddScaled(Number{Hi: 0.9}, x)
	}
	for i := range x.Len() {
		checkWithin(t, "the sum", sum.At(i), times(Number{Hi: 0.9 * terms}, x.At(i)), 1e-26*terms)
	}
}

func BenchmarkKernels(b *testing.B) {
	const n = 1000
	x, y := NewVector(n), NewVector(n)
	for name, f := range map[string]func(){
		"Dot":       func() { Dot(x, y) },
		"AddScaled": func() { y.AddScaled(Number{Hi: 2}, x) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/element")
		})
	}
}
