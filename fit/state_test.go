package fit_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// lines is a model with a line for each group: the population's, plus the
// group's own intercept and slope. Its numbers are made up.
type lines struct {
	Effects [][2]float64 // by group
	Fixed   bool
}

const linesRole = "lines"

var unseenLine = &fit.Caveat{Kind: diag.Aliased, Message: "a new group gets the population's line"}

func (*lines) Kind() string   { return "lines" }
func (l *lines) Random() bool { return !l.Fixed }

func (l *lines) Effect(row fit.Row) (float64, error) {
	group := row.Block.Auxiliary[0].Factors[1].Codes[row.Index]
	switch {
	case group != modelcols.UnseenGroup:
		return row.Block.Parts(0)[0].RowDot(row.Index, l.Effects[group][:]), nil
	case l.Fixed:
		return 0, fit.ErrUnseenGroup
	}
	return 0, unseenLine
}

func (l *lines) Check(m *fit.Model) error {
	if groups := m.Design().Auxiliary()[0].Groups()[0].Len(); groups != len(l.Effects) {
		return fmt.Errorf("there are %d lines for %d groups", len(l.Effects), groups)
	}
	return nil
}

func linesFrame() *fit.Frame {
	own := term.Auxiliary(linesRole, traits.Part(term.Var("z"), traits.Statistical{}), term.Group(term.Var("g")))
	f := term.Formula(term.Var("y"), term.Sum(term.Var("x"), own, term.Auxiliary("strata", term.Group(term.Var("s")))))
	return check.Must(fit.NewFrame(f, csv("y,x,z,g,s 1,1,0,a,p 2,2,1,b,q 4,3,2,a,q"), nil))
}

// linesEstimate predicts exp(1 + 2x), times exp(0.1 + 0.2z) in a and exp(0.3 + 0.4z) in b.
func linesEstimate(fixed bool) fit.Estimate {
	return fit.Estimate{
		Names:        []string{"(Intercept)", "x", "spread"},
		Coef:         []float64{1, 2, 7},
		Root:         [][]float64{{0.5, 0, 0}, {0, 0.25, 0}, {0, 0, 3}},
		Link:         fit.Log{},
		Family:       fit.Poisson{},
		FittingRoles: []string{"strata"},
		State:        &lines{Effects: [][2]float64{{0.1, 0.2}, {0.3, 0.4}}, Fixed: fixed},
	}
}

func reloaded(m *fit.Model) *fit.Model {
	return check.Must(fit.LoadModel(bytes.NewReader(check.Must(json.Marshal(m))), fit.OwnState(m.State())))
}

const newLines = "x,z,g 1,1,b NA,1,a 0,2,a 1,5,new 2,5,newer"

func TestEffectsJoinTheLinearPredictor(t *testing.T) {
	fitted := check.Must(fit.NewModel(linesFrame(), linesEstimate(false)))
	want := []float64{3.7, math.NaN(), 1.5, 3, 5}
	for _, m := range []*fit.Model{fitted, reloaded(fitted)} {
		p := check.Must(m.Predict(reference.Chunked(csv(newLines), 2), fit.OnLinkScale()))
		check.Close(t, "linear predictors", p.Mean, want, 1e-15)
		if len(p.Warnings) != 1 || p.Warnings[0].Message != "row 4, and perhaps later ones: "+unseenLine.Message {
			t.Errorf("the warnings are %v", p.Warnings)
		}
		predictor := check.Must(m.NewPredictor())
		seen := append(frame.Values(1, 1), frame.Values("b")...)
		unseen := append(frame.Values(1, 5), frame.Values("new")...)
		check.Close(t, "one row", []float64{check.Must(predictor.Predict(seen))}, []float64{math.Exp(3.7)}, 1e-15)
		if mean, err := predictor.Predict(unseen); math.Abs(math.Log(mean)-3) > 1e-15 || !errors.Is(err, unseenLine) {
			t.Errorf("a new group gives %v and %v", mean, err)
		}
		check.NoAllocations(t, func() {
			_, _ = predictor.Predict(seen)
			_, _ = predictor.Predict(unseen)
		})
		if m.Family() != (fit.Poisson{}) {
			t.Errorf("the family is %v", m.Family())
		}
	}
}

func TestPopulationLeavesOutRandomEffects(t *testing.T) {
	m := check.Must(fit.NewModel(linesFrame(), linesEstimate(false)))
	_, err := m.Predict(csv(newLines), fit.StdErrs())
	check.Mentions(t, err, "Population")
	population := check.Must(m.Population())
	p := check.Must(population.Predict(csv("x 2"), fit.StdErrs(), fit.OnLinkScale()))
	check.Close(t, "prediction", append(p.Mean, p.StdErr...), []float64{5, math.Sqrt(0.5)}, 1e-15)
	check.Mentions(t, population.Save(io.Discard), "whole model")
}

