package fit_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func clusterBy(names ...string) (opts []fit.Option) {
	for _, name := range names {
		opts = append(opts, fit.Cluster(term.Var(name)))
	}
	return opts
}

func covOf(m *fit.Regression) []float64 { return mat.DenseCopyOf(m.Cov()).RawMatrix().Data }

func TestClustersInSeveralWays(t *testing.T) {
	a, b, k := term.Var("a"), term.Var("b"), term.Var("k")
	for _, c := range []struct {
		record   string
		model    *fit.Regression
		dof      float64
		warnings []diag.WarningKind
	}{
		{"three ways", ols("y ~ x", clusterBy("k", "n", "events")...), 3, nil},
		{"combination and way", ols("y ~ x", fit.Cluster(term.Sum(term.Interact(a, b), k))), 3, []diag.WarningKind{diag.Repaired}},
		{"two ways", ols("y ~ x", append(clusterBy("k", "n"), weights("w"))...), 3, []diag.WarningKind{diag.Repaired}},
		{"repaired", ols("y ~ a + x + z", clusterBy("b", "k")...), 1, []diag.WarningKind{diag.Repaired, diag.FewClusters}},
	} {
		check.CloseRatio(t, c.record, covOf(c.model), recorded(c.record), 1e-9)
		dof, warnings := c.model.CoefTable(0.95).DOF, warningKinds(c.model.Warnings())
		if dof != c.dof || !slices.Equal(warnings, c.warnings) {
			t.Errorf("%s: there are %v degrees of freedom, and the warnings %v", c.record, dof, warnings)
		}
	}
}

func TestAWayThatAnotherNestsChangesNothing(t *testing.T) {
	k := term.Var("k")
	want := covOf(ols("y ~ x", fit.Cluster(k)))
	for _, other := range []term.Term{k, term.Interact(k, term.Var("a")), nil} {
		m := ols("y ~ x", fit.Cluster(other), fit.Cluster(k))
		check.CloseRatio(t, fmt.Sprint(other), covOf(m), want, 1e-12)
	}
}

func TestClusterTermsWrittenInTheFormula(t *testing.T) {
	k, n := term.Var("k"), term.Var("n")
	written := term.Auxiliary(fit.ClusterRole, term.C(k, nil), term.C(n, nil))
	m := check.Must(fit.OLS(term.Formula(term.Var("y"), term.Sum(term.Var("x"), written)), reference.Table()))
	check.CloseRatio(t, "cov", covOf(m), covOf(ols("y ~ x", fit.Cluster(term.Interact(k, n)))), 1e-12)
}

func TestAClusterWithNoWeightDoesNotCount(t *testing.T) {
	const observed = "y,x,g,w 1,1,a,1 3,2,a,2 2,3,b,1 6,4,b,1 4,6,c,3"
	errorsOf := func(table string) []float64 {
		m := check.Must(fit.OLS(parse("y ~ x"), csv(table), weights("w"), fit.Cluster(term.Var("g"))))
		return append(m.StdErr(), m.CoefTable(0.95).DOF)
	}
	check.CloseRatio(t, "errors", errorsOf(observed+" 9,1,d,0"), errorsOf(observed), 1e-12)
}

func TestBadClusters(t *testing.T) {
	for word, opts := range map[string][]fit.Option{
		"limit":      clusterBy("a", "b", "c", "k", "n", "events", "wins"),
		"2 clusters": {fit.Cluster(term.Var("k")), fit.Cluster(transform.IsNaN(term.Var("y")))},
		"grouped":    {fit.Cluster(term.Const(1))},
	} {
		_, err := fit.OLS(parse("y ~ x"), reference.Table(), opts...)
		check.Mentions(t, err, word)
	}
}

