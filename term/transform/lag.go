package transform

import (
	"strings"

	"github.com/termwise/termwise/term"
)

// Lag returns the value that x had the given number of rows earlier, and is
// missing in the first rows. x may be a factor, whose levels and coding carry
// over. Rows are counted as they stand; for several units, or for rows that are
// out of order or have gaps, use a [Panel].
func Lag(x term.Term, rows int) term.Term { return Panel{}.Lag(x, rows) }

// Lead is [Lag] for the value that x has the given number of rows later.
func Lead(x term.Term, rows int) term.Term { return Panel{}.Lead(x, rows) }

// Panel says which rows a lag or a lead may read. With the zero Panel, all the
// rows are one series in the order of the table.
//
// A lag finds its rows in the data that it is applied to, so a design holds no
// training rows. Its columns are held in memory, up to limits.PanelCells.
type Panel struct {
	// By tells the units apart: a unit is the rows that agree in all of these.
	// They need not be adjacent. A row in which one is missing is in no unit,
	// and its lags are missing.
	By []term.Term

	// Time, if not nil, numbers the periods by whole numbers. The rows may then
	// be in any order. A lag is missing where the unit has no row for the period
	// wanted, and two rows for one unit and period are an error. So are times
	// such as 202012 and 202101, which are dates and do not count periods.
	Time term.Term
}

// Lag returns the value that x had in the same unit, the given number of
// periods earlier. Without a Time, each row of the unit is a period.
func (p Panel) Lag(x term.Term, periods int) term.Term {
	return term.ShiftWithin(x, periods, p.By, p.Time)
}

// Lead is [Panel.Lag] for the value that x has the given number of periods later.
func (p Panel) Lead(x term.Term, periods int) term.Term {
	// Its name is that of the lag by as many periods, but for the first word.
	arguments := strings.TrimPrefix(term.Name(p.Lag(x, periods)), "lag")
	return term.Spelled("lead"+arguments, p.Lag(x, -periods))
}
