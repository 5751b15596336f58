package modelcols_test

import (
	"bytes"
	"errors"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

var (
	byID     = transform.Panel{By: []term.Term{term.Var("id")}}
	byIDYear = transform.Panel{By: byID.By, Time: term.Var("year")}
	keepRows = modelcols.Missing(modelcols.Keep)
	plain    = modelcols.Model(nil)
)

// shuffledPanel is a panel with gaps and missing values, whose units are pairs of id and site.
type shuffledPanel struct {
	id, year, x []float64
	site        []string
}

func newShuffledPanel(random *rand.Rand, rows int) shuffledPanel {
	const ids, sites, years = 40, 2, 25
	var p shuffledPanel
	sometimes := func(v float64) float64 {
		if random.IntN(30) == 0 {
			return nan
		}
		return v
	}
	for _, cell := range random.Perm(ids * sites * years)[:rows] {
		p.id = append(p.id, sometimes(float64(cell%ids)))
		p.site = append(p.site, []string{"north", "south"}[cell/ids%sites])
		p.year = append(p.year, sometimes(float64(cell/ids/sites-10)))
		p.x = append(p.x, sometimes(random.NormFloat64()))
	}
	return p
}

func (p shuffledPanel) table() *frame.Frame {
	return check.Must(frame.New(frame.Floats("id", p.id), frame.Strings("site", p.site), frame.Floats("year", p.year), frame.Floats("x", p.x)))
}

// lag is the definition: it searches all the rows of the unit, for each row.
func (p shuffledPanel) lag(values []float64, n int, timed bool) []float64 {
	return generate(len(values), func(row int) float64 {
		var unit []int
		for other := range values {
			if p.id[other] == p.id[row] && p.site[other] == p.site[row] {
				unit = append(unit, other)
			}
		}
		for place, other := range unit {
			if timed && p.year[other] == p.year[row]-float64(n) || !timed && place == slices.Index(unit, row)-n {
				return values[other]
			}
		}
		return nan
	})
}

func TestPanelLagsFollowTheirDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	first, second := newShuffledPanel(random, 300), newShuffledPanel(random, 1200)
	x := term.Var("x")
	inOrder := transform.Panel{By: []term.Term{term.Var("id"), term.Var("site")}}
	inTime := transform.Panel{By: []term.Term{term.Interact(inOrder.By...)}, Time: term.Var("year")}
	formula := term.Sum(
		inOrder.Lag(x, 1), inOrder.Lead(x, 2), inTime.Lag(x, 3), inTime.Lead(x, 1), inTime.Lag(x, 0),
		inTime.Lag(inOrder.Lead(transform.Neg(x), 1), 1), transform.Lag(inTime.Lag(x, 1), 1), inTime.Lag(transform.Lag(x, 1), 1),
	)
	var saved bytes.Buffer
	learned := check.Must(modelcols.Learn(formula, reference.Chunked(first.table(), 70), plain, keepRows))
	if err := learned.Save(&saved); err != nil {
		t.Fatal(err)
	}
	design := check.Must(apply.Load(&saved))
	if !term.Equal(design.Formula(), learned.Formula()) {
		t.Errorf("loaded %v", design)
	}

	p := second
	negated := generate(len(p.x), func(i int) float64 { return -p.x[i] })
	previous := func(values []float64) []float64 { return append([]float64{nan}, values[:len(values)-1]...) }
	columns := [][]float64{
		p.lag(p.x, 1, false), p.lag(p.x, -2, false), p.lag(p.x, 3, true), p.lag(p.x, -1, true), p.x,
		p.lag(p.lag(negated, -1, false), 1, true), previous(p.lag(p.x, 1, true)), p.lag(previous(p.x), 1, true),
	}
	want := generate(len(p.x)*len(columns), func(k int) float64 { return columns[k%len(columns)][k/len(columns)] })
	for _, src := range []frame.Source{p.table(), reference.Chunked(p.table(), 1100), reference.Chunked(p.table(), 37)} {
		check.Close(t, "built", check.Must(modelcols.Build(design, src, keepRows)).Predictors.RawMatrix().Data, want, 0)
		var streamed []float64
		for out, err := range modelcols.Stream(design, src, keepRows) {
			streamed = append(streamed, check.Must(out, err).Predictors.RawMatrix().Data...)
		}
		check.Close(t, "streamed", streamed, want, 0)
	}
	if rows := check.Must(modelcols.Build(design, p.table().Slice(0, 0))).Len(); rows != 0 {
		t.Errorf("no rows give %d", rows)
	}
}

func TestPanelLagsOfFactorsAndTransforms(t *testing.T) {
	data := check.Must(frame.New(
		frame.Ints("id", []int64{1 << 60, 1<<60 + 1, 1 << 60, 1<<60 + 1, 1 << 60}),
		frame.Ints("year", []int{3, 2, 2, 1, 1}),
		frame.Factor("g", []int32{2, 2, 1, 0, 1}, []string{"low", "high", "last"}),
		frame.Floats("x", []float64{1, 2, 3, 4, 10}),
	))
	x, g := term.Var("x"), term.Var("g")
	for _, c := range []struct {
		term  term.Term
		name  string
		cells []float64
	}{
		{byIDYear.Lag(g, 1), "lag(g, 1, by=id, time=year): high", []float64{1, 0, 1}},
		{byIDYear.Lag(term.C(g, contrasts.Effects{}), 1), "", []float64{1, -1, 1}},
		{byID.Lead(transform.Center(x), 1), "lead(center(x), 1, by=id)", []float64{-1, 0, 6}},
		{transform.Center(byID.Lag(x, 1)), "center(lag(x, 1, by=id))", []float64{-1, 0, 1}},
		{transform.Panel{Time: x}.Lead(x, 1), "lead(x, 1, time=x)", []float64{2, 3, 4}},
		{transform.Panel{}.Lag(x, 2), "lag(x, 2)", []float64{1, 2, 3}},
	} {
		m := check.Must(modelcols.ModelMatrix(c.term, reference.Chunked(data, 2), plain))
		check.Close(t, term.Name(c.term), m.RawMatrix().Data, c.cells, 1e-15)
		if c.name != "" && m.Names()[0] != c.name {
			t.Errorf("got the name %q, want %q", m.Names()[0], c.name)
		}
	}
}

