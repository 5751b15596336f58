package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const sleepStudy = "../../../fit/mixed/testdata/sleepstudy.csv"

// The figures are those of lme4 and lmerTest.
func TestMixed(t *testing.T) {
	folder := t.TempDir()
	model, plot := filepath.Join(folder, "model.json"), filepath.Join(folder, "plot.svg")
	const formula = "Reaction ~ Days + (Days | Subject)"
	got := decoded[struct {
		DOF    []float64
		LogLik float64
		Random map[string]struct{ SD map[string]float64 }
		ANOVA  map[string]struct{ F float64 }
		Modes  []struct{ Mode, SD float64 }
	}](t, on(t, "", "mixed", formula, sleepStudy, "--format", "json", "--anova", "3", "--modes", "--save", model, "--plot", plot))
	check.CloseRatio(t, "the report",
		[]float64{got.DOF[1], got.LogLik, got.Random["Subject"].SD["Days"], got.ANOVA["Days"].F, got.Modes[1].Mode, got.Modes[1].SD},
		[]float64{17, -871.8141, 5.92213, 45.853, 9.19897, 2.30484}, 1e-4)
	mentions(t, string(check.Must(os.ReadFile(plot))), "Days by Subject", ">308<", "Normal Q-Q")
	mentions(t, on(t, "", "mixed", formula, sleepStudy, "--format", "csv").stdout, "Subject,Days,Intercept,0.0655", "Residual,,25.59")

	type predictions struct{ Prediction []float64 }
	o := on(t, "Days,Subject\n3,308\n3,999\n", "predict", model, "-", "--format", "json")
	check.CloseRatio(t, "predictions", decoded[predictions](t, o).Prediction, []float64{312.66244, 282.80696}, 1e-6)
	mentions(t, o.stderr, "warning", "population")
	mentions(t, on(t, "Days,Subject\n3,308\n", "predict", model, "-", "--stderr").stderr, "give --population")
	o = on(t, "Days\n3\n", "predict", model, "-", "--format", "json", "--population", "--interval", "confidence")
	check.CloseRatio(t, "the population's", decoded[predictions](t, o).Prediction, []float64{282.80696}, 1e-6)
}

func TestCompareMixed(t *testing.T) {
	o := on(t, "", "compare", "Reaction ~ Days", "Reaction ~ Days + (1 | Subject)", sleepStudy)
	mentions(t, o.stdout, "106.214")
	mentions(t, o.stderr, "refitted by maximum likelihood")

	o = on(t, "", "compare", "--mixed", "--ml", "Reaction ~ Days", "Reaction ~ Days + (Days | Subject)", sleepStudy)
	mentions(t, o.stdout, "148.354")
	mentions(t, on(t, "", "compare", "Reaction ~ Days", "Reaction ~ Days + (Days | Subject)", sleepStudy).stderr, "give --mixed")
}

func TestFitPointsToMixed(t *testing.T) {
	for _, formula := range []string{"y ~ x + (1 | g)", "y ~ x + (x | g)"} {
		o := on(t, points, "fit", formula, "-")
		if o.status != badInput || !strings.Contains(o.stderr, "termwise mixed") {
			t.Errorf("%s: %+v", formula, o)
		}
	}
	mentions(t, on(t, points, "explain", "y ~ x + (1 | g)", "-").stdout, "(1 | g)", "Groups: 2 of g")
}

// The sleep study is balanced, so the test of Days has one degree of freedom less than the subjects.
func TestMixedTestsShowTheirDenominators(t *testing.T) {
	args := []string{"mixed", "Reaction ~ Days + (Days | Subject)", sleepStudy, "--anova", "2", "--test", "Days"}
	test := decoded[struct {
		Test struct {
			DOF float64 `json:"dof_denominator"`
		}
	}](t, on(t, "", append(args, "--format", "json")...)).Test
	check.Close(t, "denominator", []float64{test.DOF}, []float64{17}, 1e-5)
	mentions(t, on(t, "", append(args, "--format", "csv")...).stdout, "term,dof,sum_sq,f,pvalue,dof_denominator\n", "test,dof,f,pvalue,dof_denominator\n")
}

func TestPredictingWithoutTheGroupsNamesItsRemedy(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json")
	on(t, "", "mixed", "Reaction ~ Days + (1 | Subject)", sleepStudy, "--save", model)
	mentions(t, on(t, "Days\n1\n", "predict", model, "-").stderr, `"Subject"`, "--population")
	mentions(t, on(t, "Subject\n308\n", "predict", model, "-").stderr, `unknown column "Days"`)

	on(t, "", "fit", "Reaction ~ Days", sleepStudy, "--save", model)
	mentions(t, on(t, "Days\n1\n", "predict", model, "-", "--interval", "prediction", "--weights", "w").stderr, `unknown column "w"`)
}
