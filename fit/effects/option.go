package effects

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
)

// Option adjusts what [Means], [Curve], [Contrasts] or [Slopes] estimates.
type Option func(*settings)

type settings struct {
	at        []inspect.Axis
	by        []string
	observed  bool
	linkScale bool
	level     float64
	adjust    Adjustment // empty for the contrast's own default
	points    int        // 0 for the default
}

// At chooses the values of a variable. In a reference grid they replace its levels
// or its mean. For [Slopes], every row takes each value in turn.
func At(variable string, values ...frame.Value) Option {
	return func(s *settings) { s.at = append(s.at, inspect.Axis{Variable: variable, Values: slices.Clone(values)}) }
}

// By gives results for each combination of some variables. Contrasts are made, and
// their p-values adjusted, within each. For [Slopes] they may be any columns of the data.
func By(variables ...string) Option {
	return func(s *settings) { s.by = append(s.by, variables...) }
}

// ObservedWeights averages over other factors in proportion to how often the data
// has each combination of their levels. Otherwise all get equal weights.
func ObservedWeights() Option { return func(s *settings) { s.observed = true } }

// OnLinkScale gives results for the linear predictor, such as the log-odds, and
// not for the mean response.
func OnLinkScale() Option { return func(s *settings) { s.linkScale = true } }

// Level sets the level of the intervals. The default is 0.95.
func Level(level float64) Option { return func(s *settings) { s.level = level } }

// Adjust chooses how [Contrasts] allows for making several tests.
func Adjust(method Adjustment) Option { return func(s *settings) { s.adjust = method } }

// Points sets the number of points of a [Curve]. The default is 25.
func Points(n int) Option { return func(s *settings) { s.points = n } }

// task is one of the package's functions.
type task string

const (
	meansTask     task = "means"
	curveTask     task = "a curve"
	contrastsTask task = "contrasts"
	slopesTask    task = "slopes"
)

// newSettings applies options, and refuses those that a task would ignore.
func newSettings(t task, opts []Option) (settings, error) {
	s := settings{level: 0.95}
	for _, opt := range opts {
		if opt != nil {
			opt(&s)
		}
	}
	switch {
	case !(0 < s.level && s.level < 1):
		return s, fmt.Errorf("the level of an interval must be between 0 and 1, not %v", s.level)
	case s.adjust != "" && t != contrastsTask:
		return s, fmt.Errorf("an adjustment is for contrasts, not for %s", t)
	case s.points != 0 && t != curveTask:
		return s, fmt.Errorf("a number of points is for a curve, not for %s", t)
	case s.observed && t == slopesTask:
		return s, fmt.Errorf("observed weights are for a reference grid; %s are averaged over the rows in any case", t)
	}
	for i, axis := range s.at {
		if len(axis.Values) == 0 || slices.ContainsFunc(axis.Values, frame.Value.IsMissing) {
			return s, fmt.Errorf("%q is given no value, or a missing one", axis.Variable)
		}
		if slices.ContainsFunc(s.at[:i], isAxisOf(axis.Variable)) {
			return s, fmt.Errorf("%q is given values twice; give them all at once", axis.Variable)
		}
	}
	return s, nil
}

func isAxisOf(variable string) func(inspect.Axis) bool {
	return func(axis inspect.Axis) bool { return axis.Variable == variable }
}

// chosen returns the values that a variable was given, or nil.
func (s settings) chosen(variable string) []frame.Value {
	if i := slices.IndexFunc(s.at, isAxisOf(variable)); i >= 0 {
		return s.at[i].Values
	}
	return nil
}
