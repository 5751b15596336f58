package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

type compareCommand struct {
	Operands []string `arg:"" name:"formulas-and-data" sep:"none" help:"Two or more formulas, from smallest to largest or the reverse, and then a CSV file."`

	modelFlags
	syntaxFlag
	mlFlag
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
	if slices.ContainsFunc(formulas, isAbsorbed) {
		return errors.New("compare does not take fixed effects or instruments; fit the larger model, with --test or --anova")
	}
	data, err := c.open(path, cmd.inputFlags)
	if err != nil {
		return err
	}
	compare := cmd.compareRegressions
	if cmd.isMixed(formulas...) {
		compare = cmd.compareMixed
	}
	comparison, err := compare(c, formulas, data)
	if err != nil {
		return err
	}
	return c.emit(cmd.Output, func(w io.Writer) error {
		return writeComparison(w, cmd.Format, formulas, comparison)
	})
}

func (cmd *compareCommand) compareRegressions(c *console, texts []string, data frame.Source) (*fit.Comparison, error) {
	if cmd.ML {
		return nil, errors.New("--ml is for mixed models, and no formula has a random term")
	}
	models, err := fitAll(c, cmd, texts, func(f term.FormulaTerm, opts []fit.Option) (*fit.Regression, error) {
		return cmd.fit(f, data, opts...)
	})
	if err != nil {
		return nil, err
	}
	comparison, err := fit.Compare(models, data, fit.LikelihoodTolerance(cmd.Tolerance))
	return comparison, suggestSameRows(err, models)
}

// mixedCandidate is a mixed model, or a regression among mixed models.
type mixedCandidate interface {
	mixed.Candidate
	compared
}

func (cmd *compareCommand) compareMixed(c *console, texts []string, data frame.Source) (*fit.Comparison, error) {
	models, err := fitAll(c, cmd, texts, func(f term.FormulaTerm, opts []fit.Option) (mixedCandidate, error) {
		if !mixed.HasRandom(f) {
			return cmd.fit(f, data, opts...)
		}
		return cmd.fitMixed(f, data, append(opts, cmd.mlFlag.option())...)
	})
	if err != nil {
		return nil, err
	}
	var candidates []mixed.Candidate
	for _, m := range models {
		candidates = append(candidates, m)
	}
	comparison, err := mixed.Compare(candidates, data, fit.LikelihoodTolerance(cmd.Tolerance))
	if err != nil {
		return nil, suggestSameRows(err, models)
	}
	c.warn(comparison.Warnings)
	return &comparison.Comparison, nil
}

// compared is what the command asks of each model that it compares.
type compared interface {
	Warnings() []diag.Warning
	Dropped() int
}

// fitAll fits a model for each formula, and reports their warnings.
func fitAll[M compared](c *console, cmd *compareCommand, texts []string, fitOne func(term.FormulaTerm, []fit.Option) (M, error)) ([]M, error) {
	var formulas []term.FormulaTerm
	var opts []fit.Option
	syntax := cmd.syntaxOf(texts...)
	cmd.warnOfBars(c, texts...)
	for i, text := range texts {
		formula, err := syntax.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		formulas = append(formulas, formula)
		if cmd.SameRows {
			opts = append(opts, fit.CompleteIn(formula))
		}
	}
	var models []M
	for i, formula := range formulas {
		model, err := fitOne(formula, slices.Clip(opts))
		if err != nil {
			c.warn(formula.Warnings())
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		for _, w := range model.Warnings() {
			c.report("warning", fmt.Sprintf("model %d: %v", i+1, w))
		}
		models = append(models, model)
	}
	return models, nil
}

// suggestSameRows adds the flag to an error, if the models left out different rows.
func suggestSameRows[M compared](err error, models []M) error {
	dropsOtherRows := func(m M) bool { return m.Dropped() != models[0].Dropped() }
	if err != nil && slices.ContainsFunc(models, dropsOtherRows) {
		return fmt.Errorf("%w (--same-rows)", err)
	}
	return err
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
