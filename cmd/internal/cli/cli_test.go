package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/xml"
	"image/png"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const points = "y,x,g\n1,1,a\n3,2,b\nNA,9,a\n2,3,a\n6,4,b\n"

type outcome struct {
	status         int
	stdout, stderr string
}

func termwise(ctx context.Context, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	c := &console{ctx: ctx, stdin: strings.NewReader(stdin), stdout: &stdout, stderr: &stderr}
	status := c.run(args)
	return outcome{status, stdout.String(), stderr.String()}
}

// on runs the command with the given standard input.
func on(t *testing.T, stdin string, args ...string) outcome {
	return termwise(t.Context(), stdin, args...)
}

// mentions fails unless text has each of the parts.
func mentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %q", part, text)
		}
	}
}

// decoded returns the JSON of a run that succeeded.
func decoded[T any](t *testing.T, o outcome) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(o.stdout), &v); err != nil || o.status != 0 {
		t.Fatalf("%v: %+v", err, o)
	}
	return v
}

// The figures are those of R's lm.
func TestMainJob(t *testing.T) {
	o := on(t, "", "fit", "body_mass_g ~ species*sex + flipper_length_mm", "../../../examples/penguins.csv")
	mentions(t, strings.Join(strings.Fields(o.stdout), " "),
		"flipper_length_mm 20.4861 2.80964 7.29 2.34e-12 14.9588 26.0134", "333 (11 dropped", "R² 0.8750")
}

func TestMatrixFormats(t *testing.T) {
	for format, want := range map[string]string{
		"table": "row  y  g[a]  g[b]  offset()\n  1  1     1     0         1\n  2  3     0     1         2\n  4  2     1     0         3\n  5  6     0     1         4\n",
		"csv":   "y,g[a],g[b],offset()\n1,1,0,1\n3,0,1,2\n2,1,0,3\n6,0,1,4\n",
		"json": `{"predictors":{"columns":["g[a]","g[b]"],"terms":["g"],"values":[[1,0],[0,1],[1,0],[0,1]]},` +
			`"response":{"columns":["y"],"terms":["y"],"values":[[1],[3],[2],[6]]},"rows":[0,1,3,4],"offset":[1,2,3,4]}`,
	} {
		o := on(t, points, "matrix", "--format", format, "y ~ 0 + g + offset(x)", "-")
		if format == "json" {
			o.stdout = strings.Join(strings.Fields(o.stdout), "")
		}
		if o.stdout != want || !strings.Contains(o.stderr, "1 of 5 rows") {
			t.Errorf("%s: got %+v, want %q", format, o, want)
		}
	}
}

func TestSavedDesignsAndModels(t *testing.T) {
	t.Chdir(t.TempDir())
	on(t, points, "matrix", "--save", "design.json", "y ~ 0 + center(x)", "-")
	if o := on(t, "x\n4.8\n", "matrix", "--design", "design.json", "--format", "csv", "-"); o.stdout != "center(x)\n1\n" {
		t.Errorf("got %+v", o)
	}
	on(t, points, "fit", "--save", "model.json", "y ~ g", "-")
	got := decoded[map[string][]*float64](t, on(t, "g\nb\nc\n",
		"predict", "model.json", "--format", "json", "--unseen", "missing", "--interval", "confidence", "-"))
	// The pooled variance is 2.5, and t has 2 degrees of freedom.
	margin := math.Sqrt(2*0.95*0.95/(1-0.95*0.95)) * math.Sqrt(2.5/2)
	first := []float64{*got["prediction"][0], *got["lower"][0], *got["upper"][0]}
	check.Close(t, "prediction", first, []float64{4.5, 4.5 - margin, 4.5 + margin}, 1e-12)
	if got["prediction"][1] != nil {
		t.Error("an unseen level has a prediction")
	}
}

