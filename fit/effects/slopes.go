package effects

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/term"
)

// Slopes returns the average effect of a variable on the mean response, through
// every term that uses it. It streams over data, and averages over the rows with no
// missing value in the model's variables. data needs only the predictors; if it also
// has the model's [fit.Counts], they weigh the rows.
//
// For a number it gives the average derivative. One that goes through a lag or a
// step has none, and the error wraps [inspect.ErrNoSlope].
//
// For a factor it gives the average change from the first level to each other: every
// row is predicted at both, with its other variables as they are. [At] on the variable
// itself chooses the values to change between, also for a number.
func Slopes(m *fit.Model, data frame.Source, variable string, opts ...Option) (*Table, error) {
	a, err := newAverager(m, data, variable, opts)
	if err != nil {
		return nil, err
	}
	var all []averages
	for i := range size(a.held) {
		source := frame.Source(a.rows)
		for j, value := range valuesAt(a.held, i) {
			source = setTo(source, a.held[j].Variable, value)
		}
		found, err := a.average(source)
		if err != nil {
			return nil, err
		}
		all = append(all, found)
	}
	return a.tabulate(all)
}

// averager finds the average effect of one variable.
type averager struct {
	*reading
	settings settings
	link     fit.Link
	rows     *sorter
	variable inspect.Variable
	levels   []frame.Value  // to change between, or nil for a derivative
	held     []inspect.Axis // the values that other variables are set to
}

func newAverager(m *fit.Model, data frame.Source, variable string, opts []Option) (a *averager, err error) {
	a = new(averager)
	if a.settings, err = newSettings(slopesTask, opts); err != nil {
		return nil, err
	}
	if a.reading, err = newReading(m, a.settings); err != nil {
		return nil, err
	}
	if data == nil {
		return nil, errors.New("slopes are averaged over the rows of the data, which is nil")
	}
	a.link = a.linkFor(a.settings)
	if a.variable, err = a.describe(variable, data); err != nil {
		return nil, err
	}
	if err := a.checkIdentified(); err != nil {
		return nil, err
	}
	if err := a.chooseValues(); err != nil {
		return nil, err
	}
	a.rows, err = a.newSorter(data, a.settings.by)
	return a, err
}

func (a *averager) checkIdentified() error {
	name := a.variable.Name
	if len(a.absorbed) > 0 && !glm.IsIdentity(a.link) {
		return fmt.Errorf("the effect of %q on the response's scale: %w; it varies with the group in %s; ask for the link's scale, or fit the groups as a factor",
			name, ErrAbsorbed, term.Name(a.absorbed[0]))
	}
	for _, lag := range a.lags() {
		if uses(lag, name) {
			cause := fmt.Errorf("%w with respect to %q: a lag or a lead carries it into other rows", inspect.ErrNoSlope, name)
			return &diag.Error{Term: term.Name(lag), Err: cause}
		}
	}
	return a.refuseAbsorbed(name)
}

// chooseValues settles the levels to change between, and the values of other variables.
func (a *averager) chooseValues() error {
	a.levels = a.variable.Levels
	scenarios := 1
	for _, axis := range a.settings.at {
		field, err := a.field(axis.Variable)
		if err != nil {
			return err
		}
		for _, v := range axis.Values {
			if v.Kind().IsText() != field.Kind.IsText() || v.Kind().IsNumber() != field.Kind.IsNumber() {
				return fmt.Errorf("the value %q is %v, but %q is %v", v, v.Kind(), field.Name, field.Kind)
			}
		}
		if axis.Variable == a.variable.Name {
			a.levels = axis.Values
			continue
		}
		a.held = append(a.held, axis)
		scenarios *= len(axis.Values)
		if err := checkResults(scenarios, len(a.coef)); err != nil {
			return err
		}
	}
	if len(a.levels) == 1 {
		return fmt.Errorf("%q has only the value %q, and a change needs two", a.variable.Name, a.levels[0])
	}
	return nil
}

// averages has the effects by contrast, by group and by output. A group with no usable row has none.
type averages [][][]quantity

