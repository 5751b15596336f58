package spline

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// TE returns the tensor product of marginal bases, as in mgcv: a column for
// each combination of theirs, the last margin varying fastest. It takes
// [Centered] or [Constraints].
func TE(margins []term.Term, opts ...Option) term.Term {
	s, err := newSpec("te", opts, "constraints")
	if err == nil && s.constraintCount() == 0 {
		return term.Call(tensorBasis{}, margins...) // nothing to learn
	}
	return call(tensor{s}, err, margins...)
}

type tensor struct{ spec }

func (tensor) Load(state []byte) (term.Function, error) { return kit.Load[tensorBasis](state) }

func (t tensor) NewLearner(args []term.Type) (term.Learner, error) {
	free, err := tensorBasis{}.Result(args)
	if err != nil {
		return nil, err
	}
	l := &tensorLearner{spec: t.spec}
	l.State = make([]float64, free.Width)
	return l, t.checkConstraints(free.Width)
}

// tensorLearner sums each column of the unconstrained basis.
type tensorLearner struct {
	kit.Partial[[]float64]
	spec spec
}

func (l *tensorLearner) Learn(args []term.Block) error {
	row := make([]float64, len(l.State))
	for i := 0; l.spec.centered && i < args[0].Len(); i++ {
		floats.Add(l.State, tensorRow(row, args, i))
	}
	return finiteMargins(args)
}

func (l *tensorLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*tensorLearner](other)
	if err == nil {
		floats.Add(l.State, peer.State)
	}
	return err
}

func (l *tensorLearner) Finish() (term.Function, error) {
	constraints := l.spec.constraints
	if l.spec.centered {
		constraints = [][]float64{l.State}
	}
	weights, err := nullSpace(constraints)
	return tensorBasis{weights}, err
}

// tensorRow returns row i of the unconstrained basis, in room.
func tensorRow(room []float64, margins []term.Block, i int) []float64 {
	room[0] = 1
	n := 1
	for _, margin := range margins {
		for j := n - 1; j >= 0; j-- { // backwards, so that nothing is overwritten before it is used
			earlier := room[j]
			for k, column := range margin.Numbers {
				room[j*margin.Width+k] = earlier * column[i]
			}
		}
		n *= margin.Width
	}
	return room[:n]
}

func finiteMargins(margins []term.Block) error {
	for _, margin := range margins {
		if err := kit.Finite("te", margin); err != nil {
			return err
		}
	}
	return nil
}

// tensorBasis is a tensor product, with any constraints absorbed.
type tensorBasis struct {
	Weights [][]float64 `json:"weights,omitempty"` // of each unconstrained column, in each column
}

func (tensorBasis) Name() string       { return "te" }
func (tensorBasis) KeepsMissing() bool { return true }

func (f tensorBasis) Result(args []term.Type) (term.Type, error) {
	width := 1
	for _, arg := range args {
		if width *= arg.Width; width > limits.BasisColumns {
			return term.Type{}, &limits.Error{What: "columns in a spline basis", Limit: limits.BasisColumns, Remedy: "use smaller marginal bases"}
		}
	}
	err := kit.Numbers("te", args)
	if f.Weights != nil {
		var ok bool
		if width, ok = shape(f.Weights, width); !ok {
			err = errors.Join(err, kit.ErrState)
		}
	}
	return kit.Floats(width), err
}

func (f tensorBasis) Eval(dst term.Block, args []term.Block) error {
	var room, sums [limits.BasisColumns]float64
	for i := range dst.Len() {
		row := tensorRow(room[:], args, i)
		if f.Weights != nil {
			mixed := sums[:dst.Width]
			clear(mixed)
			for k, v := range row {
				for j, w := range f.Weights[k] {
					mixed[j] += v * w
				}
			}
			row = mixed
		}
		for j, v := range row {
			dst.Numbers[j][i] = v
		}
	}
	return finiteMargins(args)
}
