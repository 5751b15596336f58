package vec

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// precision is enough bits for a reference value to count as exact.
const precision = 160

func exact(x float64) *big.Float { return big.NewFloat(x).SetPrec(precision) }

// exactExpm1 sums the series for x/2¹⁶, and doubles the argument 16 times by
// e²ˣ - 1 = (eˣ - 1)(eˣ + 1).
func exactExpm1(x *big.Float) *big.Float {
	const halvings, terms = 16, 14
	small := new(big.Float).SetMantExp(x, -halvings)
	sum := exact(0)
	for n := terms; n > 0; n-- {
		sum.Add(sum, exact(1)).Mul(sum, small).Quo(sum, exact(float64(n)))
	}
	for range halvings {
		sum.Mul(sum, new(big.Float).Add(sum, exact(2)))
	}
	return sum
}

func exactExp(x *big.Float) *big.Float {
	power := exactExpm1(new(big.Float).Abs(x))
	power.Add(power, exact(1))
	if x.Sign() < 0 {
		power.Quo(exact(1), power)
	}
	return power
}

// newtonStep returns the solution of f(y) = x, where f' = exp, from a guess that
// is nearly right. A wrong guess gives a result far from itself.
func newtonStep(f func(*big.Float) *big.Float, x, guess float64) *big.Float {
	y := exact(guess)
	step := f(y)
	step.Sub(step, exact(x)).Quo(step, exactExp(y))
	return y.Sub(y, step)
}

// unitsOff returns the error of got, in units of the last place of want.
func unitsOff(got float64, want *big.Float) float64 {
	const lowestPlace = -1074
	lastPlace := max(want.MantExp(nil)-53, lowestPlace)
	difference := new(big.Float).Sub(exact(got), want)
	units, _ := difference.SetMantExp(difference, -lastPlace).Float64()
	return math.Abs(units)
}

// An elementary is a function under test.
type elementary struct {
	name      string
	kernels   []func(dst, x []float64) // the one that is chosen, and the portable one
	standard  func(float64) float64
	reference func(x, got float64) *big.Float
	arguments []float64
}

func elementaries() []elementary {
	const count = 300
	rng := rand.New(rand.NewPCG(1, 2))
	between := func(lo, hi float64) (x []float64) {
		for range count {
			x = append(x, lo+(hi-lo)*rng.Float64())
		}
		return x
	}
	magnitudes := func(sign float64, lowest, highest int) (x []float64) {
		for range count {
			x = append(x, math.Ldexp(sign*(1+rng.Float64()), lowest+rng.IntN(highest-lowest)))
		}
		return x
	}
	nearZero := slices.Concat(magnitudes(1, -60, 0), magnitudes(-1, -60, 0), magnitudes(1, -1074, -1000))
	powers := slices.Concat(nearZero, between(-2, 2), between(-45, 45), between(-746, 709), between(-746, -707),
		between(709, 709.78))
	large := append(magnitudes(1, -60, 1023), math.MaxFloat64)
	return []elementary{{
		name:      "Exp",
		kernels:   []func(dst, x []float64){Exp, expGo},
		standard:  math.Exp,
		reference: func(x, _ float64) *big.Float { return exactExp(exact(x)) },
		arguments: powers,
	}, {
		name:      "Expm1",
		kernels:   []func(dst, x []float64){Expm1, expm1Go},
		standard:  math.Expm1,
		reference: func(x, _ float64) *big.Float { return exactExpm1(exact(x)) },
		arguments: powers,
	}, {
		name:      "Log",
		kernels:   []func(dst, x []float64){Log, logGo},
		standard:  math.Log,
		reference: func(x, got float64) *big.Float { return newtonStep(exactExp, x, got) },
		arguments: slices.Concat(large, between(0.3, 3), between(1-1e-9, 1+1e-9), magnitudes(1, -1074, -1000)),
	}, {
		name:      "Log1p",
		kernels:   []func(dst, x []float64){Log1p, log1pGo},
		standard:  math.Log1p,
		reference: func(x, got float64) *big.Float { return newtonStep(exactExpm1, x, got) },
		arguments: slices.Concat(large, nearZero, between(-0.7, 2), between(-1, -1+1e-9)),
	}}
}

func sameValue(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestElementaryFunctionsAreAccurate(t *testing.T) {
	const mostUnits = 1.1
	for _, f := range elementaries() {
		got := make([]float64, len(f.arguments))
		for _, kernel := range f.kernels {
			kernel(got, f.arguments)
			for i, x := range f.arguments {
				if units := unitsOff(got[i], f.reference(x, got[i])); units > mostUnits {
					t.Errorf("%s(%v) = %v, which is %.2f units off", f.name, x, got[i], units)
				}
			}
		}
	}
}

func TestSpecialValues(t *testing.T) {
	common := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), -math.MaxFloat64, -746}
	own := map[string][]float64{
		"Exp":   {709.79, 1e10, math.MaxFloat64, 5e-324},
		"Expm1": {709.79, 1e10, math.MaxFloat64, -5e-324, -38},
		"Log":   {1, -1, -5e-324},
		"Log1p": {-1, -1.5, -5e-324},
	}
	for _, f := range elementaries() {
		arguments := slices.Concat(common, own[f.name])
		got := make([]float64, len(arguments))
		for _, kernel := range f.kernels {
			kernel(got, arguments)
			for i, x := range arguments {
				if want := f.standard(x); !sameValue(got[i], want) {
					t.Errorf("%s(%v) = %v, want %v", f.name, x, got[i], want)
				}
			}
		}
	}
}

func TestResultsDoNotDependOnPlace(t *testing.T) {
	const n = 20
	for _, f := range elementaries() {
		apply, x := f.kernels[0], f.arguments[:n]
		whole := make([]float64, n)
		apply(whole, x)
		for lo := range 4 {
			for hi := lo; hi <= n; hi++ {
				got := slices.Clone(x)
				apply(got[lo:hi], got[lo:hi])
				want := slices.Concat(x[:lo], whole[lo:hi], x[hi:])
				if !slices.EqualFunc(got, want, sameValue) {
					t.Fatalf("%s in place on [%d:%d] gives %v, want %v", f.name, lo, hi, got, want)
				}
			}
		}
	}
}

func BenchmarkElementary(b *testing.B) {
	const n = 512
	x, dst := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = float64(i+1) / 100
	}
	for _, f := range elementaries() {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				f.kernels[0](dst, x)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/element")
		})
	}
}
