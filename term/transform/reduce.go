package transform

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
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
	mean := func(m moments.Moments) (float64, error) { return m.Mean, nil }
	return term.Stateful(reduction{name: "mean", ofMoments: mean}, x)
}

// Sum is [Mean] for the total.
func Sum(x term.Term) term.Term {
	total := func(m moments.Moments) (float64, error) { return m.Mean * m.Count, nil }
	return term.Stateful(reduction{name: "sum", ofMoments: total, keepsIntegers: true}, x)
}

// Min is [Mean] for the least value.
func Min(x term.Term) term.Term {
	least := func(m moments.Moments) (float64, error) { return m.Min, nil }
	return term.Stateful(reduction{name: "min", ofMoments: least, keepsIntegers: true}, x)
}

// Max is [Mean] for the greatest value.
func Max(x term.Term) term.Term {
	greatest := func(m moments.Moments) (float64, error) { return m.Max, nil }
	return term.Stateful(reduction{name: "max", ofMoments: greatest, keepsIntegers: true}, x)
}

// Variance is [Mean] for the variance. It takes [DDOF].
func Variance(x term.Term, opts ...Option) term.Term {
	return spread("var", func(variance float64) float64 { return variance }, x, newSettings(opts))
}

// Std is [Mean] for the standard deviation. It takes [DDOF].
func Std(x term.Term, opts ...Option) term.Term {
	return spread("std", math.Sqrt, x, newSettings(opts))
}

// spread returns a reduction that is a function of the variance.
func spread(name string, ofVariance func(float64) float64, x term.Term, s settings) term.Term {
	if s.noCenter || s.noRescale {
		return term.Invalid(errors.New(name + " takes no option but DDOF"))
	}
	ofMoments := func(m moments.Moments) (float64, error) {
		variance, err := s.variance(m)
		return ofVariance(variance), err
	}
	return term.Stateful(reduction{name: name, parameters: s.String(), ofMoments: ofMoments}, x)
}

// Median is [Quantile] at one half.
func Median(x term.Term) term.Term {
	return term.Stateful(reduction{name: "median", probability: 0.5}, x)
}

// Quantile is [Mean] for the quantile at probability p, interpolated linearly.
// Learning it holds all the values in memory.
func Quantile(x term.Term, p float64) term.Term {
	if !(0 <= p && p <= 1) {
		return term.Invalid(errors.New("the probability of a quantile must be between 0 and 1"))
	}
	return term.Stateful(reduction{name: "quantile", parameters: spell.Number(p), probability: p}, x)
}

// reduction is a transform that learns one number: from the moments of its
// argument or, if ofMoments is nil, as a quantile.
type reduction struct {
	identity.Builtin
	name          string
	parameters    string
	ofMoments     func(moments.Moments) (float64, error)
	keepsIntegers bool
	probability   float64
}

func (r reduction) Name() string                           { return r.name }
func (r reduction) Parameters() string                     { return r.parameters }
func (reduction) Load(state []byte) (term.Function, error) { return kit.Load[reduced](state) }

func (r reduction) NewLearner(args []term.Type) (term.Learner, error) {
	if err := kit.OneColumn(r.name, args); err != nil {
		return nil, err
	}
	if r.needsValues() {
		return &quantileLearner{reduction: r}, nil
	}
	kind := args[0].Kind
	finish := func(columns []moments.Moments) (term.Function, error) { return r.fromMoments(columns[0], kind) }
	return newMomentLearner(r.name, 1, finish), nil
}

func (r reduction) needsValues() bool { return r.ofMoments == nil }

func (r reduction) fromMoments(m moments.Moments, kind frame.Kind) (reduced, error) {
	value, err := r.ofMoments(m)
	switch {
	case err != nil:
		return reduced{}, err
	case !kit.IsFinite(value):
		return reduced{}, errOverflow
	case r.keepsIntegers && kind != frame.KindFloat:
		return reduced{Value: math.Round(value), Integer: true}, nil
	}
	return reduced{Value: value}, nil
}

func (r reduction) fromValues(values sample.Sample) reduced {
	return reduced{Value: values.Quantiles([]float64{r.probability})[0]}
}

func (r reduction) addGroup(learned *byGroup, tally *groupTally, kind frame.Kind) error {
	if r.needsValues() {
		learned.Values = append(learned.Values, r.fromValues(sample.Of(tally.Values)).Value)
		return nil
	}
	f, err := r.fromMoments(tally.Moments[0], kind)
	learned.Values = append(learned.Values, f.Value)
	learned.Integer = f.Integer
	return err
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
	if err != nil {
		return err
	}
	l.State.Merge(peer.State)
	return nil
}

func (l *quantileLearner) Finish() (term.Function, error) {
	return l.reduction.fromValues(l.State), nil
}

// reduced is a learned reduction.
type reduced struct {
	Value   float64 `json:"value"`
	Integer bool    `json:"integer,omitempty"`
}

func (reduced) Name() string { return "reduction" }

func (f reduced) Result([]term.Type) (term.Type, error) {
	if f.Integer {
		return typeOf(frame.KindInt, 1), nil
	}
	return kit.Floats(1), nil
}

func (f reduced) Eval(dst term.Block, _ []term.Block) error {
	for i := range dst.Numbers[0] {
		dst.Numbers[0][i] = f.Value
	}
	return nil
}

// Derivative gives none, since what was learned does not move with new values.
func (reduced) Derivative([]bool) (term.Function, error) { return nil, nil }
