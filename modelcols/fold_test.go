package modelcols_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
)

func generate[T any](rows int, value func(row int) T) []T {
	values := make([]T, rows)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// gappyTable has numbers x and z, and factors g and h. All but z have missing values.
func gappyTable(rows int) *frame.Frame {
	random := rand.New(rand.NewPCG(3, 4))
	return check.Must(frame.New(
		frame.Floats("x", generate(rows, func(int) float64 { return []float64{0, 1.5, -2, 3, 0.25, 7, nan}[random.IntN(7)] })),
		frame.Floats("z", generate(rows, func(int) float64 { return random.NormFloat64() })),
		frame.Factor("g", generate(rows, func(int) int32 { return random.Int32N(5) - 1 }), []string{"a", "b", "c", "d"}),
		frame.Factor("h", generate(rows, func(int) int32 { return random.Int32N(4) - 1 }), []string{"u", "v", "w"}),
	))
}

// expand returns a block's cells row by row, and checks what Raw promises.
func expand(t *testing.T, b *modelcols.SparseBlock) []float64 {
	t.Helper()
	rows, width := b.Dims()
	cells := make([]float64, rows*width)
	denseColumns, dense := b.Dense()
	starts, columns, values := b.Raw()
	for i := range rows {
		for k, j := range denseColumns {
			cells[i*width+j] = dense[k][i]
		}
		for k := starts[i]; k < starts[i+1]; k++ {
			cells[i*width+int(columns[k])] += values[k]
		}
		if !slices.IsSorted(columns[starts[i]:starts[i+1]]) {
			t.Errorf("row %d is out of order", i)
		}
	}
	if slices.Contains(values, 0) || len(starts) != rows+1 || int(starts[rows]) != len(values) {
		t.Error("a zero is stored, or the lengths disagree")
	}
	return cells
}

func TestSparseBlocksEqualTheDenseMatrix(t *testing.T) {
	data := gappyTable(1500)
	for _, formula := range []string{
		"z ~ 0", "z ~ x", "z ~ 0 + g", "z ~ x*z*g*h + offset(x)", "z ~ C(g, Sum)*C(h, Helmert)*x",
		"z ~ poly(z, 2):C(g, Sum) + poly(z, 3):h + poly(z, 2):x + lag(g)",
	} {
		design := learn(formula, data)
		sparsity := modelcols.SparsityOf(design.Predictors())
		coef := generate(design.Predictors().Width(), func(j int) float64 { return 1 / float64(j+3) })
		for _, policy := range []modelcols.Policy{modelcols.Drop, modelcols.Keep} {
			want := check.Must(modelcols.Build(design, data, modelcols.Missing(policy)))
			var cells, responses, offsets []float64
			var rows []int
			for out, err := range modelcols.StreamSparse(design, reference.Chunked(data, 1100), modelcols.Missing(policy)) {
				block := check.Must(out, err).Predictors
				own := expand(t, block)
				checkAccessors(t, block, own, coef)
				if dense, _ := block.Dense(); !slices.Equal(dense, sparsity.Dense) {
					t.Errorf("%s: the dense columns are %v, not %v", formula, dense, sparsity.Dense)
				}
				cells = append(cells, own...)
				responses = append(responses, out.Response.RawMatrix().Data...)
				offsets = append(offsets, out.OffsetTo(slices.Repeat([]float64{nan}, out.Len()))...)
				rows = append(rows, out.Rows()...)
			}
			check.Close(t, formula, cells, want.Predictors.RawMatrix().Data, 0)
			check.Close(t, formula+": response", responses, want.Response.RawMatrix().Data, 0)
			check.Close(t, formula+": offset", offsets, want.Offset(), 0)
			if !slices.Equal(rows, want.Rows()) {
				t.Errorf("%s: other rows are kept", formula)
			}
		}
	}
}

// checkAccessors holds each way of reading a block to its cells.
func checkAccessors(t *testing.T, b *modelcols.SparseBlock, cells, coef []float64) {
	t.Helper()
	rows, width := b.Dims()
	products := slices.Repeat([]float64{nan}, rows)
	b.MulVecTo(products, coef)
	for i := range min(rows, 60) {
		want := cells[i*width : (i+1)*width]
		visited := make([]float64, width)
		b.DoRowNonZero(i, func(_, j int, v float64) { visited[j] += v })
		check.Close(t, "DoRowNonZero", visited, want, 0)
		check.Close(t, "At", generate(width, func(j int) float64 { return b.At(i, j) }), want, 0)
		check.Close(t, "MulVecTo", products[i:i+1], []float64{floats.Dot(want, coef)}, 1e-13)
		check.Close(t, "RowDot", []float64{b.RowDot(i, coef)}, products[i:i+1], 0)
	}
}

func TestSparsity(t *testing.T) {
	// Intercept, 3 columns of g, 2 of h, x, and x:h. In effects coding g has 3 levels of 1 cell and one of 3.
	got := modelcols.SparsityOf(learn("C(g, Sum) + h*x", gappyTable(200)).Predictors())
	if !slices.Equal(got.Dense, []int{0, 6}) || got.MostCells != 3+1+1 {
		t.Errorf("got %+v", got)
	}
	check.Close(t, "mean", []float64{got.MeanCells}, []float64{6.0/4 + 2.0/3 + 2.0/3}, 1e-15)
	both := modelcols.SparsityOf(learn("C(g, Sum)*C(h, Sum)", gappyTable(200)).Predictors())
	check.Close(t, "interaction", []float64{float64(both.MostCells), both.MeanCells}, []float64{3 + 2 + 3*2, 6.0/4 + 4.0/3 + 6.0/4*4/3}, 1e-15)
}

// responseSum adds up the response, in an order that shows in its last bits.
type responseSum struct{ sum float64 }

func (s *responseSum) Add(block *modelcols.Columns) error {
	s.sum += floats.Sum(block.Response.RawMatrix().Data)
	return nil
}

func (s *responseSum) AddSparse(block *modelcols.Output[*modelcols.SparseBlock]) error {
	s.sum += floats.Sum(block.Response.RawMatrix().Data)
	return nil
}

func (s *responseSum) Merge(other *responseSum) error {
	s.sum += other.sum
	return nil
}

func TestAccumulatorsAreFewWhateverTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := gappyTable(120_000)
	design := learn("z ~ x", data)
	want := floats.Sum(check.Must(modelcols.Build(design, data)).Response.RawMatrix().Data)
	for _, src := range []frame.Source{data, reference.Chunked(data, 25_000)} {
		var sums []float64
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			var started atomic.Int32
			start := func() *responseSum {
				started.Add(1)
				return new(responseSum)
			}
			sums = append(sums, check.Must(modelcols.FoldSparse(design, src, start, modelcols.Accumulators(3))).sum)
			if started.Load() != 3 {
				t.Errorf("%d accumulators were started", started.Load())
			}
		}
		check.Close(t, "sum", sums[:1], []float64{want}, 1e-11)
		check.Close(t, "on more cores", sums[1:], []float64{sums[0], sums[0]}, 0)
	}
	start := func() *responseSum { return new(responseSum) }
	if check.Must(modelcols.Fold(design, data.Slice(0, 0), start, modelcols.Accumulators(3))) == nil {
		t.Error("no rows give no accumulator")
	}
	_, err := modelcols.Fold(design, data, start, modelcols.Accumulators(-1))
	check.Mentions(t, err, "-1 accumulators")
}

