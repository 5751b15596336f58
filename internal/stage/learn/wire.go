package learn

import (
	"bytes"
	"encoding"
	"encoding/gob"
	"encoding/json"
	"errors"

	"github.com/termwise/termwise/internal/stage/eval"
)

// wirePass is a pass on its way to another machine that runs the same program.
type wirePass struct {
	Totals   totals
	Learners [][]byte
	Found    []byte // JSON, which levels know how to be
}

var errImmobile = errors.New("to learn on several machines, the transform's Learner needs MarshalBinary and UnmarshalBinary")

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) {
	found, err := json.Marshal(p.found)
	if err != nil {
		return nil, err
	}
	wire := wirePass{Totals: p.totals, Found: found}
	for i, learner := range p.learners {
		state, err := []byte(nil), errImmobile
		if mobile, ok := learner.(encoding.BinaryMarshaler); ok {
			state, err = mobile.MarshalBinary()
		}
		if err != nil {
			return nil, eval.Blame(p.jobs[i].call, p.jobs[i].factor, err)
		}
		wire.Learners = append(wire.Learners, state)
	}
	var b bytes.Buffer
	err = gob.NewEncoder(&b).Encode(wire)
	return b.Bytes(), err
}

// UnmarshalBinary restores what the same pass of an equal learner gathered,
// into a pass that has seen no rows.
func (p *Pass) UnmarshalBinary(data []byte) error {
	var wire wirePass
	var found []levelSet
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&wire); err != nil {
		return err
	}
	if err := json.Unmarshal(wire.Found, &found); err != nil {
		return err
	}
	if len(wire.Learners) != len(p.jobs) || len(wire.Totals.Learned) != len(p.jobs) ||
		len(wire.Totals.Moments) != len(p.summaries) || len(found) != len(p.found) {
		return errors.New("the state is from another formula or pass")
	}
	p.totals, p.found = wire.Totals, found
	for i, learner := range p.learners {
		err := errImmobile
		if mobile, ok := learner.(encoding.BinaryUnmarshaler); ok {
			err = mobile.UnmarshalBinary(wire.Learners[i])
		}
		if err != nil {
			return eval.Blame(p.jobs[i].call, p.jobs[i].factor, err)
		}
	}
	return nil
}
