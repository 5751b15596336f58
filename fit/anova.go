package fit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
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
	// depend on the codings, which should sum to zero. Least squares tests the
	// intercept too.
	TypeIII
)

// ANOVA is an analysis of variance, or of deviance.
type ANOVA struct {
	Terms                      []TermTest
	ResidualDOF, ResidualSumSq float64

	ofDeviance bool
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
	if r.IsLeastSquares() {
		return r.analyzeVariance(kind)
	}
	if err := r.replay(data, func(*solve.Batch) {}); err != nil {
		return nil, err
	}
	return r.analyzeDeviance(kind, data)
}

func (r *Regression) analyzeVariance(kind ANOVAType) (*ANOVA, error) {
	triangle := r.triangle()
	return r.analyze(kind, func(given, added []int) (fall float64, dof int, err error) {
		solution := triangle.Solve(slices.Concat(given, added))
		for k, j := range solution.Kept {
			if len(added) > 0 && added[0] <= j && j <= added[len(added)-1] {
				fall, dof = fall+solution.Effects[k]*solution.Effects[k], dof+1
			}
		}
		return fall, dof, nil
	})
}

func (r *Regression) analyzeDeviance(kind ANOVAType, data frame.Source) (*ANOVA, error) {
	fits := make(map[string]solve.Result)
	refit := func(columns []int) (result solve.Result, err error) {
		columns = append([]int{}, slices.Sorted(slices.Values(columns))...)
		result, known := fits[fmt.Sprint(columns)]
		if known {
			return result, nil
		}
		solver, err := solve.New(solve.Config{Design: r.design, Family: r.family, Link: r.link, Columns: columns})
		if err == nil {
			result, err = solver.Run(data)
		}
		switch {
		case err != nil:
		case !r.result.HasDigest(result.Digest):
			err = solve.ErrOtherRows
		case !settled(result):
			err = errors.New("a smaller model did not converge")
		}
		result.Root, result.Triangle = nil, nil
		fits[fmt.Sprint(columns)] = result
		return result, err
	}
	return r.analyze(kind, func(given, added []int) (float64, int, error) {
		without, err := refit(given)
		if err != nil {
			return 0, 0, err
		}
		with, err := refit(slices.Concat(given, added))
		return max(0, float64(without.Deviance-with.Deviance)), len(added) - len(with.Aliases) + len(without.Aliases), err
	})
}

// analyze tests each term by gain, which gives what added columns explain beyond given ones.
func (r *Regression) analyze(kind ANOVAType, gain func(given, added []int) (fall float64, dof int, err error)) (*ANOVA, error) {
	switch {
	case kind < TypeI || kind > TypeIII:
		return nil, fmt.Errorf("the type of an ANOVA is 1, 2 or 3, not %d", kind)
	case r.result.Covariance != solve.Classical:
		return nil, errors.New("an ANOVA assumes classical errors; with robust ones, use a Wald test")
	case kind == TypeIII && len(r.result.Aliases) > 0:
		return nil, errors.New("a type III ANOVA is not defined when columns are aliased; use type II")
	}
	terms := r.termsInOrder()
	a := &ANOVA{ResidualDOF: r.ResidualDOF(), ResidualSumSq: r.Deviance(), ofDeviance: !r.IsLeastSquares()}
	for i, tested := range terms {
		if len(tested.factors) == 0 && (kind != TypeIII || a.ofDeviance) {
			continue
		}
		var given []int
		for k, other := range terms {
			if kind == TypeI && k < i || kind == TypeII && !other.contains(tested) || kind == TypeIII && k != i {
				given = append(given, other.columns...)
			}
		}
		fall, dof, err := gain(given, tested.columns)
		if err != nil {
			return nil, fmt.Errorf("testing %q: %w", tested.name, err)
		}
		a.Terms = append(a.Terms, TermTest{tested.name, fall, newTest(fall/float64(dof)/r.Dispersion(), dof, float64(r.result.DOF))})
	}
	return a, nil
}

type laidTerm struct {
	name    string
	factors []string // keys
	columns []int
}

// termsInOrder returns the terms by degree and then as written, whatever the
// order of their columns.
func (m *Model) termsInOrder() []laidTerm {
	layout := m.design.Predictors()
	names, index := layout.TermNames(), make(map[string]int)
	for i, t := range layout.Terms() {
		index[term.Key(t)] = i
	}
	var terms []laidTerm
	for _, t := range term.Terms(m.design.Formula()) {
		i, found := index[term.Key(t)]
		if !found {
			continue
		}
		laid := laidTerm{name: names[i]}
		for _, factor := range term.Factors(t) {
			laid.factors = append(laid.factors, term.Key(factor))
		}
		for span, _ := layout.Find(names[i]); span.Start < span.End; span.Start++ {
			laid.columns = append(laid.columns, span.Start)
		}
		terms = append(terms, laid)
	}
	slices.SortStableFunc(terms, func(a, b laidTerm) int { return cmp.Compare(len(a.factors), len(b.factors)) })
	return terms
}

func (t laidTerm) contains(other laidTerm) bool {
	return !slices.ContainsFunc(other.factors, func(key string) bool { return !slices.Contains(t.factors, key) })
}

// String lays the table out for a terminal.
func (a *ANOVA) String() string {
	rows := [][]string{{"", "Dof", "Sum of squares", "F", "p"}}
	if a.ofDeviance {
		rows[0][2] = "Deviance"
	}
	for _, t := range a.Terms {
		if t.isChiSquare() {
			rows[0][3] = "χ²"
		}
		rows = append(rows, []string{t.Name, fmt.Sprint(t.DOF), number(t.SumSq), number(t.Statistic), pValue(t.PValue)})
	}
	return display.Table(append(rows, []string{"Residual", number(a.ResidualDOF), number(a.ResidualSumSq)}), 1)
}
