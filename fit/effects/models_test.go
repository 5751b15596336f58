package effects_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
)

func absorbed(formula string, family fit.Family) *fit.Model {
	return check.Must(absorb.GLM(check.Must(absorb.Parse(formula)), trial, family)).Model
}

func TestAbsorbedEffectsGiveWhatDummiesDo(t *testing.T) {
	for response, family := range map[string]fit.Family{"y": fit.Gaussian{}, "k": fit.Poisson{}} {
		got := absorbed(response+" ~ a*x + log(t) + fe(g) + fe(h)", family)
		want := glm(response+" ~ a*x + log(t) + g + h", trial, family)
		for _, ask := range []func(*fit.Model) (*effects.Table, error){
			func(m *fit.Model) (*effects.Table, error) {
				return effects.Contrasts(m, nil, []string{"a"}, effects.Pairs())
			},
			func(m *fit.Model) (*effects.Table, error) {
				return effects.Slopes(m, trial, "a", effects.OnLinkScale())
			},
			func(m *fit.Model) (*effects.Table, error) {
				return effects.Slopes(m, trial, "x", effects.OnLinkScale(), effects.By("h"))
			},
		} {
			same(t, response, check.Must(ask(got)), check.Must(ask(want)), 1e-6)
		}
	}
}

func TestWhatAbsorbedEffectsLeaveUnidentifiedIsRefused(t *testing.T) {
	linear := absorbed("y ~ a + x + w + fe(g):w + fe(h)", fit.Gaussian{})
	counts := absorbed("k ~ a + x + fe(g)", fit.Poisson{})
	// The size of a firm does not change, so the firms' effects determine it.
	firms := table("y,x,size,firm\n1,1,10,p\n3,2,10,p\n2,4,10,p\n5,1,20,q\n9,3,20,q\n8,4,20,q\n")
	constant := check.Must(absorb.OLS(check.Must(absorb.Parse("y ~ x + size + fe(firm)")), firms)).Model
	a := []string{"a"}
	errorOf := func(_ *effects.Table, err error) error { return err }
	for reason, err := range map[string]error{
		"contrasts or slopes":  errorOf(effects.Means(linear, nil, a)),
		"depends on the group": errorOf(effects.Curve(linear, nil, "x")),
		"fe(g):w":              errorOf(effects.Slopes(linear, trial, "w")),
		"fe(g)":                errorOf(effects.Contrasts(counts, nil, []string{"g"}, effects.Pairs())),
		"determine":            errorOf(effects.Slopes(constant, firms, "size")),
		"sum to zero":          errorOf(effects.Contrasts(linear, nil, a, effects.Own(effects.Contrast{Weights: []float64{1, 0, 0}}))),
		"groups as a factor":   errorOf(effects.Slopes(counts, trial, "x")),
	} {
		if !errors.Is(err, effects.ErrAbsorbed) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want ErrAbsorbed with %q", err, reason)
		}
	}
}

func TestInstrumentsAloneAbsorbNothing(t *testing.T) {
	m := absorbed("y ~ a + (k ~ t + x)", fit.Gaussian{})
	slope := check.Must(effects.Slopes(m, trial, "k")).Rows[0]
	want := m.CoefTable(0.95).Rows[slices.Index(m.Names(), "k")]
	check.CloseRatio(t, "the slope", []float64{slope.Estimate, slope.StdErr}, []float64{want.Estimate, want.StdErr}, 1e-9)
	// The residuals sum to zero, so the mean at the observed weights is the response's.
	mean := check.Must(effects.Means(m, trial, nil, effects.ObservedWeights())).Rows[0].Estimate
	check.CloseRatio(t, "the mean", []float64{mean}, []float64{stat.Mean(check.Must(trial.Column("y")).Floats(), nil)}, 1e-9)
}

func TestAModelOfFormatVersion1AsksForItsData(t *testing.T) {
	old := check.Must(fit.LoadModel(bytes.NewReader(check.Must(os.ReadFile("../testdata/v1/inverse-gaussian.model")))))
	a := []string{"a"}
	if _, err := effects.Means(old, nil, a); !errors.Is(err, inspect.ErrNeedsData) {
		t.Errorf("with no data: %v", err)
	}
	data := reference.Table()
	fresh := glm("size ~ a + center(x)", data, fit.InverseGaussian{})
	same(t, "means", check.Must(effects.Means(old, data, a)), check.Must(effects.Means(fresh, nil, a)), 1e-5)
	same(t, "slopes", check.Must(effects.Slopes(old, data, "x")), check.Must(effects.Slopes(fresh, data, "x")), 1e-5)
}
