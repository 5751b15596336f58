package transform_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

var (
	x, z, k, g = term.Var("x"), term.Var("z"), term.Var("k"), term.Var("g")
	nan        = math.NaN()
)

// alone returns a factor with no intercept beside it.
func alone(factor term.Term) term.Term { return term.Sum(term.Const(0), factor) }

// values returns a factor's numbers in every row, missing or not.
func values(factor term.Term, data frame.Source) ([]float64, error) {
	m, err := modelcols.ModelMatrix(alone(factor), data, modelcols.Missing(modelcols.Keep), modelcols.Hints(schema.Continuous(term.Name(factor))))
	if err != nil {
		return nil, err
	}
	return m.RawMatrix().Data, nil
}

// reloaded returns a design as it is after saving and loading.
func reloaded(design *apply.Design) *apply.Design {
	var file bytes.Buffer
	check.Must(0, design.Save(&file))
	return check.Must(apply.Load(&file))
}

// cellsOf returns the predictors of a design row by row, missing or not.
func cellsOf(design *apply.Design, data frame.Source) []float64 {
	return check.Must(modelcols.Build(design, data, modelcols.Missing(modelcols.Keep))).Predictors.RawMatrix().Data
}

func table(columns ...frame.Column) *frame.Frame { return check.Must(frame.New(columns...)) }

// The tests of patsycompat compare every element-wise function with numpy's.
func TestTransformsAreThoseRecorded(t *testing.T) {
	for record, factor := range map[string]term.Term{
		"0 + center(x)":                     transform.Center(x),
		"0 + standardize(z)":                transform.Standardize(z),
		"0 + scale(z, ddof=1)":              transform.Standardize(z, transform.DDOF(1)),
		"0 + standardize(z, center=False)":  transform.Standardize(z, transform.NoCenter()),
		"0 + standardize(z, rescale=False)": transform.Standardize(z, transform.NoRescale()),
		"0 + center(I(center(z)**2))":       transform.Center(transform.Square(transform.Center(z))),
		"0 + standardize(bs(x, df=4))":      transform.Standardize(spline.BS(x, spline.DF(4))),
		"poly(x, 4)":                        transform.Poly(x, 4),
		"poly(k, 3)":                        transform.Poly(k, 3),
		"poly(x, 3, raw=True)":              transform.RawPoly(x, 3),
	} {
		reference.CheckMatrix(t, record, alone(factor))
	}
}

func TestReductionsKeepTheirValuesOnNewData(t *testing.T) {
	all := term.Sum(term.Const(0), transform.Mean(x), transform.Sum(x), transform.Min(x), transform.Max(x), transform.Median(x),
		transform.Quantile(x, 0.9), transform.Variance(x, transform.DDOF(1)), transform.Std(x, transform.DDOF(1)))
	design := check.Must(modelcols.Learn(all, reference.Chunked(reference.Table(), 7)))
	got := check.Must(modelcols.Build(design, reference.New())).Predictors.RawRowView(0)
	check.Close(t, "reductions", got, reference.Numbers("reductions", "values"), 1e-13)
}

func TestMissingValues(t *testing.T) {
	data := table(frame.Floats("x", []float64{2, nan, -1, 5}), frame.Strings("g", []string{"a", "b", "", "a"}).MissingIf(frame.Text("")))
	zero, one := term.Const(0), term.Const(1)
	for _, c := range []struct {
		factor term.Term
		want   []float64
	}{
		{transform.Center(x), []float64{0, nan, -3, 3}},
		{transform.Sqrt(transform.Sub(x, one)), []float64{1, nan, nan, 2}},
		{transform.Pow(x, zero), []float64{1, nan, 1, 1}},
		{transform.Maximum(x, term.Const(math.Inf(1))), []float64{math.Inf(1), nan, math.Inf(1), math.Inf(1)}},
		{transform.Greater(x, zero), []float64{1, nan, 0, 1}},
		{transform.NotEqual(g, term.Literal(frame.Text("a"))), []float64{0, 1, nan, 0}},
		{transform.Where(transform.IsNaN(x), zero, x), []float64{2, 0, -1, 5}},
		{transform.Where(x, one, one), []float64{1, nan, 1, 1}},
		{transform.Lag(x, 2), []float64{nan, nan, 2, nan}},
		{transform.Lead(transform.Lag(x, 1), 1), []float64{2, nan, -1, nan}},
		{transform.Lag(transform.IsNaN(x), 1), []float64{nan, 0, 1, 0}},
		{transform.Center(transform.Lead(x, 2)), []float64{-3, 3, nan, nan}},
		{transform.Neg(term.Interact(x, transform.Indicators(g))), []float64{-2, 0, nan, nan, nan, nan, -5, 0}},
	} {
		for _, src := range []frame.Source{data, reference.Chunked(data, 1), reference.Chunked(data, 3)} {
			check.Close(t, term.Name(c.factor), check.Must(values(c.factor, src)), c.want, 1e-15)
		}
	}
}

