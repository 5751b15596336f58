package fit_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// needing is a type of model that only has needs.
type needing fit.Needs

func (n needing) Needs() fit.Needs { return fit.Needs(n) }

var weighted = needing{Roles: []string{fit.WeightsRole, term.OffsetRole}}

func TestResponseOfSeveralColumns(t *testing.T) {
	data := csv("time,died,x 3,true,1 5,false,2 NA,true,3")
	// A design in patsy's convention has the Boolean first, whichever is written first.
	for formula, want := range map[string][]float64{
		"time + died ~ x":          {3, 1, 5, 0},
		"cbind(time, died, x) ~ 1": {3, 1, 1, 5, 0, 2},
		"died + time ~ x":          {1, 3, 0, 5},
	} {
		mf := check.Must(fit.NewFrame(parse(formula), data, needing{Response: fit.Columns}))
		m := check.Must(mf.Matrices())
		check.Close(t, formula, m.Response.RawMatrix().Data, want, 0)
		check.Close(t, formula, check.Must(mf.SparseMatrices()).Response.RawMatrix().Data, want, 0)
		if at := slices.Index(m.Response.Names(), "time"); m.Response.At(0, at) != 3 || m.Y != nil {
			t.Errorf("%s: the names are %q, and Y is %v", formula, m.Response.Names(), m.Y)
		}
	}
	_, err := check.Must(fit.NewFrame(parse("time + log(x - 1) ~ 1"), data, needing{Response: fit.Columns})).Matrices()
	check.Mentions(t, err, "log(x - 1)", "row 1", "infinite")
}

func TestResponseOfClasses(t *testing.T) {
	for _, table := range []string{"y,x 30,1 10,2 20,3 10,4", "y,x c,1 a,2 b,3 a,4"} {
		for _, f := range []term.FormulaTerm{parse("y ~ x"), term.Formula(term.Var("y"), term.Var("x"))} {
			mf := check.Must(fit.NewFrame(f, csv(table), needing{Response: fit.Classes}))
			if codes := check.Must(mf.Matrices()).Classes; !slices.Equal(codes, []int32{2, 0, 1, 0}) || len(mf.Classes()) != 3 {
				t.Errorf("%s: the codes are %v, of the classes %v", table, codes, mf.Classes())
			}
		}
	}
	_, err := fit.NewFrame(parse("y + x ~ 1"), csv("y,x a,1 b,2"), needing{Response: fit.Classes})
	check.Mentions(t, err, "one factor")
	_, err = fit.NewFrame(parse("y ~ x"), csv("y,x a,1 a,2"), needing{Response: fit.Classes})
	check.Mentions(t, err, "2 levels")
}

func TestResponseOfSuccessesAndFailures(t *testing.T) {
	model := needing{Family: fit.Binomial{}, Roles: []string{fit.WeightsRole}}
	data := csv("s,f,w 1,3,2 4,1,1")
	m := check.Must(check.Must(fit.NewFrame(parse("s + f ~ 1"), data, model, weights("w"))).SparseMatrices())
	check.Close(t, "vectors", slices.Concat(m.Y, m.Trials, m.Weights), []float64{0.25, 0.8, 4, 5, 8, 5}, 0)
	_, err := check.Must(fit.NewFrame(parse("s ~ 1"), data, model)).Matrices()
	check.Mentions(t, err, "row 2", "binomial")
}

func TestFrameRefusesWhatItsModelWouldIgnore(t *testing.T) {
	const penalty fit.Setting[float64] = "ridge.Penalty"
	data := csv("y,x 1,1 2,3")
	model := needing{Settings: []fit.AnySetting{penalty, fit.ToleranceSetting}}
	mf := check.Must(fit.NewFrame(parse("y ~ x"), data, model, penalty.Option(1), penalty.Option(0), fit.WithLink(nil)))
	if value, given := penalty.In(mf); value != 0 || !given {
		t.Errorf("the penalty is %v, given: %v", value, given)
	}
	if _, given := fit.ToleranceSetting.In(mf); given {
		t.Error("the tolerance is given")
	}
	for word, option := range map[string]fit.Option{"MaxIterations": fit.MaxIterations(5), "weights(x)": weights("x")} {
		_, err := fit.NewFrame(parse("y ~ x"), data, model, option)
		check.Mentions(t, err, "cannot use", word)
	}
	_, err := fit.NewFrame(parse("y ~ offset(x)"), data, model)
	check.Mentions(t, err, "cannot use", "offset(x)")
	_, err = fit.OLS(parse("y ~ x"), data, penalty.Option(1))
	check.Mentions(t, err, "cannot use", "ridge.Penalty")
}

// everyForm reads a frame in each way, and returns the digests and the errors.
func everyForm(mf *fit.Frame) (digests []uint64, errs []error) {
	record := func(m interface{ Digest() uint64 }, err error) {
		if err == nil {
			digests = append(digests, m.Digest())
		}
		errs = append(errs, err)
	}
	record(mf.Matrices())
	record(mf.SparseMatrices())
	record(fit.Fold(mf, func() *digester { return new(digester) }))
	record(fit.FoldSparse(mf, func() *digester { return new(digester) }))
	return digests, errs
}

