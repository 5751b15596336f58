package proptest

import (
	"cmp"
	"math"
	"slices"
	"strings"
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
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// seeded returns n draws, as a suite makes them.
func seeded[T any](n int, draw func(*rapid.T) T) []T {
	return mapped(upTo(n), func(i int) T { return rapid.Custom(draw).Example(i) })
}

func TestAlgebraOfGeneratedTerms(t *testing.T) {
	triples := seeded(300, func(t *rapid.T) []term.Term {
		return rapid.SliceOfN(Term(Factor(Fields().Draw(t, "fields"))), 3, 3).Draw(t, "terms")
	})
	for _, terms := range triples {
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
		return term.Formula(term.Var(fields[0].Name), term.Sum(term.Const(0), Term(variable(fields)).Draw(t, "term")))
	})
	for _, f := range formulas {
		if again := must(patsycompat.Parse(must(patsycompat.Format(f)))); !gocmp.Equal(again, f, EquateTerms()) {
			t.Fatalf("%s comes back as %s", term.Name(f), term.Name(again))
		}
	}
}

// drawTrial draws a table and a seed to go with a formula of the fields.
func drawTrial(t *rapid.T, f term.FormulaTerm, fields []frame.Field) trial {
	return trial{formula: f, data: Table(fields).Draw(t, "table"), seed: drawSeed(t)}
}

func TestPipelineOnGeneratedFormulas(t *testing.T) {
	cases := rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		if rapid.Bool().Draw(t, "parsed") {
			return drawTrial(t, must(patsycompat.Parse(FormulaString(fields).Draw(t, "string"))), fields)
		}
		return drawTrial(t, Formula(fields).Draw(t, "formula"), fields)
	})
	s := newSettings([]Option{Cases(250), Env(patsycompat.Env{})})
	s.run(t, cases, s.pipelineLaws()...)
}

func TestPipelineOnGeneratedPartsAndGroups(t *testing.T) {
	cases := rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		f := Formula(fields).Draw(t, "formula")
		return drawTrial(t, edit.Add(f, NonMatrix(fields, "first").Draw(t, "first"), NonMatrix(fields, "second").Draw(t, "second")), fields)
	})
	s := newSettings([]Option{Cases(60)})
	s.run(t, cases, s.pipelineLaws()...)
}

// everySyntax claims each piece of syntax, in the ways of docs/extending.md.
func everySyntax() traits.Grammar {
	bar := func(role, notation string) func(left, right term.Term) term.Term {
		return func(left, right term.Term) term.Term {
			return term.Notated(notation, term.Auxiliary(role, traits.Part(left, traits.Statistical{}), term.Group(right)))
		}
	}
	fe := func(args []term.Term) term.Term { return term.Auxiliary("fe", term.Group(args...)) }
	return traits.Grammar{
		Calls:     map[string]func([]term.Term) term.Term{"fe": fe},
		Bar:       bar("correlated", "({0} | {1})"),
		DoubleBar: bar("independent", "({0} || {1})"),
		Tilde: func(left, right term.Term) term.Term {
			return term.Notated("({0} ~ {1})", term.Auxiliary("iv", traits.PartBeside(left), traits.PartBeside(right)))
		},
		Interaction: func(calls []term.FunctionTerm, rest term.Term) term.Term {
			slopes := term.Auxiliary("slopes", term.Group(calls[0].Operands()...), traits.Part(rest, traits.FullRank))
			return term.Notated("fe({0}):({1})", slopes)
		},
		Sections: func(sections []term.Term) term.Term {
			predictors := sections[0]
			for _, group := range sections[1:] {
				predictors = term.Sum(predictors, fe([]term.Term{group}))
			}
			return predictors
		},
	}
}

func TestPipelineOnGeneratedSyntax(t *testing.T) {
	env := patsycompat.Env{Model: everySyntax()}
	cases := rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		return drawTrial(t, must(env.Parse(SyntaxString(fields, env.Model, "fe").Draw(t, "string"))), fields)
	})
	s := newSettings([]Option{Cases(60), Env(env)})
	s.run(t, cases, s.pipelineLaws()...)
}

func TestCheckTermHonoursAModelsSyntax(t *testing.T) {
	fe := func(x term.Term) term.Term { return term.Syntax("fe", x) }
	CheckTerm(t, fe, Env(patsycompat.Env{Model: everySyntax()}), Input(frame.KindText), Cases(12), MaxRows(100))
}

// An update is the formula that has the old sides written in for the dots.
func TestUpdateSubstitutesForTheDots(t *testing.T) {
	type update struct{ predictors, change string }
	updates := seeded(100, func(t *rapid.T) update {
		fields := Fields().Draw(t, "fields")
		return update{drawTerms(t, fields, 2), UpdateString(fields).Draw(t, "change")}
	})
	for _, e := range updates {
		left, right, _ := strings.Cut(e.change, "~")
		left = strings.Replace(cmp.Or(left, "."), ".", "y", 1)
		right = strings.Replace(right, ".", "("+e.predictors+")", 1)
		want := must(patsycompat.Parse(left + "~" + right))
		old := must(patsycompat.Parse("y ~ " + e.predictors))
		if got := must(patsycompat.Update(old, e.change)); !term.Equal(got, want) {
			t.Fatalf("%s by %q is %s, not %s", term.Name(old), e.change, term.Name(got), term.Name(want))
		}
	}
}

