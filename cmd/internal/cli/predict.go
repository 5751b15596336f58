package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
)

type predictCommand struct {
	Model string `arg:"" help:"A model saved by fit or mixed, with --save."`
	Data  string `arg:"" help:"A CSV file. It needs no response."`

	Interval string `enum:"none,confidence,prediction" default:"none" help:"Add an interval: confidence, for the mean, or prediction, for a new observation."`
	levelFlag
	Weights    string `placeholder:"COLUMN" help:"The precision weight of each new observation, for --interval prediction. It is otherwise 1."`
	StdErr     bool   `name:"stderr" help:"Add the standard error of each predicted mean."`
	Population bool   `help:"Leave out a mixed model's random effects, and predict for a typical group."`
	Unseen     string `enum:"raise,missing" default:"raise" help:"What a level or a group that the model has not seen does: raise, or count as missing. A mixed model's group does not raise, but warns and gets the population's value."`
	outputFlags
	inputFlags
}

func (p *predictCommand) Validate() error {
	if p.Weights != "" && p.Interval != "prediction" {
		return errors.New("--weights is only for --interval prediction")
	}
	return cmp.Or(p.levelFlag.check(), p.settle())
}

func (p *predictCommand) Run(c *console) error {
	if err := distinctFiles([]string{p.Model, p.Data}, p.Output); err != nil {
		return err
	}
	model, err := loadModel(p.Model)
	if err == nil && p.Population {
		model, err = model.Population()
	}
	if err != nil {
		return err
	}
	if model.State() != nil && model.State().Kind() == mixed.Kind && !p.Population && (p.StdErr || p.Interval != "none") {
		return errors.New("an interval or a standard error would ignore the uncertainty of the random effects; give --population")
	}
	data, err := c.openNewData(p.Data, p.inputFlags, model.Design().ReadOptions())
	if err != nil {
		return err
	}
	parts := func(yield func(*fit.Prediction, error) bool) {
		for part, err := range model.PredictStream(data, p.options()...) {
			if err == nil {
				c.warn(part.Warnings)
			}
			if !yield(part, withRemedy(err, model)) {
				return
			}
		}
	}
	return c.emit(p.Output, func(w io.Writer) error {
		if p.Format == asJSON {
			return c.writePredictionsJSON(w, p.columns(), parts)
		}
		return writePredictionRows(w, p.Format, p.columns(), parts)
	})
}

// withRemedy adds the flag that gets round an error of prediction, if there is one.
func withRemedy(err error, model *fit.Model) error {
	if errors.Is(err, fit.ErrUnseenGroup) {
		return fmt.Errorf("%w (--unseen missing)", err)
	}
	unknown, ok := errors.AsType[*diag.UnknownError](err)
	if !ok || unknown.What != "column" || !predictsFrom(model, unknown.Name) {
		return err
	}
	if population, refusal := model.Population(); refusal != nil || predictsFrom(population, unknown.Name) {
		return err
	}
	return fmt.Errorf("the data has no column %q, which the random effects need; to predict without them, give --population", unknown.Name)
}

func predictsFrom(model *fit.Model, column string) bool {
	design, err := model.PredictionDesign()
	return err == nil && slices.ContainsFunc(design.Variables(), func(f frame.Field) bool { return f.Name == column })
}

func (p *predictCommand) options() []fit.PredictOption {
	var opts []fit.PredictOption
	switch p.Interval {
	case "confidence":
		opts = append(opts, fit.ConfidenceInterval(p.Level))
	case "prediction":
		opts = append(opts, fit.PredictionInterval(p.Level), fit.NewRowWeights(column(p.Weights)))
	}
	if p.StdErr {
		opts = append(opts, fit.StdErrs())
	}
	if p.Unseen == "missing" {
		opts = append(opts, fit.UnseenAsMissing())
	}
	return opts
}

// predictionParts is the predictions for a table, some rows at a time.
type predictionParts = iter.Seq2[*fit.Prediction, error]

// predictedColumn is a column of the output, and where to find it in a part.
type predictedColumn struct {
	name   string
	values func(*fit.Prediction) []float64
}

// columns returns the columns that the flags ask for.
func (p *predictCommand) columns() []predictedColumn {
	columns := []predictedColumn{
		{name: "prediction", values: func(part *fit.Prediction) []float64 { return part.Mean }},
	}
	if p.StdErr {
		columns = append(columns, predictedColumn{name: "stderr", values: func(part *fit.Prediction) []float64 { return part.StdErr }})
	}
	if p.Interval != "none" {
		columns = append(columns,
			predictedColumn{name: "lower", values: func(part *fit.Prediction) []float64 { return part.Lower }},
			predictedColumn{name: "upper", values: func(part *fit.Prediction) []float64 { return part.Upper }},
		)
	}
	return columns
}

func writePredictionRows(w io.Writer, f format, columns []predictedColumn, parts predictionParts) error {
	var names []string
	for _, column := range columns {
		names = append(names, column.name)
	}
	out := newRowWriter(w, f, names)
	values := make([]float64, len(columns))
	row := 0
	for part, err := range parts {
		if err != nil {
			return err
		}
		for i := range part.Mean {
			for j, column := range columns {
				values[j] = column.values(part)[i]
			}
			if err := out.write(row, values); err != nil {
				return err
			}
			row++
		}
	}
	return out.flush()
}

func (c *console) writePredictionsJSON(w io.Writer, columns []predictedColumn, parts predictionParts) error {
	lists := make([]*jsonList, len(columns))
	for j := range lists {
		lists[j] = c.newList()
	}
	for part, err := range parts {
		if err != nil {
			return err
		}
		for j, column := range columns {
			lists[j].addNumbers(column.values(part))
		}
	}

	out := &jsonWriter{w: w}
	out.text("{")
	for j, column := range columns {
		if j > 0 {
			out.text(",\n")
		}
		out.text(`"` + column.name + `": `)
		out.list(lists[j])
	}
	out.text("}\n")
	return out.err
}
