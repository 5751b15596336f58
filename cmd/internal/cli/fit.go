package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

type fitCommand struct {
	Formula string `arg:"" help:"A formula, such as 'y ~ a*x + offset(log(t))'. It may have fixed effects, as in 'y ~ x + fe(g)', and instruments, as in 'y ~ x + (d ~ z)'."`
	Data    string `arg:"" help:"A CSV file."`

	modelFlags
	Start   []float64 `placeholder:"COEF" help:"The coefficients from which a GLM starts, one for each column, as in --start=-1,0.5."`
	Cov     string    `placeholder:"HC0..HC3" xor:"errors" help:"Robust standard errors: HC0, HC1, HC2 or HC3."`
	Cluster []string  `placeholder:"COLUMN" sep:"none" xor:"errors" help:"Cluster the standard errors by a column, or by the combinations a:b of several. If repeated, they are clustered in several ways."`
	questionFlags
	FixedEffects bool `help:"Add the estimated fixed effect of every group, with its connected component."`
	VIF          bool `name:"vif" help:"Add each term's variance inflation factor."`
	levelFlag
	fileFlags
	outputFlags
	inputFlags
}

func (f *fitCommand) Validate() error {
	if !slices.Contains([]fit.HC{"", fit.HC0, fit.HC1, fit.HC2, fit.HC3}, f.covariance()) {
		return fmt.Errorf("--cov is HC0, HC1, HC2 or HC3, not %q", f.Cov)
	}
	return cmp.Or(f.fileFlags.check(), f.questionFlags.check(), f.modelFlags.check(), f.levelFlag.check(), f.settle())
}

func (f *fitCommand) covariance() fit.HC {
	return fit.HC(strings.ToUpper(f.Cov))
}

func (f *fitCommand) Run(c *console) error {
	if err := distinctFiles([]string{f.Data}, f.Save, f.Plot, f.Output); err != nil {
		return err
	}
	data, err := c.open(f.Data, f.inputFlags)
	if err != nil {
		return err
	}
	if isAbsorbed(f.Formula) {
		return f.runAbsorbed(c, data)
	}
	if f.FixedEffects {
		return errNoFixedEffects
	}
	formula, err := patsycompat.Parse(f.Formula)
	if err != nil {
		return err
	}
	models, err := f.fitEach(formula, data, fit.Start(f.Start), fit.Robust(f.covariance()), clusters(f.Cluster, data))
	if err != nil {
		// A bar that was meant as a random term may be the cause, and one of these says so.
		c.warn(formula.Warnings())
		return suggestEffects(err, f.Formula, formula)
	}
	if len(models) > 1 && (f.Save != "" || f.Plot != "") {
		return fmt.Errorf("--save and --plot are for one response, but the formula has %d", len(models))
	}
	var all responseReports
	for _, model := range models {
		r, err := f.analyze(model, data)
		if err != nil {
			c.warn(model.Warnings()) // which may say why
			return err
		}
		all = append(all, r)
	}
	c.warn(all.warnings())
	return c.emit(f.Output, func(w io.Writer) error {
		draw := func() (picture.Picture, error) { return picture.Fit(models[0], data, f.Level) }
		if err := f.writeFiles(models[0].Model, draw); err != nil {
			return err
		}
		if len(all) == 1 {
			return writeReport(w, f.Format, all[0])
		}
		return writeReport(w, f.Format, all)
	})
}

// clusters returns the option for the values of --cluster. Each is the name of
// a column or, if there is none of that name, several joined by colons.
func clusters(ways []string, data frame.Source) fit.Option {
	var terms []term.Term
	for _, way := range ways {
		names := strings.Split(way, ":")
		if slices.Contains(data.Names(), way) {
			names = []string{way}
		} else if way == "" {
			continue
		} else if strings.ContainsAny(way, ",+") {
			return fit.Cluster(term.Invalid(fmt.Errorf("there is no column %q; to cluster in several ways, repeat --cluster", way)))
		}
		var factors []term.Term
		for _, name := range names {
			factors = append(factors, term.Var(name))
		}
		terms = append(terms, term.Interact(factors...))
	}
	if terms == nil {
		return nil
	}
	return fit.Cluster(term.Sum(terms...))
}

// analyze works out what the flags ask about a model.
func (f *fitCommand) analyze(model *fit.Regression, data frame.Source) (r regressionReport, err error) {
	r = regressionReport{model: model, level: f.Level}
	anova := func(kind fit.ANOVAType) (*fit.ANOVA, error) { return model.ANOVA(kind, data) }
	if f.Cov != "" || clusters(f.Cluster, data) != nil {
		anova = model.WaldANOVA
	}
	if r.answers, err = f.answer(model.Model, anova); err != nil {
		return r, err
	}
	if f.VIF {
		r.inflation, err = model.GVIF()
	}
	return r, err
}
