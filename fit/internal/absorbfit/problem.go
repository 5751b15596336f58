package absorbfit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// problem is what every kind of fit reads from a frame before its first pass.
type problem struct {
	*Structure
	design    *apply.Design
	robust    fit.HC // or empty
	ways      []int  // the number of clusters in each way of clustering
	maxSweeps int    // or 0 for the default
}

func newProblem(mf *fit.Frame) (p problem, err error) {
	p.design = mf.Design()
	if p.Structure, err = StructureOf(p.design); err != nil {
		return p, err
	}
	if err := cmp.Or(solve.CheckWidth(p.design), checkInstruments(p.design)); err != nil {
		return p, err
	}
	reader, err := solve.NewWideReader(p.design)
	if err != nil {
		return p, err
	}
	p.ways = reader.ClusterCounts()
	p.robust, _ = fit.RobustSetting.In(mf)
	sweeps, given := SweepsSetting.In(mf)
	p.maxSweeps = sweeps

	switch {
	case given && sweeps < 1:
		return p, errors.New("the number of sweeps must be positive")
	case p.robust != "" && len(p.ways) > 0:
		return p, errors.New("standard errors can be robust or clustered, not both")
	case p.robust != "" && p.robust != fit.HC0 && p.robust != fit.HC1:
		return p, fmt.Errorf("with fixed effects or instruments, robust errors are HC0 or HC1, not %q; the others need the leverage of each row", p.robust)
	case len(p.instrument) < len(p.endogenous):
		return p, p.tooFewInstruments(p.instrument, p.endogenous)
	case len(p.instrument)+len(p.columns) > limits.FitColumns:
		return p, &limits.Error{What: "columns and instruments in a fit", Limit: limits.FitColumns, Remedy: "use fewer instruments"}
	case p.shape.Effects*(p.response()+1) > limits.Cells:
		return p, &limits.Error{What: "fixed effects times columns", Limit: limits.Cells, Remedy: "absorb a factor that has many columns, with fe"}
	}
	return p, nil
}

// checkInstruments refuses an instrument that is the response or an endogenous term.
func checkInstruments(design *apply.Design) error {
	correlated := design.Response().Terms()
	withInstruments := slices.DeleteFunc(design.Auxiliary(), func(t term.AuxiliaryTerm) bool { return t.Role() != InstrumentRole })
	for _, t := range withInstruments {
		correlated = append(correlated, design.Parts(t)[endogenousOperand].Terms()...)
	}
	for _, t := range withInstruments {
		for _, instrument := range design.Parts(t)[instrumentsOperand].Terms() {
			if contains(correlated, instrument) {
				return blame(t, fmt.Errorf("%q cannot be an instrument, since it is the response or endogenous", term.Name(instrument)))
			}
		}
	}
	return nil
}

func (p problem) isRobust() bool { return p.robust != "" || len(p.ways) > 0 }

// lanes returns how many accumulators a pass has. A few keep several cores busy,
// unless they are very large.
func (p problem) lanes() int {
	const budget = 1 << 18
	cells := max(1, p.shape.Effects*(p.response()+1))
	return min(max(budget/cells, 2), 8)
}

func (p problem) withLanes(mf *fit.Frame) *fit.Frame {
	return mf.WithColumnOptions(modelcols.Accumulators(p.lanes()))
}

// sort returns the rows of the effects, in the basis that it finds, and the place of each.
func (p problem) sort(pieces []within.Rows) (rows within.Sorted, basis within.Basis, places []int32, err error) {
	total := 0
	for _, piece := range pieces {
		total += piece.Len
	}
	if total > within.MaxRows {
		return rows, basis, nil, &limits.Error{What: "rows with fixed effects", Limit: within.MaxRows, Remedy: "join equal rows, and give their counts"}
	}
	rows, places = within.Sort(p.shape, pieces)
	return rows, within.NewBasis(p.shape, &rows.Rows), places, nil
}

func (p problem) newSystem(rows within.Sorted) *within.System {
	system := within.NewSystem(p.shape, rows)
	if p.maxSweeps > 0 {
		system.MaxSweeps = p.maxSweeps
	}
	return system
}

var errNoWeight = fmt.Errorf("%w: every row has a weight of zero", diag.ErrNoRows)
