package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

type fitCommand struct {
	Formula string `arg:"" help:"A formula, such as 'y ~ a*x + offset(log(t))'."`
	Data    string `arg:"" help:"A CSV file."`

	modelFlags
	Cov     string   `placeholder:"HC0..HC3" xor:"errors" help:"Robust standard errors: HC0, HC1, HC2 or HC3."`
	Cluster []string `placeholder:"COLUMN" sep:"none" xor:"errors" help:"Cluster the standard errors by a column, or by the combinations a:b of several. If repeated, they are clustered in several ways."`
	ANOVA   *int     `name:"anova" placeholder:"1|2|3" help:"Add an analysis of variance, or of deviance, of this type."`
	Test    []string `placeholder:"HYPOTHESIS" sep:"none" help:"Add a Wald test, such as 'x = 2*z, a[T.b] = 0'. If repeated, all are tested jointly."`
	VIF     bool     `name:"vif" help:"Add each term's variance inflation factor."`
	levelFlag
	Save string `placeholder:"FILE" help:"Save the model, to predict with."`
	Plot string `placeholder:"FILE" help:"Draw the residuals and the coefficients, in a .svg or .png file."`
	outputFlags
	inputFlags
}

func (f *fitCommand) Validate() error {
	if f.Plot != "" {
		if err := picture.CheckName(f.Plot); err != nil {
			return fmt.Errorf("--plot: %w", err)
		}
	}
	if f.ANOVA != nil && (*f.ANOVA < 1 || *f.ANOVA > 3) {
		return fmt.Errorf("--anova is 1, 2 or 3, not %d", *f.ANOVA)
	}
	if !slices.Contains([]fit.HC{"", fit.HC0, fit.HC1, fit.HC2, fit.HC3}, f.covariance()) {
		return fmt.Errorf("--cov is HC0, HC1, HC2 or HC3, not %q", f.Cov)
	}
	return cmp.Or(f.modelFlags.check(), f.levelFlag.check(), f.settle())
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
	formula, err := patsycompat.Parse(f.Formula)
	if err != nil {
		return err
	}
	models, err := f.fitEach(formula, data, fit.Robust(f.covariance()), clusters(f.Cluster, data))
	if err != nil {
		return err
	}
	if len(models) > 1 && (f.Save != "" || f.Plot != "") {
		return fmt.Errorf("--save and --plot are for one response, but the formula has %d", len(models))
	}
	var all reports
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
		if err := f.writeFiles(models[0], data); err != nil {
			return err
		}
		return all.write(w, f.Format)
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

// writeFiles draws and saves a model, as far as the flags ask.
func (f *fitCommand) writeFiles(model *fit.Regression, data frame.Source) error {
	if f.Plot != "" {
		diagnostics, err := model.Diagnose(data)
		if err != nil {
			return err
		}
		if err := picture.Fit(model, diagnostics, f.Level).Save(f.Plot); err != nil {
			return err
		}
	}
	if f.Save != "" {
		return model.SaveFile(f.Save)
	}
	return nil
}

// analyze works out what the flags ask about a model.
func (f *fitCommand) analyze(model *fit.Regression, data frame.Source) (r report, err error) {
	r = report{model: model, level: f.Level}
	if f.ANOVA != nil {
		r.anova, err = model.ANOVA(fit.ANOVAType(*f.ANOVA), data)
		if err != nil {
			return r, err
		}
	}
	if f.Test != nil {
		hypothesis, err := constraint.Parse(model.Names(), f.Test...)
		if err != nil {
			return r, err
		}
		test, err := model.Wald(hypothesis)
		if err != nil {
			return r, err
		}
		r.hypothesis = strings.Join(f.Test, ", ")
		r.test = &test
	}
	if f.VIF {
		r.inflation, err = model.GVIF()
	}
	return r, err
}
