package eval

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/term"
)

// Labels says where the values of a categorical factor are, or those of one
// factor of a group. They are straight in a column, which keeps large integers
// exact and a factor's codes usable, or else in a step.
type Labels struct {
	Kind   frame.Kind // of the values
	factor term.Term
	direct bool
	index  int // of the column if direct, else of the step
	origin int // the column that the values come from, in some order, or -1
}

// AddLabels compiles a factor whose values are labels. A variable of unknown
// kind is taken to be of the given one.
func (p *Program) AddLabels(factor term.Term, byDefault frame.Kind) (Labels, error) {
	view := Inspect(factor)
	origin := -1
	if variable, ok := view.Variable(); ok {
		origin = p.field(variable, byDefault)
		if !view.Shifted {
			kind := TypeOf(p.fields[origin].Kind).Kind
			return Labels{Kind: kind, factor: factor, direct: true, index: origin, origin: origin}, nil
		}
	}
	step, err := p.Add(factor, factor)
	if err != nil {
		return Labels{}, err
	}
	if width := p.Type(step).Width; width > 1 {
		return Labels{}, Blame(factor, factor, fmt.Errorf("a categorical factor needs one column of values, not %d", width))
	}
	return Labels{Kind: p.Type(step).Kind, factor: factor, index: step, origin: origin}, nil
}

// Origin returns the column of w that the labels are, or are a lag or a lead
// of, if there is one. The order that it declares for its levels is theirs too.
func (l Labels) Origin(w *Window) (frame.Column, bool) {
	if l.origin < 0 {
		return frame.Column{}, false
	}
	return w.Columns[l.origin], true
}

// Value returns the label in row i of the block that m has just run.
func (l Labels) Value(m *Machine, i int) frame.Value {
	if l.direct {
		return m.rows.Window.Columns[l.index].At(m.rows.Lo + i)
	}
	return valueAt(m.Block(l.index), i)
}

// Coder turns labels into the codes of levels or groups, for one goroutine.
type Coder struct {
	labels   []Labels
	coder    *distinct.Coder
	cursors  []distinct.Cursor // by labels
	computed []frame.Column    // by labels: a view of the step's block
}

// NewCoder returns a coder of the combinations of some labels, by a set of as many variables.
func NewCoder(set *distinct.Set, labels []Labels) *Coder {
	return &Coder{
		labels:   labels,
		coder:    set.NewCoder(),
		cursors:  make([]distinct.Cursor, len(labels)),
		computed: make([]frame.Column, len(labels)),
	}
}

// Code sets codes for the block that m has just run, from its given row on.
func (c *Coder) Code(codes []int32, m *Machine, from int) error {
	for i := range c.labels {
		labels := &c.labels[i]
		if labels.direct {
			c.cursors[i] = distinct.Cursor{Column: &m.rows.Window.Columns[labels.index], From: m.rows.Lo + from}
			continue
		}
		block := m.Block(labels.index)
		if block.Kind == frame.KindInt {
			if at := slices.IndexFunc(block.Numbers[0][from:][:len(codes)], isInexact); at >= 0 {
				return Blame(labels.factor, labels.factor, &diag.Error{Row: m.rows.First() + from + at + 1, Err: errInexact})
			}
		}
		c.computed[i] = asColumn(block)
		c.cursors[i] = distinct.Cursor{Column: &c.computed[i], From: from}
	}
	c.coder.Code(codes, c.cursors)
	return nil
}

// Exhausted reports whether the rows of w that are still to be coded can have no new label.
func (c *Coder) Exhausted(w *Window) bool {
	return c.labels[0].direct && c.coder.Exhausted(&w.Columns[c.labels[0].index])
}

var errInexact = errors.New("a computed integer beyond 2^53 is not exact, so it cannot be a level; compute it as a column")

func isInexact(integer float64) bool { return math.Abs(integer) >= 1<<53 && !math.IsInf(integer, 0) }

// asColumn returns a view of a block of one column.
func asColumn(block *term.Block) frame.Column {
	if block.Kind == frame.KindText {
		return frame.Strings("", block.Text).WithMissing(block.Missing)
	}
	return frame.Floats("", block.Numbers[0])
}

// AsKind returns a number as a level of the given kind, where that changes no value.
func AsKind(v frame.Value, kind frame.Kind) frame.Value {
	i, whole := v.Int()
	switch {
	case !whole:
		return v
	case kind == frame.KindBool:
		return frame.Bool(i != 0)
	case kind == frame.KindFloat && frame.Float(float64(i)).Equal(v):
		return frame.Float(float64(i))
	}
	return frame.Int(i)
}
