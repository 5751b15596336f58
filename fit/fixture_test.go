package fit_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

var addFixtures = flag.Bool("add-fixtures", false, "write the fixtures that are not in testdata/v1 yet")

// A fixture is a saved design or model, beside what it gave on new.csv when it was saved.
const fixtures = "testdata/v1"

type fixtureResult struct {
	Names  []string
	Values []frame.Value
}

func fixtureDesigns() map[string]term.Term {
	var unary []string
	for name := range builtin.Unary {
		unary = append(unary, name+"("+cmp.Or(map[string]string{"indicators": "a", "arccosh": "w"}[name], "w/6")+")")
	}
	slices.Sort(unary)
	a, x := term.Var("a"), term.Var("x")
	return map[string]term.Term{
		"functions": parse(strings.Join(unary, " + ") + ` + maximum(x, 0) + minimum(x, 0) + hypot(x, z) + arctan2(x, z) + round(z, 1) +
			where(flag, a, 'none') + I(-x*z/w + z//w - z%w + w**x) + I(~(x < 0) & (k <= 2) | (x > 1) & (k >= 5) | (a == 'top') & (a != b))`),
		"transforms": parse("y ~ scale(z, ddof=1) + std(x) + var(x) + quantile(x, 0.2) + poly(x, 3) + poly(z, 2, raw=True) + lag(a) + lead(x) + offset(w)"),
		"splines": parse(`bs(x, df=4) + bs(t, 2, degree=1, upper_bound=12, extrapolation='na') + ns(z, df=3) + cr(w, df=3, constraints='center') +
			cc(t, df=3) + te(cr(x, 2), cr(z, 2)) + te(cr(x, 2), cc(t, 3), constraints='center')`),
		"codings": parse(`0 + C(k, Sum) + C(k, Treatment(5)) + C(a, Helmert):x + C(a, Diff):z + C(k, Poly) + C(a, Simple) + C(b, FullDummy) +
			C(b, [[1], [3]]) + C(a, Hypothesis([[1, -1, 0]])) + C(k/2) + flag:c`),
		"non-matrix":  term.Sum(x, term.Auxiliary("smooth", term.Var("z"), term.Const(5), term.Literal(frame.Text("cr")))),
		"built-in-go": term.Formula(a, term.Sum(term.Interact(a, term.Var("b")), transform.Abs(term.Interact(x, term.Var("z"))))),
	}
}

var halve = term.Func("halve", func(x float64) float64 { return x / 2 })

func fixtureModels() map[string]*fit.Regression {
	glm := func(response string, family fit.Family, opts ...fit.Option) *fit.Regression {
		return check.Must(fit.GLM(parse(response+" ~ a + center(x)"), reference.Table(), family, opts...))
	}
	return map[string]*fit.Regression{
		"gaussian":         ols("y ~ 0 + a + bs(x, df=3) + I(2*x) + offset(w)", weights("n")),
		"binomial-logit":   glm("wins + I(n - wins)", fit.Binomial{}, fit.Robust(fit.HC3)),
		"binomial-probit":  glm("b", fit.Binomial{}, fit.WithLink(fit.Probit{})),
		"binomial-cloglog": glm("flag", fit.Binomial{}, fit.WithLink(fit.CLogLog{})),
		"poisson-log":      glm("events", fit.Poisson{}, fit.Cluster(term.Var("k"))),
		"poisson-sqrt":     glm("events", fit.Poisson{}, fit.WithLink(fit.Sqrt{})),
		"gamma":            glm("size", fit.Gamma{}, fit.Counts(term.Var("n"))),
		"inverse-gaussian": glm("size", fit.InverseGaussian{}),
		"users-code": check.Must(fit.GLM(term.Formula(term.Var("events"), term.Call(halve, term.Var("x"))),
			reference.Table(), quasiPoisson{}, fit.WithLink(powerLink{0.5}))),
	}
}

func runFixture(path string) fixtureResult {
	file, data := bytes.NewReader(check.Must(os.ReadFile(path))), check.Must(csvframe.ReadFile(fixtures+"/new.csv"))
	if strings.HasSuffix(path, ".design") {
		m := check.Must(modelcols.Build(check.Must(apply.Load(file)), data, modelcols.Missing(modelcols.Keep))).Predictors
		return fixtureResult{m.Names(), frame.Values(m.RawMatrix().Data...)}
	}
	m := check.Must(fit.LoadRegression(file, fit.DesignCode(apply.Functions(halve)), fit.OwnFamily(quasiPoisson{}), fit.OwnLink(powerLink{0.5})))
	p := check.Must(m.Predict(data, fit.ConfidenceInterval(0.95)))
	return fixtureResult{m.Names(), frame.Values(slices.Concat(p.Mean, p.Lower, p.Upper, m.Coef(), m.StdErr(), []float64{m.AIC(), m.R2()})...)}
}

func addFixture(name string, save func(path string) error) {
	path := filepath.Join(fixtures, name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		check.Must(0, save(path))
		check.Must(0, os.WriteFile(path+".want", check.Must(json.Marshal(runFixture(path))), 0o666))
	}
}

func TestVersion1AlwaysLoadsAndPredictsTheSame(t *testing.T) {
	if *addFixtures {
		for name, f := range fixtureDesigns() {
			addFixture(name+".design", check.Must(modelcols.Learn(f, reference.Table())).SaveFile)
		}
		for name, m := range fixtureModels() {
			addFixture(name+".model", m.SaveFile)
		}
	}
	var everything []byte
	for _, wantPath := range check.Must(filepath.Glob(fixtures + "/*.want")) {
		var want fixtureResult
		path := strings.TrimSuffix(wantPath, ".want")
		check.Must(0, json.Unmarshal(check.Must(os.ReadFile(wantPath)), &want))
		got := runFixture(path)
		if !slices.Equal(got.Names, want.Names) {
			t.Errorf("%s has the names %q, want %q", path, got.Names, want.Names)
		}
		// Functions such as exp may round differently on another processor.
		numbers := func(values []frame.Value) []float64 { return frame.ColumnOf("", frame.KindFloat, values).Floats() }
		check.Close(t, path, numbers(got.Values), numbers(want.Values), 1e-13)
		everything = append(everything, check.Must(os.ReadFile(path))...)
	}
	var wanted []string
	sinceVersion2 := []string{"date", "year", "month", "weekday", "hour", "by", "as.numeric", "cut", "isin", "cbind"}
	for _, call := range builtin.Calls() {
		if !slices.Contains(sinceVersion2, call.Callee()) {
			wanted = append(wanted, `"name":"`+call.Callee()+`",`)
		}
	}
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Binomial{}, fit.Poisson{}, fit.Gamma{}, fit.InverseGaussian{}} {
		wanted = append(wanted, `"family":"`+family.Name()+`"`)
	}
	for _, link := range fit.Links() {
		wanted = append(wanted, `"link":"`+link.Name()+`"`)
	}
	for _, text := range wanted {
		if !bytes.Contains(everything, []byte(text)) {
			t.Errorf("no fixture has %s", text)
		}
	}
}