func TestAFrameHasClustersAndItsModelDoesNot(t *testing.T) {
	data := csv("y,g,h 1,secret,1 2,b,1 3,NA,2 4,b,2")
	mf := check.Must(fit.NewFrame(parse("y ~ 1"), data, nil, clusterBy("g", "h")...))
	if got := fmt.Sprint(check.Must(mf.SparseMatrices()).Clusters); got != "[[1 0 0] [0 0 1]]" {
		t.Errorf("the clusters are %s", got)
	}
	m := check.Must(fit.NewModel(mf, fit.Estimate{Coef: []float64{1}}))
	if bytes.Contains(check.Must(json.Marshal(m)), []byte("secret")) {
		t.Error("the clusters are saved")
	}
	again := check.Must(check.Must(fit.FrameOf(reloaded(m).Design(), data, nil)).Matrices())
	if !slices.Equal(again.Rows(), []int{0, 1, 3}) {
		t.Errorf("the model's rows are %v", again.Rows())
	}
}

// wideTable has factors of 60 and 12 levels, clusters that cross them, and a
// Unix time, which is nearly collinear with the intercept.
func wideTable() *frame.Frame {
	const n = 1500
	random := rand.New(rand.NewPCG(1, 2))
	y, x, time, w := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	g, h, many, few := make([]int, n), make([]int, n), make([]int, n), make([]int, n)
	for i := range n {
		g[i], h[i] = i%60, random.IntN(12)
		many[i], few[i] = random.IntN(900), random.IntN(100)
		x[i] = float64(random.IntN(1000))
		time[i] = 1.7e9 + x[i]
		w[i] = float64(1 + random.IntN(3))
		y[i] = float64(random.IntN(5 + h[i]))
	}
	return check.Must(frame.New(
		frame.Floats("y", y), frame.Floats("x", x), frame.Floats("time", time), frame.Floats("w", w),
		frame.Ints("g", g), frame.Ints("h", h), frame.Ints("many", many), frame.Ints("few", few),
	))
}

// asNumbers returns the table with a formula's columns as plain numbers, and the formula for those.
func asNumbers(formula string, data *frame.Frame) (term.FormulaTerm, *frame.Frame) {
	x := check.Must(patsycompat.DMatrix(formula, data))
	terms := []term.Term{term.Const(0)}
	var columns []frame.Column
	for _, name := range data.Names() {
		columns = append(columns, check.Must(data.Column(name)))
	}
	for j := range x.Names() {
		name := fmt.Sprint("column", j)
		terms = append(terms, term.Var(name))
		columns = append(columns, frame.Floats(name, mat.Col(nil, j, x)))
	}
	return term.Formula(term.Var("y"), term.Sum(terms...)), check.Must(frame.New(columns...))
}

// Whatever is computed for a row is the same whether its factors are factors or
// plain columns, and whether its time has a far origin or none.
func TestSparseRowsGiveWhatDenseRowsDo(t *testing.T) {
	data := wideTable()
	byRow := func(f term.FormulaTerm, data *frame.Frame, opts []fit.Option) []float64 {
		m := check.Must(fit.OLS(f, data, append(opts, weights("w"))...))
		d := check.Must(m.Diagnose(data))
		return slices.Concat(check.Must(m.Predict(data, fit.StdErrs())).StdErr, d.Leverage)
	}
	for _, c := range []struct {
		terms string
		opts  []fit.Option
	}{
		{"C(g, Sum) + C(h) + time", nil},
		{"C(g) + C(h)*time", []fit.Option{fit.Robust(fit.HC3)}},
		{"C(g) + C(h) + time", clusterBy("many")},
		{"C(g) + C(h) + time", clusterBy("few")},
		{"C(g) + x", clusterBy("many", "few")},
	} {
		plain, numbers := asNumbers(strings.ReplaceAll(c.terms, "time", "x"), data)
		check.CloseRatio(t, c.terms, byRow(parse("y ~ "+c.terms), data, c.opts), byRow(plain, numbers, c.opts), 1e-7)
	}
}
