package main

import (
	"errors"
	"io"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// env reads the formulas of a Cox model. Surv is among its calls, and not in the
// model's grammar, because its arguments are values: Surv(stop - start, status).
var env = patsycompat.Env{Model: cox{}, Calls: map[string]func(*patsycompat.Args) term.Term{
	"Surv": func(args *patsycompat.Args) term.Term { return surv(args.Term("time"), args.Term("status")) },
}}

// surv is the response Surv(time, status): those two columns, in that order.
func surv(time, status term.Term) term.Term { return transform.Bind(time, status) }

// strata gives each combination of its variables a baseline hazard of its own.
func strata(variables []term.Term) term.Term {
	return term.Auxiliary("strata", term.Group(variables...))
}

// cox is the type of model. The baseline hazard stands in for an intercept.
type cox struct{}

func (cox) DropIntercept() bool { return true }

func (cox) Needs() fit.Needs { return fit.Needs{Response: fit.Columns, Roles: []string{"strata"}} }

func (cox) OwnGrammar() traits.Grammar {
	return traits.Grammar{Calls: map[string]func([]term.Term) term.Term{"strata": strata}}
}

// stratum returns the code of a row's stratum, which is 0 if there are no strata.
func stratum(auxiliary []modelcols.Auxiliary, row int) int32 {
	if len(auxiliary) == 0 {
		return 0
	}
	return auxiliary[0].Factors[0].Codes[row]
}

func fitCox(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
	mf, err := fit.NewFrame(f, data, cox{})
	if err != nil {
		return nil, err
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	if m.Response.Layout().Width() != 2 || m.Predictors.Layout().Width() == 0 || len(m.Auxiliary) > 1 {
		return nil, errors.New("the formula needs Surv(time, status), a predictor, and at most one strata(...)")
	}
	var subjects []subject
	for i := range m.Len() {
		time, status := m.Response.At(i, 0), m.Response.At(i, 1)
		if status != 0 && status != 1 {
			return nil, &diag.Error{Row: m.Rows()[i] + 1, Err: errors.New("a status must be 1 for an event, or 0 if censored")}
		}
		subjects = append(subjects, subject{stratum(m.Auxiliary, i), time, status == 1, m.Predictors.RawRowView(i)})
	}
	estimate, err := maximize(subjects)
	if err != nil {
		return nil, err
	}
	return fit.NewModel(mf, estimate)
}

// baseline is what the model keeps beside its coefficients.
type baseline struct {
	Center  float64  // the linear predictor of the mean subject
	Hazards [][]jump // of that subject, by stratum, in order of time
}

// jump is a rise of the cumulative hazard.
type jump struct{ Time, Size float64 }

func (baseline) Kind() string      { return "cox" }
func (baseline) Outputs() []string { return []string{"risk", "median"} }

// Predict gives the hazard relative to the mean subject's, and the time by which
// survival has fallen to a half. That is NaN if it was not seen to fall so far.
func (b baseline) Predict(dst []float64, row fit.Row) error {
	code := stratum(row.Block.Auxiliary, row.Index)
	if code == modelcols.UnseenGroup {
		return fit.ErrUnseenGroup
	}
	risk := math.Exp(row.Linear - b.Center)
	dst[0] = risk
	dst[1] = math.NaN()
	cumulative := 0.0
	for _, j := range b.Hazards[code] {
		cumulative += risk * j.Size
		if cumulative >= math.Ln2 {
			dst[1] = j.Time
			break
		}
	}
	return nil
}

func load(r io.Reader) (*fit.Model, error) { return fit.LoadModel(r, fit.OwnState(baseline{})) }
