package fit

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// OLSEach fits each of several responses, as in y1 + y2 ~ x, by least squares.
// It returns a model for each, in the order in which they are written.
//
// The models share their rows, so a row is dropped from all if any response is
// missing. They also share their passes over the data, and one factorization of
// the columns.
func OLSEach(f term.FormulaTerm, data frame.Source, opts ...Option) ([]*Regression, error) {
	if err := term.Err(f); err != nil || len(term.Terms(f.Response())) < 2 {
		m, err := OLS(f, data, opts...)
		if err != nil {
			return nil, err
		}
		return []*Regression{m}, nil
	}
	mf, err := NewFrame(f, data, severalResponses{}, opts...)
	if err != nil {
		return nil, err
	}
	frames, err := mf.splitResponses()
	if err != nil {
		return nil, err
	}
	robust, _ := RobustSetting.In(mf)
	configs := make([]solve.Config, len(frames))
	for k, alone := range frames {
		configs[k] = solve.Config{Design: alone.design, Family: Gaussian{}, Link: Identity{}, Covariance: fitted.Covariance(robust)}
	}
	results, err := solve.RunEach(mf.design, configs, mf.data, mf.columnOptions()...)
	if err != nil {
		return nil, err
	}
	var models []*Regression
	for _, response := range term.Terms(mf.design.Formula().Response()) {
		span, err := mf.design.Response().Span(response)
		if err != nil {
			return nil, err
		}
		result := results[span.Start]
		result.Warnings = append(mf.design.Warnings(), result.Warnings...)
		design, err := frames[span.Start].modelDesign(result.Dropped > 0)
		if err != nil {
			return nil, err
		}
		models = append(models, newRegression(design, result, Gaussian{}, Identity{}))
	}
	return models, nil
}

// severalResponses is the type of model that OLSEach fits.
type severalResponses struct{}

func (severalResponses) Needs() Needs {
	return Needs{
		Response: Columns,
		Roles:    []string{term.OffsetRole, WeightsRole, CountsRole, ClusterRole},
		Settings: []AnySetting{RobustSetting, IterationsSetting, ToleranceSetting}, // the last two as OLS takes them
	}
}

// splitResponses returns a frame for each column of the response. The other
// responses stay in it, but only to drop the rows in which they are missing.
func (mf *Frame) splitResponses() ([]*Frame, error) {
	f, responses := mf.design.Formula(), mf.design.Response().Terms()
	frames := make([]*Frame, len(responses))
	for _, response := range responses {
		if width, _ := term.Width(response); width != 1 || term.Degree(response) != 1 {
			return nil, eval.Blame(response, response, errors.New("each response must be one column; in a string, arithmetic goes in I(...)"))
		}
	}
	for k, response := range responses {
		others := term.Auxiliary(CompleteRole, slices.Concat(responses[:k], responses[k+1:])...)
		design, err := apply.Schema(f.WithSides(response, term.Sum(f.Predictors(), others)), mf.coded, mf.model)
		if err != nil {
			return nil, err
		}
		alone := *mf
		alone.design = design
		frames[k] = &alone
	}
	return frames, nil
}