func TestFixedEffectsKnowOnlyTheirGroups(t *testing.T) {
	m := check.Must(fit.NewModel(linesFrame(), linesEstimate(true)))
	_, err := m.Predict(csv(newLines))
	check.Mentions(t, err, "row 4")
	if !errors.Is(err, fit.ErrUnseenGroup) {
		t.Errorf("the error is %v", err)
	}
	p := check.Must(m.Predict(csv(newLines), fit.UnseenAsMissing(), fit.OnLinkScale()))
	check.Close(t, "predictions", p.Mean, []float64{3.7, math.NaN(), 1.5, math.NaN(), math.NaN()}, 1e-15)
	_, err = m.Population()
	check.Mentions(t, err, "fixed")
}

func TestParametersBeyondTheColumnsGetTablesAndTests(t *testing.T) {
	m := reloaded(check.Must(fit.NewModel(linesFrame(), linesEstimate(false))))
	test := check.Must(m.Wald(check.Must(constraint.Parse(m.Names(), "spread = 1", "x = 1"))))
	check.Close(t, "χ²", []float64{test.Statistic}, []float64{2*2 + 4*4}, 1e-14)
	check.Mentions(t, errors.New(m.String()), "y ~ 1 + x + lines(", "spread", "2.33")
}

// band predicts two columns with no coefficient: x less and plus its width.
type band struct{ Width float64 }

func (band) Kind() string      { return "band" }
func (band) Outputs() []string { return []string{"low", "high"} }

func (b band) Predict(dst []float64, row fit.Row) error {
	x := row.Block.Predictors.At(row.Index, 1)
	dst[0], dst[1] = x-b.Width, x+b.Width
	return nil
}

func plainFrame() *fit.Frame {
	return check.Must(fit.NewFrame(parse("y ~ x"), csv("y,x 1,1 2,3"), nil))
}

func TestOutputsOfAModelWithNoCoefficients(t *testing.T) {
	m := reloaded(check.Must(fit.NewModel(plainFrame(), fit.Estimate{State: band{Width: 2}})))
	p := check.Must(m.Predict(reference.Chunked(csv("x 1 NA 5"), 2)))
	check.Close(t, "columns", slices.Concat(p.Columns...), []float64{-1, math.NaN(), 3, 3, math.NaN(), 7}, 0)
	if p.Mean != nil || len(m.Names()) != 0 || m.String() != "y ~ 1 + x\n" || len(m.Outputs()) != 2 {
		t.Errorf("the model %q has the mean %v, the names %v and the outputs %v", m, p.Mean, m.Names(), m.Outputs())
	}
	predictor := check.Must(m.NewPredictor())
	both := make([]float64, 2)
	row := frame.Values(5)
	check.NoAllocations(t, func() { check.Must(0, predictor.PredictTo(both, row)) })
	check.Must(0, predictor.PredictTo(both, row))
	check.Close(t, "one row", both, []float64{3, 7}, 0)
	_, err := predictor.Predict(row)
	check.Mentions(t, err, "PredictTo")
	_, err = m.Predict(csv("x 1"), fit.ConfidenceInterval(0.9))
	check.Mentions(t, err, "linear predictor")
}

type secretive struct{ hidden float64 }

func (secretive) Kind() string { return "secretive" }

func TestStatesSaveWholeOrNotAtAll(t *testing.T) {
	m := check.Must(fit.NewModel(plainFrame(), fit.Estimate{Coef: []float64{1, 2}, State: secretive{hidden: 1}}))
	check.Mentions(t, m.Save(io.Discard), "secretive", "export its fields")

	for kind, m := range map[string]*fit.Model{
		"band":             check.Must(fit.NewModel(plainFrame(), fit.Estimate{State: band{}})),
		fit.EstimateKind:   check.Must(fit.NewModel(plainFrame(), fit.Estimate{Coef: []float64{1, 2}, Family: fit.Poisson{}})),
		fit.RegressionKind: ols("y ~ x").Model,
	} {
		file := check.Must(json.Marshal(m))
		if got := check.Must(fit.SavedKind(bytes.NewReader(file))); got != kind {
			t.Errorf("a model of kind %s is saved as %s", kind, got)
		}
		if kind != fit.RegressionKind {
			_, err := fit.LoadRegression(bytes.NewReader(file))
			check.Mentions(t, err, kind, "LoadModel")
		}
		if kind == "band" {
			_, err := fit.LoadModel(bytes.NewReader(file))
			check.Mentions(t, err, "band", "OwnState")
		}
	}
}

