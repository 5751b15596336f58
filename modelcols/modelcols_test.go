package modelcols_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

var nan = math.NaN()

func learn(formula string, data frame.Source) *apply.Design {
	return check.Must(patsycompat.IncrDBuilder(formula, data))
}

// csv reads a table whose lines are separated by spaces.
func csv(text string) *frame.Frame {
	return check.Must(csvframe.Read(strings.NewReader(strings.ReplaceAll(text, " ", "\n"))))
}

func TestPolicies(t *testing.T) {
	design := learn("y ~ g*x + offset(w)", csv("y,g,x,w 1,a,1,1 2,b,2,2"))
	data := csv("y,g,x,w 1,a,NA,1 2,b,3,2 NA,a,4,3 4,NA,5,4 5,b,6,NA 6,a,Inf,6")
	dropped := check.Must(modelcols.Build(design, data))
	check.Close(t, "drop", dropped.Predictors.RawMatrix().Data, []float64{1, 1, 3, 3, 1, 0, math.Inf(1), 0}, 0)
	check.Close(t, "the rest", slices.Concat(dropped.Response.RawMatrix().Data, dropped.Offset()), []float64{2, 6, 2, 6}, 0)
	if !slices.Equal(dropped.Rows(), []int{1, 5}) || dropped.Dropped() != 4 {
		t.Errorf("kept the rows %v", dropped.Rows())
	}
	kept := check.Must(modelcols.Build(design, data.Slice(0, 4), modelcols.Missing(modelcols.Keep)))
	check.Close(t, "keep", kept.Predictors.RawMatrix().Data, []float64{1, 0, nan, nan, 1, 1, 3, 3, 1, 0, 4, 0, 1, nan, 5, nan}, 0)
	_, err := modelcols.Build(design, data.Slice(1, 4), modelcols.Missing(modelcols.Raise))
	if located, ok := errors.AsType[*diag.Error](err); !ok || !errors.Is(err, diag.ErrMissing) || located.Column != "y" || located.Row != 2 {
		t.Errorf("raise gives %v", err)
	}
}

func TestNewData(t *testing.T) {
	design := learn("C(k) + g + x", csv("k,g,x 1,low,1 2,high,2"))
	for data, want := range map[string][]float64{
		"k,g,x 2.0,low,0.5": {1, 1, 1, 0.5},
		"k,g,x":             nil,
		"k,g,x 1,NA,1":      nil,
		"k,g,x 1,unseen,NA": nil,
	} {
		check.Close(t, data, check.Must(modelcols.Build(design, csv(data))).Predictors.RawMatrix().Data, want, 0)
	}
	for data, words := range map[string][]string{
		"k,g,x 1,low,1 1,lwo,1": {`column "g", row 2`, `unknown level "lwo"`, `"low"`},
		"k,g,x 2.5,low,1":       {`unknown level "2.5"`},
		"k,g,x 1,7,1":           {`column "g"`, "learned as text"},
		"k,g,xx 1,low,1":        {`unknown column "x"`},
	} {
		_, err := modelcols.Build(design, csv(data))
		check.Mentions(t, err, words...)
	}
	if got := check.Must(modelcols.Build(design, csv("k,g,x 3,low,1 1,low,1"), modelcols.UnseenAsMissing())).Rows(); !slices.Equal(got, []int{1}) {
		t.Errorf("kept the rows %v", got)
	}
}

func TestDesignsShareAMask(t *testing.T) {
	data := csv("g,x,z a,1,NA b,NA,2 c,3,3 d,4,4")
	terms := []term.Term{term.Sum(term.Var("g"), term.Var("x")), term.Var("z")}
	sch := check.Must(schema.InferAll(terms, data))
	first := check.Must(apply.Schema(terms[0], sch, nil))
	second := check.Must(apply.Schema(terms[1], sch, nil))
	both := check.Must(modelcols.BuildAll([]*apply.Design{first, second}, data))
	check.Close(t, "g + x", both[0].Predictors.RawMatrix().Data, []float64{0, 3, 1, 4}, 0)
	check.Close(t, "z", both[1].Predictors.RawMatrix().Data, []float64{3, 4}, 0)

	early := learn("0 + center(x)", data.Slice(0, 1))
	late := learn("0 + center(x)", data.Slice(2, 3))
	both = check.Must(modelcols.BuildAll([]*apply.Design{early, late}, data.Slice(3, 4)))
	check.Close(t, "each its own mean", []float64{both[0].Predictors.At(0, 0), both[1].Predictors.At(0, 0)}, []float64{3, 1}, 0)
}

