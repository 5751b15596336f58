package transform

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// Mean returns, in every row, the mean of the values that x had when the
// schema was learned. Like all the reductions it skips missing values, and is
// not computed again on new data.
func Mean(x term.Term) term.Term {
	return reduce(reduction{name: "mean", of: func(m moments.Moments) (float64, error) { return m.Mean, nil }}, x)
}

// Sum is [Mean] for the total.
func Sum(x term.Term) term.Term {
	return reduce(reduction{name: "sum", whole: true, of: func(m moments.Moments) (float64, error) { return m.Mean * m.Count, nil }}, x)
}

// Min is [Mean] for the least value.
func Min(x term.Term) term.Term {
	return reduce(reduction{name: "min", whole: true, of: func(m moments.Moments) (float64, error) { return m.Min, nil }}, x)
}

// Max is [Mean] for the greatest value.
func Max(x term.Term) term.Term {
	return reduce(reduction{name: "max", whole: true, of: func(m moments.Moments) (float64, error) { return m.Max, nil }}, x)
}

// Variance is [Mean] for the variance. It takes [DDOF].
func Variance(x term.Term, opts ...Option) term.Term {
	return spread("var", func(variance float64) float64 { return variance }, x, newSettings(opts))
}

// Std is [Mean] for the standard deviation. It takes [DDOF].
func Std(x term.Term, opts ...Option) term.Term {
	return spread("std", math.Sqrt, x, newSettings(opts))
}

func spread(name string, ofVariance func(float64) float64, x term.Term, s settings) term.Term {
	if s.noCenter || s.noRescale {
		return term.Invalid(errors.New(name + " takes no option but DDOF"))
	}
	return reduce(reduction{name: name, parameters: s.String(), of: func(m moments.Moments) (float64, error) {
		variance, err := s.variance(m)
		return ofVariance(variance), err
	}}, x)
}

// Median is [Quantile] at one half.
func Median(x term.Term) term.Term { return reduce(reduction{name: "median", probability: 0.5}, x) }

// Quantile is [Mean] for the quantile at probability p, interpolated linearly.
// Learning it holds all the values in memory.
func Quantile(x term.Term, p float64) term.Term {
	if !(0 <= p && p <= 1) {
		return term.Invalid(errors.New("the probability of a quantile must be between 0 and 1"))
	}
	return reduce(reduction{name: "quantile", parameters: spell.Number(p), probability: p}, x)
}

func reduce(r reduction, x term.Term) term.Term { return term.Stateful(r, x) }

type reduction struct {
	name, parameters string
	whole            bool                                   // whether integers give an integer
	of               func(moments.Moments) (float64, error) // nil for a quantile
	probability      float64
}

func (r reduction) Name() string                           { return r.name }
func (r reduction) Parameters() string                     { return r.parameters }
func (reduction) Load(state []byte) (term.Function, error) { return kit.Load[reduced](state) }

func (r reduction) NewLearner(args []term.Type) (term.Learner, error) {
	if err := kit.OneColumn(r.name, args); err != nil {
		return nil, err
	}
	if r.of == nil {
		return &quantileLearner{reduction: r}, nil
	}
	whole := r.whole && args[0].Kind != frame.KindFloat
	return newMomentLearner(r.name, 1, func(columns []moments.Moments) (term.Function, error) {
		value, err := r.of(columns[0])
		if whole {
			value = math.Round(value)
		}
		if err == nil && !kit.IsFinite(value) {
			err = errOverflow
		}
		return reduced{value, whole}, err
	}), nil
}

type quantileLearner struct {
	kit.Partial[sample.Sample]
	reduction reduction
}

func (l *quantileLearner) Learn(args []term.Block) error {
	l.State.Add(args[0].Numbers[0])
	return kit.Finite(l.reduction.name, args[0])
}

func (l *quantileLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*quantileLearner](other)
	if err == nil {
		l.State.Merge(peer.State)
	}
	return err
}

func (l *quantileLearner) Finish() (term.Function, error) {
	return reduced{Value: l.State.Quantiles([]float64{l.reduction.probability})[0]}, nil
}

// reduced is a learned reduction.
type reduced struct {
	Value   float64 `json:"value"`
	Integer bool    `json:"integer,omitempty"`
}

func (reduced) Name() string { return "reduction" }

func (f reduced) Result([]term.Type) (term.Type, error) {
	if f.Integer {
		return term.Type{Kind: frame.KindInt, Width: 1}, nil
	}
	return kit.Floats(1), nil
}

func (f reduced) Eval(dst term.Block, _ []term.Block) error {
	for i := range dst.Numbers[0] {
		dst.Numbers[0][i] = f.Value
	}
	return nil
}
