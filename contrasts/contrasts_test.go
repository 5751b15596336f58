package contrasts_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

var fourLevels = frame.Values("a", "b", "c", "d")

func cells(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

func TestCodingsArePatsys(t *testing.T) {
	a, b, k := term.Var("a"), term.Var("b"), term.Var("k")
	last := contrasts.ByPosition(-1)
	for record, factor := range map[string]term.Term{
		"C(a, Treatment)":           term.C(a, contrasts.Dummy{}),
		"C(a, Treatment('mid'))":    term.C(a, contrasts.Dummy{Base: contrasts.ByValue(frame.Text("mid"))}),
		"C(k, Treatment(5))":        term.C(k, contrasts.Dummy{Base: contrasts.ByValue(frame.Float(5))}),
		"C(k, Treatment(-1))":       term.C(k, contrasts.Dummy{Base: last}),
		"C(k, Sum)":                 term.C(k, contrasts.Effects{Base: last}),
		"C(k, Sum(0))":              term.C(k, contrasts.Effects{}),
		"C(k, Helmert)":             term.C(k, contrasts.Helmert{}),
		"C(k, Diff)":                term.C(k, contrasts.SeqDiff{}),
		"C(k, Poly)":                term.C(k, contrasts.Poly{}),
		"C(k, Poly([1, 2, 5, 10]))": term.C(k, contrasts.Poly{Scores: []float64{1, 2, 5, 10}}),
		"C(k, Simple)":              term.C(k, contrasts.Simple{}),

		"C(a, [[1, 2], [3, 4], [5, 7]])":              term.C(a, contrasts.Explicit{Rows: [][]float64{{1, 2}, {3, 4}, {5, 7}}}),
		"C(b, ContrastMatrix([[-1], [1]], ['[up]']))": term.C(b, contrasts.Explicit{Rows: [][]float64{{-1}, {1}}, Labels: contrasts.Labels("up")}),
		"C(a, Sum, levels=['top', 'low', 'mid'])":     term.C(a, contrasts.Listed{Coding: contrasts.Effects{Base: last}, Levels: frame.Values("top", "low", "mid")}),
	} {
		for prefix, constant := range map[string]float64{"": 1, "0 + ": 0} {
			f := term.Formula(nil, term.Sum(term.Const(constant), term.Named(record, factor))).WithConvention(term.Patsy)
			got := reference.CheckMatrix(t, prefix+record, f)
			if want := reference.Names(prefix + record); !slices.Equal(got, want) {
				t.Errorf("got the columns %q, want %q", got, want)
			}
		}
	}
}

func TestCodingsAreRs(t *testing.T) {
	twelve := frame.Values(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)
	check.Close(t, "poly", cells(check.Must(contrasts.Reduced(contrasts.Poly{}, twelve))), reference.Numbers("contr.poly(12)", "values"), 1e-11)
	differences := contrasts.Hypothesis{Rows: [][]float64{{-1, 1, 0, 0}, {0, -1, 1, 0}, {0, 0, -1, 1}}}
	for _, coding := range []contrasts.Coding{contrasts.SeqDiff{}, differences} {
		check.Close(t, contrasts.Name(coding), cells(check.Must(contrasts.Reduced(coding, fourLevels))), reference.Numbers("contr.sdif(4)", "values"), 1e-14)
	}
}

// integers returns the levels from 0 up to n.
func integers(n int) []frame.Value {
	levels := make([]frame.Value, n)
	for i := range levels {
		levels[i] = frame.Int(int64(i))
	}
	return levels
}

// With scores such as the doses of a dilution series, nearly all of each new
// column cancels, and one sweep of orthogonalization leaves mostly rounding.
func TestPolyStaysOrthonormal(t *testing.T) {
	doubling := make([]float64, 16)
	for i := range doubling {
		doubling[i] = math.Ldexp(1, i)
	}
	for k, coding := range map[int]contrasts.Poly{120: {}, len(doubling): {Scores: doubling}} {
		m := check.Must(contrasts.Full(coding, integers(k)))
		var product mat.Dense
		product.Mul(m.T(), m)
		squaredNorms := slices.Repeat([]float64{1}, k)
		squaredNorms[0] = float64(k) // the constant is a column of ones
		if !mat.EqualApprox(&product, mat.NewDiagDense(k, squaredNorms), 1e-13) {
			t.Errorf("the columns for %d levels are not orthonormal", k)
		}
	}
}

func TestHypothesisMatrix(t *testing.T) {
	const third = 1.0 / 3
	middle := contrasts.ByPosition(1)
	for _, c := range []struct {
		coding contrasts.Coding
		want   []float64
	}{
		{contrasts.Dummy{}, []float64{1, 0, 0, -1, 1, 0, -1, 0, 1}},
		{contrasts.FullDummy{}, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}},
		{contrasts.Effects{}, []float64{third, third, third, -third, 2 * third, -third, -third, -third, 2 * third}},
		{contrasts.Simple{Base: middle}, []float64{third, third, third, 1, -1, 0, 0, -1, 1}},
		{contrasts.Helmert{Base: middle}, []float64{third, third, third, 0.5, -0.5, 0, -third / 2, -third / 2, third}},
		{contrasts.Hypothesis{Rows: [][]float64{{1, 1, -2}}}, []float64{third, third, third, 1, 1, -2}},
	} {
		got := check.Must(contrasts.HypothesisMatrix(check.Must(contrasts.Reduced(c.coding, fourLevels[:3]))))
		check.Close(t, contrasts.Name(c.coding), cells(got), c.want, 1e-14)
	}
}

func TestBadCodings(t *testing.T) {
	many := integers(5000)
	for _, c := range []struct {
		coding contrasts.Coding
		levels []frame.Value
		word   string
	}{
		{nil, nil, "at least one level"},
		{nil, []frame.Value{frame.Int(2), frame.Int(1), frame.Float(2)}, "repeated level"},
		{nil, []frame.Value{frame.Int(2), {}}, "missing"},
		{contrasts.Dummy{Base: contrasts.ByPosition(-5)}, fourLevels, "position -5"},
		{contrasts.Effects{Base: contrasts.ByValue(frame.Text("e"))}, fourLevels, `unknown level "e"`},
		{contrasts.Dummy{Base: contrasts.ByValue(frame.Text("1"))}, many, "is text"},
		{contrasts.Poly{Scores: []float64{1, 2, 2, 3}}, fourLevels, "distinct"},
		{contrasts.Poly{Scores: []float64{1, 2}}, fourLevels, "2 scores"},
		{contrasts.Explicit{Rows: [][]float64{{1}, {1, 2}}}, fourLevels[:2], "row 2"},
		{contrasts.Explicit{Rows: [][]float64{{1}, {math.NaN()}}}, fourLevels[:2], "finite"},
		{contrasts.Explicit{Rows: [][]float64{{1}, {2}}, Labels: contrasts.Labels("p", "q")}, fourLevels[:2], "2 labels"},
		{contrasts.Hypothesis{Rows: [][]float64{{1, 0, 0}}}, fourLevels[:3], "sum to zero"},
		{contrasts.Hypothesis{Rows: [][]float64{{1, -1, 0}, {2, -2, 0}}}, fourLevels[:3], "independent"},
		{contrasts.Listed{Levels: frame.Values("b", "a")}, fourLevels[:2], "is for the levels"},
		{contrasts.Helmert{}, many, "limit"},
		{contrasts.Poly{}, many, "limit"},
	} {
		_, err := contrasts.Reduced(c.coding, c.levels)
		check.Mentions(t, err, c.word)
	}
}
