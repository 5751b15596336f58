package transform

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Center returns x less its mean, column by column.
func Center(x term.Term) term.Term {
	return term.Stateful(scaling{"center", settings{noRescale: true}}, x)
}

// Standardize returns x less its mean, over its standard deviation, column by
// column. It takes [DDOF], [NoCenter] and [NoRescale]. A constant is an error.
func Standardize(x term.Term, opts ...Option) term.Term {
	return term.Stateful(scaling{"standardize", newSettings(opts)}, x)
}

// Option adjusts [Standardize], [Std] or [Variance].
type Option func(*settings)

type settings struct {
	ddof                int
	noCenter, noRescale bool
}

func newSettings(opts []Option) (s settings) {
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

type scaling struct {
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
	if err := errors.Join(kit.Arity(t.name, args, 1), kit.Numbers(t.name, args)); err != nil {
		return nil, err
	}
	return newMomentLearner(t.name, args[0].Width, t.finish), nil
}

func (t scaling) finish(columns []moments.Moments) (term.Function, error) {
	var f scaled
	for _, m := range columns {
		mean, scale := m.Mean, 1.0
		if t.noCenter {
			mean = 0
		}
		if !t.noRescale {
			variance, err := t.variance(m)
			if err != nil {
				return nil, err
			}
			scale = math.Sqrt(variance)
		}
		if scale == 0 {
			return nil, errors.New("the values are all the same, so they cannot be standardized")
		}
		if !kit.IsFinite(mean, scale) {
			return nil, errOverflow
		}
		f.Mean, f.Scale = append(f.Mean, mean), append(f.Scale, scale)
	}
	return f, nil
}

var errOverflow = errors.New("the values are too large to summarize; rescale them first")

// scaled is a learned scaling.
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

// momentLearner gathers the moments of each column of its argument.
type momentLearner struct {
	kit.Partial[[]moments.Moments]
	name   string
	finish func([]moments.Moments) (term.Function, error)
}

func newMomentLearner(name string, width int, finish func([]moments.Moments) (term.Function, error)) *momentLearner {
	l := &momentLearner{name: name, finish: finish}
	l.State = make([]moments.Moments, width)
	return l
}

func (l *momentLearner) Learn(args []term.Block) error {
	for j, column := range args[0].Numbers {
		if l.State[j].Add(column); !kit.IsFinite(l.State[j].Min, l.State[j].Max) {
			return kit.Finite(l.name, args[0])
		}
	}
	return nil
}

func (l *momentLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*momentLearner](other)
	for j := 0; err == nil && j < len(l.State); j++ {
		l.State[j].Merge(peer.State[j])
	}
	return err
}

func (l *momentLearner) Finish() (term.Function, error) { return l.finish(l.State) }
