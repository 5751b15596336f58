package proptest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// pipelineLaws returns the laws that hold for any formula, on its way from data to columns.
func (s *settings) pipelineLaws() []law {
	return []law{
		{Shape, s.checkShape},
		{Purity, s.checkPurity},
		{Chunking, s.checkChunking},
		{RowOrder, s.checkRowOrder},
		{RowAlone, s.checkRowAlone},
		{Forms, s.checkForms},
		{Saving, s.checkSaving},
		{PrintParse, s.checkPrintParse},
		{Parts, s.checkParts},
		{Groups, s.checkGroups},
		{Summaries, s.checkSummaries},
		{Slopes, s.checkSlopes},
		{Editing, s.checkEditing},
		{Threads, s.checkThreads},
	}
}

var keep = modelcols.Missing(modelcols.Keep)

// build runs the three stages.
func (s *settings) build(t term.Term, data frame.Source) (*modelcols.Columns, error) {
	const maxCells = 1 << 22 // so that a very wide case is refused
	return modelcols.BuildTerm(t, data, modelcols.Model(s.model()), modelcols.MaxCells(maxCells))
}

// learn runs the first two stages.
func (s *settings) learn(t term.Term, data frame.Source) (*apply.Design, error) {
	return modelcols.Learn(t, data, modelcols.Model(s.model()))
}

// built returns the design and the columns of a case, or refuses it.
func (s *settings) built(c trial) (*apply.Design, *modelcols.Columns) {
	columns := orRefuse(c.columns.get(func() (*modelcols.Columns, error) { return s.build(c.formula, c.data) }))
	return columns.Predictors.Design(), columns
}

func differenceOfColumns(got, want *modelcols.Columns, tolerance float64) error {
	if !slices.Equal(got.Rows(), want.Rows()) {
		return fmt.Errorf("the kept rows are %.200s, not %.200s", fmt.Sprint(got.Rows()), fmt.Sprint(want.Rows()))
	}
	return difference(flatten(got), flatten(want), tolerance)
}

// readsOtherRows reports whether a design has a lag or a lead.
func readsOtherRows(design *apply.Design) bool {
	return has(design, func(view term.ViewTerm) bool { return view.Shift() != 0 })
}

// learns reports whether a design has a transform.
func learns(design *apply.Design) bool {
	return has(design, func(call term.FunctionTerm) bool { return call.Transform() != nil })
}

// has reports whether a design has a term of type T that passes a test.
func has[T term.Term](design *apply.Design, test func(T) bool) bool {
	found := false
	term.Walk(design.Formula(), func(t term.Term) bool {
		if candidate, ok := t.(T); ok && test(candidate) {
			found = true
		}
		return !found
	})
	return found
}

// checkMissingValues checks that a term of the variable x is missing where x is.
func (s *settings) checkMissingValues(c trial, own term.Term) error {
	design, columns := s.built(c.withFormula(term.AsFormula(own)))
	if readsOtherRows(design) {
		return nil
	}
	x := must(c.data.Column("x"))
	for _, row := range columns.Rows() {
		if x.IsMissing(row) {
			return fmt.Errorf("x is missing in row %d, but the term is not", row+1)
		}
	}
	return nil
}

func (s *settings) checkShape(c trial) error {
	design, columns := s.built(c)
	rows, width := columns.Predictors.Dims()
	names := countDistinct(columns.Predictors.Names())
	counted := must(term.Width(design.Formula()))
	if counted != width || names != width || len(design.Predictors().Assign()) != width {
		return fmt.Errorf("there are %d columns, %d distinct names and a width of %d", width, names, counted)
	}
	if rows+columns.Dropped() != c.data.Len() {
		return fmt.Errorf("%d rows were kept and %d dropped", rows, columns.Dropped())
	}
	return nil
}

func (s *settings) checkPurity(c trial) error {
	before := cellsOf(c.data)
	_, columns := s.built(c)
	_, again := s.built(c.afresh())
	if err := differenceOfColumns(again, columns, 0); err != nil {
		return wrap("on a second run", err)
	}
	spoil(again)
	return checkUnchanged(c.data, before)
}

