package main

import (
	"cmp"
	"errors"
	"io"
	"iter"

	"github.com/termwise/termwise/fit"
)

type predictCommand struct {
	Model string `arg:"" help:"A model saved by fit --save."`
	Data  string `arg:"" help:"A CSV file. It needs no response."`

	Interval string `enum:"none,confidence,prediction" default:"none" help:"Add an interval: confidence, for the mean, or prediction, for a new observation."`
	levelFlag
	Unseen string `enum:"raise,missing" default:"raise" help:"What a level that the model has not seen does: raise, or count as missing."`
	outputFlags
	inputFlags
}

func (p *predictCommand) Validate() error { return cmp.Or(p.levelFlag.check(), p.settle()) }

func (p *predictCommand) Run(c *console) error {
	if err := distinctFiles([]string{p.Model, p.Data}, p.Output); err != nil {
		return err
	}
	model, err := loadFile(p.Model, fit.LoadModel)
	if err != nil {
		return err
	}
	data, err := c.open(p.Data, p.inputFlags)
	if err != nil {
		return err
	}
	names := []string{"prediction", "lower", "upper"}
	var opts []fit.PredictOption
	switch p.Interval {
	case "confidence":
		opts = append(opts, fit.ConfidenceInterval(p.Level))
	case "prediction":
		opts = append(opts, fit.PredictionInterval(p.Level))
	default:
		names = names[:1]
	}
	if p.Unseen == "missing" {
		opts = append(opts, fit.UnseenAsMissing())
	}
	parts := func(yield func([][]float64, error) bool) {
		for part, err := range model.PredictStream(data, opts...) {
			if err != nil {
				yield(nil, err)
				return
			}
			if c.warn(part.Warnings); !yield([][]float64{part.Mean, part.Lower, part.Upper}[:len(names)], nil) {
				return
			}
		}
	}
	return c.emit(p.Output, func(w io.Writer) error {
		if p.Format == "json" {
			return c.writeColumnsJSON(w, names, parts)
		}
		return writeColumnRows(newRowWriter(w, p.Format, names), parts)
	})
}

func writeColumnRows(out rowWriter, parts iter.Seq2[[][]float64, error]) error {
	var values []float64
	row := 0
	for columns, err := range parts {
		for i := 0; err == nil && i < len(columns[0]); i, row = i+1, row+1 {
			values = values[:0]
			for _, column := range columns {
				values = append(values, column[i])
			}
			err = out.write(row, values)
		}
		if err != nil {
			return err
		}
	}
	return out.flush()
}

func (c *console) writeColumnsJSON(w io.Writer, names []string, parts iter.Seq2[[][]float64, error]) (err error) {
	lists := make([]*jsonList, len(names))
	for j := range lists {
		lists[j] = c.newList()
	}
	for columns, err := range parts {
		if err != nil {
			return err
		}
		for j, column := range columns {
			lists[j].addNumbers(column)
		}
	}
	separator := "{"
	for j, list := range lists {
		err, separator = errors.Join(err, list.writeAfter(w, separator+`"`+names[j]+`": `)), ",\n"
	}
	_, closing := io.WriteString(w, "}\n")
	return errors.Join(err, closing)
}
