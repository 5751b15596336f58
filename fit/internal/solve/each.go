package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// Least squares with several responses factors the columns once. The responses
// join them as further columns, so that one triangle R of [X y₁ … yₖ] has what
// each fit needs: R's rows for X are those of the triangle of [X yⱼ], and the
// rest of yⱼ's column has the length of its residuals. From there on each
// response has a solver of its own, and those share their passes.

// RunEach fits each column of a design's response by least squares. configs has
// an entry for each, whose design has that column alone as its response.
func RunEach(design *apply.Design, configs []Config, data frame.Source, opts ...modelcols.Option) ([]fitted.Result, error) {
	reader, err := NewWideReader(design)
	if err != nil {
		return nil, err
	}
	solvers := make([]*Solver, len(configs))
	for k, config := range configs {
		if solvers[k], err = New(config); err != nil {
			return nil, err
		}
	}
	leader, err := New(configs[0])
	if err != nil {
		return nil, err
	}
	leader.config.Design = design
	leader.reader = reader
	leader.state.Phase = factoringEach{solvers}
	if _, err := leader.Run(data, opts...); err != nil {
		return nil, err
	}
	results := make([]fitted.Result, len(solvers))
	for k, s := range solvers {
		results[k] = s.Result()
	}
	return results, nil
}

// withResponse returns the batch with column k of its response alone, in the memory of y.
func (b *Batch) withResponse(k int, y *buffer) *Batch {
	alone := *b
	alone.Y = y.sized(b.rows.Len())
	for i := range alone.Y {
		alone.Y[i] = b.response.At(i, k)
	}
	return &alone
}

// factoringEach is the first pass, which factors the columns with all the responses.
type factoringEach struct{ solvers []*Solver }

type factoringEachTally struct {
	solvers []*Solver
	leader  *Solver
	surveys []survey
	offsets float64 // as in factoringTally
	squares *squares

	further      []buffer // the columns after the design's: any constant, and then the responses
	scale, dense buffer
}

func (p factoringEach) begin(leader *Solver) tally {
	columns := leader.factoredColumns() + len(p.solvers)
	return &factoringEachTally{
		solvers: p.solvers,
		leader:  leader,
		surveys: make([]survey, len(p.solvers)),
		squares: leader.newSquares(columns),
		further: make([]buffer, columns-leader.width),
	}
}

func (t *factoringEachTally) add(b *Batch) error {
	responses := t.further[len(t.further)-len(t.solvers):]
	for k := range responses {
		if err := t.surveys[k].add(t.leader.reader, b.withResponse(k, &responses[k])); err != nil {
			return err
		}
		if b.Offset != nil {
			floats.Sub(responses[k], b.Offset)
		}
	}
	if len(t.further) > len(responses) {
		constant := t.further[0].sized(b.rows.Len())
		for i := range constant {
			constant[i] = 1
		}
	}
	t.offsets += b.offsetSquares()
	widened := *b
	widened.Matrix = t.widen(b.Matrix)
	t.squares.add(&widened, nil, b.rootsOfPrior(&t.scale))
	return nil
}

// widen returns the rows with the further columns after their own.
func (t *factoringEachTally) widen(x cross.Rows) cross.Rows {
	if sparse, ok := x.Sparse(); ok {
		sparse.WholeColumns, sparse.Whole = slices.Clip(sparse.WholeColumns), slices.Clip(sparse.Whole)
		for _, column := range t.further {
			sparse.WholeColumns = append(sparse.WholeColumns, sparse.Width)
			sparse.Whole = append(sparse.Whole, column)
			sparse.Width++
		}
		return cross.SparseRows(sparse)
	}
	own, _ := x.Dense()
	width := own.Cols + len(t.further)
	values := t.dense.sized(own.Rows * width)
	for i := range own.Rows {
		row := values[i*width:]
		copy(row, own.Row(i))
		for k, column := range t.further {
			row[own.Cols+k] = column[i]
		}
	}
	return cross.DenseRows(values, own.Rows, width)
}

func (t *factoringEachTally) merge(other tally) {
	o := other.(*factoringEachTally)
	for k := range t.surveys {
		t.surveys[k].merge(o.surveys[k])
	}
	t.offsets += o.offsets
	t.squares.merge(o.squares)
}

func (t *factoringEachTally) finish() (phase, error) {
	all, err := t.squares.factor()
	if err != nil {
		return nil, err
	}
	r := all.Factor()
	p := t.leader.factoredColumns()
	for k, s := range t.solvers {
		triangle := qr.New(p)
		for j := range p {
			triangle.SetColumn(j, columnOf(r, j))
		}
		y := columnOf(r, p+k)
		triangle.SetColumn(p, append(y[:p], floats.Norm(y[p:], 2)))
		if s.state.Phase, err = s.factored(triangle, t.surveys[k], t.offsets); err != nil {
			return nil, err
		}
	}
	return continueEach(t.solvers), nil
}

// columnOf returns column j of a triangle, down to the diagonal.
func columnOf(r dense.Matrix, j int) []float64 {
	column := make([]float64, j+1)
	for i := range column {
		column[i] = r.At(i, j)
	}
	return column
}

// continuingEach is a later pass, which serves every solver that is not done.
type continuingEach struct{ solvers []*Solver }

// continueEach returns that phase, or nil if all the solvers are done.
func continueEach(solvers []*Solver) phase {
	if slices.ContainsFunc(solvers, func(s *Solver) bool { return !s.Done() }) {
		return continuingEach{solvers}
	}
	return nil
}

type continuingEachTally struct {
	solvers []*Solver
	passes  []*Pass // nil for a solver that is done
	y       buffer
}

func (p continuingEach) begin(*Solver) tally {
	t := &continuingEachTally{solvers: p.solvers, passes: make([]*Pass, len(p.solvers))}
	for k, s := range p.solvers {
		if !s.Done() {
			t.passes[k] = s.NewPass()
		}
	}
	return t
}

func (t *continuingEachTally) add(b *Batch) error {
	for k, pass := range t.passes {
		if pass == nil {
			continue
		}
		if err := pass.tally.add(b.withResponse(k, &t.y)); err != nil {
			return err
		}
	}
	return nil
}

func (t *continuingEachTally) merge(other tally) {
	for k, pass := range other.(*continuingEachTally).passes {
		if pass != nil {
			t.passes[k].tally.merge(pass.tally)
		}
	}
}

func (t *continuingEachTally) finish() (phase, error) {
	for k, pass := range t.passes {
		if pass == nil {
			continue
		}
		if err := t.solvers[k].Advance(pass); err != nil {
			return nil, err
		}
	}
	return continueEach(t.solvers), nil
}
