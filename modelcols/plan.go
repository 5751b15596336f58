package modelcols

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// plan is one or more designs, compiled. It is immutable.
type plan struct {
	settings
	program eval.Program
	factors []factor
	designs []designPlan
	vectors int // of scratch space that a row takes, beyond the program's
}

// factor is a distinct factor of a design, and where its values are.
type factor struct {
	term       term.Concrete
	step       int              // if it is continuous
	labels     eval.Labels      // if it is categorical
	dictionary *eval.Dictionary // likewise
}

type designPlan struct {
	response   *matrixPlan // or nil
	predictors *matrixPlan
	auxiliary  []auxiliaryPlan
}

type auxiliaryPlan struct {
	term    term.AuxiliaryTerm
	factors []int
}

func compile(s settings, designs ...*apply.Design) (*plan, error) {
	if s.policy > Keep {
		return nil, fmt.Errorf("unknown missing-value policy %d", s.policy)
	}
	if s.unlearned {
		return nil, errors.New("the options Model and Hints cannot change a design; give them to Learn")
	}
	p := &plan{settings: s}
	for _, d := range designs {
		if d == nil || d.Predictors() == nil {
			return nil, errors.New("the design is nil or empty; make one with apply.Schema")
		}
		// Designs may have learned different things of one factor, so they
		// share the program's steps but not factors.
		index := make(map[string]int)
		for _, t := range term.Factors(d.Formula()) {
			index[term.Key(t)] = len(p.factors)
			if err := p.addFactor(t.(term.Concrete)); err != nil {
				return nil, err
			}
		}
		dp := designPlan{predictors: compileMatrix(d, d.Predictors(), index)}
		p.vectors += dp.predictors.vectors()
		if d.Response() != nil {
			dp.response = compileMatrix(d, d.Response(), index)
			p.vectors += dp.response.vectors()
		}
		for _, t := range d.Auxiliary() {
			a, err := compileAuxiliary(t, index)
			if err != nil {
				return nil, err
			}
			dp.auxiliary = append(dp.auxiliary, a)
		}
		p.designs = append(p.designs, dp)
	}
	p.vectors += len(p.factors)
	return p, nil
}

func (p *plan) addFactor(t term.Concrete) (err error) {
	f, source := factor{term: t}, t.Source()
	if categorical, ok := t.(term.CategoricalTerm); ok {
		levels := categorical.Levels()
		f.dictionary = eval.NewDictionary(levels)
		f.labels, err = p.program.AddLabels(source, levels[0].Kind())
	} else if f.step, err = p.program.Add(source, source); err == nil {
		if got := p.program.Type(f.step); got.Kind == frame.KindText || got.Width != t.Width() {
			err = eval.Blame(source, source, fmt.Errorf("the design expects %d columns of numbers, not %d of %v", t.Width(), got.Width, got.Kind))
		}
	}
	p.factors = append(p.factors, f)
	return err
}

func compileAuxiliary(t term.AuxiliaryTerm, index map[string]int) (auxiliaryPlan, error) {
	a, operands := auxiliaryPlan{term: t}, t.Operands()
	for _, operand := range operands {
		a.factors = append(a.factors, index[term.Key(operand)])
	}
	if t.Role() == term.OffsetRole {
		var only term.ContinuousTerm
		if len(operands) == 1 {
			only, _ = operands[0].(term.ContinuousTerm)
		}
		if only.Width() != 1 {
			return a, eval.Blame(t, t, errors.New("an offset must be one column of numbers"))
		}
	}
	return a, nil
}

// blockRows returns how many rows to work on at once, if each also takes the
// given number of cells of output.
func (p *plan) blockRows(cells int) int {
	return eval.BlockRows(max(cells, p.program.Width()+p.vectors))
}

// load returns the rows of data that the plan reads, in memory.
func (p *plan) load(data frame.Source) (*eval.Window, error) {
	table, whole := data.(*frame.Frame)
	if !whole {
		var err error
		if table, err = collect(data, p.program.Fields()); err != nil {
			return nil, err
		}
	}
	return p.program.NewWindow(table)
}

func collect(data frame.Source, fields []frame.Field) (*frame.Frame, error) {
	if len(fields) > 0 {
		return frame.Collect(data, fields...)
	}
	rows := 0
	for chunk, err := range data.Chunks(nil) {
		if err != nil {
			return nil, err
		}
		rows += chunk.Len()
	}
	return frame.Blank(rows), nil
}

// compileFor compiles designs, and checks that data has the columns that they read.
func compileFor(data frame.Source, opts []Option, designs ...*apply.Design) (*plan, error) {
	if data == nil {
		return nil, errors.New("the data is nil")
	}
	p, err := compile(newSettings(opts), designs...)
	if err != nil {
		return nil, err
	}
	terms := make([]term.Term, len(p.factors))
	for i, f := range p.factors {
		terms[i] = f.term
	}
	if _, err = eval.Wanted(terms, data.Names()); err != nil && len(designs) == 1 {
		if _, other := eval.Wanted([]term.Term{designs[0].Formula().Predictors()}, data.Names()); other == nil {
			err = fmt.Errorf("the data lacks the response, which Design.WithoutResponse does not need: %w", err)
		}
	}
	return p, err
}

// width returns the number of columns in all the plan's matrices.
func (p *plan) width() (width int) {
	for _, d := range p.designs {
		width += d.responseWidth() + d.predictors.width
	}
	return width
}

func (d *designPlan) responseWidth() int {
	if d.response == nil {
		return 0
	}
	return d.response.width
}

func (p *plan) fits(rows, width int) bool { return width == 0 || rows <= p.maxCells/width }
