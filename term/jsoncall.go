package term

// The built-in functions are written on this package, so it cannot name their
// code. A call that is read from JSON gets a stand-in, which has the identity
// and the name of the real one. The schema stage exchanges it for that.

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/identity"
)

// savedCall is what a node has if it calls a built-in function or transform.
type savedCall struct {
	Parameters string          `json:"parameters,omitempty"`
	Precedence *int            `json:"precedence,omitempty"` // of an operator
	State      json.RawMessage `json:"state,omitempty"`      // of a transform that has one
}

var errUsersCode = errors.New("JSON cannot hold a function, a transform or a coding of your own; save the formula's design, or write it as a string with patsycompat.Env.Format")

func (n *savedNode) saveCall(t FunctionTerm) (err error) {
	n.Name = t.Callee()
	if t.IsSyntax() {
		n.Op = "syntax"
		return nil
	}
	if !t.callee.description.Builtin {
		return errUsersCode
	}
	n.Parameters = t.callee.description.Parameters
	if t.transform == nil {
		n.Op = "function"
		if operator, ok := t.operator(); ok {
			n.Precedence = new(operator.Precedence())
		}
		return nil
	}
	n.Op = "transform"
	if pending, ok := t.transform.(standIn); ok {
		n.State = pending.saved.State
	} else if t.function != nil {
		n.State, err = savefile.Marshal(t.function)
	}
	return err
}

func (n savedNode) loadCall(args []Term) Term {
	code := standIn{name: n.Name, saved: n.savedCall}
	switch {
	case n.Op == "syntax":
		return Syntax(n.Name, args...)
	case n.Op == "transform":
		return Stateful(code, args...)
	case n.Precedence != nil:
		return Call(standInOperator{code}, args...)
	}
	return Call(code, args...)
}

// standIn is a [Function] and a [Transform] that cannot compute.
type standIn struct {
	name  string
	saved savedCall
}

func (s standIn) Name() string       { return s.name }
func (s standIn) Parameters() string { return s.saved.Parameters }
func (s standIn) SavedState() []byte { return s.saved.State }

func (s standIn) StandsFor() identity.Description {
	return identity.Description{Builtin: true, Parameters: s.saved.Parameters}
}

func (s standIn) Result([]Type) (Type, error)        { return Type{}, s.err() }
func (s standIn) Eval(Block, []Block) error          { return s.err() }
func (s standIn) NewLearner([]Type) (Learner, error) { return nil, s.err() }
func (s standIn) Load([]byte) (Function, error)      { return nil, s.err() }

func (s standIn) err() error {
	return fmt.Errorf("%s was read from JSON, and has no code until a schema is inferred for it", s.name)
}

type standInOperator struct{ standIn }

func (s standInOperator) Precedence() int { return *s.saved.Precedence }
