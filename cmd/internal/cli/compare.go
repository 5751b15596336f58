package cli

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
	last := len(cmd.Operands) - 1
	formulas := cmd.Operands[:last]
	path := cmd.Operands[last]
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
		dropsOtherRows := func(m *fit.Regression) bool { return m.Dropped() != models[0].Dropped() }
		if slices.ContainsFunc(models, dropsOtherRows) {
			return fmt.Errorf("%w (--same-rows)", err)
		}
		return err
	}
	return c.emit(cmd.Output, func(w io.Writer) error {
		return writeComparison(w, cmd.Format, formulas, comparison)
	})
}

// fitAll fits a model for each formula.
func (cmd *compareCommand) fitAll(texts []string, data frame.Source) ([]*fit.Regression, error) {
	var formulas []term.FormulaTerm
	var opts []fit.Option
	for i, text := range texts {
		formula, err := patsycompat.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		formulas = append(formulas, formula)
		if cmd.SameRows {
			opts = append(opts, fit.CompleteIn(formula))
		}
	}
	var models []*fit.Regression
	for i, formula := range formulas {
		model, err := cmd.fit(formula, data, opts...)
		if err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		models = append(models, model)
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

func writeComparison(w io.Writer, f format, formulas []string, comparison *fit.Comparison) error {
	switch f {
	case asJSON:
		return writeJSON(w, comparisonForJSON(formulas, comparison))
	case asCSV:
		return writeCSV(w, comparisonForCSV(formulas, comparison))
	}
	var legend strings.Builder
	for i, formula := range formulas {
		fmt.Fprintf(&legend, "%d: %s\n", i+1, display.Safe(formula))
	}
	_, err := fmt.Fprintf(w, "%s\n%v", legend.String(), comparison)
	return err
}

func comparisonForJSON(formulas []string, comparison *fit.Comparison) map[string][]comparedJSON {
	var models []comparedJSON
	for i, m := range comparison.Models {
		models = append(models, comparedJSON{
			Formula:  formulas[i],
			DOF:      m.Parameters,
			Deviance: number(m.Deviance),
			LogLik:   number(m.LogLikelihood),
			ChiSq:    number(m.LikelihoodRatio.Statistic),
			PValue:   number(m.LikelihoodRatio.PValue),
			F:        number(asF(m.F)),
			FPValue:  number(m.F.PValue),
		})
	}
	return map[string][]comparedJSON{"models": models}
}

func comparisonForCSV(formulas []string, comparison *fit.Comparison) *csvTable {
	table := newCSVTable("formula", "dof", "deviance", "loglik", "chisq", "pvalue", "f", "f_pvalue")
	for i, m := range comparison.Models {
		ratio := m.LikelihoodRatio
		table.add(formulas[i], float64(m.Parameters), m.Deviance, m.LogLikelihood,
			ratio.Statistic, ratio.PValue, asF(m.F), m.F.PValue)
	}
	return table
}
