package fit_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func csv(text string) *frame.Frame {
	return check.Must(csvframe.Read(strings.NewReader(strings.ReplaceAll(text, " ", "\n"))))
}

func warningKinds(warnings []diag.Warning) (kinds []diag.WarningKind) {
	for _, w := range warnings {
		kinds = append(kinds, w.Kind)
	}
	return kinds
}

func TestCountsAreRepeatedRows(t *testing.T) {
	data := reference.Table()
	var rows []frame.Table
	for i, n := range check.Must(data.Column("n")).Ints() {
		rows = append(rows, slices.Repeat([]frame.Table{data.Slice(i, i+1)}, int(n))...)
	}
	summary := func(m *fit.Regression) []float64 {
		return slices.Concat(m.Coef(), m.StdErr(), pValues(m.Model), []float64{m.Observations(), m.Deviance(), m.LogLikelihood(), m.BIC(), m.AdjustedR2()})
	}
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Gamma{}} {
		for _, errors := range []fit.Option{nil, fit.Robust(fit.HC1), fit.Robust(fit.HC3), fit.Cluster(term.Var("k"))} {
			f := parse("size ~ a + x")
			counted := check.Must(fit.GLM(f, data, family, errors, weights("w"), fit.Counts(term.Var("n"))))
			repeated := check.Must(fit.GLM(f, frame.SourceOf(rows...), family, errors, weights("w")))
			check.CloseRatio(t, family.Name(), summary(counted), summary(repeated), 1e-7)
		}
	}
}

// The residuals are orthogonal to every polynomial of degree 5, being sixth
// differences, so the exact coefficients are all 1. A QR alone gets about 7 digits.
func TestRefinementRecoversDigits(t *testing.T) {
	var xs, ys []float64
	for i := range 21 {
		x := float64(i)
		residual := 1e6 * []float64{1, -6, 15, -20, 15, -6, 1}[i%7]
		xs, ys = append(xs, x), append(ys, 1+x*(1+x*(1+x*(1+x*(1+x))))+residual)
	}
	m := check.Must(fit.OLS(parse("y ~ poly(x, 5, raw=True)"), check.Must(frame.New(frame.Floats("x", xs), frame.Floats("y", ys)))))
	check.CloseRatio(t, "coef", m.Coef(), slices.Repeat([]float64{1}, 6), 1e-13)
}

func TestR2IsCentredWhenTheColumnsSpanAConstant(t *testing.T) {
	with, without := ols("y ~ a + x"), ols("y ~ 0 + a + x")
	check.Close(t, "R²", []float64{without.R2(), without.AdjustedR2(), check.Must(without.OverallTest()).Statistic},
		[]float64{with.R2(), with.AdjustedR2(), check.Must(with.OverallTest()).Statistic}, 1e-12)

	data := csv("x,y 1,1 2,3 3,2")
	through0, empty := check.Must(fit.OLS(parse("y ~ 0 + x"), data)), check.Must(fit.OLS(parse("y ~ 0"), data))
	check.Close(t, "uncentred", []float64{through0.R2(), empty.Deviance(), empty.R2()}, []float64{13.0 * 13 / (14 * 14), 14, 0}, 1e-15)
}

func TestAliasedColumns(t *testing.T) {
	m := check.Must(fit.OLS(parse("y ~ a*b"), csv("a,b,y p,u,1 p,u,3 p,v,5 q,u,9")))
	check.Close(t, "coef", m.Coef(), []float64{2, 7, 3, math.NaN()}, 1e-14)
	check.Mentions(t, fmt.Errorf("%v", m.Warnings()), "aliased", "a[T.q]:b[T.v]")
	if seen := check.Must(m.Predict(csv("a,b p,v q,u"))); len(seen.Warnings) > 0 {
		t.Errorf("cells that were seen give %v", seen.Warnings)
	}
	check.Mentions(t, fmt.Errorf("%v", check.Must(m.Predict(csv("a,b p,v q,v"))).Warnings), "row 2")
	if _, err := check.Must(m.NewPredictor()).Predict(frame.Values("q", "v")); !errors.Is(err, fit.ErrNotEstimable) {
		t.Errorf("an empty cell gives %v", err)
	}
	_, err := m.Wald(check.Must(constraint.FromMap(m.Names(), map[int]float64{3: 0})))
	check.Mentions(t, err, "aliased")
	_, err = m.ANOVA(fit.TypeIII, nil)
	check.Mentions(t, err, "aliased")
}

