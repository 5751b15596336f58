package learn

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"maps"
	"reflect"

	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
)

// snapshot is a learner on its way to another machine. Unlike the passes that
// taught it, which may hold a value for each row, it is no larger than a design.
type snapshot struct {
	Passes    int
	Masked    bool
	States    map[string][]byte // JSON, by the key of the call
	Summaries map[string]moments.Moments
	Found     map[int]found
	Profiles  map[string]profile
}

var errLossy = errors.New("the learned state changes when it is saved and loaded; export its fields, and return the same type from Load as from Finish")

// MarshalBinary encodes what the finished passes have taught.
func (l *Learner) MarshalBinary() ([]byte, error) {
	s := snapshot{
		Passes:    l.passes,
		Masked:    l.masked,
		States:    make(map[string][]byte),
		Summaries: l.summaries,
		Found:     l.found,
		Profiles:  l.profiles,
	}
	err := l.eachTransform(func(key string, transform term.Transform) (err error) {
		if state, learned := l.states[key]; learned {
			s.States[key], err = encodeState(transform, state)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = gob.NewEncoder(&b).Encode(s)
	return b.Bytes(), err
}

// encodeState returns a state as JSON. It loads that back, since nothing later
// could tell that a field was lost.
func encodeState(transform term.Transform, state term.Function) ([]byte, error) {
	encoded, err := json.Marshal(state)
	if err != nil {
		return nil, err
	}
	loaded, err := transform.Load(encoded)
	if err == nil && !reflect.DeepEqual(loaded, state) {
		err = errLossy
	}
	return encoded, err
}

// UnmarshalBinary restores that into a new learner of the same configuration.
func (l *Learner) UnmarshalBinary(data []byte) error {
	var s snapshot
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&s); err != nil {
		return err
	}
	l.passes = s.Passes
	l.masked = s.Masked
	maps.Copy(l.summaries, s.Summaries)
	maps.Copy(l.found, s.Found)
	maps.Copy(l.profiles, s.Profiles)
	return l.eachTransform(func(key string, transform term.Transform) (err error) {
		if state, learned := s.States[key]; learned {
			l.states[key], err = transform.Load(state)
		}
		return err
	})
}

// eachTransform visits the calls of transforms in the factors, until one fails.
func (l *Learner) eachTransform(visit func(key string, transform term.Transform) error) (err error) {
	for i := range l.config.Factors {
		factor := l.factor(i).source
		term.Walk(factor, func(t term.Term) bool {
			if call, ok := t.(term.FunctionTerm); ok && call.Transform() != nil && err == nil {
				if cause := visit(term.Key(call), call.Transform()); cause != nil {
					err = eval.Blame(call, factor, cause)
				}
			}
			return err == nil
		})
	}
	return err
}
