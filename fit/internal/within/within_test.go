package within

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/internal/testkit/check"
)

// sample is some rows of D, and the same as a dense matrix.
type sample struct {
	shape Shape
	rows  Rows
	d     *mat.Dense
}

func newSample(r *rand.Rand, n int, factors []Factor, groups func() []int) sample {
	s := sample{shape: NewShape(factors)}
	s.rows = Rows{Len: n, Codes: make([][]int32, len(factors)), Values: make([][]float64, len(s.shape.Columns))}
	s.d = mat.NewDense(n, s.shape.Effects, nil)
	for i := range n {
		codes := groups()
		for k := range factors {
			s.rows.Codes[k] = append(s.rows.Codes[k], int32(codes[k]))
		}
		for j, c := range s.shape.Columns {
			v := 1.0
			if c.IsSlope {
				v = float64(5 + r.IntN(4))
				s.rows.Values[j] = append(s.rows.Values[j], v)
			}
			s.d.Set(i, c.Start+codes[c.Factor], v)
		}
	}
	return s
}

// solve returns the system of the rows, and the effects that it gives a response.
func (s sample) solve(y []float64, adjust func(*System)) (system *System, basis Basis, effects []float64, converged bool) {
	sorted, _ := Sort(s.shape, []Rows{s.rows})
	basis = NewBasis(s.shape, &sorted.Rows)
	system = NewSystem(s.shape, sorted)
	adjust(system)

	rows := s.rows
	rows.Values = nil
	for _, values := range s.rows.Values {
		rows.Values = append(rows.Values, slices.Clone(values))
	}
	basis.Apply(s.shape, &rows)
	x := make([]Quad, len(y))
	for i, v := range y {
		x[i][0] = v
	}
	length := math.Sqrt(SumSquares(x, rows.Weights)[0])
	Weigh(x, rows.Weights)
	sums := NewTable(1, s.shape.Effects)
	s.shape.Scatter(sums[0], &rows, x)
	solved, converged := system.Solve(sums, []float64{length}, Tightest)
	effects = make([]float64, s.shape.Effects)
	solved.AddVectorTo(effects, 1, 0)
	basis.Restore(s.shape, effects)
	return system, basis, effects, converged
}

func (s sample) times(effects []float64) []float64 {
	var product mat.VecDense
	product.MulVec(s.d, mat.NewVecDense(len(effects), effects))
	return product.RawVector().Data
}

// bySVD returns the fitted values of a response, and the rank of D.
func (s sample) bySVD(y []float64) (fitted []float64, rank int) {
	weighted, response := mat.DenseCopyOf(s.d), mat.NewVecDense(len(y), slices.Clone(y))
	for i := range y {
		floats.Scale(math.Sqrt(s.rows.Weight(i)), weighted.RawRowView(i))
		response.SetVec(i, y[i]*math.Sqrt(s.rows.Weight(i)))
	}
	var svd mat.SVD
	svd.Factorize(weighted, mat.SVDThin)
	rank = svd.Rank(1e-10)
	var effects mat.VecDense
	svd.SolveVecTo(&effects, response, rank)
	return s.times(effects.RawVector().Data), rank
}

func normals(r *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = r.NormFloat64()
	}
	return values
}

func intercepts(groups int) Factor { return Factor{Groups: groups, Intercept: true, Width: 1} }

