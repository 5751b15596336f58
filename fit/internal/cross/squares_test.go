package cross

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/internal/testkit/check"
)

// awkwardProblem returns a random design of factors and numbers, badly scaled
// and often of deficient rank.
func awkwardProblem(rng *rand.Rand) problem {
	n, levels := 40+rng.IntN(900), 2+rng.IntN(60)
	ones, codes := constant(n, 1), randomCodes(rng, n, levels)
	times := generate(n, func(int) float64 { return 1.7e9 + float64(rng.IntN(10000)) })
	years := generate(n, func(int) float64 { return 1990 + float64(rng.IntN(30)) })
	of := func(x []float64, f func(float64) float64) column {
		return numbers(generate(n, func(i int) float64 { return f(x[i]) }))
	}
	terms := []func() []column{
		func() []column { return indicators(codes, rng.IntN(2), levels, ones) },
		func() []column { return indicators(codes, rng.IntN(2), levels, normals(rng, n)) },
		func() []column { return indicators(randomCodes(rng, n, 5), rng.IntN(2), 5, times) },
		func() []column { return indicators(randomCodes(rng, n, 9), 1, 12, ones) }, // some are empty
		func() []column { // a factor in which the first is nested
			regions := make([]int, n)
			for i, code := range codes {
				regions[i] = code / 4
			}
			return indicators(regions, 1, levels/4+1, ones)
		},
		func() []column { // sum coding, whose last level is a long row
			columns := indicators(codes, 0, levels, ones)
			for _, c := range columns[:levels-1] {
				floats.Sub(c.values, columns[levels-1].values)
			}
			return columns[:levels-1]
		},
		func() []column { return []column{numbers(times)} },
		func() []column { return []column{of(times, func(t float64) float64 { return (t - 1.7e9) / 60 })} },
		func() []column {
			return []column{numbers(generate(n, func(i int) float64 { return 0.1 * float64(codes[i]) }))}
		},
		func() []column {
			square := of(years, func(y float64) float64 { return y * y })
			cube := of(years, func(y float64) float64 { return y * y * y })
			return []column{numbers(years), square, cube}
		},
	}
	p := problem{y: generate(n, func(i int) float64 { return 1e3 + years[i] + rng.NormFloat64() })}
	if rng.IntN(4) > 0 {
		p.columns = []column{numbers(ones)}
	}
	for _, k := range rng.Perm(len(terms))[:1+rng.IntN(4)] {
		p.columns = append(p.columns, terms[k]()...)
	}
	for j, c := range p.columns {
		p.columns[j].values = floats.ScaleTo(make([]float64, n), math.Pow(10, float64(rng.IntN(120)-60)), c.values)
	}
	if rng.IntN(2) == 0 {
		p.scale = generate(n, func(int) float64 { return float64(rng.IntN(20)) * math.Exp(rng.NormFloat64()) })
	}
	return p
}

// checkSameFit requires the same aliased columns, and otherwise agreement to
// within the tolerance. Coefficients are measured against their errors too.
func checkSameFit(t *testing.T, got, want *qr.Triangle, tolerance func(*qr.Solution) float64) {
	t.Helper()
	all := firstColumns(want.Predictors())
	a, b := got.Solve(all), want.Solve(all)
	if !slices.Equal(a.Kept, b.Kept) {
		t.Fatalf("kept %v, want %v", a.Kept, b.Kept)
	}
	limit, length := tolerance(b), math.Sqrt(want.Solve(nil).RSS)
	gotErrors, wantErrors := a.UnitErrors(), b.UnitErrors()
	for k, unit := range wantErrors {
		if !(math.Abs(a.Coef[k]-b.Coef[k]) <= limit*(math.Abs(b.Coef[k])+unit*length) && math.Abs(gotErrors[k]-unit) <= limit*unit) {
			t.Fatalf("column %d has %v ± %v, want %v ± %v to %.2g", b.Kept[k], a.Coef[k], gotErrors[k], b.Coef[k], unit, limit)
		}
	}
	if !(math.Abs(math.Sqrt(a.RSS)-math.Sqrt(b.RSS)) <= limit*length) {
		t.Fatalf("RSS is %v, want %v", a.RSS, b.RSS)
	}
}

// errorOfQR is what the QR itself may lose.
func errorOfQR(s *qr.Solution) float64 { return 3e-15 * (s.Condition() + 10) }

func mustFactor(t *testing.T, q *Squares) *qr.Triangle {
	t.Helper()
	triangle, ok := q.Triangle()
	if !ok {
		t.Fatal("the cross-products were refused")
	}
	return triangle
}

func TestSparseRowsAgreeWithTheQR(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := awkwardProblem(rand.New(rand.NewPCG(seed, 3)))
			got := mustFactor(t, p.gather(t, Plan{Width: len(p.columns)}, true))
			checkSameFit(t, got, p.byQR(), errorOfQR)
		})
	}
}

