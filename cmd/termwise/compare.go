package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

type compareCommand struct {
	Operands []string `arg:"" name:"formulas-and-data" sep:"none" help:"Two or more formulas, from smallest to largest or the reverse, and then a CSV file."`

	modelFlags
	SameRows  bool    `help:"Leave a row out of every model if any model has a missing value in it."`
	Tolerance float64 `default:"0" help:"How far a larger model's log-likelihood may fall short of a smaller's."`
	outputFlags
	inputFlags
}

func (cmd *compareCommand) Validate() error {
	if len(cmd.Operands) < 3 {
		return errors.New("expected at least two formulas, and then DATA")
	}
	return cmp.Or(cmd.modelFlags.check(), cmd.settle())
}

func (cmd *compareCommand) Run(c *console) error {
	formulas, path := cmd.Operands[:len(cmd.Operands)-1], cmd.Operands[len(cmd.Operands)-1]
	if err := distinctFiles([]string{path}, cmd.Output); err != nil {
		return err
	}
	data, err := c.open(path, cmd.inputFlags)
	if err != nil {
		return err
	}
	models, err := cmd.fitAll(formulas, data)
	if err != nil {
		return err
	}
	for i, m := range models {
		for _, w := range m.Warnings() {
			c.report("warning", fmt.Sprintf("model %d: %v", i+1, w))
		}
	}
	comparison, err := fit.Compare(models, data, fit.LikelihoodTolerance(cmd.Tolerance))
	if err != nil {
		if slices.ContainsFunc(models, func(m *fit.Regression) bool { return m.Dropped() != models[0].Dropped() }) {
			err = fmt.Errorf("%w (--same-rows)", err)
		}
		return err
	}
	return c.emit(cmd.Output, func(w io.Writer) error { return writeComparison(w, cmd.Format, formulas, comparison) })
}

func (cmd *compareCommand) fitAll(texts []string, data frame.Source) (_ []*fit.Regression, err error) {
	formulas, models := make([]term.FormulaTerm, len(texts)), make([]*fit.Regression, len(texts))
	var opts []fit.Option
	for i, text := range texts {
		if formulas[i], err = patsycompat.Parse(text); err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		if cmd.SameRows {
			opts = append(opts, fit.CompleteIn(formulas[i]))
		}
	}
	for i, f := range formulas {
		if models[i], err = cmd.fit(f, data, opts...); err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
	}
	return models, nil
}

type comparedJSON struct {
	Formula  string `json:"formula"`
	DOF      int    `json:"dof"`
	Deviance number `json:"deviance"`
	LogLik   number `json:"loglik"`
	ChiSq    number `json:"chisq"`
	PValue   number `json:"pvalue"`
	F        number `json:"f"`
	FPValue  number `json:"f_pvalue"`
}

func writeComparison(w io.Writer, format string, formulas []string, comparison *fit.Comparison) error {
	var models []comparedJSON
	var rows []namedRow
	var legend strings.Builder
	for i, m := range comparison.Models {
		models = append(models, comparedJSON{
			formulas[i], m.Parameters, number(m.Deviance), number(m.LogLikelihood), number(m.LikelihoodRatio.Statistic), number(m.LikelihoodRatio.PValue), number(asF(m.F)), number(m.F.PValue),
		})
		rows = append(rows, namedRow{formulas[i], []float64{float64(m.Parameters), m.Deviance, m.LogLikelihood, m.LikelihoodRatio.Statistic, m.LikelihoodRatio.PValue, asF(m.F), m.F.PValue}})
		fmt.Fprintf(&legend, "%d: %s\n", i+1, display.Safe(formulas[i]))
	}
	switch format {
	case "json":
		return writeJSON(w, map[string][]comparedJSON{"models": models})
	case "csv":
		return writeCSV(w, []string{"formula", "dof", "deviance", "loglik", "chisq", "pvalue", "f", "f_pvalue"}, rows)
	}
	_, err := fmt.Fprintf(w, "%s\n%v", legend.String(), comparison)
	return err
}
