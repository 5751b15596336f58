package solve

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Reader finds a fit's inputs among the columns of a design.
type Reader struct {
	design                   *apply.Design
	family                   glm.Family      // or nil
	pair                     bool            // whether the response is successes and failures
	weights, counts, cluster int             // among the auxiliary terms, or -1
	parts                    []*apply.Layout // of all the non-matrix terms, in order
	clusterLevels            []int64         // of each factor of the cluster term
}

// NewReader checks that a design has what a fit needs: a response of one
// column, or a pair if the family has trials. family may be nil.
func NewReader(design *apply.Design, family glm.Family) (Reader, error) {
	if err := checkResponse(design, family); err != nil {
		return Reader{}, err
	}
	r, err := NewWideReader(design)
	r.family = family
	r.pair = design.Response().Width() == 2
	return r, err
}

// NewWideReader is [NewReader] for a response of any number of columns.
func NewWideReader(design *apply.Design) (r Reader, err error) {
	r = Reader{design: design, weights: -1, counts: -1, cluster: -1}
	for i, a := range design.Auxiliary() {
		r.parts = append(r.parts, design.Parts(a)...)
		slot := map[string]*int{WeightsRole: &r.weights, CountsRole: &r.counts, ClusterRole: &r.cluster}[a.Role()]
		switch {
		case slot == nil:
			continue
		case *slot >= 0:
			err = errors.New(a.Role() + " may be given only once")
		case a.Role() == ClusterRole:
			r.clusterLevels, err = countLevels(a.Operands())
		case !isOneColumn(a.Operands()):
			err = errors.New(a.Role() + " must be one column of numbers")
		}
		if err != nil {
			return r, eval.Blame(a, a, err)
		}
		*slot = i
	}
	return r, nil
}

func checkResponse(design *apply.Design, family glm.Family) error {
	if design.Response() == nil {
		return errors.New("the design has no response")
	}
	response, terms := design.Formula().Response(), design.Response().Terms()
	pair := glm.HasTrials(family) && len(terms) == 2 && isOneColumn(terms[:1]) && isOneColumn(terms[1:])
	if width := design.Response().Width(); width != 1 && !pair {
		return eval.Blame(response, response, fmt.Errorf("the response must be one column, not %d; in a string, arithmetic goes in I(...)", width))
	}
	return nil
}

func isOneColumn(terms []term.Term) bool {
	if len(terms) != 1 {
		return false
	}
	numbers, _ := terms[0].(term.ContinuousTerm)
	return numbers.Width() == 1
}

func countLevels(factors []term.Term) (counts []int64, err error) {
	combinations := 1.0
	for _, factor := range factors {
		categorical, _ := factor.(term.CategoricalTerm)
		levels, _ := categorical.Contrast().Dims()
		counts, combinations = append(counts, int64(levels)), combinations*float64(levels)
	}
	if len(factors) == 0 || combinations == 0 || combinations > 1<<62 {
		return nil, errors.New("clusters must be categorical factors, with under 2^62 combinations")
	}
	return counts, nil
}

// ReadInputs returns the inputs among some columns.
func ReadInputs[M Matrix](r Reader, columns *modelcols.Output[M]) Inputs {
	in := Inputs{
		Offset:     columns.Offset(),
		rows:       columns,
		response:   columns.Response,
		auxiliary:  columns.Auxiliary,
		predictors: cellsOf(columns.Predictors),
	}
	for i := range columns.Auxiliary {
		for _, part := range columns.Parts(i) {
			in.parts = append(in.parts, cellsOf(part))
		}
	}
	if r.weights >= 0 {
		in.Weights = columns.Auxiliary[r.weights].Factors[0].Numbers[0]
	}
	if r.counts >= 0 {
		in.Counts = columns.Auxiliary[r.counts].Factors[0].Numbers[0]
	}
	if r.cluster >= 0 {
		in.Clusters = make([]int64, columns.Len())
		for k, factor := range columns.Auxiliary[r.cluster].Factors {
			for i, code := range factor.Codes {
				in.Clusters[i] = in.Clusters[i]*r.clusterLevels[k] + int64(code)
			}
		}
	}
	in.blankInfiniteResponses()
	if response := columns.Response.RawMatrix(); r.pair {
		in.toProportions(response.Data)
	} else if response.Cols == 1 {
		in.Y = response.Data
	}
	in.Prior = product(in.Weights, in.Counts)
	in.blankInfinite()
	return in
}

// blankInfiniteResponses sets the infinite responses of rows of weight 0 to zero.
func (in *Inputs) blankInfiniteResponses() {
	if in.Weights == nil && in.Counts == nil {
		return
	}
	response := in.response.RawMatrix()
	for k, y := range response.Data {
		if notFinite(y) {
			i := k / response.Cols
			if in.Weight(i)*in.Count(i) == 0 {
				response.Data[k] = 0
			}
		}
	}
}

// toProportions turns a response of successes and failures into a proportion,
// whose trials multiply its weight.
func (in *Inputs) toProportions(pairs []float64) {
	n := len(pairs) / 2
	proportions := make([]float64, n)
	weights := make([]float64, n)
	in.Trials = make([]float64, n)
	for i := range n {
		trials := pairs[2*i] + pairs[2*i+1]
		if trials > 0 {
			proportions[i] = pairs[2*i] / trials
			weights[i] = trials * in.Weight(i)
			in.Trials[i] = trials
		}
	}
	in.Y = proportions
	in.Weights = weights
}

// product multiplies two vectors, of which a nil one is all ones.
func product(a, b []float64) []float64 {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return floats.MulTo(make([]float64, len(a)), a, b)
}