func TestNewModelRefusesWhatDoesNotFitTogether(t *testing.T) {
	for word, change := range map[string]func(*fit.Estimate){
		"1 lines for 2 groups": func(e *fit.Estimate) { e.State = &lines{Effects: make([][2]float64, 1)} },
		"2 names":              func(e *fit.Estimate) { e.Names = e.Names[:2] },
		"two coefficients":     func(e *fit.Estimate) { e.Names[2] = "x" },
		"must start with":      func(e *fit.Estimate) { slices.Reverse(e.Names) },
		"both a Cov":           func(e *fit.Estimate) { e.Cov = mat.NewSymDense(3, nil) },
		"2 entries":            func(e *fit.Estimate) { e.Root[0] = []float64{1, 2} },
		"be NaN":               func(e *fit.Estimate) { e.Aliases = map[int][]float64{1: {1, 0, 0}} },
		"offsets":              func(e *fit.Estimate) { e.FittingRoles = []string{term.OffsetRole} },
	} {
		e := linesEstimate(false)
		change(&e)
		_, err := fit.NewModel(linesFrame(), e)
		check.Mentions(t, err, word)
	}
	e := linesEstimate(false)
	e.State = nil
	_, err := check.Must(fit.NewModel(linesFrame(), e)).Predict(csv(newLines))
	check.Mentions(t, err, "would leave out lines(")
}

func TestAliasesOfAnEstimateSayWhatIsEstimable(t *testing.T) {
	mf := check.Must(fit.NewFrame(parse("y ~ 0 + x + z"), csv("y,x,z 1,1,2 2,3,6"), nil))
	m := reloaded(check.Must(fit.NewModel(mf, fit.Estimate{
		Coef:    []float64{3, math.NaN()},
		Cov:     mat.NewSymDense(2, []float64{4, math.NaN(), math.NaN(), math.NaN()}),
		DOF:     9,
		Aliases: map[int][]float64{1: {2, 0}},
	})))
	if got := check.Must(m.Combine([]float64{5, 10})); got != (fit.Combination{Estimate: 15, StdErr: 10, DOF: 9}) {
		t.Errorf("the combination is %+v", got)
	}
	if got, err := m.Combine([]float64{1, 0}); !errors.Is(err, fit.ErrNotEstimable) || !math.IsNaN(got.Estimate) {
		t.Errorf("x alone gives %+v and %v", got, err)
	}
	check.Mentions(t, fmt.Errorf("%v", check.Must(m.Predict(csv("x,z 4,8 4,9"))).Warnings), "row 2")
}

// satterthwaite has the derivatives of the covariance by each variance
// parameter, and the covariance of those parameters.
type satterthwaite struct{ Cov, ByVariances, OfVariances []float64 }

func (satterthwaite) Kind() string { return "satterthwaite" }

func (s satterthwaite) DOF(weights []float64) float64 {
	p := len(weights)
	form := func(weights, matrix []float64) float64 {
		v := mat.NewVecDense(len(weights), weights)
		return mat.Inner(v, mat.NewDense(len(weights), len(weights), matrix), v)
	}
	gradient := []float64{form(weights, s.ByVariances[:p*p]), form(weights, s.ByVariances[p*p:])}
	variance := form(weights, s.Cov)
	return 2 * variance * variance / form(gradient, s.OfVariances)
}

type asymptotic struct{}

func (asymptotic) Kind() string          { return "asymptotic" }
func (asymptotic) DOF([]float64) float64 { return math.Inf(1) }

func TestInfiniteApproximatedDOFGiveZTests(t *testing.T) {
	e := fit.Estimate{Coef: []float64{1, 2}, Root: [][]float64{{1, 0}, {0, 1}}, State: asymptotic{}}
	m := check.Must(fit.NewModel(plainFrame(), e))
	test := check.Must(m.Wald(check.Must(constraint.Parse(m.Names(), "Intercept, x"))))
	if !math.IsInf(m.CoefTable(0.95).DOF, 1) || !strings.HasPrefix(test.String(), "χ²(2) = 5") {
		t.Errorf("the table has %v degrees of freedom, and the test is %v", m.CoefTable(0.95).DOF, test)
	}
}

func TestApproximatedDOFAreThoseOfLmerTest(t *testing.T) {
	m := check.Must(fit.NewModel(check.Must(fit.NewFrame(parse("y ~ a + x"), reference.Table(), nil)), fit.Estimate{
		Coef:  recorded("mixed coef"),
		Cov:   mat.NewSymDense(4, recorded("mixed cov")),
		State: satterthwaite{recorded("mixed cov"), recorded("mixed cov by variances"), recorded("mixed cov of variances")},
	}))
	var table, terms []float64
	for _, row := range m.CoefTable(0.95).Rows {
		table = append(table, row.DOF, row.PValue)
	}
	check.CloseRatio(t, "table", table, recorded("mixed table"), 1e-9)
	for _, row := range check.Must(m.WaldANOVA(fit.TypeIII)).Terms {
		terms = append(terms, float64(row.DOF), row.DenominatorDOF, row.Statistic, row.PValue)
	}
	check.CloseRatio(t, "terms", terms, recorded("mixed terms"), 1e-9)
	check.Mentions(t, errors.New(m.String()), "Dof")

	// At the base level and x = 0, the mean is the intercept.
	intercept := m.CoefTable(0.9).Rows[0]
	p := check.Must(m.Predict(csv("a,x low,0"), fit.ConfidenceInterval(0.9)))
	check.Close(t, "limits", append(p.Lower, p.Upper...), []float64{intercept.Lower, intercept.Upper}, 1e-13)
}
