package cli

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const panel = `y,v,x,firm,year,cell,a:b
1,2,1,p,1,p1,1
3,1,2,p,2,p2,1
2,7,4,p,3,p3,2
5,3,3,q,1,q1,2
4,9,7,q,2,q2,3
7,4,5,q,3,q3,3
9,4,6,r,1,r1,4
6,8,9,r,2,r2,4
8,1,2,r,3,r3,5
3,5,8,r,3,r3,5
`

func TestClustersInSeveralWaysAndByCombinations(t *testing.T) {
	// variance returns that of the slope, without the factor for the number of clusters.
	variance := func(clusters float64, flags ...string) float64 {
		args := slices.Concat([]string{"fit", "--format", "json", "y ~ 0 + x", "-"}, flags)
		stdErr := decoded[struct{ StdErr []float64 }](t, on(t, panel, args...)).StdErr[0]
		return stdErr * stdErr * (clusters - 1) / clusters
	}
	firm, year, cell := variance(3, "--cluster", "firm"), variance(3, "--cluster", "year"), variance(9, "--cluster", "cell")
	check.CloseRatio(t, "variances",
		[]float64{variance(9, "--cluster", "firm:year"), variance(3, "--cluster", "firm", "--cluster", "year")},
		[]float64{cell, firm + year - cell}, 1e-12)
	mentions(t, on(t, panel, "fit", "--cluster", "a:b", "y ~ x", "-").stdout, "clustered, 5 clusters")
	mentions(t, on(t, panel, "fit", "--cluster", "firm", "--cluster", "year", "y ~ 1", "-").stdout, "2 ways")
	mentions(t, on(t, panel, "fit", "--cluster", "firm:yaer", "y ~ x", "-").stderr, `"yaer"`, `"year"`)
}

func TestPredictWithWeightsAndStandardErrors(t *testing.T) {
	t.Chdir(t.TempDir())
	on(t, points, "fit", "--save", "model.json", "y ~ g", "-")
	got := decoded[map[string][]float64](t, on(t, "g,w\nb,4\n",
		"predict", "model.json", "--format", "json", "--interval", "prediction", "--weights", "w", "--stderr", "-"))
	// The pooled variance is 2.5, and t has 2 degrees of freedom.
	margin := math.Sqrt(2*0.95*0.95/(1-0.95*0.95)) * math.Sqrt(2.5/2+2.5/4)
	check.Close(t, "prediction", slices.Concat(got["stderr"], got["upper"]), []float64{math.Sqrt(2.5 / 2), 4.5 + margin}, 1e-12)
	if o := on(t, "g,w\nb,4\n", "predict", "model.json", "--weights", "w", "-"); o.status != badUsage {
		t.Errorf("weights with no interval give %+v", o)
	}
}

func TestSeveralResponses(t *testing.T) {
	type fitted struct {
		Response string
		Coef     []float64
	}
	both := decoded[struct{ Responses []fitted }](t, on(t, panel, "fit", "--format", "json", "y + v ~ x", "-")).Responses
	for k, name := range []string{"y", "v"} {
		alone := decoded[fitted](t, on(t, panel, "fit", "--format", "json", name+" ~ x", "-"))
		check.Close(t, name, both[k].Coef, alone.Coef, 1e-13)
		mentions(t, both[k].Response, name)
	}
	mentions(t, on(t, panel, "fit", "y + v ~ x", "-").stdout, "y ~ 1 + x", "v ~ 1 + x")
	mentions(t, on(t, panel, "fit", "--format", "csv", "--anova", "1", "y + v ~ x", "-").stdout,
		"response,column,coef", "\ny,x,", "\nv,Intercept,", "\n\nresponse,term,dof", "\nv,Residual,8,")
	if o := on(t, panel, "fit", "y + v ~ x + I(2*x)", "-"); strings.Count(o.stderr, "aliased") != 1 {
		t.Errorf("the warnings are %q", o.stderr)
	}
	t.Chdir(t.TempDir())
	mentions(t, on(t, panel, "fit", "--save", "model.json", "y + v ~ x", "-").stderr, "one response")
	if _, err := os.Stat("model.json"); err == nil {
		t.Error("a model was saved")
	}
}

func TestWarningsOfTestsAreShown(t *testing.T) {
	mentions(t, on(t, panel, "fit", "--anova", "3", "y ~ firm*x", "-").stderr, "warning", "Sum")
	o := on(t, panel, "fit", "--format", "json", "--test", "x", "y ~ x + I(2*x)", "-")
	mentions(t, o.stderr, "not estimable")
	mentions(t, o.stdout, "not estimable")
}

func TestAListOfClustersPointsToTheFlag(t *testing.T) {
	mentions(t, on(t, points, "fit", "y ~ x", "-", "--cluster", "g,x").stderr, "repeat --cluster")
}

// The figures are from car: Anova(lm(...), white.adjust = "hc3").
func TestANOVAWithRobustErrors(t *testing.T) {
	o := on(t, "", "fit", "--format", "json", "--anova", "2", "--cov", "HC3", "body_mass_g ~ species*sex", penguins)
	tests := decoded[struct {
		ANOVA map[string]struct{ F float64 }
	}](t, o).ANOVA
	got := []float64{tests["species"].F, tests["sex"].F, tests["species:sex"].F}
	check.CloseRatio(t, "F", got, []float64{761.82185, 394.15569, 8.17361}, 1e-6)
}

func TestFailuresAreOneTermOfTheHeading(t *testing.T) {
	mentions(t, on(t, panel, "fit", "--family", "binomial", "cbind(y, 10 - abs(y)) ~ x", "-").stdout, "y + (10 - abs(y)) ~")
}

func TestHelpIsAlsoAWord(t *testing.T) {
	mentions(t, on(t, "", "help", "mixed").stdout, "--modes")
}

func TestAnUnknownKeywordListsTheOthers(t *testing.T) {
	mentions(t, on(t, panel, "fit", "y ~ bs(x, smoothness=2)", "-").stderr, "its keywords are", "df", "degree")
}