func TestAnySetOfTermsHasFullRankAndTheSpanOfOneHot(t *testing.T) {
	cases := rapid.Custom(func(t *rapid.T) trial {
		fields := Fields().Draw(t, "fields")
		factors := mapped(fields, func(f frame.Field) term.Term {
			if f.Kind.IsNumber() {
				return term.Var(f.Name)
			}
			return term.C(term.Var(f.Name), Coding().Draw(t, "coding"))
		})
		terms := rapid.Permutation(term.Terms(term.Cross(factors...))).Draw(t, "terms")
		count := rapid.IntRange(1, min(len(terms), 8)).Draw(t, "count")
		return trial{formula: drawFormula(t, nil, term.Sum(terms[:count]...)), data: CrossedTable(fields).Draw(t, "table")}
	})
	s := newSettings([]Option{Cases(400)})
	s.run(t, cases, law{FullRank, s.checkFullRank})
}

// The calls come from the loader's table, so no built-in can be left out.
func TestEveryBuiltinFunction(t *testing.T) {
	inputs := map[string]frame.Kind{"indicators": frame.KindText, "&": frame.KindBool, "|": frame.KindInt, "~": frame.KindBool}
	// Tests of a value are never missing, and a reduction is one number for every row.
	neverMissing := []string{"isnan", "isinf", "isfinite", "mean", "median", "sum", "min", "max", "std", "var", "quantile"}
	for _, call := range builtin.Calls() {
		t.Run(term.Name(call), func(t *testing.T) {
			opts := []Option{Input(cmp.Or(inputs[call.Callee()], frame.KindFloat)), Env(patsycompat.Env{})}
			if call.Transform() == nil { // these share their code, and learn nothing
				opts = append(opts, Cases(8))
			}
			if slices.Contains(neverMissing, call.Callee()) {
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
	second := contrasts.ByPosition(1)
	for _, c := range []struct {
		coding contrasts.Coding
		opts   []Option
	}{
		{contrasts.Dummy{Base: second}, nil},
		{contrasts.Effects{}, nil},
		{contrasts.Helmert{Base: second}, nil},
		{contrasts.Simple{}, nil},
		{contrasts.SeqDiff{}, nil},
		{contrasts.Poly{}, nil},
		{contrasts.Hypothesis{Rows: [][]float64{{1, -1, 0}, {1, 1, -2}}}, []Option{Levels(3)}},
		// These two have the same columns in both ranks, by definition.
		{contrasts.FullDummy{}, []Option{Skip(FullRank)}},
		{contrasts.Explicit{Rows: [][]float64{{1, 2}, {3, 4}, {5, 7}}}, []Option{Levels(3), Skip(FullRank)}},
	} {
		t.Run(contrasts.Name(c.coding), func(t *testing.T) {
			CheckCoding(t, c.coding, append(c.opts, Cases(12), Env(patsycompat.Env{}))...)
		})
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
			CheckEstimator(t, glm(family), response, Cases(15))
		})
	}
}

func glm(family fit.Family, opts ...fit.Option) Fitter {
	return func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		m, err := fit.GLM(f, data, family, opts...)
		if err != nil {
			return nil, err
		}
		return m.Model, nil
	}
}

func TestRobustRegressionWithAnOffset(t *testing.T) {
	base := must(patsycompat.Parse("event ~ offset(w)"))
	CheckModel(t, base, glm(fit.Binomial{}, fit.Robust(fit.HC1)), Cases(6), MaxRows(500))
}

func TestModelTableCrossesItsFactors(t *testing.T) {
	for i := range 5 {
		data := ModelTable().Example(i)
		x := flatten(must(modelcols.BuildTerm(must(patsycompat.Parse("a*b*group + x + z + w + y + event + class")), data)))
		if want := 3*2*6 + 4 + 1 + 2; x.rows != 71 || rank(x) != want {
			t.Errorf("%d complete rows have rank %d, not 71 and %d", x.rows, rank(x), want)
		}
	}
}

func TestEquateOptions(t *testing.T) {
	design := func(x float64) *apply.Design {
		return must(patsycompat.IncrDBuilder("center(x)", must(frame.New(frame.Floats("x", []float64{x})))))
	}
	row := func(values ...float64) *mat.Dense { return mat.NewDense(1, len(values), values) }
	named := func(name string) *modelcols.Matrix { return must(modelcols.NewMatrix(row(1), name)) }
	a, b := term.Var("a"), term.Var("b")
	nan := math.NaN()
	for i, c := range []struct {
		x, y any
		want bool
	}{
		{[]term.Term{term.Interact(a, b)}, []term.Term{term.Interact(b, a)}, true},
		{a, b, false},
		{design(1), design(1), true},
		{design(1), design(2), false},
		{row(1e6, nan), row(1e6+1e-4, nan), true},
		{row(1, nan), row(1, 0), false},
		{row(-1e6), row(-1e6 - 1e-4), true},
		{row(1), row(1.001), false},
		{row(1), row(1, 1), false},
		{row(math.Inf(1)), row(1e300), false},
		{[]mat.Matrix{named("p")}, []mat.Matrix{row(1)}, true},
		{named("p"), named("q"), false},
	} {
		if got := gocmp.Equal(c.x, c.y, EquateTerms(), EquateDesigns(), EquateMatrices(1e-9)); got != c.want {
			t.Errorf("pair %d: got %v", i, got)
		}
	}
}