func TestEveryPreconditionerAgreesWithTheSVD(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	layouts := map[string]func() []int{
		"crossed": func() []int { return []int{r.IntN(4), r.IntN(24), r.IntN(14)} },
		"chain":   func() []int { g := r.IntN(24); return []int{r.IntN(4), g, g/2 + r.IntN(2)} },
		"islands": func() []int { g := r.IntN(24); return []int{g/12*2 + r.IntN(2), g, g/6*3 + r.IntN(3)} },
		"cohorts": func() []int { age, period := r.IntN(4), r.IntN(14); return []int{age, age + period, period} },
	}
	shapes := [][]Factor{
		{intercepts(4), intercepts(24), intercepts(14)},
		{intercepts(4), {Groups: 24, Intercept: true, Width: 2}, intercepts(14)},
		{{Groups: 4, Intercept: true, Width: 3}, {Groups: 24, Width: 1}, intercepts(14)},
	}
	strategies := map[string]func(*System){
		"diagonal":  func(s *System) { s.budget = budget{} },
		"by factor": func(s *System) { s.budget.trivial = 0; s.useStrength(byFactor) },
		"adaptive":  func(s *System) { s.budget.trivial = 0 },
		"whole":     func(*System) {},
	}
	for _, layout := range []string{"crossed", "chain", "islands", "cohorts"} {
		for k, factors := range shapes {
			for _, n := range []int{38, 130} {
				s := newSample(r, n, factors, layouts[layout])
				if r.IntN(2) == 0 {
					for _, v := range normals(r, n) {
						s.rows.Weights = append(s.rows.Weights, math.Exp(2*v))
					}
				}
				y := normals(r, n)
				wantFitted, wantRank := s.bySVD(y)
				for strategy, adjust := range strategies {
					t.Run(fmt.Sprint(layout, k, n, strategy), func(t *testing.T) {
						system, basis, effects, converged := s.solve(y, adjust)
						system.Normalize(effects)
						check.Close(t, "fitted values", s.times(effects), wantFitted, 1e-6)
						rank, exact := system.Rank()
						if !converged || rank < wantRank || exact && rank != wantRank || !exact && strategy != "diagonal" {
							t.Errorf("converged is %v; the rank is %d, exact is %v, want %d", converged, rank, exact, wantRank)
						}
						null := system.NullVector()
						basis.Restore(s.shape, null)
						check.Close(t, "the null vector's fitted values", s.times(null), make([]float64, n), NullTolerance)
					})
				}
			}
		}
	}
}

func TestAProbeShowsTheRankOfThreeFactorsWithNoFactorization(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	factors := []Factor{intercepts(20), intercepts(10), intercepts(11)}
	for _, c := range []struct {
		groups func() []int
		exact  bool
	}{
		{func() []int { return []int{r.IntN(20), r.IntN(10), r.IntN(11)} }, true},
		{func() []int { age, period := r.IntN(10), r.IntN(11); return []int{age + period, age, period} }, false},
	} {
		system, _, _, _ := newSample(r, 900, factors, c.groups).solve(normals(r, 900), func(s *System) { s.budget = budget{} })
		if rank, exact := system.Rank(); rank != 39 || exact != c.exact {
			t.Errorf("the rank is %d and exact is %v, want 39 and %v", rank, exact, c.exact)
		}
	}
}

func TestAChainIsFactoredOrSaysThatItDidNotConverge(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	s := newSample(r, 2400, []Factor{intercepts(200), intercepts(201)}, func() []int { g := r.IntN(200); return []int{g, g + r.IntN(2)} })
	y := normals(r, 2400)
	for _, factors := range []bool{true, false} {
		system, _, _, converged := s.solve(y, func(s *System) {
			s.MaxSweeps = 20
			s.budget.trivial = 0
			if !factors {
				s.budget.cells = 0
			}
		})
		if converged != factors || (system.strength == byWhole) != factors {
			t.Errorf("with a budget of %v, converged is %v at the strength %d", system.budget, converged, system.strength)
		}
	}
}

func TestKernelsAgreeWithThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	quads := func(n int) []Quad {
		q := make([]Quad, n)
		for i := range q {
			copy(q[i][:], normals(r, Lanes))
		}
		return q
	}
	agree := func(what string, got, want []Quad) {
		for i := range want {
			check.Close(t, what, got[i][:], want[i][:], 1e-13)
		}
	}
	codes := []int32{2, 0, 2, 1, 2}
	for _, values := range [][]float64{nil, normals(r, len(codes))} {
		rows, table := quads(len(codes)), quads(3)
		wantRows, wantTable := slices.Clone(rows), slices.Clone(table)
		gather(rows, table, codes, values)
		gatherGo(wantRows, wantTable, codes, values)
		scatter(table, rows, codes, values)
		scatterGo(wantTable, wantRows, codes, values)
		starts, whiteners := []int32{10, 13, 13, 15}, normals(r, 3)
		fitIntercepts(&run{rows: rows, weights: values, starts: starts, whiteners: whiteners, effects: table})
		fitInterceptsGo(&run{rows: wantRows, weights: values, starts: starts, whiteners: whiteners, effects: wantTable})
		agree("rows", rows, wantRows)
		agree("effects", table, wantTable)
	}
}

func TestKernelsCheckTheirCodes(t *testing.T) {
	for _, kernel := range []func(a, b []Quad, codes []int32, values []float64){gather, scatter} {
		for _, code := range []int32{-1, 1} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("the code %d was let through", code)
					}
				}()
				kernel(make([]Quad, 1), make([]Quad, 1), []int32{code}, nil)
			}()
		}
	}
}
