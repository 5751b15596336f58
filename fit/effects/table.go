package effects

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
)

// Table is a set of estimates. It can be printed, or written as CSV or JSON.
type Table struct {
	Title  string   // what is estimated, as in "Mean of y"
	Labels []string // what tells the rows apart: variables, "contrast" or "output"
	Rows   []Row
	Level  float64 // of the intervals

	// Notes say what was averaged over, and how tests were adjusted.
	Notes []string
	// Warnings names the rows with no estimate, and repeats any doubt about the fit itself.
	Warnings []diag.Warning
}

// Row is one estimate. If the design cannot estimate it, all its numbers are NaN.
type Row struct {
	Labels           []frame.Value // a value for each of the table's Labels
	Estimate, StdErr float64
	DOF              float64 // infinite for a z statistic
	Statistic        float64 // t or z
	PValue           float64 // two-sided
	Lower, Upper     float64
}

func (r *reading) newTable(title string, labels []string, s settings) *Table {
	t := &Table{Title: title, Labels: labels, Level: s.level}
	if r.outputs != nil {
		t.Labels = append(slices.Clip(labels), "output")
	}
	if r.hasRandom {
		t.Notes = append(t.Notes, "For a typical group, whose random effects are zero.")
	}
	doubts := []diag.WarningKind{diag.NotConverged, diag.Separation, diag.ExactFit, diag.FewClusters, diag.Repaired, diag.DoubtfulVariance, diag.WeakInstruments}
	t.Warnings = slices.DeleteFunc(r.model.Warnings(), func(w diag.Warning) bool { return !slices.Contains(doubts, w.Kind) })
	return t
}

// add adds a row with its estimate and its standard error.
func (t *Table) add(r *reading, labels []frame.Value, output int, q quantity) error {
	if r.outputs != nil {
		labels = append(labels, frame.Text(r.outputNames()[output]))
	}
	weights := q.weights()
	if !isFinite(q.value) || slices.ContainsFunc(weights, func(w float64) bool { return !isFinite(w) }) {
		return fmt.Errorf("the estimate is not finite%s; a predictor or an offset may be infinite there", at(labels))
	}
	nan := math.NaN()
	row := Row{Labels: labels, Estimate: nan, StdErr: nan, DOF: nan, Statistic: nan, PValue: nan, Lower: nan, Upper: nan}
	combination, err := r.model.Combine(weights)
	if err != nil && !errors.Is(err, fit.ErrNotEstimable) {
		return err
	}
	if err == nil {
		row.Estimate = q.value
		row.StdErr = combination.StdErr
		row.DOF = combination.DOF
	}
	t.Rows = append(t.Rows, row)
	return nil
}

func at(labels []frame.Value) string {
	if len(labels) == 0 {
		return ""
	}
	return fmt.Sprintf(" for %q", joinLabels(labels))
}

// infer gives the rows their tests and intervals. They come in families of equal
// size, each of which compares so many means.
func (t *Table) infer(r *reading, adjustment Adjustment, familySize, means int) {
	isExact := slices.ContainsFunc(r.model.Warnings(), func(w diag.Warning) bool { return w.Kind == diag.ExactFit })
	var missing []Row
	for i := range t.Rows {
		row := &t.Rows[i]
		if math.IsNaN(row.Estimate) {
			missing = append(missing, *row)
		} else if !isExact && row.StdErr > 0 {
			row.Statistic = row.Estimate / row.StdErr
		}
	}
	for family := range slices.Chunk(t.Rows, familySize) {
		adjustment.apply(family, t.Level, means)
	}
	if len(missing) > 0 {
		t.Warnings = append(t.Warnings, notEstimable(missing))
	}
}

func notEstimable(rows []Row) diag.Warning {
	which := "the result" + at(rows[0].Labels)
	if len(rows) > 1 {
		which += fmt.Sprintf(" and %d more", len(rows)-1)
	}
	return diag.Warning{
		Kind:    diag.Aliased,
		Message: "not estimable, and so missing: " + which + "; the design has no data for some combination of levels, or has collinear columns",
	}
}