// digester sums the digests of blocks, and fails on a value that is not finite.
type digester struct{ sum uint64 }

func (d *digester) Digest() uint64 { return d.sum }

func (d *digester) Add(block *fit.Matrices) error {
	d.sum += block.Digest()
	return requireFinite(block.Predictors, block.Y, block.Offset())
}

func (d *digester) AddSparse(block *fit.SparseMatrices[*modelcols.SparseBlock]) error {
	d.sum += block.Digest()
	return requireFinite(block.Predictors, block.Y, block.Offset())
}

func (d *digester) Merge(other *digester) error {
	d.sum += other.sum
	return nil
}

func requireFinite(x mat.Matrix, y, offset []float64) error {
	if sum := mat.Sum(x) + floats.Sum(y) + floats.Sum(offset); math.IsNaN(sum - sum) {
		return errors.New("a value that is not finite got through")
	}
	return nil
}

func TestEveryFormHasTheSameChecks(t *testing.T) {
	f := parse("y ~ x + g:z + offset(o)")
	const good = "y,x,g,z,o,w 1,1,a,1,0,1 NA,1,a,1,0,1 2,2,b,1,0,1 "
	for row, words := range map[string][]string{
		"1,Inf,a,1,0,1": {`"x"`, "row 4", "infinite"},
		"1,1,b,Inf,0,1": {"g:z", "row 4", "infinite"},
		"Inf,1,a,1,0,1": {`"y"`, "row 4", "infinite"},
		"1,1,a,1,Inf,1": {"offset(o)", "row 4", "infinite"},
		"1,1,a,1,0,-1":  {"row 4", "negative"},
	} {
		_, errs := everyForm(check.Must(fit.NewFrame(f, csv(good+row), weighted, weights("w"))))
		for _, err := range errs {
			check.Mentions(t, err, words...)
		}
	}
	data := csv(good + "Inf,Inf,b,Inf,-Inf,0")
	digests, errs := everyForm(check.Must(fit.NewFrame(f, data, weighted, weights("w"))))
	if err := errors.Join(errs...); err != nil || len(slices.Compact(digests)) != 1 {
		t.Errorf("an infinite row of weight 0 gives the digests %v and the error %v", digests, err)
	}
	for _, name := range []string{"y", "x", "z", "o"} {
		if v := check.Must(data.Column(name)).At(3).Float(); !math.IsInf(v, 0) {
			t.Errorf("the table's %s has become %v", name, v)
		}
	}
}

func TestPartsAreChecked(t *testing.T) {
	part := term.Auxiliary("own", traits.Part(term.Var("z"), traits.Statistical{}))
	_, errs := everyForm(check.Must(fit.NewFrame(term.Formula(term.Var("y"), part), csv("y,z 1,1 2,Inf"), nil)))
	for _, err := range errs {
		check.Mentions(t, err, `"z"`, "row 2", "infinite")
	}
}

func TestFrameOfReadsRowsAgain(t *testing.T) {
	data := csv("y,x,w 1,1,2 2,3,1 4,4,5")
	mf := check.Must(fit.NewFrame(parse("y ~ center(x)"), data, weighted, weights("w")))
	whole := check.Must(mf.Matrices())
	again := func(data frame.Source) *fit.Matrices {
		return check.Must(check.Must(fit.FrameOf(mf.Design(), data, weighted)).Matrices())
	}
	last := again(data.Slice(2, 3))
	check.Close(t, "last row", append(last.Weights, last.Predictors.RawRowView(0)...), []float64{5, 1, 4 - 8.0/3}, 1e-15)
	if again(data).Digest() != whole.Digest() || again(csv("y,x,w 1,1,2 2,3,1 4,4,6")).Digest() == whole.Digest() {
		t.Error("the digest does not tell the training rows from others")
	}
	_, err := fit.FrameOf(mf.Design(), data, weighted, weights("w"))
	check.Mentions(t, err, "learned already")
	_, err = fit.FrameOf(mf.Design(), data, needing{})
	check.Mentions(t, err, "cannot use weights")
	_, err = mf.WithColumnOptions(modelcols.MaxCells(2)).Matrices()
	check.Mentions(t, err, "limit")
}

func TestRemovingATermFromTheResponseIsAnError(t *testing.T) {
	data := csv("dead,n,dose 1,10,1 4,10,2 9,10,3")
	_, err := fit.GLM(parse("dead + (n - dead) ~ dose"), data, fit.Binomial{})
	check.Mentions(t, err, "I(n - dead)")
	_, err = fit.OLS(parse("log(n) - log(dead) ~ dose"), data)
	check.Mentions(t, err, "I(log(n) - log(dead))")
}
