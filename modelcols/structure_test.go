package modelcols_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// randomSlopes is y ~ 1 + (1 + x + a | g:h).
func randomSlopes() term.FormulaTerm {
	part := traits.Part(term.Sum(term.Var("x"), term.Var("a")), traits.Statistical{})
	return term.Formula(term.Var("y"), term.Auxiliary("random", part, term.Group(term.Var("g"), term.Var("h"))))
}

const panelText = "y,x,a,g,h 1,2,u,south,10 2,3,v,north,10 3,NA,u,east,1 4,5,v,north,9 5,6,w,NA,9 6,7,u,south,10"

func labelsOf(design *apply.Design) string {
	groups := design.Auxiliary()[0].Groups()[0]
	return fmt.Sprint(generate(groups.Len(), groups.Label))
}

func cellsOf(m mat.Matrix) []float64 {
	rows, width := m.Dims()
	return generate(rows*width, func(k int) float64 { return m.At(k/width, k%width) })
}

// structure is what the outputs of a design with one part and one group hold.
type structure struct {
	part  []float64
	codes []int32
}

func addStructure[M mat.Matrix](s *structure, out *modelcols.Output[M]) {
	s.part = append(s.part, cellsOf(out.Parts(0)[0])...)
	s.codes = append(s.codes, out.Auxiliary[0].Factors[1].Codes...)
}

func (s *structure) Add(block *modelcols.Columns) error {
	addStructure(s, block)
	return nil
}

func (s *structure) AddSparse(block *modelcols.Output[*modelcols.SparseBlock]) error {
	addStructure(s, block)
	return nil
}

func (s *structure) Merge(other *structure) error {
	s.part = append(s.part, other.part...)
	s.codes = append(s.codes, other.codes...)
	return nil
}

func structureOf[M mat.Matrix](out *modelcols.Output[M], err error) *structure {
	s := new(structure)
	addStructure(s, check.Must(out, err))
	return s
}

// everyStructure builds a design in every form that has all the rows.
func everyStructure(design *apply.Design, data *frame.Frame, opts ...modelcols.Option) map[string]*structure {
	chunks := reference.Chunked(data, 2)
	start := func() *structure { return new(structure) }
	streamed, streamedSparse := start(), start()
	for out, err := range modelcols.Stream(design, chunks, opts...) {
		addStructure(streamed, check.Must(out, err))
	}
	for out, err := range modelcols.StreamSparse(design, chunks, opts...) {
		addStructure(streamedSparse, check.Must(out, err))
	}
	return map[string]*structure{
		"Build":        structureOf(modelcols.Build(design, data, opts...)),
		"BuildTo":      structureOf(modelcols.BuildTo(make([]float64, data.Len()), design, data, opts...)),
		"BuildTo32":    structureOf(modelcols.BuildTo32(nil, design, data, opts...)),
		"BuildCSR":     structureOf(modelcols.BuildCSR(design, data, opts...)),
		"BuildCSC":     structureOf(modelcols.BuildCSC(design, chunks, opts...)),
		"Stream":       streamed,
		"StreamSparse": streamedSparse,
		"Fold":         check.Must(modelcols.Fold(design, chunks, start, opts...)),
		"FoldSparse":   check.Must(modelcols.FoldSparse(design, chunks, start, opts...)),
	}
}

func checkStructures(t *testing.T, all map[string]*structure, want structure) {
	t.Helper()
	for name, got := range all {
		check.Close(t, name, got.part, want.part, 0)
		if !slices.Equal(got.codes, want.codes) {
			t.Errorf("%s: got the codes %v, want %v", name, got.codes, want.codes)
		}
	}
}

func TestPartsAndGroupsInEveryForm(t *testing.T) {
	data := csv(panelText)
	design := check.Must(modelcols.Learn(randomSlopes(), reference.Chunked(data, 4)))
	// The group east and the level w are only in dropped rows.
	if got, want := labelsOf(design), "[[north 9] [north 10] [south 10]]"; got != want {
		t.Errorf("the groups are %s, want %s", got, want)
	}
	checkStructures(t, everyStructure(design, data), structure{
		part:  []float64{1, 2, 0, 1, 3, 1, 1, 5, 1, 1, 7, 0},
		codes: []int32{2, 1, 0, 2},
	})
	names := check.Must(modelcols.Build(design, data)).Parts(0)[0].Names()
	if !slices.Equal(names, []string{"(Intercept)", "x", "a: v"}) {
		t.Errorf("the part has the columns %q", names)
	}
}