func TestLagOfAFactorKeepsItsOrderAndHint(t *testing.T) {
	data := table(frame.Factor("g", []int32{0, 1, 2, 0}, []string{"low", "high", "extreme"}))
	m := check.Must(modelcols.ModelMatrix(transform.Lag(g, 1), data, modelcols.Hints(schema.Contrasts("g", contrasts.Effects{}))))
	if want := []string{"(Intercept)", "lag(g, 1): high", "lag(g, 1): extreme"}; !slices.Equal(m.Names(), want) {
		t.Errorf("got %q, want %q", m.Names(), want)
	}
	check.Close(t, "values", m.RawMatrix().Data, []float64{1, -1, -1, 1, 1, 0, 1, 0, 1}, 0)
}

func TestLog10IsExactAtPowersOfTen(t *testing.T) {
	var powers, want []float64
	for n := -20; n <= 22; n++ {
		powers = append(powers, math.Pow10(n))
		want = append(want, float64(n))
	}
	check.Close(t, "log10", check.Must(values(transform.Log10(x), table(frame.Floats("x", powers)))), want, 0)
}

// Beyond a few thousand rows the learner compresses its points.
func TestPolyIsOrthonormalOnManyRowsFarFromZero(t *testing.T) {
	const rows, degree = 50_000, 6
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"skewed": func() float64 { return 1.7e9 + 100*random.ExpFloat64() },
		"few":    func() float64 { return 2000 + float64(random.IntN(degree+1))/10 },
	} {
		xs := make([]float64, rows)
		for i := range xs {
			xs[i] = draw()
		}
		m := check.Must(modelcols.ModelMatrix(transform.Poly(x, degree), reference.Chunked(table(frame.Floats("x", xs)), 9000)))
		var product mat.Dense
		product.Mul(m.T(), m)
		if !mat.EqualApprox(&product, mat.NewDiagDense(degree+1, []float64{rows, 1, 1, 1, 1, 1, 1}), 1e-9) {
			t.Errorf("%s: the cross-product is %.3g", name, mat.Formatted(&product))
		}
	}
}

func TestErrors(t *testing.T) {
	data := table(frame.Floats("x", []float64{nan, 1, math.Inf(1)}), frame.Floats("z", []float64{0.1, 0.1, 0.1}), frame.Ints("k", []int64{1, 1<<60 + 1, 1}))
	for _, c := range []struct {
		factor term.Term
		words  []string
	}{
		{transform.Center(x), []string{"row 3", "infinite"}},
		{transform.Median(x), []string{"row 3", "infinite"}},
		{transform.Standardize(z), []string{"all the same"}},
		{transform.Std(z, transform.DDOF(3)), []string{"ddof=3"}},
		{transform.Std(z, transform.NoCenter()), []string{"DDOF"}},
		{transform.Mean(transform.Log(transform.Neg(z))), []string{"every value is missing"}},
		{transform.Poly(k, 2), []string{"distinct"}},
		{transform.Poly(z, 0), []string{"at least 1"}},
		{transform.Quantile(z, 2), []string{"between 0 and 1"}},
		{transform.Mod(k, term.Const(2)), []string{"row 2", "2^53"}},
		{transform.Equal(k, term.Literal(frame.Int(1<<60))), []string{"row 2", "2^53"}},
		{transform.Neg(transform.Less(z, z)), []string{"~"}},
		{transform.Add(transform.RawPoly(z, 2), transform.RawPoly(z, 3)), []string{"2 and 3 columns"}},
		{transform.Log(term.Sum(x, z)), []string{"transform.Add"}},
		{transform.Lag(nil, 1), []string{"nil"}},
	} {
		_, err := values(c.factor, data)
		check.Mentions(t, err, c.words...)
	}
}
