package modelcols

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/steady"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// Learn runs the first two stages on a formula or any other term, as the
// options [Model], [Hints] and [Missing] direct.
func Learn(t term.Term, data frame.Source, opts ...Option) (*apply.Design, error) {
	return newSettings(opts).learn(t, data)
}

func (s settings) learn(t term.Term, data frame.Source) (*apply.Design, error) {
	hints := append([]schema.Option{schema.For(s.model)}, s.hints...)
	if s.policy != Drop {
		hints = append(hints, schema.AllRows())
	}
	sch, err := schema.Infer(t, data, hints...)
	if err != nil {
		return nil, err
	}
	return apply.Schema(t, sch, s.model)
}

// BuildTerm runs all three stages: it is [Learn], then [Build] on the same data.
func BuildTerm(t term.Term, data frame.Source, opts ...Option) (*Columns, error) {
	data, err := steady.Watch(data)
	if err != nil {
		return nil, err
	}
	s := newSettings(opts)
	design, err := s.learn(t, data)
	if err != nil {
		return nil, err
	}
	p, err := compileFor(data, s, design)
	if err != nil {
		return nil, err
	}
	rows, err := p.program.Load(data)
	if err != nil {
		return nil, err
	}
	columns, err := only(buildDense(p, rows, nil, newMatrix))
	if err == nil && columns.Len() == 0 {
		return nil, fmt.Errorf("%w: every row has a missing value in a term of the formula", diag.ErrNoRows)
	}
	return columns, err
}

// ModelMatrix returns the predictors from [BuildTerm].
func ModelMatrix(t term.Term, data frame.Source, opts ...Option) (*Matrix, error) {
	columns, err := BuildTerm(t, data, opts...)
	if err != nil {
		return nil, err
	}
	return columns.Predictors, nil
}

// Response returns the response from [BuildTerm], in the same rows as [ModelMatrix].
func Response(f term.FormulaTerm, data frame.Source, opts ...Option) (*Matrix, error) {
	if term.Err(f) == nil && !term.HasResponse(f) {
		return nil, errors.New("the formula has no response")
	}
	columns, err := BuildTerm(f, data, opts...)
	if err != nil {
		return nil, err
	}
	return columns.Response, nil
}