func TestWarnings(t *testing.T) {
	const apart, touching = "y,x 0,1 0,2 1,3 1,4", "y,x 0,1 0,2 1,2 1,3 0,2"
	for _, c := range []struct {
		formula, data string
		family        fit.Family
		option        fit.Option
		kind          diag.WarningKind
		start         string
	}{
		{"y ~ x", apart, fit.Binomial{}, nil, diag.Separation, "complete"},
		{"y ~ x", apart, fit.Binomial{}, fit.WithLink(fit.Probit{}), diag.Separation, "complete"},
		{"y ~ x", apart, fit.Binomial{}, fit.WithLink(fit.CLogLog{}), diag.Separation, "complete"},
		{"y ~ x", touching, fit.Binomial{}, nil, diag.Separation, "quasi"},
		{"y ~ x", touching, fit.Binomial{}, fit.WithLink(fit.Probit{}), diag.Separation, "quasi"},
		{"y ~ 1", "y 1 1 1", fit.Binomial{}, nil, diag.Separation, "complete"},
		{"y ~ g + x", "y,g,x 0,a,1 1,a,2 0,a,3 1,a,5 1,b,1 1,b,7", fit.Binomial{}, nil, diag.Separation, "quasi"},
		{"y ~ g", "y,g 2,a 5,a 0,b 0,b", fit.Poisson{}, nil, diag.Separation, "quasi"},
		{"y ~ x", "y,x 0,1 1,2 0,3 1,4", fit.Binomial{}, fit.MaxIterations(1), diag.NotConverged, "the fit did not"},
		{"y ~ x", "y,x 0,1 0,2 0,3 4,4 9,5", fit.Poisson{}, fit.WithLink(fit.Identity{}), diag.NotConverged, "the fit did not"},
		{"y ~ x", "y,x 1,1 3,2", fit.Gaussian{}, fit.Robust(fit.HC1), diag.NoResidualDOF, "there are no"},
		{"y ~ x", "y,x 0.5,1 1.5,2 1,3", fit.Poisson{}, nil, diag.NotWhole, "in 2 rows"},
		{"y ~ g", "y,g 1,a 2,a", fit.Gaussian{}, nil, diag.OneLevel, "the factor"},
	} {
		m, err := fit.GLM(parse(c.formula), csv(c.data), c.family, c.option)
		if err != nil {
			t.Errorf("%s: %v", c.data, err)
		} else if w := m.Warnings(); len(w) != 1 || w[0].Kind != c.kind || !strings.HasPrefix(w[0].Message, c.start) {
			t.Errorf("%s: got the warnings %v, want %s: %s...", c.data, w, c.kind, c.start)
		}
	}
}

// With one predictor, the likelihood has no maximum just if the classes do not overlap.
func TestSeparationIsReportedJustWhenItExists(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		xs, ys := make([]float64, 4+random.IntN(30)), []bool{}
		low, high := map[bool]float64{false: 1e9, true: 1e9}, map[bool]float64{false: -1e9, true: -1e9}
		for i := range xs {
			xs[i] = math.Round(10 * random.NormFloat64())
			y := xs[i]+3*random.NormFloat64() > 0
			ys, low[y], high[y] = append(ys, y), min(low[y], xs[i]), max(high[y], xs[i])
		}
		link := []fit.Link{fit.Logit{}, fit.Probit{}}[random.IntN(2)]
		m := check.Must(fit.GLM(parse("y ~ x"), check.Must(frame.New(frame.Floats("x", xs), frame.Bools("y", ys))), fit.Binomial{}, fit.WithLink(link)))
		var want []diag.WarningKind
		if high[false] <= low[true] || high[true] <= low[false] {
			want = append(want, diag.Separation)
		}
		if !slices.Equal(warningKinds(m.Warnings()), want) {
			t.Fatalf("x %v, y %v, %s: got %v, want %v", xs, ys, link.Name(), m.Warnings(), want)
		}
	}
}

