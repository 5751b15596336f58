package modelcols

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// plan is one or more designs, compiled. It is immutable.
type plan struct {
	settings
	program  eval.Program
	factors  []factor
	matrices []*matrixPlan // of all the designs
	designs  []designPlan
}

// factor is a distinct factor of a design, and where its values are.
type factor struct {
	term term.Concrete
	step int // if it is continuous

	// A categorical factor or a group is coded by looking its labels up among those known.
	labels []eval.Labels
	known  *distinct.Set
}

func (f *factor) isGroup() bool {
	_, ok := f.term.(term.GroupedTerm)
	return ok
}

type designPlan struct {
	response   *matrixPlan // or nil
	predictors *matrixPlan
	auxiliary  []auxiliaryPlan
}

type auxiliaryPlan struct {
	term    term.AuxiliaryTerm
	factors []int // by operand; none for a part
	parts   []*matrixPlan
}

// compileFor compiles designs, and checks that data has the columns that they read.
func compileFor(data frame.Source, s settings, designs ...*apply.Design) (*plan, error) {
	if data == nil {
		return nil, errors.New("the data is nil")
	}
	p, err := compile(s, designs...)
	if err != nil {
		return nil, err
	}
	terms := make([]term.Term, len(p.factors))
	for i, f := range p.factors {
		terms[i] = f.term
	}
	_, err = eval.Wanted(terms, data.Names())
	if err != nil && len(designs) == 1 && hasPredictors(data, designs[0]) {
		err = fmt.Errorf("the data lacks the response, which Design.WithoutResponse does not need: %w", err)
	}
	return p, err
}

func hasPredictors(data frame.Source, design *apply.Design) bool {
	_, err := eval.Wanted([]term.Term{design.Formula().Predictors()}, data.Names())
	return err == nil
}

func compile(s settings, designs ...*apply.Design) (*plan, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	p := &plan{settings: s}
	for _, d := range designs {
		if err := p.addDesign(d); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func checkDesign(d *apply.Design) error {
	if d == nil || d.Predictors() == nil {
		return errors.New("the design is nil or empty; make one with apply.Schema")
	}
	return nil
}

func (p *plan) addDesign(d *apply.Design) error {
	if err := checkDesign(d); err != nil {
		return err
	}
	// Designs may have learned different things of one factor, so they share
	// the program's steps but not factors.
	factorIndex := make(map[string]int)
	for _, t := range term.Factors(d.Formula()) {
		f, err := p.compileFactor(t.(term.Concrete))
		if err != nil {
			return err
		}
		factorIndex[term.Key(t)] = len(p.factors)
		p.factors = append(p.factors, f)
	}
	addMatrix := func(layout *apply.Layout) *matrixPlan {
		m := compileMatrix(d, layout, factorIndex)
		m.number = len(p.matrices)
		p.matrices = append(p.matrices, m)
		return m
	}

	compiled := designPlan{predictors: addMatrix(d.Predictors())}
	if d.Response() != nil {
		compiled.response = addMatrix(d.Response())
	}
	for _, t := range d.Auxiliary() {
		if err := checkOffset(t); err != nil {
			return err
		}
		a := auxiliaryPlan{term: t, factors: operandFactors(t, factorIndex)}
		for _, layout := range d.Parts(t) {
			a.parts = append(a.parts, addMatrix(layout))
		}
		compiled.auxiliary = append(compiled.auxiliary, a)
	}
	p.designs = append(p.designs, compiled)
	return nil
}

func (p *plan) compileFactor(t term.Concrete) (factor, error) {
	switch t := t.(type) {
	case term.CategoricalTerm:
		return p.compileCategorical(t)
	case term.GroupedTerm:
		return p.compileGroup(t)
	}
	source := t.Source()
	step, err := p.program.Add(source, source)
	if err != nil {
		return factor{}, err
	}
	if got := p.program.Type(step); got.Kind == frame.KindText || got.Width != t.Width() {
		return factor{}, eval.Blame(source, source, fmt.Errorf("the design expects %d columns of numbers, not %d of %v", t.Width(), got.Width, got.Kind))
	}
	return factor{term: t, step: step}, nil
}

func (p *plan) compileCategorical(t term.CategoricalTerm) (factor, error) {
	levels := t.Levels()
	labels, err := p.program.AddLabels(t.Source(), levels[0].Kind())
	if err != nil {
		return factor{}, err
	}
	return factor{term: t, labels: []eval.Labels{labels}, known: distinct.OfLevels(labels.Kind, levels)}, nil
}

func (p *plan) compileGroup(t term.GroupedTerm) (factor, error) {
	f := factor{term: t}
	columns := t.Labels()
	for i, operand := range t.Source().Operands() {
		kind := columns[i].Kind()
		labels, err := p.program.AddLabels(operand, kind)
		if err != nil {
			return factor{}, err
		}
		if labels.Kind.IsText() != kind.IsText() {
			return factor{}, eval.Blame(operand, t, fmt.Errorf("the labels of the groups are %v, but the values are %v", kind, labels.Kind))
		}
		f.labels = append(f.labels, labels)
	}
	var err error
	if f.known, err = distinct.OfRows(columns); err != nil {
		return factor{}, eval.Blame(t.Source(), t, err)
	}
	return f, nil
}

func operandFactors(t term.AuxiliaryTerm, factorIndex map[string]int) []int {
	var factors []int
	for _, operand := range t.Operands() {
		if _, isPart := operand.(term.PartTerm); isPart {
			factors = append(factors, none)
		} else {
			factors = append(factors, factorIndex[term.Key(operand)])
		}
	}
	return factors
}

func checkOffset(t term.AuxiliaryTerm) error {
	if t.Role() != term.OffsetRole {
		return nil
	}
	if operands := t.Operands(); len(operands) == 1 {
		if only, ok := operands[0].(term.ContinuousTerm); ok && only.Width() == 1 {
			return nil
		}
	}
	return eval.Blame(t, t, errors.New("an offset must be one column of numbers"))
}

// blockRows returns how many rows to work on at once, if each also takes the
// given number of cells of output.
func (p *plan) blockRows(cells int) int { return eval.BlockRows(max(cells, p.vectors())) }

// vectors returns how many values the evaluation keeps for each row of a block.
func (p *plan) vectors() int {
	vectors := p.program.Width() + len(p.factors)
	for _, m := range p.matrices {
		vectors += len(m.products) + len(m.patterns)
	}
	return vectors
}

// width returns the number of columns in all the plan's matrices.
func (p *plan) width() int {
	width := 0
	for _, m := range p.matrices {
		width += m.width
	}
	return width
}

// fits reports whether a dense matrix of the given size is within the limit.
func (p *plan) fits(rows, width int) bool { return width == 0 || rows <= p.maxCells/width }

// formed returns the matrices that take the form which the caller asks for:
// the predictors and the parts. The response is always dense.
func (d *designPlan) formed() []*matrixPlan {
	matrices := []*matrixPlan{d.predictors}
	for _, a := range d.auxiliary {
		matrices = append(matrices, a.parts...)
	}
	return matrices
}

func (d *designPlan) responseWidth() int {
	if d.response == nil {
		return 0
	}
	return d.response.width
}