func TestFewAccumulatorsReportTheEarliestError(t *testing.T) {
	const first, later = 20_000, 40_000 // in the second lane, and then in the first
	xs := make([]float64, 50_000)
	xs[first], xs[later] = math.NaN(), math.NaN()
	data := check.Must(frame.New(frame.Floats("x", xs)))
	start := func() *responseSum { return new(responseSum) }
	_, err := modelcols.Fold(learn("x ~ 1", data), data, start, modelcols.Accumulators(2), modelcols.Missing(modelcols.Raise))
	if located, ok := errors.AsType[*diag.Error](err); !ok || located.Row != first+1 {
		t.Errorf("got %v", err)
	}
}

func TestFoldsAllocateNothingPerBlock(t *testing.T) {
	// One segment has 16 blocks, so each further allocation in a block would add 14.
	data := gappyTable(16_384)
	design := learn("z ~ x*C(g, Sum)*h + offset(x)", data)
	start := func() *responseSum { return new(responseSum) }
	for name, fold := range map[string]func(frame.Source){
		"dense":  func(src frame.Source) { check.Must(modelcols.Fold(design, src, start)) },
		"sparse": func(src frame.Source) { check.Must(modelcols.FoldSparse(design, src, start)) },
	} {
		few := testing.AllocsPerRun(3, func() { fold(data.Slice(0, 2048)) })
		many := testing.AllocsPerRun(3, func() { fold(data.Slice(0, data.Len())) })
		if many > few+10 {
			t.Errorf("%s: 2 blocks take %v allocations, and 16 take %v", name, few, many)
		}
	}
}