func TestBadInput(t *testing.T) {
	data := csv("y,x,w,g,none 1,NA,1,a,NA 0,1,1,a,NA -2,2,-1,b,NA 1,Inf,1,c,NA")
	for _, c := range []struct {
		formula string
		family  fit.Family
		option  fit.Option
		words   []string
	}{
		{"y ~ x", fit.Gaussian{}, nil, []string{`column "x", row 4`, "infinite"}},
		{"y ~ g:x", fit.Gaussian{}, nil, []string{"row 4", "infinite"}},
		{"x ~ y", fit.Gaussian{}, nil, []string{`column "x", row 4`, "infinite"}},
		{"y ~ offset(x)", fit.Gaussian{}, nil, []string{`column "x", row 4`, "infinite"}},
		{"y ~ 1", fit.Gaussian{}, weights("w"), []string{`column "w", row 3`, "negative"}},
		{"y ~ 1", fit.Gaussian{}, fit.Counts(term.Var("w")), []string{`column "w", row 3`, "negative"}},
		{"y ~ 1", fit.Gaussian{}, weights("g"), []string{`"g"`, "numbers"}},
		{"y ~ 1", fit.Gaussian{}, weights("ww"), []string{`unknown column "ww"`}},
		{"y ~ 1", fit.Gaussian{}, fit.Weights(transform.Mul(term.Var("y"), term.Const(0))), []string{"no usable rows"}},
		{"y ~ 1", fit.Binomial{}, nil, []string{`column "y", row 3`, "between 0 and 1"}},
		{"y + w ~ 1", fit.Binomial{}, nil, []string{`column "y", row 3`, "negative"}},
		{"y ~ 1", fit.Poisson{}, nil, []string{`column "y", row 3`, "negative"}},
		{"y ~ 1", fit.Gamma{}, nil, []string{`column "y", row 2`, "positive"}},
		{"y ~ none", fit.Gaussian{}, nil, []string{"no usable rows", `"none"`}},
		{"y ~ x", fit.Gaussian{}, fit.Missing(modelcols.Raise), []string{`column "x", row 1`, "missing"}},
		{"g ~ y", fit.Binomial{}, nil, []string{`"g"`, "2 levels"}},
		{"y + w ~ 1", fit.Gaussian{}, nil, []string{"one column"}},
		{"y", fit.Gaussian{}, nil, []string{"no response"}},
		{"y ~ g", fit.Gaussian{}, fit.Robust(fit.HC3), []string{"row 3", "leverage 1"}},
		{"y ~ 1", fit.Gaussian{}, fit.Robust("HC9"), []string{"HC9"}},
		{"y ~ 1", fit.Gaussian{}, fit.Cluster(transform.IsNaN(term.Var("y"))), []string{"2 clusters"}},
		{"y ~ 1", nil, nil, []string{"family is nil"}},
		{"y ~ C(y, levels=range(-2, 5000)):w", fit.Gaussian{}, nil, []string{"limit", "columns in a fit"}},
	} {
		_, err := fit.GLM(parse(c.formula), data, c.family, c.option)
		check.Mentions(t, err, c.words...)
	}
	_, err := fit.OLS(term.Formula(term.Var("y"), term.Auxiliary("fe", term.Var("g"))), data)
	check.Mentions(t, err, "cannot use fe")
}

func TestTwoLevelResponseModelsItsLast(t *testing.T) {
	data := check.Must(frame.New(frame.Factor("y", []int32{0, 1, 1, 1}, []string{"yes", "no"})))
	for _, f := range []term.FormulaTerm{parse("y ~ 1"), parse("C(y, Sum) ~ 1"), term.Formula(term.Var("y"), term.Const(1))} {
		check.Close(t, term.Name(f), check.Must(fit.GLM(f, data, fit.Binomial{})).Coef(), []float64{math.Log(3)}, 1e-12)
	}
}

func compare(data frame.Source, models ...*fit.Regression) (*fit.Comparison, error) {
	return fit.Compare(models, data)
}

func TestCompare(t *testing.T) {
	data := reference.Table()
	line, curve := ols("y ~ x"), ols("y ~ bs(x, df=4) + a")
	up, down := check.Must(compare(data, line, curve)), check.Must(compare(data, curve, line))
	want := 60 * math.Log(line.Deviance()/curve.Deviance())
	check.CloseRatio(t, "statistic", []float64{up.Models[1].LikelihoodRatio.Statistic, down.Models[1].LikelihoodRatio.Statistic}, []float64{want, want}, 1e-12)
	if _, err := compare(data, ols("y ~ offset(x)"), line); err != nil {
		t.Errorf("an offset is nested in its column, but: %v", err)
	}
	poisson := check.Must(fit.GLM(parse("events ~ x + z"), data, fit.Poisson{}))
	for word, models := range map[string][]*fit.Regression{
		`span the column "x"`:    {line, ols("y ~ z + w")},
		"offsets differ":         {ols("y ~ offset(z)"), line},
		"all grow or all shrink": {line, curve, line},
		"strictly nested":        {line, line},
		"same rows":              {line, ols("y ~ x + lag(z)")},
		"response and weights":   {line, ols("z ~ x + w")},
		"families or links":      {ols("events ~ x"), poisson},
		"at least two":           {line},
	} {
		_, err := compare(data, models...)
		check.Mentions(t, err, word)
	}
	_, err := compare(data.Slice(1, 60), ols("y ~ 1"), line)
	check.Mentions(t, err, "not the data")
	_, err = line.Diagnose(data.Slice(1, 60))
	check.Mentions(t, err, "not the data")
}

