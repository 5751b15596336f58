package transform

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Center returns x less its mean, column by column.
func Center(x term.Term) term.Term {
	return term.Stateful(scaling{name: "center", settings: settings{noRescale: true}}, x)
}

// Standardize returns x less its mean, over its standard deviation, column by
// column. It takes [DDOF], [NoCenter] and [NoRescale]. A constant is an error.
func Standardize(x term.Term, opts ...Option) term.Term {
	return term.Stateful(scaling{name: "standardize", settings: newSettings(opts)}, x)
}

// Option adjusts [Standardize], [Std] or [Variance].
type Option func(*settings)

type settings struct {
	ddof      int
	noCenter  bool
	noRescale bool
}

func newSettings(opts []Option) settings {
	var s settings
	options.Apply(&s, opts)
	return s
}

// DDOF divides the sum of squares by the number of values less ddof. The
// default is 0, as in patsy and numpy; R uses 1.
func DDOF(ddof int) Option { return func(s *settings) { s.ddof = ddof } }

// NoCenter makes [Standardize] leave the mean in.
func NoCenter() Option { return func(s *settings) { s.noCenter = true } }

// NoRescale makes [Standardize] leave the spread as it is.
func NoRescale() Option { return func(s *settings) { s.noRescale = true } }

// String spells the settings that differ from the defaults.
func (s settings) String() string {
	var parts []string
	if s.noCenter {
		parts = append(parts, "center=False")
	}
	if s.noRescale {
		parts = append(parts, "rescale=False")
	}
	if s.ddof != 0 {
		parts = append(parts, fmt.Sprint("ddof=", s.ddof))
	}
	return strings.Join(parts, ", ")
}

func (s settings) variance(m moments.Moments) (float64, error) {
	if m.Count <= float64(s.ddof) {
		return 0, fmt.Errorf("ddof=%d needs more than %v values", s.ddof, m.Count)
	}
	return m.Variance(float64(s.ddof)), nil
}

// scaling is the transform of [Center] and [Standardize].
type scaling struct {
	identity.Builtin
	name string
	settings
}

func (t scaling) Name() string                           { return t.name }
func (scaling) KeepsMissing() bool                       { return true }
func (scaling) Load(state []byte) (term.Function, error) { return kit.Load[scaled](state) }

func (t scaling) Parameters() string {
	if t.name == "center" {
		return ""
	}
	return t.settings.String()
}

func (t scaling) NewLearner(args []term.Type) (term.Learner, error) {
	if err := kit.OneNumeric(t.name, args); err != nil {
		return nil, err
	}
	finish := func(columns []moments.Moments) (term.Function, error) { return t.learn(columns) }
	return newMomentLearner(t.name, args[0].Width, finish), nil
}

// learn returns the scaling of columns that have the given moments.
func (t scaling) learn(columns []moments.Moments) (scaled, error) {
	var f scaled
	for _, m := range columns {
		mean := m.Mean
		if t.noCenter {
			mean = 0
		}
		scale := 1.0
		if !t.noRescale {
			variance, err := t.variance(m)
			if err != nil {
				return scaled{}, err
			}
			scale = math.Sqrt(variance)
		}
		if scale == 0 {
			return scaled{}, errors.New("the values are all the same, so they cannot be standardized")
		}
		if !kit.IsFinite(mean, scale) {
			return scaled{}, errOverflow
		}
		f.Mean = append(f.Mean, mean)
		f.Scale = append(f.Scale, scale)
	}
	return f, nil
}

func (scaling) needsValues() bool { return false }

func (t scaling) addGroup(learned *byGroup, tally *groupTally, _ frame.Kind) error {
	f, err := t.learn(tally.Moments)
	learned.Mean = append(learned.Mean, f.Mean...)
	learned.Scale = append(learned.Scale, f.Scale...)
	return err
}

var errOverflow = errors.New("the values are too large to summarize; rescale them first")

// scaled is a learned scaling, with a mean and a scale for each column.
type scaled struct {
	Mean  []float64 `json:"mean"`
	Scale []float64 `json:"scale"`
}

func (scaled) Name() string { return "standardize" }

func (f scaled) Result(args []term.Type) (term.Type, error) {
	if len(args) != 1 || args[0].Width != len(f.Mean) || len(f.Scale) != len(f.Mean) {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(len(f.Mean)), kit.Numbers(f.Name(), args)
}

func (f scaled) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		mean, scale := f.Mean[j], f.Scale[j]
		for i, x := range args[0].Numbers[j] {
			column[i] = (x - mean) / scale
		}
	}
	return nil
}

func (f scaled) Derivative(varying []bool) (term.Function, error) {
	uncentered := scaled{Mean: make([]float64, len(f.Mean)), Scale: f.Scale}
	return kit.Derivative(f, varying, func(dst term.Block, _, rates []term.Block) error {
		return uncentered.Eval(dst, rates)
	})
}

// momentLearner gathers the moments of each column of its argument.
type momentLearner struct {
	kit.Partial[[]moments.Moments]
	name   string
	finish func(columns []moments.Moments) (term.Function, error)
}

func newMomentLearner(name string, width int, finish func([]moments.Moments) (term.Function, error)) *momentLearner {
	l := &momentLearner{name: name, finish: finish}
	l.State = make([]moments.Moments, width)
	return l
}

func (l *momentLearner) Learn(args []term.Block) error {
	for j, column := range args[0].Numbers {
		m := &l.State[j]
		m.Add(column)
		if !kit.IsFinite(m.Min, m.Max) {
			return kit.Finite(l.name, args[0])
		}
	}
	return nil
}

func (l *momentLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*momentLearner](other)
	if err != nil {
		return err
	}
	for j := range l.State {
		l.State[j].Merge(peer.State[j])
	}
	return nil
}

func (l *momentLearner) Finish() (term.Function, error) { return l.finish(l.State) }
