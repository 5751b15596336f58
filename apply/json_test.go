package apply_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// embeddings returns a file as other programs write it into their own documents.
func embeddings(file []byte) map[string][]byte {
	var asciiOnly strings.Builder
	for _, r := range string(file) {
		if r <= unicode.MaxASCII {
			asciiOnly.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&asciiOnly, `\u%04X`, unit)
		}
	}
	return map[string][]byte{
		"escaped":   check.Must(json.Marshal(json.RawMessage(file))),
		"indented":  check.Must(json.MarshalIndent(json.RawMessage(file), "", "\t")),
		"unescaped": []byte(strings.NewReplacer(`\u003c`, "<", `\u003e`, ">", `\u0026`, "&").Replace(string(file))),
		"ASCII":     []byte(strings.ReplaceAll(asciiOnly.String(), "/", `\/`)),
	}
}

func TestAFileSurvivesBeingEmbedded(t *testing.T) {
	data := check.Must(frame.New(frame.Floats("x", []float64{-1, 1, 2}), frame.Strings("a & b", []string{"<5 \"é\"", "😀/\u2028", `\n`})))
	current := saved(check.Must(modelcols.Learn(parse("I(x > 0) + `a & b` + indicators(`a & b`)"), data)))
	for _, file := range [][]byte{current, check.Must(os.ReadFile("testdata/v1.design"))} {
		want := saved(check.Must(apply.Load(bytes.NewReader(file))))
		for how, embedded := range embeddings(file) {
			loaded, err := apply.Load(bytes.NewReader(embedded))
			if err != nil || !bytes.Equal(saved(loaded), want) {
				t.Errorf("%s, %.50s gives %v", how, file, err)
			}
			_, err = apply.Load(bytes.NewReader(bytes.Replace(embedded, []byte("I(x "), []byte("I(x  "), 1)))
			check.Mentions(t, err, "checksum")
		}
	}
}

// document is a user's own JSON.
type document struct {
	Formula term.FormulaTerm
	Design  *apply.Design
	ByValue apply.Design
}

func throughJSON(d document) (read document) {
	check.Must(0, json.Unmarshal(check.Must(json.MarshalIndent(d, "", " ")), &read))
	return read
}

func TestDesignsGoThroughJSON(t *testing.T) {
	d := check.Must(modelcols.Learn(parse("y ~ I(x > 0) + a:center(z)"), reference.Table()))
	read := throughJSON(document{Design: d, ByValue: *d})
	if !bytes.Equal(saved(read.Design), saved(d)) || !bytes.Equal(saved(&read.ByValue), saved(d)) {
		t.Errorf("got %v and %v", read.Design, &read.ByValue)
	}
	if got := string(check.Must(json.Marshal(throughJSON(document{})))); got != `{"Formula":null,"Design":null,"ByValue":null}` {
		t.Errorf("an empty document is %s", got)
	}
	check.Mentions(t, json.Unmarshal([]byte(`{"Design":{}}`), &read), "not a saved termwise design")
}

func TestFormulasGoThroughJSON(t *testing.T) {
	w, k := term.Var("w"), term.Var("k")
	learned := term.Factors(design(transform.Center(x), nil).Formula())[0].(term.Concrete).Source()
	labelled := contrasts.Explicit{Rows: [][]float64{{1}, {3}}, Labels: []contrasts.Label{{Name: "linear", Suffix: ".L"}}}
	formulas := []term.FormulaTerm{
		term.Formula(nil, term.Sum(term.Interact(a, x), term.Named("sum", transform.Add(x, w)), term.C(b, labelled), learned)),
		term.Formula(y, term.Sum(random(term.Interact(a, x), term.Group(k, b)), instrumented(x, w), term.Offset(w))),
		term.Formula(y, term.Sum(
			transform.By(transform.Standardize(x, transform.DDOF(1)), a), transform.By(transform.Quantile(x, 0.3), a, b),
			transform.Cut(x, []float64{-9, 0.5, 9}, transform.CutLabels("it's", "a, b"), transform.CutRightOpen(), transform.CutIncludeLowest()),
			transform.CutInto(w, 3, transform.CutDigits(2)), transform.In(k, frame.Values(2, 5)...), transform.AsNumeric(term.C(a, nil)),
		)),
	}
	for _, text := range append(reference.Formulas(),
		"y ~ (. - x - flag - a - b - c)**1 + x*a + x**2",
		"C(a, Treatment(1)) + C(k, Sum(5)) + C(a, Helmert(position=1)) + C(k, Poly([1, 2, 4, 9])) + C(a, Hypothesis([[1, -1, 0]], ['[h]']))",
		"bs(x, knots=[0.5], degree=2, include_intercept=True, lower_bound=-1, upper_bound=1, extrapolation='clip') + cr(z, 3, constraints=[[1, 2, 3, 4]])",
		"scale(x, center=False, ddof=1) + scale(z, rescale=False) + poly(w, 2, raw=True) + I(-(x - w) * 2)",
	) {
		formulas = append(formulas, parse(text))
	}
	for _, f := range formulas {
		read := throughJSON(throughJSON(document{Formula: f})).Formula
		if !term.Equal(read, f) || term.Name(read) != term.Name(f) || read.Convention() != f.Convention() || !slices.Equal(read.Warnings(), f.Warnings()) {
			t.Errorf("%s is read as %s", term.Name(f), term.Name(read))
		}
		got := saved(check.Must(modelcols.Learn(read, reference.Table())))
		if want := saved(check.Must(modelcols.Learn(f, reference.Table()))); !bytes.Equal(got, want) {
			t.Errorf("got the design\n%s\nwant\n%s", got, want)
		}
	}
}

