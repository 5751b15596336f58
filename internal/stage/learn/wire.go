package learn

import (
	"bytes"
	"encoding"
	"encoding/gob"
	"errors"
	"slices"

	"github.com/termwise/termwise/internal/stage/eval"
)

// wirePass is a pass on its way to another machine that runs the same program.
type wirePass struct {
	Totals   totals
	Learners [][]byte
	Found    []found
}

var errImmobile = errors.New("to learn on several machines, the transform's Learner needs MarshalBinary and UnmarshalBinary")

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) {
	wire := wirePass{Totals: p.totals, Found: p.found}
	for i, j := range p.jobs {
		mobile, ok := p.learners[i].(encoding.BinaryMarshaler)
		if !ok {
			return nil, eval.Blame(j.call, j.factor, errImmobile)
		}
		state, err := mobile.MarshalBinary()
		if err != nil {
			return nil, eval.Blame(j.call, j.factor, err)
		}
		wire.Learners = append(wire.Learners, state)
	}
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(wire)
	return b.Bytes(), err
}

// UnmarshalBinary restores what the same pass of an equal learner gathered,
// into a pass that has seen no rows.
func (p *Pass) UnmarshalBinary(data []byte) error {
	var wire wirePass
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&wire); err != nil {
		return err
	}
	if !p.matches(wire) {
		return errors.New("the state is from another formula or pass")
	}
	p.totals = wire.Totals
	p.found = wire.Found
	for i, j := range p.jobs {
		mobile, ok := p.learners[i].(encoding.BinaryUnmarshaler)
		if !ok {
			return eval.Blame(j.call, j.factor, errImmobile)
		}
		if err := mobile.UnmarshalBinary(wire.Learners[i]); err != nil {
			return eval.Blame(j.call, j.factor, err)
		}
	}
	return nil
}

// matches reports whether an encoded pass has the shape of p.
func (p *Pass) matches(wire wirePass) bool {
	sameKinds := func(a, b found) bool { return slices.Equal(a.Kinds, b.Kinds) }
	return len(wire.Learners) == len(p.jobs) &&
		len(wire.Totals.Learned) == len(p.jobs) &&
		len(wire.Totals.Moments) == len(p.summaries) &&
		len(wire.Totals.KeptMoments) == len(p.profiled) &&
		slices.EqualFunc(wire.Found, p.found, sameKinds)
}
