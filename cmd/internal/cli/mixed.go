package cli

import (
	"cmp"
	"io"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

type mixedCommand struct {
	Formula string `arg:"" help:"A formula with random terms, such as 'y ~ x + (x | g) + (1 | h)'."`
	Data    string `arg:"" help:"A CSV file."`

	mlFlag
	modelFlags
	questionFlags
	Modes bool `help:"Add the conditional modes of every group, with their standard deviations."`
	levelFlag
	fileFlags
	outputFlags
	inputFlags
}

type mlFlag struct {
	ML bool `name:"ml" help:"Fit a linear mixed model by maximum likelihood, not by REML."`
}

// option returns nil, which a fit passes over, if the flag is not given.
func (m mlFlag) option() fit.Option {
	if m.ML {
		return mixed.ML()
	}
	return nil
}

func (m *mixedCommand) Validate() error {
	return cmp.Or(m.fileFlags.check(), m.questionFlags.check(), m.modelFlags.check(), m.levelFlag.check(), m.settle())
}

func (m *mixedCommand) Run(c *console) error {
	if err := distinctFiles([]string{m.Data}, m.Save, m.Plot, m.Output); err != nil {
		return err
	}
	data, err := c.open(m.Data, m.inputFlags)
	if err != nil {
		return err
	}
	formula, err := mixed.Parse(m.Formula)
	if err != nil {
		return err
	}
	model, err := m.fitMixed(formula, data, m.mlFlag.option())
	if err != nil {
		return err
	}
	c.warn(model.Warnings())
	r := mixedReport{model: model, level: m.Level, withModes: m.Modes}
	if r.answers, err = m.answer(model.Model, model.WaldANOVA); err != nil {
		return err
	}
	c.warn(r.answers.warnings())
	return c.emit(m.Output, func(w io.Writer) error {
		draw := func() (picture.Picture, error) { return picture.Mixed(model, data, m.Level) }
		if err := m.writeFiles(model.Model, draw); err != nil {
			return err
		}
		return writeReport(w, m.Format, r)
	})
}

// fitMixed fits the mixed model that the flags describe.
func (m modelFlags) fitMixed(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*mixed.Model, error) {
	family, link, err := m.choices()
	if err != nil {
		return nil, err
	}
	if isLeastSquares(family, link) {
		return mixed.Linear(f, data, m.options(nil, opts)...)
	}
	return mixed.GLM(f, data, family, m.options(link, opts)...)
}

// Help follows the command's summary in its help.
func (*mixedCommand) Help() string {
	return "The family is gaussian, binomial, poisson, or negative-binomial with --theta."
}
