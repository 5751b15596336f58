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

var pipelineLaws = []law{
	{Shape, checkShape}, {Purity, checkPurity}, {Chunking, checkChunking}, {RowOrder, checkRowOrder}, {RowAlone, checkRowAlone},
	{Forms, checkForms}, {Saving, checkSaving}, {PrintParse, checkPrintParse}, {Threads, checkThreads},
}

var keep = modelcols.Missing(modelcols.Keep)

// built runs the three stages on a case.
func (c trial) built() (*apply.Design, *modelcols.Columns) {
	columns := first(modelcols.BuildTerm(c.formula, c.data, modelcols.MaxCells(1<<22)))
	return columns.Predictors.Design(), columns
}

func differenceOfColumns(got, want *modelcols.Columns, tolerance float64) error {
	if !slices.Equal(got.Rows(), want.Rows()) {
		return fmt.Errorf("the kept rows are %.200s, not %.200s", fmt.Sprint(got.Rows()), fmt.Sprint(want.Rows()))
	}
	return cmp.Or(difference(got.Predictors, want.Predictors, tolerance), difference(got.Response, want.Response, tolerance))
}

func readsOtherRows(t term.Term) (found bool) {
	term.Walk(t, func(t term.Term) bool {
		view, ok := t.(term.ViewTerm)
		found = found || ok && view.Shift() != 0
		return !found
	})
	return found
}

func checkShape(_ *settings, c trial) error {
	design, columns := c.built()
	rows, width := columns.Predictors.Dims()
	names := slices.Compact(slices.Sorted(slices.Values(columns.Predictors.Names())))
	if counted := must(term.Width(design.Formula())); counted != width || len(names) != width || len(design.Predictors().Assign()) != width {
		return fmt.Errorf("there are %d columns, %d distinct names and a width of %d", width, len(names), counted)
	}
	if rows+columns.Dropped() != c.data.Len() {
		return fmt.Errorf("%d rows were kept and %d dropped", rows, columns.Dropped())
	}
	return nil
}

func checkPurity(_ *settings, c trial) error {
	before := cellsOf(c.data)
	_, columns := c.built()
	_, again := c.built()
	if err := differenceOfColumns(again, columns, 0); err != nil {
		return wrap("on a second run", err)
	}
	floats.AddConst(1, columns.Predictors.RawMatrix().Data)
	if columns.Response != nil {
		floats.AddConst(1, columns.Response.RawMatrix().Data)
	}
	return checkUnchanged(c.data, before)
}

func checkUnchanged(data *frame.Frame, before [][]string) error {
	if !slices.EqualFunc(cellsOf(data), before, slices.Equal) {
		return errors.New("the table was modified, or the result is a view of it")
	}
	return nil
}

func checkChunking(s *settings, c trial) error {
	design, whole := c.built()
	chunks := chunked{data: c.data, size: c.chunkSize()}
	what := fmt.Sprintf("in chunks of %d rows", chunks.size)
	if err := differenceOfColumns(must(modelcols.BuildTerm(c.formula, chunks)), whole, s.tolerance); err != nil || readsOtherRows(design.Formula()) {
		return wrap(what, err)
	}
	chunks.reversed = true
	learned := must(modelcols.Learn(c.formula, chunks))
	if err := differenceOfColumns(must(modelcols.Build(learned, c.data)), whole, s.tolerance); err != nil {
		return wrap(what+" merged last first", err)
	}
	return checkLongChunk(s, c)
}

// checkLongChunk repeats the rows until a learner is given several blocks of
// one chunk, and compares that with chunks of one block each.
func checkLongChunk(s *settings, c trial) error {
	block := eval.BlockRows(1)
	rows := mapped(upTo(2*block), func(i int) int { return i * c.data.Len() / (2 * block) })
	long := pickRows(c.data, rows)
	whole, err := modelcols.Learn(c.formula, long)
	if err != nil { // so many ties may not suit it
		return nil
	}
	parts := must(modelcols.Learn(c.formula, chunked{data: long, size: block / 4}))
	return wrap("with each row repeated, so that Learn is called again on one learner",
		differenceOfColumns(must(modelcols.Build(whole, c.data)), must(modelcols.Build(parts, c.data)), s.tolerance))
}

