package proptest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
)

// modelSuite has the laws of a fitted model.
type modelSuite struct {
	*settings
	fitter Fitter
}

// estimatorLaws returns the laws that hold for every model.
func (m modelSuite) estimatorLaws() []law {
	return []law{
		{Shape, m.checkShape},
		{Purity, m.checkPurity},
		{Chunking, m.checkChunking},
		{RowOrder, m.checkRowOrder},
		{RowAlone, m.checkRowAlone},
		{Saving, m.checkSaving},
		{Invariance, m.checkInvariance},
		{Threads, m.checkThreads},
	}
}

// fitted returns the model of a case, or refuses the case.
func (m modelSuite) fitted(c trial) *fit.Model {
	model := orRefuse(c.model.get(func() (*fit.Model, error) { return m.fitter(c.formula, c.data) }))
	if warnings := model.Warnings(); len(warnings) > 0 {
		panic(refusal{errors.New(warnings[0].Message)})
	}
	return model
}

// predictions returns a column for each of a model's outputs, or one of its means.
// It allows unseen levels, which a row with no response may have.
func predictions(model *fit.Model, data frame.Source) sheet {
	p := must(model.Predict(data, fit.UnseenAsMissing()))
	if p.Columns == nil {
		return sheet{rows: len(p.Mean), columns: [][]float64{p.Mean}}
	}
	return sheet{rows: len(p.Columns[0]), columns: p.Columns, names: model.Outputs()}
}

// predictionErrors returns the standard errors of the population's predictions.
// There are no columns if the model cannot give them.
func predictionErrors(model *fit.Model, data frame.Source) sheet {
	population, err := model.Population()
	if err != nil {
		return sheet{}
	}
	p, err := population.Predict(data, fit.UnseenAsMissing(), fit.StdErrs())
	if err != nil {
		return sheet{}
	}
	return sheet{rows: len(p.StdErr), columns: [][]float64{p.StdErr}}
}

// estimates returns a row for each of a model's coefficients.
func estimates(model *fit.Model) sheet {
	s := sheet{rows: len(model.Coef())}
	s.add("estimate", model.Coef())
	s.add("standard error", model.StdErr())
	return s
}

// differenceOfModels compares two models by their predictions for data, and their coefficients.
func differenceOfModels(got, want *fit.Model, data frame.Source, tolerance float64) error {
	return cmp.Or(
		wrap("in the predictions", difference(predictions(got, data), predictions(want, data), tolerance)),
		wrap("in the coefficients", difference(estimates(got), estimates(want), tolerance)),
	)
}

// compareRefit compares the model of a case with that of the same rows from another source.
func (m modelSuite) compareRefit(c trial, other frame.Source, tolerance float64) error {
	want := m.fitted(c)
	return differenceOfModels(must(m.fitter(c.formula, other)), want, c.data, tolerance)
}

func (m modelSuite) checkShape(c trial) error {
	model := m.fitted(c)
	coefficients := len(model.Coef())
	names := countDistinct(model.Names())
	predicted := predictions(model, c.data).rows
	if coefficients != names || predicted != c.data.Len() {
		return fmt.Errorf("there are %d coefficients, %d names and %d predictions", coefficients, names, predicted)
	}
	if outputs := model.Outputs(); countDistinct(outputs) != len(outputs) {
		return fmt.Errorf("two of the outputs %q have one name", outputs)
	}
	return nil
}

func (m modelSuite) checkPurity(c trial) error {
	before := cellsOf(c.data)
	if err := m.compareRefit(c, c.data, 0); err != nil {
		return wrap("on a second run", err)
	}
	return checkUnchanged(c.data, before)
}

func (m modelSuite) checkChunking(c trial) error {
	chunks := chunked{data: c.data, size: 7 * c.chunkSize()}
	return wrap("fitted in chunks", m.compareRefit(c, chunks, m.tolerance))
}

func (m modelSuite) checkRowOrder(c trial) error {
	permuted := pickRows(c.data, c.random().Perm(c.data.Len()))
	return wrap("fitted to permuted rows", m.compareRefit(c, permuted, m.tolerance))
}

