package proptest

import (
	"cmp"
	"math"
	"slices"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// seeded returns n draws, as a suite makes them.
func seeded[T any](n int, draw func(*rapid.T) T) []T {
	return mapped(upTo(n), func(i int) T { return rapid.Custom(draw).Example(i) })
}

func variables(fields []frame.Field) *rapid.Generator[term.Term] {
	return rapid.Map(rapid.SampledFrom(fields), func(f frame.Field) term.Term { return term.Var(f.Name) })
}

func TestAlgebraOfGeneratedTerms(t *testing.T) {
	for _, terms := range seeded(300, func(t *rapid.T) []term.Term {
		return rapid.SliceOfN(Term(Factor(Fields().Draw(t, "fields"))), 3, 3).Draw(t, "terms")
	}) {
		if err := algebraHolds(terms[0], terms[1], terms[2]); err != nil {
			t.Fatal(err)
		}
	}
}

func TestPrintThenParseGivesAnEqualFormula(t *testing.T) {
	formulas := seeded(300, func(t *rapid.T) term.FormulaTerm {
		fields := Fields().Draw(t, "fields")
		if rapid.Bool().Draw(t, "parsed") {
			return must(patsycompat.Parse(FormulaString(fields).Draw(t, "string")))
		}
		return term.Formula(term.Var(fields[0].Name), term.Sum(term.Const(0), Term(variables(fields)).Draw(t, "term")))
	})
	for _, f := range formulas {
		if again := must(patsycompat.Parse(must(patsycompat.Format(f)))); !gocmp.Equal(again, f, EquateTerms()) {
			t.Fatalf("%s comes back as %s", term.Name(f), term.Name(again))
		}
	}
}

func TestPipelineOnGeneratedFormulas(t *testing.T) {
	run(t, newSettings([]Option{Cases(250), Env(patsycompat.Env{})}), rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		f := Formula(fields).Draw(t, "formula")
		if rapid.Bool().Draw(t, "parsed") {
			f = must(patsycompat.Parse(FormulaString(fields).Draw(t, "string")))
		}
		return trial{f, Table(fields).Draw(t, "table"), rapid.IntRange(0, 999).Draw(t, "seed")}
	}), pipelineLaws...)
}

func TestAnySetOfTermsHasFullRankAndTheSpanOfOneHot(t *testing.T) {
	run(t, newSettings([]Option{Cases(400)}), rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		factors := mapped(fields, func(f frame.Field) term.Term {
			if f.Kind.IsNumber() {
				return term.Var(f.Name)
			}
			return term.C(term.Var(f.Name), Coding().Draw(t, "coding"))
		})
		terms := rapid.Permutation(term.Terms(term.Cross(factors...))).Draw(t, "terms")
		return trial{formula: around(t, nil, term.Sum(terms[:rapid.IntRange(1, min(len(terms), 8)).Draw(t, "count")]...)), data: CrossedTable(fields).Draw(t, "table")}
	}), law{FullRank, checkFullRank})
}

// The calls come from the loader's table, so no built-in can be left out.
func TestEveryBuiltinFunction(t *testing.T) {
	for _, call := range builtin.Calls() {
		t.Run(term.Name(call), func(t *testing.T) {
			input := map[string]frame.Kind{"indicators": frame.KindText, "&": frame.KindBool, "|": frame.KindInt, "~": frame.KindBool}[call.Callee()]
			opts := []Option{Input(cmp.Or(input, frame.KindFloat)), Env(patsycompat.Env{})}
			if call.Transform() == nil { // these share their code, and learn nothing
				opts = append(opts, Cases(8))
			}
			// Tests of a value are never missing, and a reduction is one number for every row.
			if slices.Contains([]string{"isnan", "isinf", "isfinite", "mean", "median", "sum", "min", "max", "std", "var", "quantile"}, call.Callee()) {
				opts = append(opts, Skip(MissingValues))
			}
			// A string spells this call as a keyword of the transform that it groups.
			if call.Callee() == "by" {
				opts = append(opts, Skip(PrintParse))
			}
			CheckTerm(t, func(x term.Term) term.Term {
				return term.Rewrite(call, func(t term.Term) term.Term {
					if term.Equal(t, term.Var("x")) {
						return x
					}
					return t
				})
			}, opts...)
		})
	}
}

