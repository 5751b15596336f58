package spline

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// TE returns the tensor product of marginal bases, as in mgcv: a column for
// each combination of theirs, the last margin varying fastest. It takes
// [Centered] or [Constraints].
func TE(margins []term.Term, opts ...Option) term.Term {
	s, err := newSpec("te", opts, "constraints")
	if err != nil {
		return term.Invalid(err)
	}
	if s.constraintCount() == 0 {
		return term.Call(tensorBasis{}, margins...) // nothing to learn
	}
	return term.Stateful(tensor{s}, margins...)
}

// tensor is the transform of a [TE] with constraints.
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
	if l.spec.centered {
		room := make([]float64, len(l.State))
		for i := range args[0].Len() {
			floats.Add(l.State, tensorRow(room, args, i))
		}
	}
	return kit.Finite("te", args...)
}

func (l *tensorLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*tensorLearner](other)
	if err != nil {
		return err
	}
	floats.Add(l.State, peer.State)
	return nil
}

func (l *tensorLearner) Finish() (term.Function, error) {
	constraints := l.spec.constraints
	if l.spec.centered {
		constraints = [][]float64{l.State}
	}
	weights, err := nullSpace(constraints)
	return tensorBasis{Weights: weights}, err
}

// tensorRow returns row i of the unconstrained basis, in room: the Kronecker
// product of the margins' rows.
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

// tensorBasis is a tensor product, with any constraints absorbed.
type tensorBasis struct {
	identity.Builtin
	Weights [][]float64 `json:"weights,omitempty"` // of each unconstrained column, in each column
}

func (tensorBasis) Name() string       { return "te" }
func (tensorBasis) KeepsMissing() bool { return true }

func (f tensorBasis) Result(args []term.Type) (term.Type, error) {
	width := 1
	for _, arg := range args {
		width *= arg.Width
		if width > limits.BasisColumns {
			return term.Type{}, &limits.Error{What: "columns in a spline basis", Limit: limits.BasisColumns, Remedy: "use smaller marginal bases"}
		}
	}
	if f.Weights != nil {
		constrained, ok := shape(f.Weights, width)
		if !ok {
			return term.Type{}, kit.ErrState
		}
		width = constrained
	}
	return kit.Floats(width), kit.Numbers("te", args)
}

func (f tensorBasis) Eval(dst term.Block, args []term.Block) error {
	var room, spare [limits.BasisColumns]float64
	for i := range dst.Len() {
		for j, v := range f.constrain(spare[:dst.Width], tensorRow(room[:], args, i)) {
			dst.Numbers[j][i] = v
		}
	}
	return kit.Finite("te", args...)
}

// constrain returns a row of the unconstrained basis in the columns of f, using room if they differ.
func (f tensorBasis) constrain(room, row []float64) []float64 {
	if f.Weights == nil {
		return row
	}
	clear(room)
	for k, v := range row {
		for j, w := range f.Weights[k] {
			room[j] += v * w
		}
	}
	return room
}

// Derivative applies the product rule: each varying margin in turn is replaced by its rate.
func (f tensorBasis) Derivative(varying []bool) (term.Function, error) {
	return kit.Derivative(f, varying, func(dst term.Block, args, rates []term.Block) error {
		var room, spare [limits.BasisColumns]float64
		for _, column := range dst.Numbers {
			clear(column)
		}
		for k, varies := range varying {
			if !varies {
				continue
			}
			margins := slices.Clone(args)
			margins[k] = rates[k]
			for i := range dst.Len() {
				for j, v := range f.constrain(spare[:dst.Width], tensorRow(room[:], margins, i)) {
					dst.Numbers[j][i] += v
				}
			}
		}
		return nil
	})
}
