package proptest_test

import (
	"encoding/json"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// firstRow takes the first response for the coefficient of every column.
type firstRow struct{}

func (firstRow) Estimate(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	return fit.Estimate{Coef: slices.Repeat(y[:1], len(x.Names()))}, nil
}

func TestFaultyEstimatorIsCaught(t *testing.T) {
	r := new(report)
	proptest.CheckEstimator(r, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		return fit.With(firstRow{}, f, data)
	}, proptest.Cases(10), proptest.MaxRows(100))
	r.caught(t, proptest.RowOrder, 5)
	r.caught(t, proptest.Invariance, 72)
}

// pooled is a model of two responses, which has the fault that it names. It
// regresses the first on the predictors, and has the mean of the second as a
// further parameter. It predicts the first, and the second's total in the group.
type pooled struct{ fault string }

func (p pooled) Needs() fit.Needs {
	needs := fit.Needs{Response: fit.Columns, Roles: []string{"pool"}}
	switch p.fault {
	case "ignores offsets":
		needs.Roles = append(needs.Roles, term.OffsetRole)
	case "ignores a role":
		needs.Roles = append(needs.Roles, "unheard_of")
	}
	return needs
}

var pooledBase = term.Formula(term.Sum(term.Var("y"), term.Var("w")), term.Auxiliary("pool", term.Group(term.Var("group"))))

func (p pooled) fit(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
	mf, err := fit.NewFrame(f, data, p)
	if err != nil {
		return nil, err
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	rows, width := m.Predictors.Dims()
	var gram, inverse mat.Dense
	gram.Mul(m.Predictors.T(), m.Predictors)
	if err := inverse.Inverse(&gram); err != nil {
		return nil, err
	}
	var moments, coef mat.VecDense
	moments.MulVec(m.Predictors.T(), mat.NewVecDense(rows, mat.Col(nil, 0, m.Response)))
	coef.MulVec(&inverse, &moments)
	cov := mat.NewSymDense(width+1, nil)
	for i := range width {
		for j := range i + 1 {
			if i == j || p.fault != "has only variances" {
				cov.SetSym(i, j, inverse.At(i, j))
			}
		}
	}
	cov.SetSym(width, width, 1/float64(rows))

	second := mat.Col(nil, 1, m.Response)
	mean := floats.Sum(second) / float64(rows)
	switch {
	case p.fault == "takes the first row":
		mean = second[0]
	case p.fault == "counts its threads":
		mean += 1e-15 * float64(runtime.GOMAXPROCS(0))
	case p.fault == "looks for a name" && !slices.Contains(m.Response.Names(), "w"):
		mean = 0
	}
	state := totals{Fault: p.fault, ByGroup: make([]float64, m.Auxiliary[0].Term.Groups()[0].Len()), Rows: rows}
	for i, group := range m.Auxiliary[0].Factors[0].Codes {
		state.ByGroup[group] += second[i]
	}
	estimate := fit.Estimate{Coef: append(coef.RawVector().Data, mean), Names: append(m.Predictors.Names(), "mean"), Cov: cov, State: state}
	switch p.fault {
	case "has only variances":
		estimate.State = nil
		estimate.FittingRoles = []string{"pool"}
	case "loses part of its state":
		estimate.State = forgetful{state}
	}
	return fit.NewModel(mf, estimate)
}

// totals is the state of a pooled model.
type totals struct {
	Fault   string
	ByGroup []float64
	Rows    int
}

func (totals) Kind() string { return "totals" }

func (s totals) Outputs() []string {
	if s.Fault == "repeats a name" {
		return []string{"y", "y"}
	}
	return []string{"y", "total"}
}

func (s totals) Predict(dst []float64, row fit.Row) error {
	index := row.Index
	if s.Fault == "reads the first row of a block" {
		index = 0
	}
	group := row.Block.Auxiliary[0].Factors[0].Codes[index]
	switch {
	case group != modelcols.UnseenGroup, s.Fault == "indexes by an unseen code":
	case s.Fault == "takes a stranger for the first group":
		group = 0
	default:
		return fit.ErrUnseenGroup
	}
	dst[0] = row.Linear
	dst[1] = s.ByGroup[group]
	return nil
}

func (s totals) DOF(weights []float64) float64 {
	if s.Fault == "scales its degrees of freedom" {
		return float64(s.Rows) * floats.Norm(weights, math.Inf(1))
	}
	return float64(s.Rows)
}

// forgetful saves a wrong number of rows, which no prediction shows.
type forgetful struct{ totals }

func (f forgetful) MarshalJSON() ([]byte, error) {
	f.Rows = 1
	return json.Marshal(f.totals)
}

func (f *forgetful) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &f.totals) }

func TestASoundModelPasses(t *testing.T) {
	proptest.CheckModel(t, pooledBase, pooled{}.fit, proptest.Cases(6))
}

func TestFaultyModelsAreCaught(t *testing.T) {
	for fault, law := range map[string]proptest.Law{
		"repeats a name":                       proptest.Shape,
		"takes the first row":                  proptest.RowOrder,
		"reads the first row of a block":       proptest.RowAlone,
		"loses part of its state":              proptest.Saving,
		"has only variances":                   proptest.Invariance,
		"counts its threads":                   proptest.Threads,
		"indexes by an unseen code":            proptest.Groups,
		"takes a stranger for the first group": proptest.Groups,
		"ignores offsets":                      proptest.Roles,
		"ignores a role":                       proptest.Roles,
		"scales its degrees of freedom":        proptest.Inference,
		"looks for a name":                     proptest.Editing,
	} {
		t.Run(fault, func(t *testing.T) {
			r := new(report)
			proptest.CheckModel(r, pooledBase, pooled{fault}.fit, only(law), proptest.Cases(6), proptest.MaxRows(100))
			r.caught(t, law, 72)
		})
	}
}

func TestMaxRowsCapsWhatAModelIsGiven(t *testing.T) {
	for want, limit := range map[int]proptest.Option{32_868: nil, 500: proptest.MaxRows(500)} {
		most := 0
		proptest.CheckModel(t, pooledBase, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
			most = max(most, data.(*frame.Frame).Len())
			return pooled{}.fit(f, data)
		}, only(proptest.Threads), limit)
		if most != want {
			t.Errorf("the largest table has %d rows, not %d", most, want)
		}
	}
}