// What is left of the last column is 1e-10 of it, whose square plain precision loses.
func TestANearlyConstantColumnIsKept(t *testing.T) {
	const n, levels = 300, 20
	rng := rand.New(rand.NewPCG(10, 10))
	spread := generate(n, func(int) float64 { return float64(rng.IntN(4)) })
	p := problem{columns: withFactor(rng, n, levels, spread), y: normals(rng, n)}
	want := p.byQR().Solve(firstColumns(levels + 1))

	floats.AddConst(1e10, spread)
	got := mustFactor(t, p.gather(t, Plan{Width: levels + 1}, true)).Solve(firstColumns(levels + 1))
	if len(got.Kept) != levels+1 {
		t.Fatalf("kept only %v", got.Kept)
	}
	check.CloseRatio(t, "slope, its error, and RSS",
		[]float64{got.Coef[levels], got.UnitErrors()[levels], got.RSS},
		[]float64{want.Coef[levels], want.UnitErrors()[levels], want.RSS}, 1e-10)
}

// exactFactor returns the L of [X y] with full rank, from 400-bit arithmetic.
func exactFactor(p problem) [][]float64 {
	exact := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(400) }
	columns := append(slices.Clone(p.columns), numbers(p.y))
	l, rounded := make([][]*big.Float, len(columns)), make([][]float64, len(columns))
	for i, a := range columns {
		for k, b := range columns[:i+1] {
			sum := exact(0)
			for row, v := range a.values {
				if v != 0 && b.values[row] != 0 {
					sum.Add(sum, new(big.Float).Mul(exact(v), exact(b.values[row])))
				}
			}
			for j := range k {
				sum.Sub(sum, new(big.Float).Mul(l[i][j], l[k][j]))
			}
			if k < i {
				sum.Quo(sum, l[k][k])
			} else {
				sum.Sqrt(sum)
			}
			nearest, _ := sum.Float64()
			l[i] = append(l[i], sum)
			rounded[i] = append(rounded[i], nearest)
		}
	}
	return rounded
}

// The QR gets only about 7 digits of the last diagonal elements here.
func TestSparseFactorIsRightToItsLastDigits(t *testing.T) {
	const n = 400
	rng := rand.New(rand.NewPCG(4, 4))
	years := generate(n, func(int) float64 { return 1990 + float64(rng.IntN(30)) })
	p := problem{columns: withFactor(rng, n, 30, years), y: normals(rng, n)}
	times := generate(n, func(int) float64 { return 1.7e9 + 1e4*rng.Float64() })
	p.columns = slices.Insert(p.columns, 1, numbers(times))
	for _, power := range []float64{2, 3} {
		p.columns = append(p.columns, numbers(generate(n, func(i int) float64 { return math.Pow(years[i], power) })))
	}
	r := mustFactor(t, p.gather(t, Plan{Width: len(p.columns)}, true)).Factor()
	for j, column := range exactFactor(p) {
		for i, want := range column {
			if got := r.At(i, j); !(math.Abs(got-want) <= 3e-16*math.Abs(want)+1e-13*column[j]) {
				t.Fatalf("R[%d,%d] = %v, want %v", i, j, got, want)
			}
		}
	}
}

// narrowProblem returns well-conditioned dense columns with large means.
func narrowProblem(rng *rand.Rand, n, width int) problem {
	p := problem{columns: []column{numbers(constant(n, 1))}}
	for j := 1; j < width; j++ {
		p.columns = append(p.columns, numbers(generate(n, func(int) float64 { return float64(20*j) + rng.NormFloat64() })))
	}
	p.y = generate(n, func(i int) float64 { return 1e4 + p.columns[1].values[i] + rng.NormFloat64() })
	p.scale = generate(n, func(int) float64 { return 1 + rng.Float64() })
	return p
}

func TestShiftedRowsAgreeWithExactProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, shape := range [][2]int{{2*mostShiftedRows + 3000, FewestShiftedColumns}, {3000, 37}, {2400, 140}} {
		p := narrowProblem(rng, shape[0], shape[1])
		plan := Plan{Width: shape[1], Intercept: true}
		q := p.gather(t, plan, false)
		if q.Exposure == nil {
			t.Fatalf("%v: no row was shifted", shape)
		}
		want := mustFactor(t, p.gather(t, plan, true))
		checkSameFit(t, mustFactor(t, q), want, func(*qr.Solution) float64 { return 1e-11 })

		// Without an intercept nothing can be shifted, and the means are too large.
		if p.gather(t, Plan{Width: shape[1]}, false).Exposure != nil {
			t.Errorf("%v: badly conditioned rows were multiplied", shape)
		}
	}
}

func TestAmplificationIsATraceOfTheInverse(t *testing.T) {
	const n, width = 50, 5
	rng := rand.New(rand.NewPCG(11, 11))
	p := problem{columns: withFactor(rng, n, width-1, normals(rng, n)), y: normals(rng, n)}
	floats.AddScaled(p.y, 3, p.columns[width-1].values)
	triangle := p.byQR()
	r := mat.NewDense(width+1, width+1, triangle.Factor().Data)
	var products, inverse mat.Dense
	products.Mul(r.T(), r)
	if err := inverse.Inverse(&products); err != nil {
		t.Fatal(err)
	}
	exposure, want := []float64{1, 2, 3, 4, 5, 6}, 0.0
	for j, e := range exposure {
		want += e * inverse.At(j, j)
	}
	check.CloseRatio(t, "amplification", []float64{amplification(triangle, exposure)}, []float64{want}, 1e-12)
}

