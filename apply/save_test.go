package apply_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

func saved(d *apply.Design) []byte {
	var b bytes.Buffer
	check.Must(0, d.Save(&b))
	return b.Bytes()
}

func reload(d *apply.Design, opts ...apply.LoadOption) *apply.Design {
	return check.Must(apply.Load(bytes.NewReader(saved(d)), opts...))
}

func cells(d *apply.Design, data frame.Source) []float64 {
	return check.Must(modelcols.Build(d, data, modelcols.Missing(modelcols.Keep))).Predictors.RawMatrix().Data
}

func TestSavingChangesNoBit(t *testing.T) {
	terms := []term.Term{transform.Abs(term.Interact(transform.Poly(x, 2), transform.Poly(x, 3)))}
	for _, formula := range append(reference.Formulas(), "y ~ I(bs(x, 4) - bs(x, 4, degree=2)) + lag(C(k, Sum)) + offset(w)") {
		terms = append(terms, parse(formula))
	}
	for _, f := range terms {
		d := check.Must(modelcols.Learn(f, reference.Table()))
		loaded := reload(d)
		check.Close(t, term.Name(f), cells(loaded, reference.New()), cells(d, reference.New()), 0)
		if !slices.Equal(loaded.Predictors().Names(), d.Predictors().Names()) || !bytes.Equal(saved(loaded), saved(d)) {
			t.Errorf("%s has other names, or saves differently, once loaded", term.Name(f))
		}
	}
}

func TestLoadedDesignExplainsItsOwnParameters(t *testing.T) {
	d := check.Must(modelcols.Learn(parse("center(bs(x, df=6)) + standardize(w, ddof=1)"), reference.Table()))
	if got := reload(d).Explain(); got != d.Explain() || !strings.Contains(got, "bs(x, df=6) learned") {
		t.Errorf("got\n%s\nwant\n%s", got, d.Explain())
	}
}

// ownFullRank is dummy coding, but for its full-rank form.
type ownFullRank struct{ contrasts.Dummy }

func (ownFullRank) FullContrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Explicit{Rows: [][]float64{{1, 0}, {1, 5}}}.Contrast(levels)
}

func TestACodingKeepsItsOwnFullRankForm(t *testing.T) {
	loaded := reload(design(parse("0 + a"), traits.Statistical{}, schema.Contrasts("a", ownFullRank{})))
	data := check.Must(frame.New(frame.Strings("a", []string{"a1", "a2"})))
	check.Close(t, "columns", cells(loaded, data), []float64{1, 0, 1, 5}, 0)
}

func TestDamagedFiles(t *testing.T) {
	file := string(saved(design(parse("y ~ a + center(x)"), traits.Statistical{})))
	for word, damaged := range map[string]string{
		"empty":          "",
		"truncated":      file[:len(file)/2],
		"edited":         strings.Replace(file, `"a2"`, `"a3"`, 1),
		"newer":          strings.Replace(file, `"version":2`, `"version":3`, 1),
		"termwise model": strings.Replace(file, "termwise design", "termwise model", 1),
		"not a saved":    "y,x\n1,2\n",
	} {
		_, err := apply.Load(strings.NewReader(damaged))
		check.Mentions(t, err, word)
	}
	var indented bytes.Buffer
	check.Must(0, json.Indent(&indented, []byte(file), "", "\t"))
	if _, err := apply.Load(strings.NewReader("\uFEFF" + strings.ReplaceAll(indented.String(), "\n", "\r\n"))); err != nil {
		t.Errorf("a file that was only reformatted gives %v", err)
	}
}

// times is a function whose parameter only JSON shows.
type times struct {
	term.Function `json:"-"`
	By            float64
}

// hinge is a function whose parameter nothing shows.
type hinge struct {
	term.Function
	knot float64
}

// hingeTerm is one that is a term as well.
type hingeTerm struct {
	term.Function
	Knot float64
}

