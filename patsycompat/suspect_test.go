package patsycompat_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func slips() *frame.Frame {
	return check.Must(frame.New(
		frame.Bools("a", []bool{true, true, false, false}),
		frame.Bools("b", []bool{true, false, true, false}),
		frame.Floats("x", []float64{1, 2, 4, 8}),
		frame.Ints("k", []int{1, 2, 1, 2}),
		frame.Strings("iso", []string{"2021-02-27", "2021-02-28", "2021-03-01", "2021-03-02"}),
		frame.Strings("dmy", []string{"27/02/2021", "28/02/2021", "01/03/2021", "02/03/2021"}),
		frame.Strings("firm", []string{"Acme", "acme", "Acme", "acme"}),
		frame.Ints("quarter", []int{20203, 20204, 20211, 20212}),
		frame.Ints("ym", []int{202011, 202012, 202101, 202102}),
		frame.Ints("ymd", []int{20210130, 20210131, 20210201, 20210202}),
		frame.Ints("spring", []int{202103, 202104, 202105, 202106}),
		frame.Ints("june", []int{202006, 202106, 202206, 202306}),
	))
}

// checkWarns checks that a formula gives one warning, which has the words, or none if there are none.
func checkWarns(t *testing.T, formula term.Term, data frame.Source, words string) {
	t.Helper()
	warnings := check.Must(modelcols.Learn(formula, data)).Warnings()
	if words == "" && len(warnings) > 0 || words != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Message, words)) {
		t.Errorf("%s: got the warnings %q, want %q", term.Name(formula), warnings, words)
	}
}

func TestValidSlipsWarn(t *testing.T) {
	for formula, words := range map[string]string{
		"as.numeric(a+b)":         "as.numeric(a) + as.numeric(b)",
		"I(a+b) + I(a+b):x":       "as.numeric(a) + as.numeric(b)",
		"I((x>1)+(k>1)>=2)":       "as.numeric(x > 1) + as.numeric(k > 1)",
		"center(np.add(a, b))":    "adds Booleans",
		"I(a + b + x) ~ 1":        "adds Booleans",
		"I(x + a + b) + I(a | b)": "",
		"I(x > 2021-03-01)":       "date('2021-03-01')",
		"I(x - 2021/3/1)":         "date('2021/3/1')",
		"I(x > 2021-03)":          "date('2021-03')",
		"I(x > 2021 - 3 - 1)":     "",
		"I(x/2000/12/30)":         "",
		"I(dmy > '2021-03-01')":   `"01/03/2021"`,
		"I(iso <= '01/03/2021')":  `"01/03/2021"`,
		"I(dmy > lag(dmy))":       "date(...)",
		"I(iso > '2021-03-01')":   "",
		"I(firm > 'B')":           "",
		"center(x, by=firm)":      `"Acme" and "acme"`,
		"lag(x, by=firm)":         `"Acme" and "acme"`,
		"mean(x, by=[k, firm])":   `"Acme" and "acme"`,
	} {
		checkWarns(t, parse(formula), slips(), words)
	}
	grouped := term.Auxiliary("cluster", term.Group(term.Var("k"), term.Var("firm")))
	checkWarns(t, grouped, slips(), `"Acme" and "acme"`)
}

func TestTooManyDatesToCheckWarn(t *testing.T) {
	days := make([]string, limits.ProfileLevels+1)
	for i := range days {
		days[i] = fmt.Sprintf("01/02/%d", 1000+i)
	}
	checkWarns(t, parse("I(d > '2021-03-01')"), check.Must(frame.New(frame.Strings("d", days))), "only if every date")
}

func TestSlipsThatAreRefused(t *testing.T) {
	for formula, words := range map[string]string{
		"I(date(iso) > 2021-03-01)": "date('2021-03-01')",
		"I(date(iso) - 2021-03-01)": "date('2021-03-01')",
		"I(date(iso) > 20210301)":   "date('20210301')",
		"center(x, by=k+ym)":        "by=[k, ym]",
		"lag(x, by=firm+iso)":       "by=[firm, iso]",
		"mean(x, by=[a, k*ym])":     "by=[k, ym]",
		"lag(x, time=quarter)":      "time=4*(quarter//10) + quarter%10",
		"lag(x, time=ym)":           "time=12*(ym//100) + ym%100",
		"lead(x, by=k, time=ymd)":   "time=date(ymd)",
	} {
		_, err := patsycompat.DMatrix(formula, slips())
		check.Mentions(t, err, words)
	}
}

func TestTheRemediesWork(t *testing.T) {
	for formula, want := range map[string][]float64{
		"I(as.numeric(a) + as.numeric(b))":           {2, 1, 1, 0},
		"as.numeric(date(dmy) > date('2021-03-01'))": {0, 0, 0, 1},
		"I(date(iso) - date('20210301'))":            {-2, -1, 0, 1},
		"center(x, by=I(k+a))":                       {-3.5, 0, 0, 3.5},
		"center(x, by=k*2)":                          {-1.5, -3, 1.5, 3},
		"lag(x, time=4*(quarter//10) + quarter%10)":  {1, 2, 4},
		"lag(x, time=12*(ym//100) + ym%100)":         {1, 2, 4},
		"lag(x, time=date(ymd))":                     {1, 2, 4},
		"lag(x, time=ym - 202011)":                   {1, 4},
		"lag(x, time=spring)":                        {1, 2, 4},
		"lag(x, 100, time=june)":                     {1, 2, 4},
	} {
		m := check.Must(patsycompat.DMatrix("0 + "+formula, slips()))
		check.Close(t, formula, m.RawMatrix().Data, want, 0)
	}
}

func TestArithmeticInByPrintsBack(t *testing.T) {
	sum := transform.Add(term.Var("k"), term.Var("a"))
	centred := transform.By(transform.Center(term.Var("x")), sum)
	lagged := transform.Panel{By: []term.Term{sum}}.Lag(term.Var("x"), 1)
	const want = "1 + center(x, by=I(k + a)) + lag(x, 1, by=I(k + a))"
	if got := check.Must(patsycompat.Format(term.Sum(term.Const(1), centred, lagged))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestADateWithADecimalMarkIsReadAsWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "months.csv")
	if err := os.WriteFile(path, []byte("d,x\n2021.09,1\n2021.10,2\n2021.11,3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file := check.Must(csvframe.Open(path))
	m := check.Must(patsycompat.DMatrix("0 + month(d, '%Y.%m')", file))
	check.Close(t, "months", m.RawMatrix().Data, []float64{9, 10, 11}, 0)

	_, err := patsycompat.DMatrix("month(d, '%Y.%m') + log(d)", file)
	check.Mentions(t, err, "must be text")
	_, err = patsycompat.DMatrix("month(d, '%Y.%m')", check.Must(frame.New(frame.Floats("d", []float64{2021.10}))))
	check.Mentions(t, err, "must be text")
}
