package beamfit

import (
	"bytes"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
)

// solvingPass is a pass of the fit.
type solvingPass struct {
	from   progress
	design *apply.Design
	solver *solve.Solver
	total  *solve.Pass
}

func (p *parsed) resumeSolving(from progress) (pass, error) {
	config, err := p.Fitting.config(from.SolverPasses)
	if err != nil {
		return nil, err
	}
	if config.Design, err = loadDesign(from.Design, p.env, p.factors...); err != nil {
		return nil, err
	}
	solver, err := solve.New(config)
	if err != nil {
		return nil, err
	}
	if from.SolverPasses > 0 {
		if err := solver.UnmarshalBinary(from.Solver); err != nil {
			return nil, err
		}
	}
	return &solvingPass{from, config.Design, solver, solver.NewPass()}, nil
}

func (p *solvingPass) scan(rows frame.Source) error {
	other, err := p.solver.Gather(rows)
	if err != nil {
		return err
	}
	return p.total.Merge(other)
}

func (p *solvingPass) encode() ([]byte, error) { return p.total.MarshalBinary() }

func (p *solvingPass) merge(gathered []byte) error {
	other := p.solver.NewPass()
	if err := other.UnmarshalBinary(gathered); err != nil {
		return err
	}
	return p.total.Merge(other)
}

func (p *solvingPass) finish() (next progress, result []byte, err error) {
	if err := p.solver.Advance(p.total); err != nil {
		return next, nil, err
	}
	if p.solver.Done() {
		result, err = p.saveModel()
		return next, result, err
	}
	next = progress{Design: p.from.Design, SolverPasses: p.from.SolverPasses + 1}
	next.Solver, err = p.solver.MarshalBinary()
	return next, nil, err
}

func (p *solvingPass) saveModel() ([]byte, error) {
	design, err := solve.WithoutClusters(p.design, p.solver.Result().Dropped)
	if err != nil {
		return nil, err
	}
	result := p.solver.Result()
	result.Warnings = append(p.design.Warnings(), result.Warnings...)
	result.Digest = "" // it is made of row numbers
	var saved bytes.Buffer
	err = fitted.Save(&saved, design, result)
	return saved.Bytes(), err
}
