package proptest

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// Fitter fits a formula to data. For a [fit.Estimator] it calls [fit.With].
//
// The data has the response y, the numbers x and z, the factors a and b, and a
// factor group that no formula uses, for a Fitter that adds a term of its own.
type Fitter func(f term.FormulaTerm, data frame.Source) (*fit.Model, error)

// CheckEstimator checks that an estimator's predictions obey the laws of the
// pipeline, and do not depend on the coding or the convention. A fit that
// fails or has a warning does not count as a case.
func CheckEstimator(t TB, fitter Fitter, opts ...Option) {
	t.Helper()
	s, e := newSettings(opts), estimatorLaws(fitter)
	run(t, s, s.fitCases(),
		law{Shape, e.shape}, law{Purity, e.purity}, law{Chunking, e.chunking}, law{RowOrder, e.rowOrder},
		law{RowAlone, e.rowAlone}, law{Saving, e.saving}, law{Invariance, e.invariance}, law{Threads, e.threads})
}

// fitCases draws well-conditioned problems, which rapid's numbers, being
// partial to zero and to repeats, would not give.
func (s *settings) fitCases() *rapid.Generator[trial] {
	fields := []frame.Field{
		{Name: "y", Kind: frame.KindFloat}, {Name: "x", Kind: frame.KindFloat}, {Name: "z", Kind: frame.KindFloat},
		{Name: "a", Kind: frame.KindText}, {Name: "b", Kind: frame.KindFactor}, {Name: "group", Kind: frame.KindText},
	}
	a, b, x, z := term.Var("a"), term.Var("b"), term.Var("x"), term.Var("z")
	candidates := []term.Term{x, a, b, transform.Center(z), term.Interact(a, b), term.Interact(a, x)}
	return rapid.Custom(func(t *rapid.T) trial {
		c := trial{seed: rapid.IntRange(0, 999).Draw(t, "seed")}
		c.formula = around(t, term.Var("y"), term.Sum(rapid.SliceOfN(rapid.SampledFrom(candidates), 1, 3).Draw(t, "terms")...))
		rows, random, levels := make([][]frame.Value, 72), c.random(), textLevels(4)
		for i := range rows {
			y := 5 + random.NormFloat64()
			if s.numbers != nil {
				y = s.numbers.Draw(t, "y")
			}
			rows[i] = append(frame.Values(y, random.NormFloat64(), random.NormFloat64()), levels[i%3], levels[i/3%2], levels[i/6%4])
		}
		rows[random.IntN(len(rows))][random.IntN(len(fields))] = frame.Value{}
		c.data = tableOf(fields, rows)
		return c
	})
}

type estimatorLaws Fitter

// fitted returns a case's model and its predictions for the case's rows.
func (fitter estimatorLaws) fitted(c trial) (*fit.Model, grid) {
	model := first(fitter(c.formula, c.data))
	if warnings := model.Warnings(); len(warnings) > 0 {
		first(0, errors.New(warnings[0].Message))
	}
	return model, predictions(model, c.data)
}

// predictions allows unseen levels, which a row with no response may have.
func predictions(model *fit.Model, data frame.Source) grid {
	p := must(model.Predict(data, fit.UnseenAsMissing()))
	if p.Columns == nil {
		return column(p.Mean)
	}
	rows := make([][]float64, len(p.Columns[0]))
	for i := range rows {
		rows[i] = mapped(p.Columns, func(values []float64) float64 { return values[i] })
	}
	return grid{rows, len(p.Columns)}
}

// refit compares the predictions of another fit of a case with its own.
func (fitter estimatorLaws) refit(c trial, f term.FormulaTerm, data frame.Source, tolerance float64) error {
	_, want := fitter.fitted(c)
	return wrap("in the predictions", difference(predictions(must(fitter(f, data)), c.data), want, tolerance))
}

func (fitter estimatorLaws) shape(_ *settings, c trial) error {
	model, predicted := fitter.fitted(c)
	if len(model.Coef()) != len(model.Names()) || len(predicted.rows) != c.data.Len() {
		return fmt.Errorf("there are %d coefficients, %d names and %d predictions", len(model.Coef()), len(model.Names()), len(predicted.rows))
	}
	return nil
}

func (fitter estimatorLaws) purity(_ *settings, c trial) error {
	before := cellsOf(c.data)
	return cmp.Or(wrap("on a second run", fitter.refit(c, c.formula, c.data, 0)), checkUnchanged(c.data, before))
}

func (fitter estimatorLaws) chunking(s *settings, c trial) error {
	return wrap("fitted in chunks", fitter.refit(c, c.formula, chunked{data: c.data, size: 7 * c.chunkSize()}, s.tolerance))
}

func (fitter estimatorLaws) rowOrder(s *settings, c trial) error {
	return wrap("fitted to permuted rows", fitter.refit(c, c.formula, pickRows(c.data, c.random().Perm(c.data.Len())), s.tolerance))
}

func (fitter estimatorLaws) rowAlone(_ *settings, c trial) error {
	model, want := fitter.fitted(c)
	i := c.seed % c.data.Len()
	return wrap(fmt.Sprintf("predicting row %d alone", i+1), difference(predictions(model, c.data.Slice(i, i+1)), grid{want.rows[i : i+1], want.width}, 0))
}

func (fitter estimatorLaws) saving(_ *settings, c trial) error {
	model, want := fitter.fitted(c)
	loaded := must(fit.LoadModel(strings.NewReader(saved(model.Save)),
		fit.DesignCode(codeOf(model.Design())...), fit.OwnLink(model.Link()), fit.OwnFamily(model.Family()), fit.OwnState(model.State())))
	return wrap("predicting once loaded", difference(predictions(loaded, c.data), want, 0))
}

func (fitter estimatorLaws) invariance(s *settings, c trial) error {
	coding := Coding().Example(c.seed)
	recoded := term.AsFormula(term.Rewrite(c.formula, func(t term.Term) term.Term {
		if term.Equal(t, term.Var("a")) || term.Equal(t, term.Var("b")) {
			return term.C(t, coding)
		}
		return t
	}))
	convention := term.Patsy
	if c.formula.Convention() == term.Patsy {
		convention = term.StatsModels
	}
	return cmp.Or(
		wrap(fmt.Sprint("with the coding ", coding), fitter.refit(c, recoded, c.data, s.tolerance)),
		wrap("in the other convention", fitter.refit(c, c.formula.WithConvention(convention), c.data, s.tolerance)))
}

func (fitter estimatorLaws) threads(_ *settings, c trial) error {
	fitter.fitted(c)
	c = c.large()
	predict := func() grid {
		_, predicted := fitter.fitted(c)
		return predicted
	}
	return wrap("predicting from 3 threads and the rows repeated", difference(onCores(3, predict), onCores(1, predict), 0))
}