func TestEitherSideAlone(t *testing.T) {
	design := learn("log(y) ~ x", csv("y,x 1,5"))
	left := check.Must(modelcols.Build(design.WithoutPredictors(), csv("y 1")))
	right := check.Must(modelcols.Build(design.WithoutResponse(), csv("x 7")))
	check.Close(t, "sides", slices.Concat(left.Response.RawRowView(0), left.Predictors.RawRowView(0), right.Predictors.RawRowView(0)), []float64{0, 1, 7}, 0)
	if right.Response != nil {
		t.Error("there is a response")
	}
}

// columnSums is an accumulator for Fold.
type columnSums struct{ sums []float64 }

func (s *columnSums) Add(block *modelcols.Columns) error {
	for i := range block.Len() {
		floats.Add(s.sums, block.Predictors.RawRowView(i))
	}
	return nil
}

func (s *columnSums) Merge(other *columnSums) error {
	floats.Add(s.sums, other.sums)
	return nil
}

// The table has several segments, each of which drops rows.
func TestEveryFormOnALargeTable(t *testing.T) {
	const rows = 150_000
	random := rand.New(rand.NewPCG(7, 8))
	xs := make([]float64, rows)
	codes := make([]int32, rows)
	var want, wantResponse []float64
	sums := make([]float64, 6)
	for i := range xs {
		xs[i] = float64(random.IntN(9))
		codes[i] = int32(random.IntN(4) - 1)
		if i > 0 && codes[i] >= 0 {
			contrast := [][]float64{{1, 0}, {0, 1}, {-1, -1}}[codes[i]]
			row := []float64{1, contrast[0], contrast[1], xs[i-1], xs[i-1] * contrast[0], xs[i-1] * contrast[1]}
			want = append(want, row...)
			wantResponse = append(wantResponse, xs[i])
			floats.Add(sums, row)
		}
	}
	data := check.Must(frame.New(frame.Floats("x", xs), frame.Factor("g", codes, []string{"a", "b", "c"})))
	design := learn("x ~ C(g, Sum)*lag(x) + offset(x)", data)

	dense := check.Must(modelcols.BuildTo(slices.Repeat([]float64{nan}, rows*6), design, data))
	check.Close(t, "response", dense.Response.RawMatrix().Data, wantResponse, 0)
	check.Close(t, "offset", dense.Offset(), wantResponse, 0)
	csr := check.Must(modelcols.BuildCSR(design, data)).Predictors
	for name, m := range map[string]mat.Matrix{
		"buffered": dense.Predictors,
		"dense":    check.Must(modelcols.Build(design, data)).Predictors,
		"float32":  check.Must(modelcols.BuildTo32(nil, design, data)).Predictors,
		"CSR":      csr,
		"CSC":      check.Must(modelcols.BuildCSC(design, reference.Chunked(data, 40_000))).Predictors,
	} {
		check.Close(t, name, mat.DenseCopyOf(m).RawMatrix().Data, want, 0)
	}
	if _, _, values := csr.Raw(); slices.Contains(values, 0) {
		t.Error("a zero is stored")
	}
	keep := modelcols.Missing(modelcols.Keep)
	gappy := check.Must(modelcols.Build(design, data, keep)).Predictors.RawMatrix().Data
	for name, m := range map[string]mat.Matrix{
		"CSR with gaps": check.Must(modelcols.BuildCSR(design, data, keep)).Predictors,
		"CSC with gaps": check.Must(modelcols.BuildCSC(design, data, keep)).Predictors,
	} {
		check.Close(t, name, mat.DenseCopyOf(m).RawMatrix().Data, gappy, 0)
	}
	var streamed []float64
	for part, err := range modelcols.Stream(design, reference.Chunked(data, 40_000)) {
		streamed = append(streamed, check.Must(part, err).Predictors.RawMatrix().Data...)
	}
	check.Close(t, "stream", streamed, want, 0)
	folded := check.Must(modelcols.Fold(design, reference.Chunked(data, 40_000), func() *columnSums { return &columnSums{make([]float64, 6)} }))
	check.Close(t, "fold", folded.sums, sums, 0)
}