func TestEveryBuiltInGetsItsCodeBack(t *testing.T) {
	for _, call := range builtin.Calls() {
		read := throughJSON(document{Formula: term.AsFormula(call)}).Formula
		restored, _ := builtin.Restore(read.Predictors()).(term.FunctionTerm)
		if got, want := fmt.Sprintf("%T %T", restored.Function(), restored.Transform()), fmt.Sprintf("%T %T", call.Function(), call.Transform()); got != want || !term.Equal(restored, call) {
			t.Errorf("%s is restored as %v", term.Name(call), builtin.Restore(read.Predictors()))
		}
	}
}

func TestFormulasThatJSONCannotHold(t *testing.T) {
	for word, f := range map[string]term.Term{
		"of your own":        term.Call(pow(2), x),
		"C(a, weighted)":     term.C(a, weighted{}),
		"marshal its design": design(a, nil).Formula(),
		"1, 0 and -1":        term.Const(2),
	} {
		_, err := json.Marshal(term.AsFormula(f))
		check.Mentions(t, err, word)
	}
	var f term.FormulaTerm
	check.Mentions(t, json.Unmarshal(saved(design(a, nil)), &f), `not a "termwise formula"`)
	check.Mentions(t, json.Unmarshal([]byte(`"y ~ x"`), &f), "not a saved termwise formula")
}

// version2Formula is the formula of testdata/v2.formula and testdata/v2.design,
// which are never rewritten.
func version2Formula() term.FormulaTerm {
	w, k := term.Var("w"), term.Var("k")
	parsed := parse("y ~ C(a, Sum) + np.log(lead(w)) + bs(z, df=4) + I(-x > 0)")
	return parsed.WithSides(y, term.Sum(parsed.Predictors(),
		term.Named("squares", transform.Square(w)),
		random(term.Interact(a, x), term.Group(k, b)),
		instrumented(x, term.C(k, contrasts.Helmert{}, frame.Values(10, 5, 2, 1)...)),
	))
}

func TestVersion2AlwaysLoads(t *testing.T) {
	var f term.FormulaTerm
	check.Must(0, json.Unmarshal(check.Must(os.ReadFile("testdata/v2.formula")), &f))
	loaded := check.Must(apply.Load(bytes.NewReader(check.Must(os.ReadFile("testdata/v2.design")))))
	if !term.Equal(f, version2Formula()) || !term.Equal(loaded.Formula(), version2Formula()) {
		t.Errorf("got %s and %v", term.Name(f), loaded)
	}
	got := check.Must(modelcols.Build(loaded, reference.Table()))
	want := check.Must(modelcols.Build(check.Must(modelcols.Learn(f, reference.Table())), reference.Table()))
	check.Close(t, "predictors", got.Predictors.RawMatrix().Data, want.Predictors.RawMatrix().Data, 1e-13)
	check.Close(t, "instruments", got.Parts(1)[1].RawMatrix().Data, want.Parts(1)[1].RawMatrix().Data, 0)
	if !slices.Equal(got.Auxiliary[0].Factors[1].Codes, want.Auxiliary[0].Factors[1].Codes) {
		t.Error("the groups have other codes")
	}
}

// FuzzUnmarshalFormula is FuzzLoad for a formula.
func FuzzUnmarshalFormula(f *testing.F) {
	for _, formula := range []term.FormulaTerm{
		version2Formula(),
		parse("y ~ (. - x)**1 + a/b + C(k, Hypothesis([[1, -1, 0, 0]], ['h'])) + scale(x, ddof=1) + te(cr(x, 2), cc(t, 3), constraints='center')"),
		term.AsFormula(term.Sum(transform.By(transform.Quantile(x, 0.3), a), transform.Cut(x, []float64{-9, 0, 9}), transform.In(a, frame.Text("top")))),
	} {
		f.Add(contentOf(check.Must(json.Marshal(formula)), savefile.Formula), []byte{0, 0, 0})
	}
	data := reference.Table()
	f.Fuzz(func(t *testing.T, content, edits []byte) {
		var file bytes.Buffer
		var formula term.FormulaTerm
		if savefile.Write(&file, savefile.Formula, json.RawMessage(check.EditJSON(content, edits))) != nil || json.Unmarshal(file.Bytes(), &formula) != nil {
			return
		}
		if _, err := modelcols.Learn(formula, data); errors.Is(err, parallel.ErrPanic) {
			t.Fatal(err)
		}
	})
}