func checkRowOrder(s *settings, c trial) error {
	design, _ := c.built()
	if readsOtherRows(design.Formula()) {
		return nil
	}
	order := c.random().Perm(c.data.Len())
	permuted, want := pickRows(c.data, order), rowsOf(must(modelcols.Build(design, c.data, keep)).Predictors, order)
	relearned := must(modelcols.Learn(c.formula, permuted))
	return cmp.Or(
		wrap("with the rows permuted", difference(must(modelcols.Build(design, permuted, keep)).Predictors, want, 0)),
		wrap("learned from permuted rows", difference(must(modelcols.Build(relearned, permuted, keep)).Predictors, want, s.tolerance)))
}

func checkRowAlone(_ *settings, c trial) error {
	design, all := c.built()
	if readsOtherRows(design.Formula()) {
		return nil
	}
	encoder := must(modelcols.NewEncoder(design))
	encoded := make([]float64, encoder.Layout().Width())
	for at, i := range all.Rows() {
		want := rowsOf(all.Predictors, []int{at})
		must(encoder.Encode(encoded, mapped(encoder.Fields(), func(f frame.Field) frame.Value { return must(c.data.Column(f.Name)).At(i) })))
		if err := cmp.Or(
			difference(must(modelcols.Build(design, c.data.Slice(i, i+1))).Predictors, want, 0),
			difference(grid{[][]float64{encoded}, want.width}, want, 0),
		); err != nil {
			return wrap(fmt.Sprintf("with row %d alone", i+1), err)
		}
	}
	return nil
}

func checkForms(_ *settings, c trial) error {
	design, _ := c.built()
	for _, policy := range []modelcols.Option{nil, keep} {
		dense := must(modelcols.Build(design, c.data, policy)).Predictors
		streamed := grid{width: dense.Layout().Width()}
		for part, err := range modelcols.Stream(design, chunked{data: c.data, size: c.chunkSize()}, policy) {
			streamed.rows = append(streamed.rows, rowsOf(must(part, err).Predictors, upTo(part.Len())).rows...)
		}
		dirty := slices.Repeat([]float64{7}, c.data.Len()*streamed.width+1)
		if err := cmp.Or(
			wrap("in compressed rows", difference(must(modelcols.BuildCSR(design, c.data, policy)).Predictors, dense, 0)),
			wrap("in compressed columns", difference(must(modelcols.BuildCSC(design, c.data, policy)).Predictors, dense, 0)),
			wrap("in a used buffer", difference(must(modelcols.BuildTo(dirty, design, c.data, policy)).Predictors, dense, 0)),
			wrap("streamed", difference(streamed, dense, 0)),
		); err != nil {
			return err
		}
	}
	return nil
}

// codeOf returns the functions and transforms in a design, for its loader.
func codeOf(design *apply.Design) (code []apply.LoadOption) {
	term.Walk(design.Formula(), func(t term.Term) bool {
		if call, ok := t.(term.FunctionTerm); ok && call.Transform() != nil {
			code = append(code, apply.Transforms(call.Transform()))
		} else if ok {
			code = append(code, apply.Functions(call.Function()))
		}
		return true
	})
	return code
}

func saved(save func(io.Writer) error) string {
	var b strings.Builder
	must(0, save(&b))
	return b.String()
}

func checkSaving(_ *settings, c trial) error {
	design, want := c.built()
	file := saved(design.Save)
	loaded := must(apply.Load(strings.NewReader(file), codeOf(design)...))
	if saved(loaded.Save) != file {
		return errors.New("the design saves differently once it is loaded")
	}
	return wrap("once loaded", differenceOfColumns(must(modelcols.Build(loaded, c.data)), want, 0))
}

func checkPrintParse(s *settings, c trial) error {
	_, want := c.built()
	env := cmp.Or(s.env, new(patsycompat.Env))
	text, err := env.Format(c.formula)
	if err != nil && s.env == nil {
		return nil // a user's function, with no environment to spell it in
	}
	got := must(modelcols.ModelMatrix(must(env.Parse(must(text, err))).WithConvention(c.formula.Convention()), c.data))
	return wrap(fmt.Sprintf("parsed from %q", text), difference(got, rowsOf(want.Predictors, upTo(want.Len())), 0))
}

func checkThreads(_ *settings, c trial) error {
	c.built()
	c = c.large()
	build := func() *modelcols.Columns {
		_, columns := c.built()
		return columns
	}
	return wrap("on 3 threads and the rows repeated", differenceOfColumns(onCores(3, build), onCores(1, build), 0))
}
