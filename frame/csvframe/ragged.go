package csvframe

import "fmt"

// raggedRow is a row with too many or too few cells.
type raggedRow struct {
	line       int
	cells      int
	filled     int  // cells up to the last that is not empty
	digitsMeet bool // two of its cells could be one number, split at its comma
}

func (r *raggedRow) Error() string { return fmt.Sprintf("line %d: ragged row", r.line) }

// explain describes the row and its likely causes, which depend on how many
// sound rows came before it.
func (r *raggedRow) explain(l *layout, soundRows int) *Error {
	count := r.cells
	if count > l.width && count <= l.padded {
		count = r.filled
	}
	problem := fmt.Sprintf("ragged row: it has %s, but the header on line %d calls for %d", plural(count, "cell"), l.headerLine, l.width)

	isLong := count > l.width
	if l.delimiter == ',' && isLong && r.digitsMeet {
		if l.width == 1 {
			return errorAt(r.line, "%s", problem).
				remedy(optDecimal, "to ',' if the comma is a decimal mark").
				remedy(optThousands, "to ',' if it separates thousands").
				remedy(optSkip, ifHeaderIsLater)
		}
		problem += " (a number with a comma needs quotes, and a column of row names needs a cell in the header)"
	}
	err := errorAt(r.line, "%s", problem)
	if soundRows == 0 || soundRows < maxTitleRows && isLong {
		err.remedy(optSkip, ifHeaderIsLater)
	}
	if soundRows > 0 && r.filled == 1 {
		err.remedy(optFooter, "if it is a note below the table")
	}
	if soundRows == 0 || l.width == 1 {
		err.remedy(optDelimiter, "if it is not "+quote(string(l.delimiter)))
	}
	return err
}
