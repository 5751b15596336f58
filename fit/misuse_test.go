package fit_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func TestChangedPredictorsAreNotTheTrainingData(t *testing.T) {
	data, changed := csv("y,x 1,1 3,2 2,3 6,4"), csv("y,x 1,2 3,1 2,3 6,4")
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Poisson{}} {
		small := check.Must(fit.GLM(parse("y ~ 1"), data, family))
		large := check.Must(fit.GLM(parse("y ~ x"), data, family, fit.Tolerance(0.1)))
		check.Must(large.Diagnose(data))
		_, err := large.Diagnose(changed)
		check.Mentions(t, err, "not the data")
		_, err = compare(changed, small, large)
		check.Mentions(t, err, "model 2", "not the data")
		if !large.IsLeastSquares() { // which does not read its data again
			_, err = large.ANOVA(fit.TypeI, changed)
			check.Mentions(t, err, "not the data")
		}
	}
}

func TestPerfectFitsKnowTheirData(t *testing.T) {
	data := csv("y,x 1000000001,1000001 2000000003,1000002 5000000007,1000003")
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Poisson{}, fit.Gamma{}} {
		for _, formula := range []string{"y ~ C(x)", "y ~ x + I(x**2)"} {
			if _, err := check.Must(fit.GLM(parse(formula), data, family)).Diagnose(data); err != nil {
				t.Errorf("%s, %s: %v", family.Name(), formula, err)
			}
		}
	}
}

func TestMisusedClustersAndResponses(t *testing.T) {
	a, k := term.Var("a"), term.Var("k")
	if got := ols("y ~ a", fit.Cluster(a)).Warnings(); len(got) != 1 || got[0].Kind != diag.FewClusters {
		t.Errorf("as many clusters as coefficients give %v", got)
	}
	_, err := compare(reference.Table(), ols("y ~ 1"), ols("y ~ x", fit.Cluster(k)))
	check.Mentions(t, err, "model 2", "robust")
	_, err = fit.GLM(parse("wins/n ~ x"), reference.Table(), fit.Binomial{})
	check.Mentions(t, err, "one column", "I(")
	_, err = fit.NewFrame(parse("y ~ x"), reference.Table(), nil, fit.Robust(fit.HC1))
	check.Mentions(t, err, "cannot use the option Robust")
}

func TestRowsWithNoClusterStayOut(t *testing.T) {
	data := csv("y,x,g 1,1,secret 3,2,secret 2,3,b 9,7,NA 5,4,b 4,5,c")
	var file bytes.Buffer
	check.Must(0, check.Must(fit.OLS(parse("y ~ x"), data, fit.Cluster(term.C(term.Var("g"), nil)))).Save(&file))
	if bytes.Contains(file.Bytes(), []byte("secret")) {
		t.Error("the clusters are saved")
	}
	m := check.Must(fit.LoadRegression(&file))
	if rows := check.Must(m.Diagnose(data)).Rows; !slices.Equal(rows, []int{0, 1, 2, 4, 5}) {
		t.Errorf("the rows are %v", rows)
	}
	check.Must(m.Predict(csv("x 1")))
}

func TestRowsThatAreNotObservationsHaveNoInfluence(t *testing.T) {
	data := csv("y,x,n 1,1,1 3,2,1 2,3,2 9,4,0")
	for _, opt := range []fit.Option{weights("n"), fit.Counts(term.Var("n"))} {
		d := check.Must(check.Must(fit.OLS(parse("y ~ x"), data, opt)).Diagnose(data))
		check.Close(t, "last row", []float64{d.Leverage[3], d.Standardized[3], d.Cook[3]}, []float64{0, math.NaN(), math.NaN()}, 0)
	}
}

func TestFrameHasTheUsualTraits(t *testing.T) {
	mf := check.Must(fit.NewFrame(parse("y ~ 0 + g"), csv("y,g 1,a 2,b"), struct{}{}))
	if got := mf.Design().Predictors().Names(); !slices.Equal(got, []string{"g[a]", "g[b]"}) {
		t.Errorf("the columns are %v", got)
	}
	oneHot := check.Must(fit.NewFrame(term.Formula(term.Var("y"), term.Var("g")), csv("y,g 1,a 2,b"), traits.OneHot{}))
	if got := oneHot.Design().Predictors().Names(); len(got) != 2 {
		t.Errorf("one-hot coding has the columns %v", got)
	}
	var none *mat.SymDense
	m := check.Must(fit.NewModel(mf, fit.Estimate{Coef: []float64{1, math.NaN()}, Cov: none}))
	safe := check.Must(m.Predict(csv("g a")))
	unsafe := check.Must(m.Predict(csv("g b")))
	if safe.Warnings != nil || unsafe.Warnings == nil {
		t.Errorf("a coefficient with no estimate gives the warnings %v and %v", safe.Warnings, unsafe.Warnings)
	}
}

// powerLink has a parameter that its name does not show.
type powerLink struct{ exponent float64 }

func (powerLink) Name() string                  { return "power" }
func (l powerLink) Linear(mean float64) float64 { return math.Pow(mean, l.exponent) }

func (l powerLink) Mean(linear float64) (mean, slope float64) {
	mean = math.Pow(linear, 1/l.exponent)
	return mean, mean / linear / l.exponent
}

func TestLinksOfOneNameAreToldApart(t *testing.T) {
	glm := func(formula string, exponent float64) *fit.Regression {
		return check.Must(fit.GLM(parse(formula), reference.Table(), fit.Gamma{}, fit.WithLink(powerLink{exponent})))
	}
	var file bytes.Buffer
	check.Must(0, glm("size ~ x", 0.5).Save(&file))
	_, err := fit.LoadModel(bytes.NewReader(file.Bytes()), fit.OwnLink(powerLink{0.25}))
	check.Mentions(t, err, "other values")
	if got := check.Must(fit.LoadModel(&file, fit.OwnLink(powerLink{0.25}), fit.OwnLink(powerLink{0.5}))).Link(); got != (powerLink{0.5}) {
		t.Errorf("the link is %v", got)
	}
	_, err = compare(reference.Table(), glm("size ~ 1", 0.25), glm("size ~ x", 0.5))
	check.Mentions(t, err, "links differ")
}

type quasiBinomial struct{ fit.Binomial }

func (quasiBinomial) FixedDispersion() bool { return false }

func TestEmbeddedBinomialTakesSuccessesAndFailures(t *testing.T) {
	m := check.Must(fit.GLM(parse("wins + I(n - wins) ~ a + x"), reference.Table(), quasiBinomial{}))
	check.CloseRatio(t, "coef", m.Coef(), reference.Numbers("binomial logit", "coef"), 1e-6)
}
