package cli

import (
	"io"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/term"
)

func (c *console) writeMatrix(w io.Writer, f format, design *apply.Design, parts matrixParts) error {
	if f == asJSON {
		return c.writeMatrixJSON(w, design, parts)
	}
	return writeMatrixRows(newRowWriter(w, f, matrixHeader(design)), parts)
}

func hasOffset(design *apply.Design) bool {
	return slices.ContainsFunc(design.Auxiliary(), func(a term.AuxiliaryTerm) bool {
		return a.Role() == term.OffsetRole
	})
}

// matrixHeader names the columns that writeMatrixRows writes.
func matrixHeader(design *apply.Design) []string {
	var names []string
	if design.Response() != nil {
		names = design.Response().Names()
	}
	names = append(names, design.Predictors().Names()...)
	if hasOffset(design) {
		names = append(names, "offset()")
	}
	return names
}

// writeMatrixRows writes the response, the predictors and any offset side by side.
func writeMatrixRows(out rowWriter, parts matrixParts) error {
	var values []float64
	for part, err := range parts {
		if err != nil {
			return err
		}
		offset := part.Offset()
		for i, row := range part.Rows() {
			values = values[:0]
			if part.Response != nil {
				values = append(values, part.Response.RawRowView(i)...)
			}
			values = append(values, part.Predictors.RawRowView(i)...)
			if offset != nil {
				values = append(values, offset[i])
			}
			if err := out.write(row, values); err != nil {
				return err
			}
		}
	}
	return out.flush()
}

func (c *console) writeMatrixJSON(w io.Writer, design *apply.Design, parts matrixParts) error {
	var (
		predictors = c.newList()
		response   = c.newList()
		offset     = c.newList()
		rows       = c.newList()
	)
	for part, err := range parts {
		if err != nil {
			return err
		}
		for i := range part.Len() {
			predictors.addRow(part.Predictors.RawRowView(i))
			if part.Response != nil {
				response.addRow(part.Response.RawRowView(i))
			}
		}
		offset.addNumbers(part.Offset())
		rows.addInts(part.Rows())
	}

	out := &jsonWriter{w: w}
	out.text(`{"predictors": `)
	out.matrix(design.Predictors(), predictors)
	if design.Response() != nil {
		out.text(",\n" + `"response": `)
		out.matrix(design.Response(), response)
	}
	out.text(",\n" + `"rows": `)
	out.list(rows)
	if hasOffset(design) {
		out.text(",\n" + `"offset": `)
		out.list(offset)
	}
	out.text("}\n")
	return out.err
}

// matrix writes an object with the names and the rows of a matrix.
func (j *jsonWriter) matrix(layout *apply.Layout, rows *jsonList) {
	j.text(`{"columns": `)
	j.names(layout.Names())
	j.text(",\n" + `"terms": `)
	j.names(layout.TermNames())
	j.text(",\n" + `"values": `)
	j.list(rows)
	j.text("}")
}
