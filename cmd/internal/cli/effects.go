package cli

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/frame"
)

type effectsCommand struct {
	Model string `arg:"" help:"A model saved by fit or mixed, with --save."`
	Data  string `arg:"" optional:"" help:"A CSV file, which slopes and observed weights are averaged over."`

	Means  []string `placeholder:"VARIABLE" sep:"none" xor:"task" help:"Marginal means at each level. If repeated, at each combination."`
	Curve  string   `placeholder:"VARIABLE" xor:"task" help:"Marginal means over the range of a number."`
	Slopes string   `placeholder:"VARIABLE" xor:"task" help:"The average slope of a number, or the average change from a factor's first level to each other."`

	Pairs    bool     `xor:"family" help:"In place of the means, every difference of two."`
	Control  string   `placeholder:"LEVEL" xor:"family" help:"In place of the means, each less this one."`
	Contrast []string `placeholder:"WEIGHTS" sep:"none" xor:"family" help:"In place of the means, their sum with these weights, such as 1,-0.5,-0.5 or trend=-1,0,1. It may be repeated."`
	Adjust   string   `placeholder:"METHOD" help:"tukey, holm, bonferroni or none. The defaults are tukey for --pairs, holm for --control and none for --contrast."`

	At       []string `placeholder:"VARIABLE=VALUES" sep:"none" help:"Choose a variable's values, as in dose=1,2,4. It may be repeated."`
	By       []string `placeholder:"VARIABLE" sep:"none" help:"Give results for each level of a variable. It may be repeated."`
	Observed bool     `help:"Average over other factors as often as DATA has their levels, not equally."`
	Scale    *string  `enum:"response,link" placeholder:"SCALE" help:"The scale of means and slopes: response, by default, or link. Contrasts are on the link's."`
	Points   int      `placeholder:"N" help:"The points of a curve; 25 by default."`
	levelFlag
	Plot string `placeholder:"FILE" help:"Draw the estimates with their intervals, in a .svg or .png file."`
	outputFlags
	inputFlags
}

func (e *effectsCommand) Validate() error {
	switch {
	case e.Means == nil && e.Curve == "" && e.Slopes == "":
		return errors.New("give --means, --curve or --slopes")
	case e.hasContrasts() && e.Means == nil:
		return errors.New("--pairs, --control and --contrast compare the means of --means")
	case e.Data == "" && (e.Slopes != "" || e.Observed):
		return errors.New("--slopes and --observed need DATA")
	}
	_, err := e.ownContrasts()
	return cmp.Or(err, checkPlotName(e.Plot), e.levelFlag.check(), e.settle())
}

func (e *effectsCommand) hasContrasts() bool { return e.Pairs || e.Control != "" || e.Contrast != nil }

func (e *effectsCommand) Run(c *console) error {
	if err := distinctFiles([]string{e.Model, e.Data}, e.Plot, e.Output); err != nil {
		return err
	}
	model, err := loadModel(e.Model)
	if err != nil {
		return err
	}
	var data frame.Source
	if e.Data != "" {
		if data, err = c.openNewData(e.Data, e.inputFlags, model.Design().ReadOptions()); err != nil {
			return err
		}
	}
	table, err := e.estimate(model, data)
	if err != nil {
		return err
	}
	c.warn(table.Warnings)
	return c.emit(e.Output, func(w io.Writer) error {
		if e.Plot != "" {
			if err := e.draw(table).WithNotes(table.Notes).Save(e.Plot); err != nil {
				return err
			}
		}
		switch e.Format {
		case asJSON:
			return writeJSON(w, table)
		case asCSV:
			return table.WriteCSV(w)
		}
		_, err := io.WriteString(w, table.String())
		return err
	})
}