func TestSparseOutputRefusesAFunctionThatChanges(t *testing.T) {
	data := csv("x 1 2 3")
	for _, later := range []float64{0, 1} {
		value := 1 - later
		changing := term.Func("changing", func(x float64) float64 {
			now := value
			if x == 3 { // the last row of a run
				value = later
			}
			return now
		})
		design := check.Must(modelcols.Learn(term.Call(changing, term.Var("x")), data))
		value = 1 - later
		_, err := modelcols.BuildCSC(design, data)
		check.Mentions(t, err, "different values")
	}
}

func TestLimits(t *testing.T) {
	ids := make([]int, 20_000)
	for i := range ids {
		ids[i] = i
	}
	data := check.Must(frame.New(frame.Ints("id", ids)))
	design := learn("C(id)", data)
	_, err := modelcols.Build(design, data)
	check.Mentions(t, err, "limit", "sparse")
	if got := check.Must(modelcols.BuildCSR(design, data)).Predictors.NNZ(); got != 2*len(ids)-1 {
		t.Errorf("%d cells are stored", got)
	}
	_, err = modelcols.BuildCSR(design, data, modelcols.MaxCells(1000))
	check.Mentions(t, err, "limit")
	_, err = modelcols.BuildTo(make([]float64, 10), design, data)
	check.Mentions(t, err, "room for 10")
}

func TestEncoder(t *testing.T) {
	e := check.Must(modelcols.NewEncoder(learn("y ~ C(g, Sum)*center(x) + offset(2*w)", csv("y,g,x,w 1,a,1,0 2,b,3,0"))))
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			dst := make([]float64, 4)
			x := float64(i)
			encoded, err := e.Encode(dst, []frame.Value{frame.Text("b"), frame.Float(x), frame.Int(4)})
			check.Close(t, fmt.Sprint("row, with the error ", err), append(dst, encoded.Offset), []float64{1, -1, x - 2, 2 - x, 8}, 0)
		})
	}
	wg.Wait()
	dst := make([]float64, 4)
	row := []frame.Value{frame.Text("a"), {}, frame.Float(0)}
	check.NoAllocations(t, func() { check.Must(e.Encode(dst, row)) })
	if !check.Must(e.Encode(dst, row)).Incomplete {
		t.Error("a row with a missing value passes for complete")
	}
	check.Close(t, "missing", dst, []float64{1, 1, nan, nan}, 0)
	for word, row := range map[string][]frame.Value{
		"reads 3":    row[:2],
		`level "c"`:  {frame.Text("c"), row[2], row[2]},
		"learned as": frame.Values(1, 2, 3),
	} {
		_, err := e.Encode(dst, row)
		check.Mentions(t, err, word)
	}
	_, err := modelcols.NewEncoder(learn("lag(x)", csv("x 1 2")))
	check.Mentions(t, err, "lag")
}

func TestEncoderTakesValuesAsWritten(t *testing.T) {
	e := check.Must(modelcols.NewEncoder(learn("x + offset(w) + I(z > 0)", csv("z,w,x 1,1,1 -1,2,2"))))
	dst := make([]float64, 3)
	encoded := check.Must(e.Encode(dst, frame.Values(5, 7, -1)))
	check.Close(t, "Intercept, z > 0, x, offset", append(dst, encoded.Offset), []float64{1, 0, 5, 7}, 0)
}

func TestMistakesWithNewData(t *testing.T) {
	design := learn("y ~ I(k & 1) + I(~k)", csv("y,k 1,2"))
	_, err := modelcols.Build(design, csv("k 1"))
	check.Mentions(t, err, `"y"`, "WithoutResponse")
	_, err = modelcols.Build(design, csv("y,k 1,2 1,2.5"))
	check.Mentions(t, err, "row 2", "2.5 is not an integer")
	_, err = modelcols.Build(design, csv("y,k 1,2"), modelcols.Model(traits.OneHot{}))
	check.Mentions(t, err, "Learn")
}

func TestPlainMatrix(t *testing.T) {
	m := check.Must(modelcols.NewMatrix(mat.NewDense(1, 2, []float64{1.5, -2})))
	if want := "1×2 design matrix\ncolumn0  column1\n    1.5       -2\nTerms: column0 [0:1] column1 [1:2]"; m.String() != want {
		t.Errorf("got\n%s\nwant\n%s", m, want)
	}
}
