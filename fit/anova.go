package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
)

// ANOVAType says what each term is adjusted for.
type ANOVAType int

// The types.
const (
	// TypeI adjusts for the earlier terms: by degree, and then as written.
	TypeI ANOVAType = iota + 1
	// TypeII adjusts for all the terms that do not contain the term.
	TypeII
	// TypeIII adjusts for all other columns. With interactions its results
	// depend on the codings, so one that does not sum to zero gets a warning.
	// Least squares tests the intercept too.
	TypeIII
)

// ANOVA is an analysis of variance, or of deviance.
type ANOVA struct {
	Terms                      []TermTest
	ResidualDOF, ResidualSumSq float64

	Warnings []diag.Warning

	ofDeviance, byWald bool
}

// TermTest is a row of an [ANOVA].
type TermTest struct {
	Name  string
	SumSq float64 // the fall in deviance that the term brings
	Test
}

// ANOVA tests each term, by the fall in deviance that it brings. The tests are
// likelihood-ratio tests if the dispersion is fixed, and otherwise F tests.
// They assume classical errors.
//
// A GLM fits the smaller models to its training data. Least squares does not
// read data, which may then be nil.
func (r *Regression) ANOVA(kind ANOVAType, data frame.Source) (*ANOVA, error) {
	if r.isEmpty() {
		return nil, errEmptyModel
	}
	if r.IsLeastSquares() {
		return r.analyzeVariance(kind)
	}
	if err := r.replay(data, func(*solve.Batch) {}); err != nil {
		return nil, err
	}
	return r.analyzeDeviance(kind, data)
}

// analyzeVariance reads each term's sum of squares from the triangle: it is that
// of the effects of the term's columns, when they follow the given ones.
func (r *Regression) analyzeVariance(kind ANOVAType) (*ANOVA, error) {
	triangle := r.triangle()
	return r.analyze(kind, func(given, added []int) (fall float64, dof int, err error) {
		solution := triangle.Solve(slices.Concat(given, added))
		for k, j := range solution.Kept {
			if _, isAdded := slices.BinarySearch(added, j); isAdded {
				fall += solution.Effects[k] * solution.Effects[k]
				dof++
			}
		}
		return fall, dof, nil
	})
}

func (r *Regression) analyzeDeviance(kind ANOVAType, data frame.Source) (*ANOVA, error) {
	known := make(map[string]submodel) // by their columns, since neighbouring tests share one
	fit := func(columns []int) (submodel, error) {
		columns = append([]int{}, slices.Sorted(slices.Values(columns))...) // not nil, which stands for all
		key := fmt.Sprint(columns)
		if m, found := known[key]; found {
			return m, nil
		}
		m, err := r.fitSubmodel(columns, data)
		if err == nil {
			known[key] = m
		}
		return m, err
	}
	return r.analyze(kind, func(given, added []int) (fall float64, dof int, err error) {
		without, err := fit(given)
		if err != nil {
			return 0, 0, err
		}
		with, err := fit(slices.Concat(given, added))
		if err != nil {
			return 0, 0, err
		}
		return max(0, without.deviance-with.deviance), with.rank - without.rank, nil
	})
}

// submodel is the fit of some of a GLM's columns.
type submodel struct {
	deviance float64
	rank     int
}

func (r *Regression) fitSubmodel(columns []int, data frame.Source) (submodel, error) {
	solver, err := solve.New(solve.Submodel(r.design, r.family, r.link, &r.result, columns))
	if err != nil {
		return submodel{}, err
	}
	result, err := solver.Run(data)
	switch {
	case err != nil:
		return submodel{}, err
	case !r.result.HasDigest(result.Digest):
		return submodel{}, solve.ErrOtherRows
	case !settled(result):
		return submodel{}, errors.New("a smaller model did not converge")
	}
	return submodel{deviance: float64(result.Deviance), rank: len(columns) - len(result.Aliases)}, nil
}