// Their products would be refused at the end, which costs another pass.
func TestDenseColumnsOutOfRangeStayWithTheQR(t *testing.T) {
	const n, width = 2000, 12
	p := narrowProblem(rand.New(rand.NewPCG(12, 12)), n, width)
	floats.Scale(1e-170, p.columns[5].values)
	q := p.gather(t, Plan{Width: width, Intercept: true}, false)
	checkSameFit(t, mustFactor(t, q), p.byQR(), errorOfQR)
}

func TestRowsWithNoResponseOrIntercept(t *testing.T) {
	const n, width, block = 2000, 14, 250
	p := problem{y: make([]float64, n)}
	rng := rand.New(rand.NewPCG(6, 6))
	for range width {
		p.columns = append(p.columns, numbers(normals(rng, n)))
	}
	withConstant := problem{columns: append(slices.Clone(p.columns), numbers(constant(n, 1))), y: p.y}
	for _, sparse := range []bool{false, true} {
		for _, onlyQR := range []bool{false, true} {
			q := NewSquares(Plan{Width: width + 1, OnlyQR: onlyQR})
			for top := 0; top < n; top += block {
				q.Add(p.rows(top, top+block, sparse), nil, nil)
			}
			q.settle()
			if usedSums := q.Sums != nil; usedSums == onlyQR {
				t.Errorf("sparse %v, only QR %v: the other method was used", sparse, onlyQR)
			}
			checkSameFit(t, mustFactor(t, q), withConstant.byQR(), errorOfQR)
		}
	}
}

// In each case the rows pass their trial, and then change.
func TestDenseRowsThatWorsenAreRefused(t *testing.T) {
	const n, width, calm = 3000, 12, 2400
	for name, worsen := range map[string]func(p problem, i int){
		"collinear columns": func(p problem, i int) {
			p.columns[2].values[i] += 1e5 * p.columns[4].values[i-calm]
			p.columns[3].values[i] += 1e5 * p.columns[4].values[i-calm]
		},
		"a close fit": func(p problem, i int) {
			p.columns[3].values[i] += float64(i) * 1e3
			p.y[i] += float64(i) * 1e3
		},
		"overflow": func(p problem, i int) { p.columns[2].values[i] *= 1e200 },
	} {
		p := narrowProblem(rand.New(rand.NewPCG(7, 7)), n, width)
		for i := calm; i < n; i++ {
			worsen(p, i)
		}
		if _, ok := p.gather(t, Plan{Width: width, Intercept: true}, false).Triangle(); ok {
			t.Errorf("%s: the products were accepted", name)
		}
		again := p.gather(t, Plan{Width: width, Intercept: true, OnlyQR: true}, false)
		checkSameFit(t, mustFactor(t, again), p.byQR(), errorOfQR)
	}
}

func TestSparseColumnsOutOfRangeAreRefused(t *testing.T) {
	const n, levels = 200, 20
	for _, size := range []float64{1e-200, 1e-150, 1e150, 1e305} {
		for _, kind := range []string{"whole", "cell", "long row"} {
			rng := rand.New(rand.NewPCG(8, 8))
			p := problem{columns: withFactor(rng, n, levels, normals(rng, n)), y: normals(rng, n)}
			odd := column{values: make([]float64, n), whole: kind == "whole"}
			odd.values[7] = size
			for j := 1; kind == "long row" && j < levels; j++ {
				p.columns[j].values[7] = -1
			}
			p.columns = append(p.columns, odd)
			if _, ok := p.gather(t, Plan{Width: len(p.columns)}, true).Triangle(); ok {
				t.Errorf("%v in a %s was accepted", size, kind)
			}
			again := p.gather(t, Plan{Width: len(p.columns), OnlyQR: true}, true)
			checkSameFit(t, mustFactor(t, again), p.byQR(), errorOfQR)
		}
	}
}

func TestNoResultDependsOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const n, levels = 1500, 150
	rng := rand.New(rand.NewPCG(9, 9))
	p := problem{columns: withFactor(rng, n, levels, normals(rng, n)), y: normals(rng, n)}
	p.columns = append(p.columns, indicators(randomCodes(rng, n, levels), 1, levels, constant(n, 1))...)
	var first []float64
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		triangle := mustFactor(t, p.gather(t, Plan{Width: len(p.columns)}, true))
		got := slices.Concat(triangle.Data(), triangle.Solve(firstColumns(len(p.columns))).InverseR())
		if first == nil {
			first = got
			checkSameFit(t, triangle, p.byQR(), errorOfQR)
		}
		if !slices.Equal(got, first) {
			t.Errorf("%d cores give another triangle", cores)
		}
	}
}