func (e *effectsCommand) estimate(model *fit.Model, data frame.Source) (*effects.Table, error) {
	opts, err := e.options(model)
	switch {
	case err != nil:
		return nil, err
	case e.Slopes != "":
		return effects.Slopes(model, data, e.Slopes, opts...)
	case e.Curve != "":
		return effects.Curve(model, data, e.Curve, opts...)
	case e.Pairs:
		return effects.Contrasts(model, data, e.Means, effects.Pairs(), opts...)
	case e.Control != "":
		return effects.Contrasts(model, data, e.Means, effects.Control(e.Control), opts...)
	case e.Contrast != nil:
		contrasts, _ := e.ownContrasts() // Validate has seen any error
		return effects.Contrasts(model, data, e.Means, effects.Own(contrasts...), opts...)
	}
	return effects.Means(model, data, e.Means, opts...)
}

func (e *effectsCommand) draw(table *effects.Table) picture.Picture {
	switch {
	case e.Curve != "":
		return picture.Curves(table)
	case e.Means != nil && !e.hasContrasts():
		return picture.Means(table)
	}
	return picture.Differences(table)
}

func (e *effectsCommand) options(model *fit.Model) ([]effects.Option, error) {
	opts := []effects.Option{
		effects.By(e.By...),
		effects.Level(e.Level),
		effects.Points(e.Points),
		effects.Adjust(effects.Adjustment(strings.ToLower(e.Adjust))),
	}
	if e.Observed {
		opts = append(opts, effects.ObservedWeights())
	}
	switch {
	case e.Scale == nil:
	case *e.Scale == "link":
		opts = append(opts, effects.OnLinkScale())
	case e.hasContrasts() && model.Link() != (fit.Identity{}):
		return nil, errors.New("contrasts are on the link's scale; for differences on the response's, give --slopes with the factor")
	}
	for _, choice := range e.At {
		at, err := parseAt(choice, model.Design().Variables())
		if err != nil {
			return nil, err
		}
		opts = append(opts, at)
	}
	return opts, nil
}

// parseAt reads the values of --at as the kind that the model knows the variable to have.
func parseAt(choice string, variables []frame.Field) (effects.Option, error) {
	name, list, found := strings.Cut(choice, "=")
	if !found {
		return nil, fmt.Errorf("--at takes VARIABLE=VALUES, as in dose=1,2,4; not %q", choice)
	}
	kind := frame.KindText // for an unknown variable, which the library then names
	if i := slices.IndexFunc(variables, func(f frame.Field) bool { return f.Name == name }); i >= 0 {
		kind = variables[i].Kind
	}
	// The list is a line of CSV, so a level with a comma can be put in quotes.
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace = true
	texts, err := reader.Read()
	if err != nil {
		return nil, fmt.Errorf("--at %s needs values with commas between them, not %q", name, list)
	}
	var values []frame.Value
	for _, text := range texts {
		value, ok := parseValue(text, kind)
		if !ok {
			return nil, fmt.Errorf("--at: %q is not a value of %q, which is %v", text, name, kind)
		}
		values = append(values, value)
	}
	return effects.At(name, values...), nil
}

func parseValue(text string, kind frame.Kind) (frame.Value, bool) {
	switch {
	case kind == frame.KindBool:
		truth, err := strconv.ParseBool(text)
		return frame.Bool(truth), err == nil
	case !kind.IsNumber():
		return frame.Text(text), true
	}
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return frame.Int(whole), true
	}
	number, err := strconv.ParseFloat(text, 64)
	return frame.Float(number), err == nil
}

// ownContrasts reads the values of --contrast. Each is weights, after an optional name.
func (e *effectsCommand) ownContrasts() (contrasts []effects.Contrast, err error) {
	for _, text := range e.Contrast {
		name, list, named := strings.Cut(text, "=")
		if !named {
			list = text
		}
		contrast := effects.Contrast{Name: name}
		for number := range strings.SplitSeq(list, ",") {
			weight, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
			if err != nil {
				return nil, fmt.Errorf("--contrast takes numbers with commas between them, not %q", list)
			}
			contrast.Weights = append(contrast.Weights, weight)
		}
		contrasts = append(contrasts, contrast)
	}
	return contrasts, nil
}
