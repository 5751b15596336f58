// Package kit holds what the built-in transforms and splines have in common.
package kit

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// ErrState reports a loaded state that no learner could have produced.
var ErrState = errors.New("the saved state is not consistent")

// Floats returns the type of a result of the given width.
func Floats(width int) term.Type { return term.Type{Kind: frame.KindFloat, Width: width} }

// Arity checks that there are n arguments.
func Arity(name string, args []term.Type, n int) error {
	if len(args) != n {
		return fmt.Errorf("%s takes %d arguments, not %d", name, n, len(args))
	}
	return nil
}

// Numbers checks that no argument is text.
func Numbers(name string, args []term.Type) error {
	for _, arg := range args {
		if arg.Kind == frame.KindText {
			return errors.New(name + " needs numbers, not text")
		}
	}
	return nil
}

// OneColumn checks that the only argument is a single column of numbers.
func OneColumn(name string, args []term.Type) error {
	if err := errors.Join(Arity(name, args, 1), Numbers(name, args)); err != nil {
		return err
	}
	if args[0].Width != 1 {
		return fmt.Errorf("%s needs one column, not %d", name, args[0].Width)
	}
	return nil
}

// Finite blames the first row of a block that has an infinite value.
func Finite(name string, block term.Block) error {
	for _, column := range block.Numbers {
		for i, v := range column {
			if math.Abs(v) > math.MaxFloat64 {
				return &diag.Error{Row: i + 1, Err: errors.New(name + " cannot take an infinite value")}
			}
		}
	}
	return nil
}

// IsFinite reports whether every value is.
func IsFinite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// Load implements [term.Transform.Load] for a state of type F.
func Load[F term.Function](state []byte) (term.Function, error) {
	var f F
	decoder := json.NewDecoder(bytes.NewReader(state))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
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
