package constraint_test

import (
	"fmt"
	"log"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/internal/testkit/check"
)

var names = []string{"x", "x1", "(Intercept)", "a: b & x", "I(x - 1)", "a[T.-1]:x"}

// rows gives each constraint's weights and then its constant.
func rows(c *constraint.Linear) (values []float64) {
	for i, constant := range c.Constants() {
		values = append(values, c.Matrix().RawRowView(i)...)
		values = append(values, constant)
	}
	return values
}

func TestParse(t *testing.T) {
	for text, want := range map[string][]float64{
		"x":                          {1, 0, 0, 0, 0, 0, 0},
		"2 * x = (x1 + 2*x) / 4 + 1": {1.5, -0.25, 0, 0, 0, 0, 1},
		"x = x1 = 3":                 {1, -1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 3},
		"-x*2*3, 1e1 == --x1":        {-6, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, -10},
		"((Intercept)) - a: b & x":   {0, 0, 1, -1, 0, 0, 0},
		"I(x - 1)-a[T.-1]:x = -.5":   {0, 0, 0, 0, 1, -1, -0.5},
	} {
		check.Close(t, text, rows(check.Must(constraint.Parse(names, text))), want, 0)
	}
}

func TestEveryFormAgrees(t *testing.T) {
	want := []float64{1, 0, 0, 0, 1, 10}
	for _, c := range []*constraint.Linear{
		check.Must(constraint.Parse(names[:2], "x", "x1 = 10")),
		check.Must(constraint.FromMap(names[:2], map[string]float64{"x1": 10, "x": 0})),
		check.Must(constraint.FromMap(names[:2], map[int]float64{1: 10, 0: 0})),
		check.Must(constraint.New(names[:2], mat.NewDiagDense(2, []float64{1, 1}), []float64{0, 10})),
	} {
		check.Close(t, "constraint", rows(c), want, 0)
	}
}

func TestErrors(t *testing.T) {
	for text, word := range map[string]string{
		"": "expected a coefficient", "x *": "expected a coefficient", "x x1": "expected an operator", "(x": "not closed",
		"x * x1": "not linear", "1 / x": "not linear", "x / 0": "zero", "x = x": "no coefficient", "1e999 * x": "finite",
		"x12": `"x1"`, "a[T.1]:x = 0": `"a[T.-1]:x"`, "x:x1": `unknown coefficient "x:x1"`, strings.Repeat("(", 1000): "limit",
	} {
		_, err := constraint.Parse(names, text)
		check.Mentions(t, err, word)
	}
	_, err := constraint.FromMap(names, map[int]float64{6: 0})
	check.Mentions(t, err, `"6"`)
	_, err = constraint.New(names, mat.NewDense(1, 2, nil), nil)
	check.Mentions(t, err, "1×2")
}

// FuzzParse holds that whatever parses is finite, and parses again when written out.
func FuzzParse(f *testing.F) {
	f.Add("2 * x = (x1 + 2*x) / 4 + 1, I(x - 1) = -(Intercept) = 1e3")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := constraint.Parse(names, text)
		if err != nil {
			return
		}
		var written []string
		for i, constant := range c.Constants() {
			var terms []string
			for j, weight := range c.Matrix().RawRowView(i) {
				terms = append(terms, fmt.Sprintf("%v * %s", weight, names[j]))
			}
			written = append(written, fmt.Sprintf("%s = %v", strings.Join(terms, " + "), constant))
		}
		check.Close(t, text, rows(check.Must(constraint.Parse(names, written...))), rows(c), 0)
	})
}

func ExampleParse() {
	c, err := constraint.Parse([]string{"Intercept", "a[T.b]", "x"}, "a[T.b] = 2*x + 1, Intercept")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Matrix().RawRowView(0), c.Matrix().RawRowView(1), c.Constants())
	// Output: [0 1 -2] [1 0 0] [1 0]
}