// spoil changes every number of a result, and so any table that it is a view of.
func spoil(columns *modelcols.Columns) {
	floats.AddConst(1, columns.Predictors.RawMatrix().Data)
	if columns.Response != nil {
		floats.AddConst(1, columns.Response.RawMatrix().Data)
	}
	for i, auxiliary := range columns.Auxiliary {
		for _, values := range auxiliary.Factors {
			clear(values.Codes)
			for _, numbers := range values.Numbers {
				floats.AddConst(1, numbers)
			}
		}
		for _, part := range columns.Parts(i) {
			floats.AddConst(1, part.RawMatrix().Data)
		}
	}
}

func checkUnchanged(data *frame.Frame, before [][]string) error {
	if !slices.EqualFunc(cellsOf(data), before, slices.Equal) {
		return errors.New("the table was modified, or the result is a view of it")
	}
	return nil
}

func (s *settings) checkChunking(c trial) error {
	design, whole := s.built(c)
	chunks := chunked{data: c.data, size: c.chunkSize()}
	what := fmt.Sprintf("in chunks of %d rows", chunks.size)
	if err := differenceOfColumns(must(s.build(c.formula, chunks)), whole, s.tolerance); err != nil {
		return wrap(what, err)
	}
	if readsOtherRows(design) {
		return nil
	}
	chunks.reversed = true
	reversed := must(s.learn(c.formula, chunks))
	if err := differenceOfColumns(must(modelcols.Build(reversed, c.data)), whole, s.tolerance); err != nil {
		return wrap(what+" merged last first", err)
	}
	if !learns(design) {
		return nil
	}
	return s.checkLongChunk(c)
}

// checkLongChunk repeats the rows until a learner is given several blocks of
// one chunk, and compares that with chunks that are shorter than a block.
func (s *settings) checkLongChunk(c trial) error {
	block := eval.BlockRows(1)
	length := 2 * block
	if length > s.maxRows {
		return nil
	}
	long := pickRows(c.data, mapped(upTo(length), func(i int) int { return i * c.data.Len() / length }))
	whole, err := s.learn(c.formula, long)
	if err != nil {
		return nil // So many ties may not suit it.
	}
	inChunks := must(s.learn(c.formula, chunked{data: long, size: block / 4}))
	got := must(modelcols.Build(whole, c.data))
	want := must(modelcols.Build(inChunks, c.data))
	return wrap("with each row repeated, so that Learn is called again on one learner", differenceOfColumns(got, want, s.tolerance))
}

func (s *settings) checkRowOrder(c trial) error {
	design, _ := s.built(c)
	if readsOtherRows(design) {
		return nil
	}
	everyRow := func(design *apply.Design, data *frame.Frame) sheet {
		return flatten(must(modelcols.Build(design, data, keep)))
	}
	order := c.random().Perm(c.data.Len())
	permuted := pickRows(c.data, order)
	relearned := must(s.learn(c.formula, permuted))
	want := everyRow(design, c.data).pick(order...)
	return cmp.Or(
		wrap("with the rows permuted", difference(everyRow(design, permuted), want, 0)),
		wrap("learned from permuted rows", difference(everyRow(relearned, permuted), want, s.tolerance)),
	)
}

func (s *settings) checkRowAlone(c trial) error {
	design, columns := s.built(c)
	if readsOtherRows(design) {
		return nil
	}
	all := flatten(columns)
	// An encoder leaves out the response.
	rightSide := flatten(must(modelcols.Build(design.WithoutResponse(), pickRows(c.data, columns.Rows()))))
	roles := mapped(design.Auxiliary(), term.AuxiliaryTerm.Role)
	encoder := must(modelcols.NewEncoder(design, modelcols.Roles(roles...)))
	dense := make([]float64, encoder.Layout().Width())
	for i, row := range columns.Rows() {
		values := valuesIn(c.data, row, encoder.Fields())
		must(encoder.Encode(dense, values))
		var sparse sheet
		must(encoder.EncodeSparse(values, func(out *modelcols.Output[*modelcols.SparseBlock], _ modelcols.Encoded) {
			sparse = flatten(out)
		}))
		err := cmp.Or(
			difference(flatten(must(modelcols.Build(design, c.data.Slice(row, row+1)))), all.pick(i), 0),
			wrap("encoded", difference(rowOf(dense...), rowOf(columns.Predictors.RawRowView(i)...), 0)),
			wrap("encoded sparsely", difference(sparse, rightSide.pick(i), 0)),
		)
		if err != nil {
			return wrap(fmt.Sprintf("with row %d alone", row+1), err)
		}
	}
	return nil
}

