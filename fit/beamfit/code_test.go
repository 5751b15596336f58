package beamfit

import (
	"bytes"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

func TestCode(t *testing.T) {
	const formula = "Y ~ G*center(Z) + bs(X, df=4) + offset(Weight)"
	rows := slices.Repeat(slices.Concat(visits()...), bufferRows/(shardCount*shardRows)+1)
	for i := range rows {
		rows[i].ID = i
	}
	p := newPrismPipeline()
	input := beam.CreateList(p.s, rows)
	out := p.keep(must(Code(p.s, must(Learn(p.s, formula, input)), input)))
	p.run(t)

	want := must(modelcols.BuildTerm(must(patsycompat.Parse(formula)), tableOfVisits(rows)))
	if len(out.coded) != want.Len() {
		t.Fatalf("%d rows were coded, want %d", len(out.coded), want.Len())
	}
	offsets := want.Offset()
	for i, id := range want.Rows() {
		got := out.coded[id]
		rounding.check(t, "response", got.Response, want.Response.RawRowView(i))
		rounding.check(t, "predictors", got.Predictors, want.Predictors.RawRowView(i))
		rounding.check(t, "offset", []float64{got.Offset}, offsets[i:i+1])
		if t.Failed() {
			t.Fatalf("in row %d", id)
		}
	}
}

func savedDesign(formula string, data frame.Source) []byte {
	var saved bytes.Buffer
	if err := must(patsycompat.IncrDBuilder(formula, data)).Save(&saved); err != nil {
		panic(err)
	}
	return saved.Bytes()
}

func TestCodeNewDataWithoutResponse(t *testing.T) {
	training := must(frame.New(frame.Floats("price", []float64{5, 7}), frame.Floats("X", []float64{1, 3})))
	p := newPipeline()
	design := beam.Create(p.s, savedDesign("price ~ center(X)", training))
	out := p.keep(must(Code(p.s, design, beam.Create(p.s, visit{ID: 7, X: 10}))))
	p.run(t)
	if got := out.coded[7]; len(got.Response) > 0 || !slices.Equal(got.Predictors, []float64{1, 8}) {
		t.Errorf("got %+v", got)
	}
}

func TestCodeFails(t *testing.T) {
	shards := visits()
	table := tableOfVisits(shards[0])
	for want, designs := range map[string][][]byte{
		"lag and lead need rows in order": {savedDesign("Y ~ center(lag(X))", table)},
		"need rows in order":              {savedDesign("Y ~ lead(X, by=Town, time=ID)", table)},
		`"only-1"`:                        {savedDesign("G", table)},
		"the design: ":                    {[]byte("{}")},
		"exactly one element":             {savedDesign("X", table), savedDesign("Z", table)},
	} {
		p := newPipeline()
		p.keep(must(Code(p.s, beam.CreateList(p.s, designs), p.rows(shards[1:2]))))
		_, err := p.try(t)
		checkError(t, err, want)
	}
}