// average finds the effects over the rows of a source.
func (a *averager) average(data frame.Source) (averages, error) {
	name := a.variable.Name
	switch {
	case a.levels != nil:
		var sources []frame.Source
		for _, level := range a.levels {
			sources = append(sources, setTo(data, name, level))
		}
		return a.changes(sources, 1)
	case a.outputs != nil:
		// A model's own outputs have no known derivative, so take a central difference.
		// The loop only checks that the columns have a slope in every row.
		for _, err := range inspect.Slopes(a.design, data, name) {
			if err != nil {
				return nil, err
			}
		}
		step := 1e-4 * cmp.Or(math.Sqrt(a.variable.Summary.Variance), 1)
		return a.changes([]frame.Source{shiftedBy(data, name, -step), shiftedBy(data, name, step)}, 1/(2*step))
	}
	cells, err := a.sumSlopes(data, name, a.link, a.rows.place)
	return averages{meansOf(cells)}, err
}

// meansOf returns the means by group and by output. A group of no weight has none.
func meansOf(cells []cell) [][]quantity {
	means := make([][]quantity, len(cells))
	for group, c := range cells {
		if c.weight > 0 {
			for output := range c.sums {
				means[group] = append(means[group], c.mean(output))
			}
		}
	}
	return means
}

// changes returns the mean prediction for each source less that for the first, times a scale.
func (a *averager) changes(sources []frame.Source, scale float64) (all averages, err error) {
	base, err := a.sumPredictions(sources[0], a.link, a.rows.place)
	if err != nil {
		return nil, err
	}
	if err := checkResults((len(sources)-1)*len(base), len(a.coef)); err != nil {
		return nil, err
	}
	from := meansOf(base)
	for _, source := range sources[1:] {
		cells, err := a.sumPredictions(source, a.link, a.rows.place)
		if err != nil {
			return nil, err
		}
		if !slices.EqualFunc(cells, base, func(a, b cell) bool { return a.weight == b.weight }) {
			return nil, fmt.Errorf("some rows have a prediction at one value of %q and not at another, so their change is unknown", a.variable.Name)
		}
		changes := meansOf(cells)
		for group, outputs := range changes {
			for k, to := range outputs {
				outputs[k] = difference(to, from[group][k], scale)
			}
		}
		all = append(all, changes)
	}
	return all, nil
}

// tabulate lays out the effects for each combination of the held values.
func (a *averager) tabulate(all []averages) (*Table, error) {
	name := a.variable.Name
	response := a.response(a.link)
	title := fmt.Sprintf("Average slope of %s in %s", response, name)
	labels := []string{}
	if a.levels != nil {
		title = "Average change in " + response
		labels = []string{name}
	}
	labels = append(labels, a.settings.by...)
	for _, held := range variablesOf(a.held) {
		if slices.Contains(labels, held) {
			held = "at " + held
		}
		labels = append(labels, held)
	}
	t := a.newTable(title, labels, a.settings)
	groups := a.sortedGroups()
	for output := range a.newCells().outputs {
		for i, found := range all {
			for _, group := range groups {
				for k, effects := range found {
					if group >= len(effects) || effects[group] == nil {
						continue
					}
					var change []frame.Value
					if a.levels != nil {
						change = frame.Values(spell(a.levels[k+1]) + " - " + spell(a.levels[0]))
					}
					labels := slices.Concat(change, a.rows.groups[group], valuesAt(a.held, i))
					if err := t.add(a.reading, labels, output, effects[group][output]); err != nil {
						return nil, err
					}
				}
			}
		}
	}
	if len(t.Rows) == 0 {
		return nil, errNoUsableRows
	}
	t.infer(a.reading, NoAdjustment, len(t.Rows), 0)
	a.warnOfAbsorbedMargin(t, name)
	return a.refuseIfAllAbsorbed(t, name)
}

// sortedGroups orders the groups so that the first variable varies fastest. Values
// go in the order of the model's levels, if they are among them.
func (a *averager) sortedGroups() []int {
	labels := a.rows.groups
	ranks := make([]map[frame.Value]int, len(a.settings.by))
	for j, name := range a.settings.by {
		ranks[j] = make(map[frame.Value]int)
		v, _ := a.describe(name, a.rows.Source) // the model need not have the column
		for rank, level := range v.Levels {
			ranks[j][canonical(level)] = rank
		}
	}
	groups := make([]int, len(labels))
	for i := range groups {
		groups[i] = i
	}
	slices.SortFunc(groups, func(g, h int) int {
		for j := len(ranks) - 1; j >= 0; j-- {
			x, y := labels[g][j], labels[h][j]
			if order := cmp.Or(cmp.Compare(ranks[j][canonical(x)], ranks[j][canonical(y)]), x.Compare(y)); order != 0 {
				return order
			}
		}
		return 0
	})
	return groups
}
