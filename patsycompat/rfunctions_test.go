package patsycompat_test

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// recordedSpellings returns the columns that testdata/spellings.R recorded, by formula.
func recordedSpellings() map[string][][]float64 {
	recorded := make(map[string][][]float64)
	text := string(check.Must(os.ReadFile("testdata/spellings.txt")))
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		formula, lines, _ := strings.Cut(paragraph, "\n")
		for line := range strings.Lines(lines) {
			var column []float64
			for field := range strings.FieldsSeq(line) {
				column = append(column, check.Must(strconv.ParseFloat(field, 64)))
			}
			recorded[formula] = append(recorded[formula], column)
		}
	}
	return recorded
}

func columnsOf(m *modelcols.Matrix) [][]float64 {
	columns := make([][]float64, len(m.Names()))
	for j := range columns {
		columns[j] = mat.Col(nil, j, m)
	}
	return columns
}

// R orders the predictors otherwise than patsy does, so they are compared as a set.
func TestSpellingsAreRs(t *testing.T) {
	data := check.Must(csvframe.ReadFile("testdata/spellings.csv"))
	for formula, want := range recordedSpellings() {
		response, predictors, err := patsycompat.DMatrices(formula, data)
		if err != nil {
			t.Errorf("%s: %v", formula, err)
			continue
		}
		responses := columnsOf(response)
		check.Close(t, formula, slices.Concat(responses...), slices.Concat(want[:len(responses)]...), 0)
		unmatched := columnsOf(predictors)
		for _, column := range want[len(responses):] {
			i := slices.IndexFunc(unmatched, func(got []float64) bool { return floats.EqualApprox(got, column, 1e-12) })
			if i < 0 {
				t.Errorf("%s lacks the column %v", formula, column)
				continue
			}
			unmatched = slices.Delete(unmatched, i, i+1)
		}
		if len(unmatched) > 0 {
			t.Errorf("%s has the further columns %v", formula, unmatched)
		}
		checkPrintsBack(t, patsycompat.Env{}, parse(formula), data)
	}
}

func TestCbindNamesEachResponse(t *testing.T) {
	if got := term.Terms(parse("cbind(dead, n-dead) ~ x").Response()); len(got) != 2 || term.Name(got[1]) != "n - dead" {
		t.Errorf("got %v", got)
	}
}

func TestRsConstantsCanStillBeColumns(t *testing.T) {
	var got []string
	for _, field := range term.Variables(parse("TRUE ~ I(x - FALSE) + log(T) + I(y == F) + I(Inf * pi) + I(a % in % b)")) {
		got = append(got, field.Name)
	}
	if want := []string{"TRUE", "x", "FALSE", "T", "y", "F", "Inf", "pi", "a", "in", "b"}; !slices.Equal(got, want) {
		t.Errorf("got the columns %q, want %q", got, want)
	}
}