func TestAnUnseenGroupIsNotMissing(t *testing.T) {
	var saved bytes.Buffer
	if err := check.Must(modelcols.Learn(randomSlopes(), csv(panelText))).Save(&saved); err != nil {
		t.Fatal(err)
	}
	design := check.Must(apply.Load(&saved)).WithoutResponse()
	// A new value, a new pair of old values, a missing value beside a new one, and a known group.
	data := csv("x,a,g,h 1,u,west,9 2,v,south,9.0 3,u,west,NA 4,NA,north,10")
	checkStructures(t, everyStructure(design, data, modelcols.UnseenAsMissing()), structure{
		part:  []float64{1, 1, 0, 1, 2, 1},
		codes: []int32{modelcols.UnseenGroup, modelcols.UnseenGroup},
	})
	kept := structure{
		part:  []float64{1, 1, 0, 1, 2, 1, 1, 3, 0, 1, 4, nan},
		codes: []int32{modelcols.UnseenGroup, modelcols.UnseenGroup, modelcols.MissingCode, 1},
	}
	checkStructures(t, everyStructure(design, data, modelcols.Missing(modelcols.Keep)), kept)
	_, err := modelcols.Build(design, data, modelcols.Missing(modelcols.Raise))
	check.Mentions(t, err, "row 3", "missing")

	encoder := check.Must(modelcols.NewEncoder(design, modelcols.Roles("random")))
	encoded := new(structure)
	var row []frame.Value
	for i := range data.Len() {
		row = nil
		for _, field := range encoder.Fields() {
			row = append(row, check.Must(data.Column(field.Name)).At(i))
		}
		found := check.Must(encoder.EncodeSparse(row, func(out *modelcols.Output[*modelcols.SparseBlock], _ modelcols.Encoded) { addStructure(encoded, out) }))
		if found.Incomplete != (i >= 2) {
			t.Errorf("row %d is incomplete: %v", i, found.Incomplete)
		}
	}
	checkStructures(t, map[string]*structure{"EncodeSparse": encoded}, kept)
	var code int32
	check.NoAllocations(t, func() {
		check.Must(encoder.EncodeSparse(row, func(out *modelcols.Output[*modelcols.SparseBlock], _ modelcols.Encoded) {
			code = out.Auxiliary[0].Factors[1].Codes[0]
		}))
	})
	if code != 1 {
		t.Errorf("the last row's group is %d", code)
	}
	if fields := check.Must(modelcols.NewEncoder(design)).Fields(); len(fields) != 0 {
		t.Errorf("an encoder of no roles reads %v", fields)
	}
}

func TestGroupsOfEachKind(t *testing.T) {
	id := term.Var("id")
	for _, c := range []struct {
		column frame.Column
		group  term.Term
		labels string
		codes  []int32
	}{
		{frame.Ints("id", []int64{1<<60 + 1, -3, 1 << 60}), id, "[[-3] [1152921504606846976] [1152921504606846977]]", []int32{2, 0, 1}},
		{frame.Floats("id", []float64{10, 2.5, 9}), id, "[[2.5] [9.0] [10.0]]", []int32{2, 0, 1}},
		{frame.Bools("id", []bool{true, true, true}), id, "[[True]]", []int32{0, 0, 0}},
		{frame.Factor("id", []int32{2, 0, 2}, []string{"low", "unused", "high"}), id, "[[low] [high]]", []int32{1, 0, 1}},
		{frame.Factor("id", []int32{1, 0, 2}, []string{"z", "y", "x"}), transform.Lag(id, 1), "[[z] [y]]", []int32{1, 0}},
		{frame.Floats("id", []float64{1, 5, 3}), transform.Center(id), "[[-2.0] [0.0] [2.0]]", []int32{0, 2, 1}},
	} {
		data := check.Must(frame.New(c.column))
		design := check.Must(modelcols.Learn(term.Auxiliary("fe", term.Group(c.group)), data))
		codes := check.Must(modelcols.Build(design, data)).Auxiliary[0].Factors[0].Codes
		if got := labelsOf(design); got != c.labels || !slices.Equal(codes, c.codes) {
			t.Errorf("got the groups %s and the codes %v, want %s and %v", got, codes, c.labels, c.codes)
		}
		// The design's own formula is concrete, so other data teaches it nothing.
		if again := check.Must(modelcols.Learn(design.Formula(), data.Slice(1, 3))); labelsOf(again) != c.labels {
			t.Errorf("ready groups became %s", labelsOf(again))
		}
	}
}

func TestPartsCountAgainstTheLimit(t *testing.T) {
	data := csv(panelText)
	design := check.Must(modelcols.Learn(randomSlopes(), data))
	_, err := modelcols.BuildTo(make([]float64, 6), design, data, modelcols.MaxCells(12))
	check.Mentions(t, err, "limit")
	_, err = modelcols.BuildCSR(design, data, modelcols.MaxCells(20))
	check.Mentions(t, err, "limit")
}