func (h hingeTerm) String() string      { return fmt.Sprint("hinge at ", h.Knot) }
func (hingeTerm) Operands() []term.Term { return []term.Term{x} }

// forgetful learns a state that JSON cannot see.
type forgetful struct{ term.Transform }

type hiddenState struct {
	term.Function `json:"-"`
}

func (forgetful) Name() string                       { return "forgetful" }
func (forgetful) Load([]byte) (term.Function, error) { return hiddenState{}, nil }

func TestUsersCodeIsNeverSwappedInSilence(t *testing.T) {
	log := term.Func("log", math.Log2)
	d := design(term.Sum(term.Call(log, transform.Abs(x)), term.Call(times{log, 2}, y)), nil)
	for _, offered := range [][]term.Function{nil, {log}, {log, times{log, 3}}} {
		if _, err := apply.Load(bytes.NewReader(saved(d)), apply.Functions(offered...)); !errors.As(err, new(*diag.UnknownError)) {
			t.Errorf("with %v: got %v", offered, err)
		}
	}
	check.Close(t, "loaded", cells(reload(d, apply.Functions(times{log, 2}, log)), demo()), cells(d, demo()), 0)

	_, err := apply.Load(bytes.NewReader(saved(d)), apply.Functions(log, times{log, 2}, term.Func("log", math.Log10)))
	check.Mentions(t, err, "two different functions")
	for _, hidden := range []term.Term{term.Call(hinge{log, 1}, x), hingeTerm{log, 1}} {
		check.Mentions(t, design(hidden, nil).Save(io.Discard), "not be saved", "Parameterized")
	}

	center := transform.Center(x).(term.FunctionTerm).Transform()
	path := filepath.Join(t.TempDir(), "design.json")
	check.Must(0, d.SaveFile(path))
	check.Mentions(t, design(term.Stateful(forgetful{center}, x), nil).SaveFile(path), "changes when it is saved")
	if !bytes.Equal(check.Must(os.ReadFile(path)), saved(d)) || len(check.Must(os.ReadDir(filepath.Dir(path)))) != 1 {
		t.Error("a failed save changed the file, or left another")
	}
}

// contentOf returns what is inside the envelope of a file.
func contentOf(file []byte, format string) []byte {
	return check.Must(savefile.Read[json.RawMessage](bytes.NewReader(file), format))
}

// FuzzLoad gives the loader any content under a valid checksum. What loads
// must work, or fail with an error.
func FuzzLoad(f *testing.F) {
	for _, formula := range []string{
		"y ~ a:b + C(k, Helmert):center(x) + offset(w)", "bs(x, 4) + lag(a) + I(-x > mean(z))", "ns(z, 2) + poly(x, 2) + indicators(a)",
		"te(cr(x, 2), cc(t, 2), constraints='center') + where(flag, a, 'none')",
	} {
		f.Add(contentOf(saved(check.Must(modelcols.Learn(parse(formula), reference.Table()))), savefile.Design), []byte{0, 0, 0})
	}
	f.Add(contentOf(check.Must(os.ReadFile("testdata/v2.design")), savefile.Design), []byte{0, 0, 0})
	data := reference.New()
	f.Fuzz(func(t *testing.T, content, edits []byte) {
		content = check.EditJSON(content, edits)
		file := bytes.NewBuffer(nil)
		if savefile.Write(file, savefile.Design, json.RawMessage(content)) != nil {
			file = bytes.NewBuffer(content)
		}
		d, err := apply.Load(file)
		if err != nil {
			return
		}
		columns, err := modelcols.Build(d, data, modelcols.MaxCells(1e5))
		if err != nil {
			if errors.Is(err, parallel.ErrPanic) {
				t.Fatal(err)
			}
			return
		}
		if _, width := columns.Predictors.Dims(); width != len(d.Predictors().Names()) || d.Explain() == "" {
			t.Error("the names do not match the columns")
		}
		var again bytes.Buffer
		if d.Save(&again) == nil {
			check.Must(apply.Load(&again))
		}
	})
}
