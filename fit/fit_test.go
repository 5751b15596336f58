package fit_test

import (
	"context"
	"errors"
	"fmt"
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
		statistics := []float64{m.Observations(), m.Deviance(), m.LogLikelihood(), m.BIC(), m.AdjustedR2()}
		return slices.Concat(m.Coef(), m.StdErr(), pValues(m.Model), statistics)
	}
	firstRow := func(m *fit.Regression, data frame.Source) []float64 {
		d := check.Must(m.Diagnose(data))
		return []float64{d.Leverage[0], d.Standardized[0], d.Cook[0]}
	}
	f := parse("size ~ a + x")
	repeatedData := check.Must(frame.Collect(frame.SourceOf(rows...)))
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Gamma{}} {
		for _, covariance := range []fit.Option{nil, fit.Robust(fit.HC1), fit.Robust(fit.HC3), fit.Cluster(term.Var("k"))} {
			counted := check.Must(fit.GLM(f, data, family, covariance, weights("w"), fit.Counts(term.Var("n"))))
			repeated := check.Must(fit.GLM(f, repeatedData, family, covariance, weights("w")))
			check.CloseRatio(t, family.Name(), summary(counted), summary(repeated), 1e-7)
			check.CloseRatio(t, family.Name(), firstRow(counted, data), firstRow(repeated, repeatedData), 1e-7)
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
		xs = append(xs, x)
		ys = append(ys, 1+x*(1+x*(1+x*(1+x*(1+x))))+residual)
	}
	data := check.Must(frame.New(frame.Floats("x", xs), frame.Floats("y", ys)))
	m := check.Must(fit.OLS(parse("y ~ poly(x, 5, raw=True)"), data))
	check.CloseRatio(t, "coef", m.Coef(), slices.Repeat([]float64{1}, 6), 1e-13)
}

func TestR2IsCentredWhenTheColumnsSpanAConstant(t *testing.T) {
	with, without := ols("y ~ a + x"), ols("y ~ 0 + a + x")
	check.Close(t, "R²", []float64{without.R2(), without.AdjustedR2(), check.Must(without.OverallTest()).Statistic},
		[]float64{with.R2(), with.AdjustedR2(), check.Must(with.OverallTest()).Statistic}, 1e-12)

	data := csv("x,y 1,1 2,3 3,2")
	throughOrigin := check.Must(fit.OLS(parse("y ~ 0 + x"), data))
	empty := check.Must(fit.OLS(parse("y ~ 0"), data))
	check.Close(t, "uncentred", []float64{throughOrigin.R2(), empty.Deviance(), empty.R2()}, []float64{13.0 * 13 / (14 * 14), 14, 0}, 1e-15)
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
		xs := make([]float64, 4+random.IntN(30))
		var ys []bool
		low := map[bool]float64{false: 1e9, true: 1e9} // of x, by class
		high := map[bool]float64{false: -1e9, true: -1e9}
		for i := range xs {
			xs[i] = math.Round(10 * random.NormFloat64())
			y := xs[i]+3*random.NormFloat64() > 0
			ys = append(ys, y)
			low[y] = min(low[y], xs[i])
			high[y] = max(high[y], xs[i])
		}
		link := []fit.Link{fit.Logit{}, fit.Probit{}}[random.IntN(2)]
		data := check.Must(frame.New(frame.Floats("x", xs), frame.Bools("y", ys)))
		m := check.Must(fit.GLM(parse("y ~ x"), data, fit.Binomial{}, fit.WithLink(link)))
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

// unstable is a source whose second pass differs from its first, or fails.
type unstable struct {
	*frame.Frame
	later  frame.Source
	passes int
}

func (u *unstable) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	u.passes++
	if u.passes > 1 {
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