func TestThreeTestsOfOneTermAgree(t *testing.T) {
	type test struct{ F float64 }
	fitted := decoded[struct {
		ANOVA map[string]test
		Test  test
	}](t, on(t, points, "fit", "--format", "json", "--anova", "2", "--test", "g[T.b]", "y ~ g", "-"))
	compared := decoded[struct{ Models []test }](t, on(t, points, "compare", "--format", "json", "y ~ 1", "y ~ g", "-"))
	statistics := []float64{fitted.ANOVA["g"].F, fitted.Test.F, compared.Models[1].F}
	check.Close(t, "F", statistics, []float64{3.6, 3.6, 3.6}, 1e-12)
}

func TestFlagsStandAnywhere(t *testing.T) {
	o := on(t, "y,x\n1,1\n-999,2\n3,3\n", "matrix", "-1 + y", "--missing", "-999", "-", "--format", "csv", "-o", "-")
	if o.stdout != "y\n1\n3\n" {
		t.Errorf("got %+v", o)
	}
	o = on(t, points, "compare", "y ~ 1", "y ~ g", "--format", "json", "y ~ g + x", "-")
	if got := decoded[struct{ Models []struct{ DOF int } }](t, o); len(got.Models) != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestPredictionsLineUpWithTheFile(t *testing.T) {
	t.Chdir(t.TempDir())
	on(t, points, "fit", "--save", "model.json", "y ~ 0 + offset(x)", "-")
	const gappy = "x,z\n1,0\n,\n3,0\n"
	mentions(t, on(t, gappy, "predict", "model.json", "-").stderr, "line 3", "--keep-empty-rows")

	o := on(t, gappy, "predict", "model.json", "-", "--keep-empty-rows", "-o", "out.csv")
	if got := string(check.Must(os.ReadFile("out.csv"))); got != "prediction\n1\nNA\n3\n" || o.stderr != "" {
		t.Errorf("got %q and %+v", got, o)
	}
}

func TestDesignWithoutItsResponse(t *testing.T) {
	t.Chdir(t.TempDir())
	on(t, points, "matrix", "--save", "design.json", "y ~ 0 + x", "-")
	if o := on(t, "y,x\n,7\n", "matrix", "--design", "design.json", "--no-response", "--format", "csv", "-"); o.stdout != "x\n7\n" {
		t.Errorf("got %+v", o)
	}
}

func TestCompareOnTheSameRows(t *testing.T) {
	const gappy = "y,g\n1,a\n3,a\n5,b\n7,b\n100,NA\n"
	mentions(t, on(t, gappy, "compare", "y ~ 1", "y ~ .", "-").stderr, "--same-rows")

	o := on(t, gappy, "compare", "--same-rows", "--format", "json", "y ~ 1", "y ~ .", "-")
	models := decoded[struct{ Models []struct{ Deviance float64 } }](t, o).Models
	check.Close(t, "deviances", []float64{models[0].Deviance, models[1].Deviance}, []float64{20, 4}, 1e-12)
}

func TestExplain(t *testing.T) {
	o := on(t, points, "explain", "0 + g + g:center(x)", "-")
	mentions(t, o.stdout,
		"levels: 'a', 'b'", "full rank, since no earlier column spans Intercept", `learned {"mean":[3.8]`)
}

func TestARepeatedFlagIsNotDroppedInSilence(t *testing.T) {
	o := on(t, points, "fit", "--weights", "y", "--weights", "x", "--test", "x", "--test", "Intercept", "y ~ x", "-")
	if want := "termwise: warning: --weights takes one value, but was given several; the last is used\n"; o.stderr != want {
		t.Errorf("got %q, want %q", o.stderr, want)
	}
}

func TestThePlainBuildSaysHowToReadParquet(t *testing.T) {
	t.Chdir(t.TempDir())
	check.Must(0, os.WriteFile("data.parquet", []byte("PAR1\x15\x04"), 0o666))
	mentions(t, on(t, "", "matrix", "x", "data.parquet").stderr, "a Parquet file", installColumnar)
	mentions(t, on(t, "", "matrix", "x", ".").stderr, "a directory", installColumnar)
}

func TestFailures(t *testing.T) {
	t.Chdir(t.TempDir())
	check.Must(0, os.WriteFile("data.csv", []byte(points), 0o666))
	for _, c := range []struct {
		stdin  string
		args   []string
		status int
		word   string
	}{
		{points, []string{"fit", "y ~ xx", "-"}, badInput, "^^"},
		{points, []string{"fit", "--family", "normal", "y ~ x", "-"}, badUsage, "gaussian, binomial"},
		{points, []string{"fit", "--anova", "4", "y ~ x", "-"}, badUsage, "1, 2 or 3"},
		{points, []string{"matrix", "--kind", "x", "x", "-"}, badInput, "COLUMN=KIND"},
		{points, []string{"matrix", "bs(x, df=3, upper_bound=5)", "-"}, badInput, "row 3"},
		{"x\n1\n2\n3\noops\n", []string{"matrix", "x", "-"}, badInput, "--missing"},
		{points, []string{"matrix", "--max-cells", "9000", "C(x, levels=range(5000))", "-"}, badInput, "--max-cells"},
		{"", []string{"matrix", "x", "absent.csv"}, badInput, "absent.csv"},
		{"", []string{"predict", "data.csv", "data.csv"}, badInput, "not a saved"},
		{"", []string{"fit", "--save", "./data.csv", "y ~ x", "data.csv"}, badInput, "lose its contents"},
		{"", []string{"fit", "--plot", "fit.jpg", "y ~ x", "data.csv"}, badUsage, ".svg or .png"},
		{"", []string{"matrix", "x"}, badUsage, "FORMULA DATA"},
		{"", []string{"fti"}, badUsage, `"fit"`},
	} {
		if o := on(t, c.stdin, c.args...); o.status != c.status || o.stdout != "" || !strings.Contains(o.stderr, c.word) {
			t.Errorf("%q: got %+v, want status %d and %q", c.args, o, c.status, c.word)
		}
	}
}

func TestInterruptionLeavesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	err := (&console{ctx: ctx}).emit("out.csv", func(w io.Writer) error {
		cancel()
		_, err := w.Write(make([]byte, 1<<20))
		return err
	})
	o := termwise(ctx, points, "matrix", "-o", "out.csv", "x", "-")
	if files := check.Must(os.ReadDir(".")); err == nil || o.status != interrupted || len(files) > 0 {
		t.Errorf("got %v, %+v and the files %v", err, o, files)
	}
}