func (s *settings) checkForms(c trial) error {
	design, _ := s.built(c)
	chunks := chunked{data: c.data, size: c.chunkSize()}
	for _, policy := range []modelcols.Option{modelcols.Missing(modelcols.Drop), keep} {
		dense := flatten(must(modelcols.Build(design, c.data, policy)))
		var streamed, sparseBlocks sheet
		for part, err := range modelcols.Stream(design, chunks, policy) {
			streamed.extend(flatten(must(part, err)))
		}
		for block, err := range modelcols.StreamSparse(design, c.data, policy) {
			sparseBlocks.extend(flatten(must(block, err)))
		}
		used := slices.Repeat([]float64{7}, c.data.Len()*design.Predictors().Width()+1)
		err := cmp.Or(
			wrap("in compressed rows", difference(flatten(must(modelcols.BuildCSR(design, c.data, policy))), dense, 0)),
			wrap("in compressed columns", difference(flatten(must(modelcols.BuildCSC(design, c.data, policy))), dense, 0)),
			wrap("in a used buffer", difference(flatten(must(modelcols.BuildTo(used, design, c.data, policy))), dense, 0)),
			wrap("streamed", difference(streamed, dense, 0)),
			wrap("in sparse blocks", difference(sparseBlocks, dense, 0)),
		)
		if err != nil {
			return err
		}
	}
	return nil
}

// codeOf returns the functions and transforms in a design, for its loader.
func codeOf(design *apply.Design) []apply.LoadOption {
	var code []apply.LoadOption
	term.Walk(design.Formula(), func(t term.Term) bool {
		call, isCall := t.(term.FunctionTerm)
		switch {
		case isCall && call.Transform() != nil:
			code = append(code, apply.Transforms(call.Transform()))
		case isCall:
			code = append(code, apply.Functions(call.Function()))
		}
		return true
	})
	return code
}

// saved returns what a Save method writes.
func saved(save func(io.Writer) error) string {
	var b strings.Builder
	mustSucceed(save(&b))
	return b.String()
}

func (s *settings) checkSaving(c trial) error {
	design, want := s.built(c)
	file := saved(design.Save)
	loaded := must(apply.Load(strings.NewReader(file), codeOf(design)...))
	if saved(loaded.Save) != file {
		return errors.New("the design saves differently once it is loaded")
	}
	return wrap("once loaded", differenceOfColumns(must(modelcols.Build(loaded, c.data)), want, 0))
}

// parser returns the environment of [Env], or else the built-in one.
func (s *settings) parser() *patsycompat.Env { return cmp.Or(s.env, new(patsycompat.Env)) }

func (s *settings) checkPrintParse(c trial) error {
	design, want := s.built(c)
	text, err := s.parser().Format(c.formula)
	if err != nil && s.env == nil {
		return nil // It has a user's function, and no environment to spell that in.
	}
	mustSucceed(err)
	parsed := must(s.parser().Parse(text)).WithConvention(c.formula.Convention())
	got := must(s.build(parsed, c.data))
	what := fmt.Sprintf("parsed from %q", text)
	if gotRoles, roles := rolesOf(got.Predictors.Design()), rolesOf(design); !slices.Equal(gotRoles, roles) {
		return fmt.Errorf("%s, the non-matrix terms are %v, not %v", what, gotRoles, roles)
	}
	return wrap(what, difference(flatten(got).unnamed(), flatten(want), 0))
}

// rolesOf gives the role and the constants of each non-matrix term, which no column shows.
func rolesOf(design *apply.Design) []string {
	return mapped(design.Auxiliary(), func(t term.AuxiliaryTerm) string { return fmt.Sprint(t.Role(), t.Constants()) })
}

func (s *settings) checkThreads(c trial) error {
	s.built(c) // A case that is refused should be so at little cost.
	c = c.large(s.maxRows)
	build := func() *modelcols.Columns {
		_, columns := s.built(c)
		return columns
	}
	return wrap("on 3 threads and the rows repeated", differenceOfColumns(onCores(3, build), onCores(1, build), 0))
}
