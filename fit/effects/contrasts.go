package effects

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
)

// ContrastSet is a set of contrasts between marginal means: [Pairs], [Control] or [Own].
type ContrastSet struct {
	// list returns the contrasts between means that have the given names.
	list       func(means []string) ([]combination, error)
	adjustment Adjustment // unless another is asked for
	byPosition bool       // whether the caller must know the order of the means
}

// combination is a named sum of means.
type combination struct {
	name    string
	means   []int
	weights []float64
}

func differenceOf(names []string, a, b int) combination {
	return combination{name: names[a] + " - " + names[b], means: []int{a, b}, weights: []float64{1, -1}}
}

// Pairs is every difference of two means, in the order 1-2, 1-3, ..., 2-3, and so on.
// Its default adjustment is [Tukey].
func Pairs() ContrastSet {
	return ContrastSet{adjustment: Tukey, list: func(means []string) (all []combination, err error) {
		if err := checkResults(len(means)*(len(means)-1)/2, 1); err != nil {
			return nil, err
		}
		for a := range means {
			for b := a + 1; b < len(means); b++ {
				all = append(all, differenceOf(means, a, b))
			}
		}
		return all, nil
	}}
}

// Control compares each mean with a control, by subtracting the mean with the given
// label. The label is a level, or the levels of several variables joined by colons.
// Its default adjustment is [Holm].
func Control(label string) ContrastSet {
	return ContrastSet{adjustment: Holm, list: func(means []string) (all []combination, err error) {
		control := slices.Index(means, label)
		if control < 0 {
			return nil, diag.Unknown("control", label, means)
		}
		for i := range means {
			if i != control {
				all = append(all, differenceOf(means, i, control))
			}
		}
		return all, nil
	}}
}

// Contrast is a weighted sum of marginal means.
type Contrast struct {
	Name    string
	Weights []float64 // one for each mean, in the order that [Means] gives them
}

// Own is a set of contrasts that the caller defines. Its default adjustment is
// [NoAdjustment].
func Own(contrasts ...Contrast) ContrastSet {
	return ContrastSet{adjustment: NoAdjustment, byPosition: true, list: func(means []string) (all []combination, err error) {
		for _, c := range contrasts {
			if len(c.Weights) != len(means) {
				return nil, fmt.Errorf("the contrast %q has %d weights for %d means", c.Name, len(c.Weights), len(means))
			}
			if size := floats.Norm(c.Weights, 1); !(size > 0 && isFinite(size)) {
				return nil, fmt.Errorf("the weights of the contrast %q must be finite, and not all zero", c.Name)
			}
			sum := combination{name: c.Name, weights: c.Weights}
			for i := range means {
				sum.means = append(sum.means, i)
			}
			all = append(all, sum)
		}
		return all, nil
	}}
}

// Contrasts returns differences between the marginal means that [Means] gives for
// some variables. They are on the link's scale: in a logistic model, each is the
// logarithm of an odds ratio. For differences in the mean response, see [Slopes].
//
// P-values and intervals allow for the number of contrasts, as [Adjust] or the set says.
func Contrasts(m *fit.Model, data frame.Source, variables []string, set ContrastSet, opts ...Option) (*Table, error) {
	s, err := newSettings(contrastsTask, opts)
	if err != nil {
		return nil, err
	}
	adjustment, err := set.choose(s.adjust)
	if err != nil {
		return nil, err
	}
	r, err := newReading(m, s)
	if err != nil {
		return nil, err
	}
	for _, variable := range variables {
		if err := r.refuseAbsorbed(variable); err != nil {
			return nil, err
		}
	}
	g, err := r.newGrid(slices.Concat(variables, s.by), data, s)
	if err != nil {
		return nil, err
	}
	cells, err := r.marginalMeans(g, data, s)
	if err != nil {
		return nil, err
	}
	compared, by := g.shown[:len(variables)], g.shown[len(variables):]
	means := size(compared)
	combinations, err := r.combinations(set, compared)
	if err != nil {
		return nil, err
	}
	if err := checkResults(len(combinations)*size(by)*len(cells[0].sums), len(r.coef)); err != nil {
		return nil, err
	}

	t := r.newTable("Contrast of "+r.response(fit.Identity{}), slices.Concat([]string{contrastLabel}, s.by), s)
	for output := range cells[0].sums {
		for group := range size(by) {
			for _, c := range combinations {
				sum := newQuantity(len(r.coef))
				for k, i := range c.means {
					sum.add(c.weights[k], cells[group*means+i].mean(output))
				}
				labels := slices.Concat(frame.Values(c.name), valuesAt(by, group))
				if err := t.add(r, labels, output, sum); err != nil {
					return nil, err
				}
			}
		}
	}
	t.infer(r, adjustment, len(combinations), means)
	t.Notes = slices.Concat(g.notes(s), t.Notes, adjustment.notes(len(combinations), means))
	r.warnOfHeldSteps(t, g, variables...)
	if set.byPosition {
		t.Notes = append(t.Notes, "The weights are on "+strings.Join(namesOf(compared), ", ")+", in that order.")
	}
	for _, variable := range variables {
		r.warnOfAbsorbedMargin(t, variable)
	}
	return r.refuseIfAllAbsorbed(t, variables...)
}

const contrastLabel = "contrast"

// choose returns the adjustment that is asked for, or else the set's own.
func (set ContrastSet) choose(asked Adjustment) (Adjustment, error) {
	adjustment := cmp.Or(asked, set.adjustment)
	switch {
	case set.list == nil:
		return "", errors.New("the set of contrasts is empty; use Pairs, Control or Own")
	case !slices.Contains([]Adjustment{Tukey, Holm, Bonferroni, NoAdjustment}, adjustment):
		return "", fmt.Errorf("the adjustment is tukey, holm, bonferroni or none, not %q", adjustment)
	case adjustment == Tukey && set.adjustment != Tukey:
		return "", errors.New("the adjustment of Tukey is only for all pairs; use that of Holm")
	}
	return adjustment, nil
}

// combinations lists a set's contrasts between the means of some axes.
func (r *reading) combinations(set ContrastSet, axes []inspect.Axis) ([]combination, error) {
	all, err := set.list(namesOf(axes))
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, errors.New("there is nothing to contrast; name a factor, or choose several values of a number")
	}
	for _, c := range all {
		if len(r.absorbed) > 0 && math.Abs(floats.Sum(c.weights)) > 1e-9*floats.Norm(c.weights, 1) {
			return nil, fmt.Errorf("the contrast %q: %w; its weights do not sum to zero", c.name, ErrAbsorbed)
		}
	}
	return all, nil
}

// namesOf names each combination of some axes.
func namesOf(axes []inspect.Axis) []string {
	names := make([]string, size(axes))
	for i := range names {
		names[i] = joinLabels(valuesAt(axes, i))
	}
	return names
}

func joinLabels(values []frame.Value) string {
	var texts []string
	for _, v := range values {
		texts = append(texts, spell(v))
	}
	return strings.Join(texts, ":")
}

// refuseIfAllAbsorbed returns a table, unless absorbed effects leave no row of it estimable.
func (r *reading) refuseIfAllAbsorbed(t *Table, variables ...string) (*Table, error) {
	if len(r.absorbed) == 0 || slices.ContainsFunc(t.Rows, func(row Row) bool { return !math.IsNaN(row.Estimate) }) {
		return t, nil
	}
	return nil, fmt.Errorf("the effect of %q: %w; it needs a column that they or other columns determine",
		strings.Join(variables, ":"), ErrAbsorbed)
}
