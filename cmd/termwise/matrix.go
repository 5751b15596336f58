package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/savefile"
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

var policies = map[string]modelcols.Policy{"drop": modelcols.Drop, "raise": modelcols.Raise, "keep": modelcols.Keep}

func (m *matrixCommand) Validate() error {
	if m.Design != "" && m.Data == "" {
		m.Formula, m.Data = "", m.Formula
	}
	if m.Data == "" || m.Design != "" && m.Formula != "" {
		return errors.New("expected FORMULA DATA, or --design FILE DATA")
	}
	if m.NoResponse && m.Design == "" {
		return errors.New("--no-response goes with --design")
	}
	return m.settle()
}

func (m *matrixCommand) Run(c *console) error {
	if err := distinctFiles([]string{m.Data, m.Design}, m.Save, m.Output); err != nil {
		return err
	}
	opts := []modelcols.Option{modelcols.Missing(policies[m.NA])}
	if m.Unseen == "missing" {
		opts = append(opts, modelcols.UnseenAsMissing())
	}
	data, err := c.open(m.Data, m.inputFlags)
	if err != nil {
		return err
	}
	design, err := m.design(data, opts)
	if err != nil {
		return err
	}
	if err := m.checkSize(design, data); err != nil {
		return err
	}
	if m.Design == "" {
		c.warn(design.Warnings())
	}
	var kept, dropped int
	parts := func(yield func(*modelcols.Columns, error) bool) {
		for part, err := range modelcols.Stream(design, data, opts...) {
			if !yield(part, err) || err != nil {
				return
			}
			kept, dropped = kept+part.Len(), dropped+part.Dropped()
		}
	}
	err = c.emit(m.Output, func(w io.Writer) (err error) {
		if m.Format == "json" {
			err = c.writeMatrixJSON(w, design, parts)
		} else {
			err = writeMatrixRows(w, m.Format, design, parts)
		}
		if err == nil && kept == 0 && m.Design == "" {
			err = diag.ErrNoRows
		}
		if err == nil && m.Save != "" {
			err = design.SaveFile(m.Save)
			c.noteUnsaved(m.inputFlags)
		}
		return err
	})
	if err == nil && dropped > 0 {
		c.report("note", fmt.Sprintf("%d of %d rows were dropped for missing values", dropped, kept+dropped))
	}
	return err
}

// design learns the design or loads it. New data need not have the response.
func (m *matrixCommand) design(data frame.Source, opts []modelcols.Option) (*apply.Design, error) {
	if m.Design == "" {
		return patsycompat.IncrDBuilder(m.Formula, data, opts...)
	}
	design, err := loadFile(m.Design, apply.Load)
	if err != nil {
		return nil, err
	}
	for _, field := range term.Variables(design.Formula().Response()) {
		if m.NoResponse || !slices.Contains(data.Names(), field.Name) {
			return design.WithoutResponse(), nil
		}
	}
	return design, nil
}

// checkSize refuses a huge and very wide matrix. Streaming would cope, but it
// is nearly always a column of identifiers about to fill the disk with zeros.
func (m *matrixCommand) checkSize(design *apply.Design, data frame.Source) error {
	width, most := design.Predictors().Width(), cmp.Or(m.MaxCells, limits.Cells)
	if design.Response() != nil {
		width += design.Response().Width()
	}
	if width <= limits.FitColumns {
		return nil
	}
	rows := 0
	for chunk, err := range data.Chunks(nil) {
		if err != nil {
			return err
		}
		if rows += chunk.Len(); rows > most/width {
			return &limits.Error{What: "cells in a matrix", Limit: most, Remedy: fmt.Sprintf("this one has %d columns; use sparse output from Go, or raise --max-cells", width)}
		}
	}
	return nil
}

func hasOffset(design *apply.Design) bool {
	return slices.ContainsFunc(design.Auxiliary(), func(a term.AuxiliaryTerm) bool { return a.Role() == term.OffsetRole })
}

// writeMatrixRows writes the response, the predictors and any offset side by side.
func writeMatrixRows(w io.Writer, format string, design *apply.Design, parts iter.Seq2[*modelcols.Columns, error]) error {
	names := design.Predictors().Names()
	if design.Response() != nil {
		names = append(design.Response().Names(), names...)
	}
	if hasOffset(design) {
		names = append(names, "offset()")
	}
	out, values := newRowWriter(w, format, names), make([]float64, 0, len(names))
	for part, err := range parts {
		if err != nil {
			return err
		}
		offset := part.Offset()
		for i, row := range part.Rows() {
			if values = values[:0]; part.Response != nil {
				values = append(values, part.Response.RawRowView(i)...)
			}
			if values = append(values, part.Predictors.RawRowView(i)...); offset != nil {
				values = append(values, offset[i])
			}
			if err := out.write(row, values); err != nil {
				return err
			}
		}
	}
	return out.flush()
}

func (c *console) writeMatrixJSON(w io.Writer, design *apply.Design, parts iter.Seq2[*modelcols.Columns, error]) error {
	predictors, response, offset, rows := c.newList(), c.newList(), c.newList(), c.newList()
	for part, err := range parts {
		if err != nil {
			return err
		}
		for i := range part.Len() {
			if predictors.addRow(part.Predictors.RawRowView(i)); part.Response != nil {
				response.addRow(part.Response.RawRowView(i))
			}
		}
		offset.addNumbers(part.Offset())
		rows.addInts(part.Rows())
	}
	heading := func(key string, l *apply.Layout) string {
		columns, _ := savefile.Marshal(append([]string{}, l.Names()...))
		terms, _ := savefile.Marshal(append([]string{}, l.TermNames()...))
		return fmt.Sprintf("%q: {\"columns\": %s,\n\"terms\": %s,\n\"values\": ", key, columns, terms)
	}
	err := predictors.writeAfter(w, "{"+heading("predictors", design.Predictors()))
	if design.Response() != nil {
		err = errors.Join(err, response.writeAfter(w, "},\n"+heading("response", design.Response())))
	}
	err = errors.Join(err, rows.writeAfter(w, "},\n\"rows\": "))
	if hasOffset(design) {
		err = errors.Join(err, offset.writeAfter(w, ",\n\"offset\": "))
	}
	_, closing := io.WriteString(w, "}\n")
	return errors.Join(err, closing)
}
