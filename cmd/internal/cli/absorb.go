package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// runAbsorbed is the fit command for a formula with fixed effects or instruments.
func (f *fitCommand) runAbsorbed(c *console, data frame.Source) error {
	if f.VIF || f.Start != nil {
		return errors.New("--vif and --start are not for a formula with fixed effects or instruments")
	}
	model, err := f.fitAbsorbed(data)
	if err != nil {
		return err
	}
	c.warn(model.Warnings())
	r := absorbedReport{model: model, level: f.Level}
	if f.FixedEffects {
		if r.effects = model.Effects(); len(r.effects.Groupings) == 0 {
			return errNoFixedEffects
		}
	}
	if r.answers, err = f.answer(model.Model, model.WaldANOVA); err != nil {
		return err
	}
	c.warn(r.answers.warnings())
	return c.emit(f.Output, func(w io.Writer) error {
		draw := func() (picture.Picture, error) { return picture.Absorbed(model, data, f.Level) }
		if err := f.writeFiles(model.Model, draw); err != nil {
			return err
		}
		return writeReport(w, f.Format, r)
	})
}

// suggestEffects adds to the error of a plain fit how to write its formula, if a bar
// that was read as "or" could also stand before fixed effects.
func suggestEffects(err error, text string, plain term.FormulaTerm) error {
	absorbed, parseErr := absorb.Parse(text)
	if parseErr != nil || term.Equal(absorbed, plain) {
		return err
	}
	spelled, formatErr := patsycompat.Env{Model: absorb.Syntax{}}.Format(absorbed)
	if formatErr != nil {
		return err
	}
	return fmt.Errorf("%w\nFor fixed effects, write: %s", err, spelled)
}

var errNoFixedEffects = errors.New("--fixed-effects needs a formula with a term such as fe(g)")

func (f *fitCommand) fitAbsorbed(data frame.Source) (*absorb.Model, error) {
	formula, err := absorb.Parse(f.Formula)
	if err != nil {
		return nil, err
	}
	family, link, err := f.choices()
	if err != nil {
		return nil, err
	}
	return absorb.GLM(formula, data, family, f.modelFlags.options(link, []fit.Option{fit.Robust(f.covariance()), clusters(f.Cluster, data)})...)
}