// analyze tests each term by gain, which gives what added columns explain beyond given ones.
func (r *Regression) analyze(kind ANOVAType, gain func(given, added []int) (fall float64, dof int, err error)) (*ANOVA, error) {
	if r.result.Covariance != fitted.Classical {
		return nil, errors.New("an ANOVA assumes classical errors; with robust ones, use WaldANOVA")
	}
	a, questions, err := r.planANOVA(kind, r.IsLeastSquares())
	if err != nil {
		return nil, err
	}
	a.ResidualDOF = r.ResidualDOF()
	a.ResidualSumSq = r.Deviance()
	a.ofDeviance = !r.IsLeastSquares()
	for _, q := range questions {
		fall, dof, err := gain(q.given, q.columns)
		if err != nil {
			return nil, fmt.Errorf("testing %q: %w", q.name, err)
		}
		test := r.newTest(fall/float64(dof)/r.Dispersion(), dof, float64(r.result.DOF))
		a.Terms = append(a.Terms, TermTest{Name: q.name, SumSq: fall, Test: test})
	}
	return a, nil
}

// termQuestion is a row of an ANOVA that is yet to be tested.
type termQuestion struct {
	laidTerm
	given, ignored []int // the columns of the other terms that the test is adjusted for, and of those that it is not
}

// planANOVA returns a table with only its warnings, and what to test for each
// row. A table of type III has a row for the intercept if testIntercept is set.
func (m *Model) planANOVA(kind ANOVAType, testIntercept bool) (*ANOVA, []termQuestion, error) {
	a := new(ANOVA)
	switch {
	case kind < TypeI || kind > TypeIII:
		return nil, nil, fmt.Errorf("the type of an ANOVA is 1, 2 or 3, not %d", kind)
	case kind == TypeIII && len(m.result.Aliases) > 0:
		return nil, nil, errors.New("a type III ANOVA is not defined when columns are aliased; use type II")
	case kind == TypeIII:
		a.Warnings = m.codingWarnings()
	}
	var questions []termQuestion
	terms := m.termsInOrder()
	for i, tested := range terms {
		if len(tested.factors) == 0 && !(kind == TypeIII && testIntercept) {
			continue
		}
		q := termQuestion{laidTerm: tested}
		for k, other := range terms {
			switch {
			case k == i:
			case kind == TypeI && k > i, kind == TypeII && other.contains(tested):
				q.ignored = append(q.ignored, other.columns...)
			default:
				q.given = append(q.given, other.columns...)
			}
		}
		questions = append(questions, q)
	}
	return a, questions, nil
}

// String lays the table out for a terminal.
func (a *ANOVA) String() string {
	statistic := "F"
	if slices.ContainsFunc(a.Terms, func(t TermTest) bool { return t.isChiSquare() }) {
		statistic = "χ²"
	}
	if a.byWald {
		rows := [][]string{{"", "Dof", "Denominator dof", statistic, "p"}}
		for _, t := range a.Terms {
			rows = append(rows, []string{t.Name, fmt.Sprint(t.DOF), display.NumberOrNA(t.DenominatorDOF), display.NumberOrNA(t.Statistic), display.PValue(t.PValue)})
		}
		if statistic != "F" { // which alone has a denominator
			for i, row := range rows {
				rows[i] = slices.Delete(row, 2, 3)
			}
		}
		return display.Table(rows, 1)
	}
	measure := "Sum of squares"
	if a.ofDeviance {
		measure = "Deviance"
	}
	rows := [][]string{{"", "Dof", measure, statistic, "p"}}
	for _, t := range a.Terms {
		rows = append(rows, []string{t.Name, fmt.Sprint(t.DOF), display.NumberOrNA(t.SumSq), display.NumberOrNA(t.Statistic), display.PValue(t.PValue)})
	}
	rows = append(rows, []string{"Residual", display.NumberOrNA(a.ResidualDOF), display.NumberOrNA(a.ResidualSumSq)})
	return display.Table(rows, 1)
}