func TestPredictionKeepsRows(t *testing.T) {
	nan := math.NaN()
	m := check.Must(fit.OLS(parse("y ~ g + offset(x)"), csv("y,g,x,w 1,07,0,1 3,07,0,1 9,b,1,1 8,b,0,1 0,a,0,1"), weights("w")))
	open := func(text string) frame.Source {
		return check.Must(csvframe.NewSource(func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }))
	}
	check.Close(t, "learned kinds", check.Must(m.Predict(open("g,x\n07,1\n07,NA\n"))).Mean, []float64{3, nan}, 1e-14)
	check.Close(t, "no rows", check.Must(m.Predict(open("g,x\n"))).Mean, nil, 0)
	_, err := m.Predict(csv("g,x b,0 c,0"))
	check.Mentions(t, err, `unknown level "c"`, "row 2")
	check.Close(t, "unseen", check.Must(m.Predict(csv("g,x b,0 c,0"), fit.UnseenAsMissing())).Mean, []float64{8, nan}, 1e-14)
}

func TestIntervalsStopWhereAPowerLinkDoes(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ 1"), csv("y 1 100"), fit.Gamma{}))
	p := check.Must(m.Predict(frame.Blank(1), fit.ConfidenceInterval(0.95)))
	if !(0 < p.Lower[0] && p.Lower[0] < 50.5) || !math.IsInf(p.Upper[0], 1) {
		t.Errorf("the interval is %v to %v", p.Lower, p.Upper)
	}
	_, err := m.Predict(frame.Blank(1), fit.PredictionInterval(0.95))
	check.Mentions(t, err, "least squares")
}

func TestPredictorMatchesPredictWithoutAllocating(t *testing.T) {
	m := check.Must(fit.GLM(parse("events ~ a*bs(x, df=4) + C(k) + offset(log(w))"), reference.Table(), fit.Poisson{}))
	p, data := check.Must(m.NewPredictor()), reference.New()
	var row []frame.Value
	for i, want := range check.Must(m.Predict(data)).Mean {
		row = row[:0]
		for _, field := range p.Fields() {
			row = append(row, check.Must(data.Column(field.Name)).At(i))
		}
		if got := check.Must(p.Predict(row)); got != want {
			t.Errorf("row %d: got %v, want %v", i, got, want)
		}
	}
	check.NoAllocations(t, func() { check.Must(p.Predict(row)) })
}

func TestMissingFactorWithoutColumnsPredictsNaN(t *testing.T) {
	m := check.Must(fit.OLS(parse("y ~ g"), csv("y,g 1,a 3,a")))
	p := check.Must(m.NewPredictor())
	got := []float64{check.Must(p.Predict(frame.Values("a"))), check.Must(p.Predict([]frame.Value{{}}))}
	check.Close(t, "rows", got, []float64{2, math.NaN()}, 1e-15)
	check.Close(t, "table", check.Must(m.Predict(csv("g,x a,1 NA,1"))).Mean, got, 0)
}

// unstable is a source whose second pass differs from its first, or fails.
type unstable struct {
	*frame.Frame
	later  frame.Source
	passes int
}

func (u *unstable) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	if u.passes++; u.passes > 1 {
		return u.later.Chunks(want)
	}
	return u.Frame.Chunks(want)
}

func TestUnsteadySourcesGiveNoResult(t *testing.T) {
	data := csv("y,x 1,1 3,2 2,3")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for later, want := range map[frame.Source]error{
		data.Slice(0, 2): diag.ErrChanged, csv("y,x 1,1 3,2 2,4"): diag.ErrChanged, frame.WithContext(ctx, data): context.Canceled,
	} {
		if m, err := fit.OLS(parse("y ~ x"), &unstable{Frame: data, later: later}); m != nil || !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