// checkRowAlone predicts one row as a table of its own, and every row by a [fit.Predictor].
func (m modelSuite) checkRowAlone(c trial) error {
	model := m.fitted(c)
	want := predictions(model, c.data)
	row := c.seed % c.data.Len()
	if err := difference(predictions(model, c.data.Slice(row, row+1)), want.pick(row), 0); err != nil {
		return wrap(fmt.Sprintf("predicting row %d alone", row+1), err)
	}
	predictor, err := model.NewPredictor(fit.UnseenAsMissing())
	if err != nil {
		return nil // A model that predicts by a function of its own has none.
	}
	var got sheet
	for row := range c.data.Len() {
		values := make([]float64, len(want.columns))
		err := predictor.PredictTo(values, valuesIn(c.data, row, predictor.Fields()))
		if _, isCaveat := errors.AsType[*fit.Caveat](err); !isCaveat && !errors.Is(err, fit.ErrNotEstimable) {
			mustSucceed(err)
		}
		got.extend(rowOf(values...))
	}
	return wrap("from a Predictor", difference(got, want, 0))
}

func (m modelSuite) checkSaving(c trial) error {
	model := m.fitted(c)
	file := saved(model.Save)
	loaded := must(fit.LoadModel(strings.NewReader(file),
		fit.DesignCode(codeOf(model.Design())...),
		fit.OwnLink(model.Link()),
		fit.OwnFamily(model.Family()),
		fit.OwnState(model.State()),
	))
	if err := differenceOfModels(loaded, model, c.data, 0); err != nil {
		return wrap("once loaded", err)
	}
	// The table shows the degrees of freedom, which a state may supply. Printing makes NaN equal to NaN.
	if got, want := fmt.Sprint(loaded.CoefTable(0.95).Rows), fmt.Sprint(model.CoefTable(0.95).Rows); got != want {
		return fmt.Errorf("once loaded, the coefficient table is %s, not %s", got, want)
	}
	if saved(loaded.Save) != file {
		return errors.New("the model saves differently once it is loaded")
	}
	return nil
}

func (m modelSuite) checkInvariance(c trial) error {
	want := m.fitted(c)
	compare := func(f term.FormulaTerm) error {
		got := must(m.fitter(f, c.data))
		return cmp.Or(
			wrap("in the predictions", difference(predictions(got, c.data), predictions(want, c.data), m.tolerance)),
			wrap("in their standard errors", difference(predictionErrors(got, c.data), predictionErrors(want, c.data), m.tolerance)),
		)
	}
	coding := Coding().Example(c.seed)
	recoded := term.Rewrite(c.formula, func(t term.Term) term.Term {
		if term.Equal(t, term.Var("a")) || term.Equal(t, term.Var("b")) {
			return term.C(t, coding)
		}
		return t
	})
	otherConvention := term.Patsy
	if c.formula.Convention() == term.Patsy {
		otherConvention = term.StatsModels
	}
	return cmp.Or(
		wrap(fmt.Sprint("with the coding ", coding), compare(term.AsFormula(recoded))),
		wrap("in the other convention", compare(c.formula.WithConvention(otherConvention))),
	)
}

func (m modelSuite) checkThreads(c trial) error {
	m.fitted(c) // A case that is refused should be so at little cost.
	c = c.large(m.maxRows)
	results := func() [2]sheet {
		model := m.fitted(c)
		return [2]sheet{predictions(model, c.data), estimates(model)}
	}
	got, want := onCores(3, results), onCores(1, results)
	return wrap("on 3 threads and the rows repeated", cmp.Or(
		wrap("in the predictions", difference(got[0], want[0], 0)),
		wrap("in the coefficients", difference(got[1], want[1], 0)),
	))
}

