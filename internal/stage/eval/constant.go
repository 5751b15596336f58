package eval

import (
	"errors"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Constant evaluates a term that uses no variable.
func Constant(t term.Term) (frame.Value, error) {
	var p Program
	step, err := p.Add(t, t)
	if err != nil {
		return frame.Value{}, err
	}
	if p.Type(step).Width != 1 || len(p.fields) > 0 {
		return frame.Value{}, errors.New("expected a single constant")
	}
	m := p.NewMachine(1)
	if err := m.Run(p.NewRow().Rows()); err != nil {
		return frame.Value{}, err
	}
	return valueAt(m.Block(step), 0), nil
}

// valueAt returns row i of a block of one column.
func valueAt(block *term.Block, i int) frame.Value {
	switch {
	case block.Kind != frame.KindText:
		return AsKind(frame.Float(block.Numbers[0][i]), block.Kind)
	case block.Missing[i]:
		return frame.Value{}
	}
	return frame.Text(block.Text[i])
}