func TestKeywordsAreTheirConstructors(t *testing.T) {
	x, a, b := term.Var("x"), term.Var("a"), term.Var("b")
	for _, c := range []struct {
		term      term.Term
		spellings []string
	}{
		{transform.Date(x, ""), []string{"date(x)"}},
		{transform.Year(x, "%d/%m/%Y"), []string{"year(x, format='%d/%m/%Y')", "year(x, '%d/%m/%Y')"}},
		{transform.Month(x, ""), []string{"month(x)"}},
		{transform.Weekday(x, ""), []string{"weekday(x)"}},
		{transform.Hour(x, ""), []string{"hour(x, None)"}},
		{transform.By(transform.Center(x), a), []string{"center(x, by=a)", "center(x, by=[a])"}},
		{transform.By(transform.Quantile(x, 0.25), a, b), []string{"quantile(x, .25, by=[a, b])", "percentile(x, 25, by=c(a, b))", "np.nanquantile(x, q=.25, by=a:b)"}},
		{transform.By(transform.Std(x, transform.DDOF(1)), a), []string{"std(x, ddof=1, by=a)", "sd(x, by=a)"}},
		{transform.By(transform.Standardize(x), a), []string{"scale(x, by=a)"}},
		{transform.Panel{By: []term.Term{a}}.Lag(x, 1), []string{"lag(x, by=a)"}},
		{transform.Panel{Time: b}.Lag(x, 1), []string{"lag(x, time=b)", "lead(x, -1, time=b)"}},
		{transform.Panel{By: []term.Term{a, x}, Time: b}.Lead(x, 2), []string{"lead(x, 2, time=b, by=c(a, x))"}},
		{transform.In(x, frame.Values(1, 2)...), []string{"np.isin(x, [1, 2])", "I(x %in% 1:2)"}},
		{transform.Cut(x, []float64{0, 0.1, 0.2, 0.3}, transform.CutDigits(4)), []string{"cut(x, seq(0, 0.3, 0.1), dig.lab=4)"}},
		{transform.CutInto(x, 2, transform.CutLabels("l", "h"), transform.CutRightOpen()), []string{"cut(x, 2, c('l', 'h'), right=FALSE)"}},
		{transform.AsNumeric(term.Relevel(a, frame.Text("z"))), []string{"as.numeric(relevel(a, 'z'))"}},
		{transform.Bind(x, a), []string{"cbind(x, a)"}},
	} {
		printed := check.Must(patsycompat.Format(c.term))
		if got := term.Terms(parse(printed))[1]; !term.Equal(got, c.term) {
			t.Errorf("%s reads back as another term", printed)
		}
		for _, spelling := range c.spellings {
			if got := term.Terms(parse(spelling))[1]; !term.Equal(term.Named("t", got), term.Named("t", c.term)) {
				t.Errorf("%s is not %s", spelling, printed)
			}
		}
	}
}

func TestHabitsFromRGetARemedy(t *testing.T) {
	for marked, remedy := range map[string]string{
		"d‹$›y ~ x":                           "x for data$x",
		"y ~ N*P + ‹Error›(block)":            "(1 | block)",
		"y ~ I(‹!›flag)":                      "I(~(x > 0))",
		"y ~ I(k %‹%› 2)":                     "written %",
		"y ~ ‹unclass›(a)":                    "as.numeric(factor(x))",
		"y ~ C(a, ‹contr.sum›)":               "Sum",
		"‹c›(1:3, 7) ~ x":                     "cbind(a, b)",
		"y ~ I(x - ‹x.mean›())":               "mean(...)",
		"y ~ ‹as.factr›(k)":                   `"as.factor"`,
		"y ~ ‹a %in% c('low', 'top')›":        "I(...)",
		"y ~ I(‹~k %in% c(1, 2)›)":            "~(x %in% values)",
		"y ~ log(‹x:z›)":                      "a*b",
		"y ~ factor(k, labels=‹c('a', 'b')›)": "labels",
		"y ~ cut(x, ‹seq(0, 1, -1)›)":         "sign",
		"y ~ cut(x, ‹seq(0, 0, 0)›)":          "other than zero",
		"y ~ cut(x, ‹quantile(x, .5)›)":       "constant",
		"y ~ center(x, by=‹'a'›)":             "without quotes",
		"y ~ lag(x, time=‹'t'›)":              "without quotes",
		"y ~ center(x, by=‹[]›)":              "empty",
		"y ~ mean(x, ‹a›)":                    "no more than 1",
		"y ~ log(x, ‹by›=a)":                  "keyword",
		"y ~ lag(x, ‹a›)":                     "by=a for the units, or time=a",
		"y ~ I((x > 0) == ‹T›)":               "write TRUE",
		"y ~ ifelse(x > 0, x, ‹NA›)":          "np.nan",
		"y ~ I(x * ‹pi›)":                     "np.pi",
		"y ~ log(‹(x > 0) == 'TRUE'›)":        "with a Boolean",
		"y ~ mean(x, ‹na.rm›=TRUE)":           "drop na.rm",
		"y ~ ‹ave›(x, a)":                     "mean(x, by=g)",
		"y ~ log(x, ‹2›)":                     "log2(x)",
		"y ~ log(x, ‹base›=3)":                "log(x)/log(base)",
		"y ~ I(k ‹%/%› 2)":                    "written //",
		"cbind(y, ‹1›) ~ x":                   "no column",
		"‹cbind()› ~ x":                       "argument",
	} {
		checkUnderlines(t, patsycompat.Env{}, marked, remedy)
	}
}