// checkUnseenGroup checks that a row of a new group gets a missing prediction or a warning.
func (m modelSuite) checkUnseenGroup(c trial) error {
	model := m.fitted(c)
	for _, auxiliary := range model.Design().Auxiliary() {
		for _, group := range auxiliary.Groups() {
			for _, field := range term.Variables(group) {
				if err := checkNewLabel(model, c.data, field); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// checkNewLabel gives every row a value of field that the model has not seen.
func checkNewLabel(model *fit.Model, data *frame.Frame, field frame.Field) error {
	if !field.Kind.IsText() {
		return nil
	}
	if _, err := model.Predict(withoutColumn(data, field.Name), fit.UnseenAsMissing()); err == nil {
		return nil // The group serves only the fit.
	}
	strangers := withColumn(data, frame.Strings(field.Name, slices.Repeat([]string{"unseen"}, data.Len())))
	p := must(model.Predict(strangers, fit.UnseenAsMissing()))
	values := slices.Concat(p.Mean, slices.Concat(p.Columns...))
	if len(p.Warnings) == 0 && slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
		return fmt.Errorf("a new value of %q gets a prediction with no warning; return fit.ErrUnseenGroup or a *fit.Caveat", field.Name)
	}
	return nil
}

// checkRoles checks that a fit ignores no term in silence: it refuses or warns of
// one in a role that nobody reads, and does so or changes for an offset.
func (m modelSuite) checkRoles(c trial) error {
	plain := m.fitted(c)
	strange := term.Auxiliary("unheard_of", term.Var("x"))
	if _, objection := m.fitWith(c, strange); !strings.Contains(objection, "unheard_of") {
		return fmt.Errorf("the term %s gets no error or warning that names it; declare the model's fit.Needs", term.Name(strange))
	}
	offset := term.Offset(term.Var("x"))
	shifted, objection := m.fitWith(c, offset)
	if objection == "" && len(plain.Coef()) > 0 && slices.Equal(shifted.Coef(), plain.Coef()) {
		return fmt.Errorf("the term %s changes no coefficient, and gets no error or warning", term.Name(offset))
	}
	return nil
}

// fitWith fits a case with one more term. It also returns the text of the error
// or of the warnings.
func (m modelSuite) fitWith(c trial, extra term.Term) (model *fit.Model, objection string) {
	model, err := m.fitter(edit.Add(c.formula, extra), c.data)
	if err != nil {
		return nil, err.Error()
	}
	return model, strings.Join(mapped(model.Warnings(), diag.Warning.String), "\n")
}

// checkInference checks that a coefficient's row of the table agrees with the
// Wald test of it, and with a combination that is a multiple of it.
func (m modelSuite) checkInference(c trial) error {
	model := m.fitted(c)
	rows := model.CoefTable(0.95).Rows
	if len(rows) == 0 {
		return nil
	}
	j := c.seed % len(rows)
	row := rows[j]
	if !(row.StdErr > 0) {
		return nil // It has no covariance, or is held at a value.
	}
	if !(row.DOF > 0) {
		return fmt.Errorf("%q has %v degrees of freedom", row.Name, row.DOF)
	}
	const multiple = 4
	weights := make([]float64, len(rows))
	weights[j] = multiple
	combined := must(model.Combine(weights))
	test := must(model.Wald(must(constraint.FromMap(model.Names(), map[int]float64{j: 0}))))
	got := rowOf(combined.Estimate/multiple, combined.StdErr/multiple, combined.DOF, test.PValue)
	want := rowOf(row.Estimate, row.StdErr, row.DOF, row.PValue)
	want.names = []string{"estimate", "standard error", "degrees of freedom", "p-value"}
	return wrap(fmt.Sprintf("by Combine and Wald of %q, against the table", row.Name), difference(got, want, m.tolerance))
}

// checkRenaming checks that a fit does not depend on the names of its variables.
func (m modelSuite) checkRenaming(c trial) error {
	want := m.fitted(c)
	renamed, _ := c.renamed()
	got := must(m.fitter(renamed.formula, renamed.data))
	return wrap("with the variables renamed", cmp.Or(
		wrap("in the predictions", difference(predictions(got, renamed.data).unnamed(), predictions(want, c.data), m.tolerance)),
		wrap("in the coefficients", difference(estimates(got), estimates(want), m.tolerance)),
	))
}
