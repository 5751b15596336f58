package kit

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/termwise/termwise/term"
)

// ErrState reports a loaded state that no learner could have produced.
var ErrState = errors.New("the saved state is not consistent")

// Decode reads a saved state, and refuses a field that F does not have.
func Decode[F term.Function](state []byte) (F, error) {
	var f F
	decoder := json.NewDecoder(bytes.NewReader(state))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&f)
	return f, err
}

// Load implements [term.Transform.Load] for a state that is whole once it is decoded.
func Load[F term.Function](state []byte) (term.Function, error) {
	f, err := Decode[F](state)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Peer returns the other learner of a merge as the receiver's type.
func Peer[L term.Learner](other term.Learner) (L, error) {
	peer, ok := other.(L)
	if !ok {
		return peer, fmt.Errorf("a learner of type %T cannot be merged into one of type %T", other, peer)
	}
	return peer, nil
}

// Partial is the part of a learner that travels between machines. Embedding
// it gives the learner MarshalBinary and UnmarshalBinary.
type Partial[S any] struct{ State S }

// wire is Partial without its methods, which gob would call again without end.
type wire[S any] struct{ State S }

// MarshalBinary encodes the state.
func (p *Partial[S]) MarshalBinary() ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(wire[S](*p))
	return b.Bytes(), err
}

// UnmarshalBinary replaces the state.
func (p *Partial[S]) UnmarshalBinary(data []byte) error {
	var w wire[S]
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&w)
	p.State = w.State
	return err
}

// Settled returns a call of a transform whose parameters leave nothing to
// learn. It has its state from the start, and so costs no pass over the data.
func Settled(t term.Transform, state term.Function, args ...term.Term) term.Term {
	call := term.Stateful(t, args...)
	if valid, ok := call.(term.FunctionTerm); ok {
		return valid.WithState(state)
	}
	return call
}

// SettledLearner returns the learner of such a transform, which ignores its rows.
func SettledLearner(state term.Function, args []term.Type) (term.Learner, error) {
	_, err := state.Result(args)
	return &settledLearner{function: state}, err
}

type settledLearner struct {
	Partial[bool]
	function term.Function
}

func (*settledLearner) Learn([]term.Block) error         { return nil }
func (*settledLearner) Merge(term.Learner) error         { return nil }
func (l *settledLearner) Finish() (term.Function, error) { return l.function, nil }
