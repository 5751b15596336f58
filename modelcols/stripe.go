package modelcols

import "slices"

// Where the factors have few levels, a dense row is mostly a matter of looking up.
// In a*A*B with three levels each, the nine columns without a take one of nine
// forms, by the levels of A and B. The nine with a are a times the same forms.
//
// A stripe is such a run of columns: one product, times a row of a small table.
// Stripes write each cell once, several at a time. That is quicker than clearing
// the rows and then listing the cells of each pattern, and gives the same bits.

// striping is a matrix as stripes, from left to right.
type striping struct {
	stripes      []stripe
	combinations []combination
}

type stripe struct {
	column, width int
	product       int
	combination   int       // which chooses the row of the table; none for a single column of the product
	table         []float64 // row-major
}

// combination numbers the levels of some factors together: the number from an
// earlier combination times the levels of one more factor, plus that factor's code.
type combination struct{ earlier, factor, levels int }

// The tables must stay in the cache, or reading them would cost more than clearing.
const (
	mostWriteCells  = 1 << 11 // in the table of one write alone
	mostStripeCells = 1 << 13
	mostTableCells  = 1 << 15 // in all the tables of a matrix
)

// newStriping returns nil for a matrix that stripes do not suit.
func newStriping(m *matrixPlan) *striping {
	if len(m.patterns) == 0 {
		return nil
	}
	var runs []run
	for _, w := range m.writes {
		next, ok := m.runOf(w)
		if !ok {
			return nil
		}
		if len(runs) == 0 || !runs[len(runs)-1].extend(next) {
			runs = append(runs, next)
		}
	}

	s := new(striping)
	index := make(map[combination]int)
	cells := 0
	for _, r := range runs {
		if cells += r.tableCells(); cells > mostTableCells {
			return nil
		}
		chosenBy := none
		for _, f := range r.factors {
			chosenBy = intern(&s.combinations, index, combination{earlier: chosenBy, factor: f.factor, levels: f.levels})
		}
		first := r.writes[0]
		s.stripes = append(s.stripes, stripe{
			column:      first.column,
			width:       r.width,
			product:     first.product,
			combination: chosenBy,
			table:       r.table(m),
		})
	}
	return s
}

// run is the writes that will make one stripe.
type run struct {
	writes  []write
	width   int
	factors []leveled // categorical, each once
}

type leveled struct{ factor, levels int }

// runOf returns the run of a single write. It reports false if the table would
// be too large, or the columns are not adjacent, as in a basis times a factor.
func (m *matrixPlan) runOf(w write) (run, bool) {
	r := run{writes: []write{w}, width: 1}
	for _, p := range m.chain(w.pattern) {
		if p.stride != r.width {
			return r, false
		}
		r.width *= p.contrast.width
		r.factors = append(r.factors, leveled{factor: p.factor, levels: p.contrast.levels})
		if r.tableCells() > mostWriteCells {
			return r, false
		}
	}
	return r, true
}

// chain returns the patterns that lead up to pattern i, and then that one.
func (m *matrixPlan) chain(i int) []pattern {
	if i == none {
		return nil
	}
	return append(m.chain(m.patterns[i].earlier), m.patterns[i])
}

// extend adds the run that comes next, if one stripe can hold both.
func (r *run) extend(next run) bool {
	if next.writes[0].product != r.writes[0].product {
		return false
	}
	both := run{width: r.width + next.width, factors: slices.Clone(r.factors)}
	for _, f := range next.factors {
		if !slices.Contains(both.factors, f) {
			both.factors = append(both.factors, f)
		}
	}
	if both.tableCells() > mostStripeCells {
		return false
	}
	both.writes = append(r.writes, next.writes...)
	*r = both
	return true
}

func (r run) tableRows() int {
	rows := 1
	for _, f := range r.factors {
		rows *= f.levels
	}
	return rows
}

func (r run) tableCells() int { return r.tableRows() * r.width }

// table fills the run's columns for each combination of levels, with 1 for the product.
func (r run) table(m *matrixPlan) []float64 {
	rows := r.tableRows()
	codes := make(map[int][]int32)
	period := rows
	for _, f := range r.factors {
		period /= f.levels
		codes[f.factor] = make([]int32, rows)
		for row := range rows {
			codes[f.factor][row] = int32(row / period % f.levels)
		}
	}

	table := make([]float64, r.tableCells())
	for _, w := range r.writes {
		listed := everyRow(rows)
		for _, p := range m.chain(w.pattern) {
			var longer cells
			longer.multiply(&listed, codes[p.factor], p.contrast, int32(p.stride))
			listed = longer
		}
		out := table[w.column-r.writes[0].column:]
		for i, row := range listed.rows {
			out[int(row)*r.width+int(listed.columns[i])] = listed.value(i)
		}
	}
	return table
}
