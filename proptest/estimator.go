package proptest

import (
	"math"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/term/transform"
)

// Fitter fits a formula to data. For a [fit.Estimator] it calls [fit.With].
//
// The data has the response y, the numbers x and z, the factors a and b, and a
// factor group that no formula uses, for a Fitter that adds a term of its own.
// [CheckModel] gives it further columns.
type Fitter func(f term.FormulaTerm, data frame.Source) (*fit.Model, error)

// CheckEstimator checks that an estimator's coefficients, standard errors and
// predictions obey the laws of the pipeline, and that its predictions do not
// depend on the coding or the convention. A fit that fails or has a warning does
// not count as a case.
//
// The cases have 72 rows, but the law [Threads] fits 32,868, twice. For an
// estimator whose cost grows faster than the rows, set [MaxRows].
func CheckEstimator(t TB, fitter Fitter, opts ...Option) {
	t.Helper()
	m := modelSuite{newSettings(opts), fitter}
	base := term.Formula(term.Var("y"), term.Sum())
	m.run(t, m.cases(base, estimatorFields), m.estimatorLaws()...)
}

// CheckModel is [CheckEstimator] for a model with a response, syntax or roles of
// its own. It adds the laws [Groups], [Roles], [Inference] and [Editing].
//
// Each case has the response and the terms of base, such as
// Surv(y, event) ~ strata(group), and adds predictors made of x, z, a and b.
// These columns are as for [Fitter], and base may also use the others:
//
//	w      a number that no case adds
//	group  six groups, which differ in the mean of y, its slope in x, and the rate of events
//	event  a Boolean
//	class  three levels of text
func CheckModel(t TB, base term.FormulaTerm, fitter Fitter, opts ...Option) {
	t.Helper()
	m := modelSuite{newSettings(opts), fitter}
	laws := append(m.estimatorLaws(),
		law{Groups, m.checkUnseenGroup},
		law{Roles, m.checkRoles},
		law{Inference, m.checkInference},
		law{Editing, m.checkRenaming},
	)
	m.run(t, m.cases(base, modelFields), laws...)
}

// modelFields are the columns of [CheckModel], in the order of problemRow.
var modelFields = []frame.Field{
	{Name: "y", Kind: frame.KindFloat},
	{Name: "x", Kind: frame.KindFloat},
	{Name: "z", Kind: frame.KindFloat},
	{Name: "a", Kind: frame.KindText},
	{Name: "b", Kind: frame.KindFactor},
	{Name: "group", Kind: frame.KindText},
	{Name: "w", Kind: frame.KindFloat},
	{Name: "event", Kind: frame.KindBool},
	{Name: "class", Kind: frame.KindText},
}

// estimatorFields are those of [CheckEstimator].
var estimatorFields = modelFields[:6]

// cases draws formulas that add predictors to base, and tables to fit them to.
func (m modelSuite) cases(base term.FormulaTerm, fields []frame.Field) *rapid.Generator[trial] {
	a, b, x, z := term.Var("a"), term.Var("b"), term.Var("x"), term.Var("z")
	candidates := rapid.SampledFrom([]term.Term{x, a, b, transform.Center(z), term.Interact(a, b), term.Interact(a, x)})
	return rapid.Custom(func(t *rapid.T) trial {
		predictors := term.Sum(rapid.SliceOfN(candidates, 1, 3).Draw(t, "terms")...)
		return trial{
			formula: edit.Add(drawFormula(t, base.Response(), predictors), base),
			data:    problemTable(fields, m.numbers).Draw(t, "table"),
			seed:    drawSeed(t),
		}
	})
}

// ModelTable draws a table with the columns of [CheckModel], for laws of your own
// about a model. It has 72 rows, in which a, b and group are crossed and one cell
// is missing. Its numbers are normal, so that fits to it are well conditioned.
func ModelTable() *rapid.Generator[*frame.Frame] { return problemTable(modelFields, nil) }

// problemTable is [ModelTable] for the first few of its fields. If response is
// not nil, it draws y.
//
// The numbers come from a seed, since rapid's are partial to zero and to repeats.
func problemTable(fields []frame.Field, response *rapid.Generator[float64]) *rapid.Generator[*frame.Frame] {
	return rapid.Custom(func(t *rapid.T) *frame.Frame {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 2))
		rows := make([][]frame.Value, 72)
		for i := range rows {
			rows[i] = problemRow(i, random)
			if response != nil {
				rows[i][0] = frame.Float(response.Draw(t, "y"))
			}
		}
		rows[random.IntN(len(rows))][random.IntN(len(fields))] = frame.Value{}
		return tableOf(fields, rows)
	})
}

// The groups differ enough that a mixed model of them is seldom singular.
var (
	groupShifts = []float64{-1, 1, -0.6, 0.6, -0.2, 0.2}
	groupSlopes = []float64{0.5, 0.8, -0.6, -0.5, 0.9, -0.3}
	levelNames  = textLevels(len(groupShifts))
)

// problemRow returns row i of a [ModelTable].
func problemRow(i int, random *rand.Rand) []frame.Value {
	group := i / 6 % len(groupShifts)
	x := random.NormFloat64()
	y := 6 + groupShifts[group] + groupSlopes[group]*x + random.NormFloat64()
	chance := 1 / (1 + math.Exp(-1.5*groupShifts[group]))
	return []frame.Value{
		frame.Float(y),
		frame.Float(x),
		frame.Float(random.NormFloat64()),
		levelNames[i%3],
		levelNames[i/3%2],
		levelNames[group],
		frame.Float(random.NormFloat64()),
		frame.Bool(random.Float64() < chance),
		levelNames[random.IntN(3)],
	}
}