func TestMistakesWithPanels(t *testing.T) {
	x := term.Var("x")
	for text, words := range map[string][]string{
		"id,year,x a,1,1 b,7,2 b,7,NA a,1,4": {"row 3", "row 2 also", "id = 'b'", "year = 7"},
		"id,year,x a,1,1 a,1.5,2":            {"row 2", `"year"`, "1.5 is not a whole number"},
		"id,year,x a,1,1 a,1e18,2":           {"too large"},
		"id,year,x a,2001-01-01,1":           {"whole numbers", "date("},
		"id,year,x a,1,1 b,2,2":              {"missing"},
		"ID,year,x a,1,1":                    {`unknown column "id"`},
	} {
		_, err := modelcols.ModelMatrix(byIDYear.Lag(x, 1), csv(text))
		check.Mentions(t, err, words...)
	}
	data := csv("id,year,x a,1,1 b,1,2 a,2,3 b,2,5")
	_, err := modelcols.ModelMatrix(transform.Panel{Time: term.Var("year")}.Lag(x, 1), data)
	check.Mentions(t, err, "year = 1", "name them with by")
	check.Mentions(t, term.Err(transform.Panel{By: []term.Term{term.Const(1)}}.Lag(x, 1)), "constant")
	_, err = modelcols.NewEncoder(check.Must(modelcols.Learn(byID.Lag(x, 1), data)))
	check.Mentions(t, err, "lag")

	// A group that was not learned is an error inside a lag too.
	design := check.Must(modelcols.Learn(byID.Lag(transform.By(transform.Center(x), term.Var("id")), 1), data))
	_, err = modelcols.Build(design, csv("id,x a,1 a,2 c,1 c,2"))
	check.Mentions(t, err, "row 3", `"c"`)
	if rows := check.Must(modelcols.Build(design, csv("id,x a,1 a,2 c,1 c,2"), modelcols.UnseenAsMissing())).Rows(); !slices.Equal(rows, []int{1}) {
		t.Errorf("kept the rows %v", rows)
	}
}

func TestRenamingReachesTheUnitsAndTheTime(t *testing.T) {
	renamed := term.Rewrite(byIDYear.Lead(term.Var("x"), 2), func(t term.Term) term.Term {
		if variable, ok := t.(term.VariableTerm); ok {
			return term.Var(strings.ToUpper(variable.Field().Name))
		}
		return t
	})
	want := transform.Panel{By: []term.Term{term.Var("ID")}, Time: term.Var("YEAR")}.Lead(term.Var("X"), 2)
	if !term.Equal(renamed, want) || term.Name(renamed) != "lead(X, 2, by=ID, time=YEAR)" {
		t.Errorf("got %s", term.Name(renamed))
	}
	byYear := transform.Panel{By: []term.Term{term.Var("year")}}
	inYears := transform.Panel{Time: term.Var("year")}
	if term.Equal(term.Named("z", byYear.Lag(want, 1)), term.Named("z", inYears.Lag(want, 1))) {
		t.Error("a unit passes for a time")
	}
}

// passes is a source whose chunks a function gives, for each pass in turn.
type passes struct {
	names  []string
	steady bool
	made   int
	chunk  func(pass int) *frame.Frame
}

func (p *passes) Names() []string { return p.names }

func (p *passes) IsSteady() bool { return p.steady }

func (p *passes) Chunks([]frame.Field) iter.Seq2[*frame.Frame, error] {
	p.made++
	return func(yield func(*frame.Frame, error) bool) { yield(p.chunk(p.made), nil) }
}

// lastError returns how streaming a design ends.
func lastError(design *apply.Design, src frame.Source) (last error) {
	for _, err := range modelcols.Stream(design, src) {
		last = err
	}
	return last
}

func TestPanelsOverSourcesThatMisbehave(t *testing.T) {
	data := csv("id,x a,1 b,2 a,3 b,4")
	design := check.Must(modelcols.Learn(byID.Lag(term.Var("x"), 1), data))
	for _, other := range []*frame.Frame{data.Slice(0, 3), csv("id,x a,1 b,2 a,3 b,4 a,5"), csv("id,x b,2 a,1 a,3 b,4")} {
		changing := &passes{names: data.Names(), chunk: func(pass int) *frame.Frame { return []*frame.Frame{data, other}[pass-1] }}
		if err := lastError(design, changing); !errors.Is(err, diag.ErrChanged) {
			t.Errorf("a source that changes gives %v", err)
		}
	}

	// The limit is met before the chunk's columns are asked for.
	endless := &passes{names: data.Names(), steady: true, chunk: func(int) *frame.Frame { return frame.Blank(limits.PanelCells/3 + 1) }}
	err := lastError(design, endless)
	if limit, ok := errors.AsType[*limits.Error](err); !ok || limit.Limit != limits.PanelCells {
		t.Errorf("too many rows give %v", err)
	}
}
