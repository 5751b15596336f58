package beamfit

import (
	"bytes"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// mostLearningPasses allows a pass for each depth of transforms, and one for
// the levels, which may have to wait for all of them.
func mostLearningPasses(factors []term.Term) int { return transformDepth(factors) + 1 }

func transformDepth(terms []term.Term) (deepest int) {
	for _, t := range terms {
		depth := transformDepth(t.Operands())
		if call, ok := t.(term.FunctionTerm); ok && call.Transform() != nil {
			depth++
		}
		deepest = max(deepest, depth)
	}
	return deepest
}

// learningPass is a pass of the schema stage.
type learningPass struct {
	job     *parsed
	from    progress
	learner *learn.Learner
	total   *learn.Pass
}

func (p *parsed) resumeLearning(from progress) (pass, error) {
	learner := learn.New(learn.Config{Factors: p.factors}, from.Fields)
	if len(from.Learner) > 0 {
		if err := learner.UnmarshalBinary(from.Learner); err != nil {
			return nil, err
		}
	}
	total, err := learner.NextPass()
	if err != nil {
		return nil, err
	}
	return &learningPass{job: p, from: from, learner: learner, total: total}, nil
}

func (p *learningPass) scan(rows frame.Source) error { return p.total.Scan(rows) }

func (p *learningPass) encode() ([]byte, error) { return p.total.MarshalBinary() }

func (p *learningPass) merge(gathered []byte) error {
	other, err := p.learner.NextPass()
	if err != nil {
		return err
	}
	if err := other.UnmarshalBinary(gathered); err != nil {
		return err
	}
	return p.total.Merge(other)
}

func (p *learningPass) finish() (next progress, result []byte, err error) {
	if err := p.learner.Advance(p.total); err != nil {
		return next, nil, err
	}
	another, err := p.learner.NextPass()
	if err != nil {
		return next, nil, err
	}
	next = progress{Rows: p.from.Rows, Fields: p.from.Fields}
	switch {
	case another != nil:
		next.Learner, err = p.learner.MarshalBinary()
	case p.job.Fitting != nil:
		next.Design, err = p.saveDesign()
	default:
		result, err = p.saveDesign()
	}
	return next, result, err
}

func (p *learningPass) saveDesign() ([]byte, error) {
	concrete, err := p.learner.Concrete()
	if err != nil {
		return nil, err
	}
	design, err := p.job.apply(schema.New(concrete...))
	if err != nil {
		return nil, err
	}
	var saved bytes.Buffer
	err = design.Save(&saved)
	return saved.Bytes(), err
}

// apply returns the job's design, given its schema.
func (p *parsed) apply(learned *schema.Schema) (*apply.Design, error) {
	if p.Fitting != nil {
		return solve.Apply(p.formula, learned, p.model)
	}
	return apply.Schema(p.formula, learned, p.model)
}
