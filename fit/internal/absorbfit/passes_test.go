package absorbfit_test

import (
	"encoding"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

const shareRows = 60

// panel has a column that numbers its shares, so that only a merge sees a group in two of them.
var panel = func() *frame.Frame {
	data := check.Must(csvframe.ReadFile("../../absorb/testdata/panel.csv"))
	shares := make([]int, data.Len())
	for i := range shares {
		shares[i] = i / shareRows
	}
	return check.Must(frame.New(append(data.Columns(), frame.Ints("share", shares))...))
}()

func frameOf(formula string, family fit.Family, opts ...fit.Option) (*fit.Frame, absorbfit.Type) {
	f, model := absorbfit.Prepare(check.Must(absorb.Parse(formula)), family)
	return check.Must(fit.NewFrame(f, panel, model, opts...)), model
}

func checkSame(t *testing.T, mf *fit.Frame, got, want fit.Estimate) {
	t.Helper()
	a, b := check.Must(fit.NewModel(mf, got)), check.Must(fit.NewModel(mf, want))
	check.Close(t, "coefficients", a.Coef(), b.Coef(), 1e-9)
	check.Close(t, "standard errors", a.StdErr(), b.StdErr(), 1e-9)
	nullDeviance := func(e fit.Estimate) []float64 { return []float64{float64(e.State.(*absorbfit.State).NullDeviance)} }
	check.Close(t, "the null deviance", nullDeviance(got), nullDeviance(want), 1e-9)
	check.Close(t, "predictions", check.Must(a.Predict(panel, fit.UnseenAsMissing())).Mean, check.Must(b.Predict(panel, fit.UnseenAsMissing())).Mean, 1e-8)
}

func decoded[T encoding.BinaryUnmarshaler](t *testing.T, into T, data []byte) T {
	t.Helper()
	if err := into.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	return into
}

// This is how a distributed fit runs: every state travels encoded.
func TestEncodedSharesGiveTheFitOfTheWhole(t *testing.T) {
	for formula, option := range map[string]fit.Option{
		"y ~ x + fe(worker) + fe(firm)":                       nil,
		"y ~ x + region + fe(firm)*z3 + fe(year) + (d1 ~ z1)": fit.Cluster(term.Sum(term.Var("firm"), term.Var("worker"))),
		"y ~ x + fe(firm)":                                    fit.Cluster(term.Var("share")),
		"y ~ x + (d1 ~ z1 + z2)":                              fit.Robust(fit.HC1),
	} {
		mf, model := frameOf(formula, nil, option, fit.Weights(term.Var("w")))
		fresh := func() *absorbfit.Linear { return check.Must(absorbfit.NewLinear(mf)) }
		l, passes := fresh(), 0
		for ; !l.Done(); passes++ {
			scanner := decoded(t, fresh(), check.Must(l.MarshalForScans()))
			all := scanner.NewPass()
			for top := panel.Len() - shareRows; top >= 0; top -= shareRows {
				share := check.Must(scanner.Scan(check.Must(fit.FrameOf(mf.Design(), panel.Slice(top, top+shareRows), model))))
				for _, pass := range []*absorbfit.Pass{share, scanner.NewPass()} {
					if err := all.Merge(decoded(t, scanner.NewPass(), check.Must(pass.MarshalBinary()))); err != nil {
						t.Fatal(err)
					}
				}
			}
			if err := l.Advance(all); err != nil {
				t.Fatal(err)
			}
			l = decoded(t, fresh(), check.Must(l.MarshalBinary()))
		}
		if passes > absorbfit.LinearPasses {
			t.Errorf("%s took %d passes", formula, passes)
		}
		checkSame(t, mf, l.Estimate(), check.Must(absorbfit.FitLinear(mf)))
	}
}

func TestAGLMThatRereadsItsRowsIsOneThatKeepsThem(t *testing.T) {
	// The logarithm is missing in some rows.
	mf, _ := frameOf("count ~ x + log(z1 + 1.505) + offset(log(w)) + fe(worker) + fe(year)*z2", fit.Poisson{}, fit.Cluster(term.Var("firm")))
	checkSame(t, mf, check.Must(absorbfit.FitGeneralizedKeeping(mf, fit.Poisson{}, 0)), check.Must(absorbfit.FitGeneralized(mf, fit.Poisson{})))
}