func TestOtherBuiltinTerms(t *testing.T) {
	for _, construct := range []func(x term.Term) term.Term{
		term.Offset,
		func(x term.Term) term.Term { return transform.Lead(transform.Center(x), 2) },
		func(x term.Term) term.Term { return transform.Clip(x, term.Const(-1), transform.Mean(x)) },
		func(x term.Term) term.Term { return transform.RawPoly(x, 3) },
		func(x term.Term) term.Term { return transform.Standardize(transform.Poly(x, 3), transform.DDOF(1)) },
		func(x term.Term) term.Term { return spline.CC(x, spline.DF(3), spline.Centered()) },
		func(x term.Term) term.Term {
			return spline.BS(x, spline.DF(4), spline.LowerBound(-1), spline.Extrapolate(spline.NA))
		},
		func(x term.Term) term.Term {
			return spline.TE([]term.Term{spline.CR(x, spline.DF(3)), spline.NS(term.Var("z"), spline.DF(2))}, spline.Centered())
		},
	} {
		t.Run(term.Name(construct(term.Var("x"))), func(t *testing.T) { CheckTerm(t, construct, Env(patsycompat.Env{})) })
	}
}

func TestEveryBuiltinCoding(t *testing.T) {
	second, rows := contrasts.ByPosition(1), [][]float64{{1, -1, 0}, {1, 1, -2}}
	for _, c := range []struct {
		coding contrasts.Coding
		opts   []Option
	}{
		{contrasts.Dummy{Base: second}, nil}, {contrasts.Effects{}, nil}, {contrasts.Helmert{Base: second}, nil},
		{contrasts.Simple{}, nil}, {contrasts.SeqDiff{}, nil}, {contrasts.Poly{}, nil},
		{contrasts.Hypothesis{Rows: rows}, []Option{Levels(3)}},
		// These two have the same columns in both ranks, by definition.
		{contrasts.FullDummy{}, []Option{Skip(FullRank)}},
		{contrasts.Explicit{Rows: [][]float64{{1, 2}, {3, 4}, {5, 7}}}, []Option{Levels(3), Skip(FullRank)}},
	} {
		t.Run(contrasts.Name(c.coding), func(t *testing.T) { CheckCoding(t, c.coding, append(c.opts, Cases(12), Env(patsycompat.Env{}))...) })
	}
}

func TestEveryBuiltinFamily(t *testing.T) {
	between := func(low, high int, unit float64) Option {
		return Numbers(rapid.Map(rapid.IntRange(low, high), func(i int) float64 { return float64(i) * unit }))
	}
	for _, family := range fit.Families() {
		t.Run(family.Name(), func(t *testing.T) {
			response := map[string]Option{
				"binomial":          between(0, 1, 1),
				"quasi-binomial":    between(1, 9, 0.1),
				"poisson":           between(0, 9, 1),
				"negative-binomial": Numbers(rapid.SampledFrom([]float64{1, 2, 3, 10, 40})),
			}[family.Name()]
			CheckEstimator(t, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
				m, err := fit.GLM(f, data, family)
				if err != nil {
					return nil, err
				}
				return m.Model, nil
			}, response, Cases(15))
		})
	}
}

func TestEquateOptions(t *testing.T) {
	design := func(x float64) *apply.Design {
		return must(patsycompat.IncrDBuilder("center(x)", must(frame.New(frame.Floats("x", []float64{x})))))
	}
	row := func(values ...float64) *mat.Dense { return mat.NewDense(1, len(values), values) }
	named := func(name string) *modelcols.Matrix { return must(modelcols.NewMatrix(row(1), name)) }
	a, b, nan := term.Var("a"), term.Var("b"), math.NaN()
	for i, c := range []struct {
		x, y any
		want bool
	}{
		{[]term.Term{term.Interact(a, b)}, []term.Term{term.Interact(b, a)}, true}, {a, b, false},
		{design(1), design(1), true}, {design(1), design(2), false},
		{row(1e6, nan), row(1e6+1e-4, nan), true}, {row(1, nan), row(1, 0), false}, {row(1), row(1.001), false}, {row(1), row(1, 1), false},
		{row(math.Inf(1)), row(1e300), false}, {[]mat.Matrix{named("p")}, []mat.Matrix{row(1)}, true}, {named("p"), named("q"), false},
	} {
		if got := gocmp.Equal(c.x, c.y, EquateTerms(), EquateDesigns(), EquateMatrices(1e-9)); got != c.want {
			t.Errorf("pair %d: got %v", i, got)
		}
	}
}
