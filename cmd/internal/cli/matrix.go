package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

type matrixCommand struct {
	Formula string `arg:"" optional:"" help:"A formula, such as 'y ~ a*x'. Leave it out with --design."`
	Data    string `arg:"" optional:"" help:"A CSV file."`

	NA         string `name:"na" enum:"drop,raise,keep" default:"drop" help:"What to do with a row that has a missing value: drop, raise or keep."`
	Unseen     string `enum:"raise,missing" default:"raise" help:"What a level that the design has not seen does: raise, or count as missing."`
	Save       string `placeholder:"FILE" xor:"design" help:"Save the design, to code new data with."`
	Design     string `placeholder:"FILE" xor:"design" help:"Use a saved design in place of a formula."`
	NoResponse bool   `help:"With --design, ignore the response, so that rows which lack it are kept."`
	MaxCells   int    `placeholder:"N" help:"Raise the limit on the cells of a matrix with thousands of columns."`
	outputFlags
	inputFlags
}

// policies are the values of --na.
var policies = map[string]modelcols.Policy{
	"drop":  modelcols.Drop,
	"raise": modelcols.Raise,
	"keep":  modelcols.Keep,
}

func (m *matrixCommand) Validate() error {
	hasDesign := m.Design != ""
	if hasDesign && m.Data == "" { // the only operand is the data
		m.Data = m.Formula
		m.Formula = ""
	}
	if m.Data == "" || hasDesign && m.Formula != "" {
		return errors.New("expected FORMULA DATA, or --design FILE DATA")
	}
	if m.NoResponse && !hasDesign {
		return errors.New("--no-response goes with --design")
	}
	return m.settle()
}

func (m *matrixCommand) Run(c *console) error {
	if err := distinctFiles([]string{m.Data, m.Design}, m.Save, m.Output); err != nil {
		return err
	}
	prepare := m.learnDesign
	if m.Design != "" {
		prepare = m.loadDesign
	}
	design, data, err := prepare(c)
	if err != nil {
		return err
	}
	if err := m.checkSize(design, data); err != nil {
		return err
	}

	var count rowCount
	parts := count.of(modelcols.Stream(design, data, m.columnOptions()...))
	err = c.emit(m.Output, func(w io.Writer) error {
		if err := c.writeMatrix(w, m.Format, design, parts); err != nil {
			return err
		}
		if count.kept == 0 && m.Design == "" {
			return diag.ErrNoRows
		}
		if m.Save == "" {
			return nil
		}
		return design.SaveFile(m.Save)
	})
	if err == nil && count.dropped > 0 {
		all := count.kept + count.dropped
		c.report("note", fmt.Sprintf("%d of %d rows were dropped for missing values", count.dropped, all))
	}
	return err
}

func (m *matrixCommand) columnOptions() []modelcols.Option {
	opts := []modelcols.Option{modelcols.Missing(policies[m.NA])}
	if m.Unseen == "missing" {
		opts = append(opts, modelcols.UnseenAsMissing())
	}
	return opts
}

// learnDesign opens the data, and learns the formula's design from it.
func (m *matrixCommand) learnDesign(c *console) (*apply.Design, frame.Source, error) {
	data, err := c.open(m.Data, m.inputFlags)
	if err != nil {
		return nil, nil, err
	}
	design, err := patsycompat.IncrDBuilder(m.Formula, data, m.columnOptions()...)
	if err != nil {
		return nil, nil, err
	}
	c.warn(design.Warnings())
	return design, data, nil
}

// loadDesign opens the saved design and the data, which need not have the response.
func (m *matrixCommand) loadDesign(c *console) (*apply.Design, frame.Source, error) {
	design, err := loadFile(m.Design, apply.Load)
	if err != nil {
		return nil, nil, err
	}
	data, err := c.openNewData(m.Data, m.inputFlags, design.ReadOptions())
	if err != nil {
		return nil, nil, err
	}
	if m.NoResponse || !c.hasResponse(data, design) {
		return design.WithoutResponse(), data, nil
	}
	return design, data, nil
}

// hasResponse reports whether data has the columns of the design's response,
// and warns of one that it has only in another letter case.
func (c *console) hasResponse(data frame.Source, design *apply.Design) bool {
	names := data.Names()
	for _, field := range term.Variables(design.Formula().Response()) {
		if slices.Contains(names, field.Name) {
			continue
		}
		inAnotherCase := func(name string) bool { return strings.EqualFold(name, field.Name) }
		if i := slices.IndexFunc(names, inAnotherCase); i >= 0 {
			c.report("warning", fmt.Sprintf("the response is left out, since there is no column %q; %q differs from it only in letter case", field.Name, names[i]))
		}
		return false
	}
	return true
}

// checkSize refuses a huge and very wide matrix. Streaming would cope, but it
// is nearly always a column of identifiers about to fill the disk with zeros.
func (m *matrixCommand) checkSize(design *apply.Design, data frame.Source) error {
	width := design.Predictors().Width()
	if design.Response() != nil {
		width += design.Response().Width()
	}
	if width <= limits.FitColumns {
		return nil
	}
	mostCells := cmp.Or(m.MaxCells, limits.Cells)
	rows := 0
	for chunk, err := range data.Chunks(nil) {
		if err != nil {
			return err
		}
		rows += chunk.Len()
		if rows > mostCells/width {
			return &limits.Error{
				What:   "cells in a matrix",
				Limit:  mostCells,
				Remedy: fmt.Sprintf("this one has %d columns; use sparse output from Go, or raise --max-cells", width),
			}
		}
	}
	return nil
}

// matrixParts is a design matrix, some rows at a time.
type matrixParts = iter.Seq2[*modelcols.Columns, error]

// rowCount counts the rows of a matrix as its parts go by.
type rowCount struct{ kept, dropped int }

func (count *rowCount) of(parts matrixParts) matrixParts {
	return func(yield func(*modelcols.Columns, error) bool) {
		for part, err := range parts {
			if !yield(part, err) || err != nil {
				return
			}
			count.kept += part.Len()
			count.dropped += part.Dropped()
		}
	}
}