func TestLargeOutputIsSpooledWhole(t *testing.T) {
	var stdout bytes.Buffer
	want := bytes.Repeat([]byte("0123456789"), 1<<20)
	c := &console{ctx: t.Context(), stdout: &stdout}
	defer c.close()
	err := c.emit("", func(w io.Writer) error {
		_, err := io.Copy(w, io.LimitReader(bytes.NewReader(want), int64(len(want))))
		return err
	})
	if err != nil || !bytes.Equal(stdout.Bytes(), want) {
		t.Errorf("got %d bytes and %v", stdout.Len(), err)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	t.Chdir(t.TempDir())
	const data = "y,=g\n1,a\n2,a\n3,<b>&\x1b[2J\n5,<b>&\x1b[2J\n"
	table := on(t, data, "fit", "--plot", "fit.svg", "y ~ 0 + .", "-")
	if table.status != 0 || strings.Contains(table.stdout, "\x1b") {
		t.Errorf("got %+v", table)
	}
	if o := on(t, data, "fit", "--format", "csv", "--plot", "fit.png", "y ~ 0 + .", "-"); !strings.Contains(o.stdout, "\n'=g[a],") {
		t.Errorf("got %+v", o)
	}
	var terminal strings.Builder
	if err := copySafely(&terminal, strings.NewReader("a,\x1b[2J\n1,2\n")); err != nil || terminal.String() != `a,\x1b[2J`+"\n1,2\n" {
		t.Errorf("a terminal gets %q and %v", terminal.String(), err)
	}
	var picture struct {
		Labels []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(check.Must(os.ReadFile("fit.svg")), &picture); err != nil || !slices.Contains(picture.Labels, `=g[<b>&\x1b[2J]`) {
		t.Errorf("got the labels %q and %v", picture.Labels, err)
	}
	if _, err := png.Decode(bytes.NewReader(check.Must(os.ReadFile("fit.png")))); err != nil {
		t.Error(err)
	}
}
