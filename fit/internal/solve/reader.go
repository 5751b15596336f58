package solve

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/cluster"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Reader finds a fit's inputs among the columns of a design.
type Reader struct {
	design          *apply.Design
	family          glm.Family      // or nil
	pair            bool            // whether the response is successes and failures
	weights, counts int             // among the auxiliary terms, or -1
	ways            []way           // of clustering
	parts           []*apply.Layout // of all the non-matrix terms, in order
}

// way is a cluster term. Its clusters are the combinations of its operands,
// which are one group unless the term was written by hand.
type way struct {
	term     int     // among the auxiliary terms
	levels   []int32 // of each operand
	clusters int     // their product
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
	r = Reader{design: design, weights: -1, counts: -1}
	for i, a := range design.Auxiliary() {
		r.parts = append(r.parts, design.Parts(a)...)
		switch a.Role() {
		case WeightsRole:
			err = setWeighting(&r.weights, i, a)
		case CountsRole:
			err = setWeighting(&r.counts, i, a)
		case ClusterRole:
			err = r.addWay(i, a)
		}
		if err != nil {
			return r, eval.Blame(a, a, err)
		}
	}
	return r, nil
}

// setWeighting records that a, which is auxiliary term i, gives the weights or the counts.
func setWeighting(index *int, i int, a term.AuxiliaryTerm) error {
	switch {
	case *index >= 0:
		return errors.New(a.Role() + " may be given only once")
	case !isOneColumn(a.Operands()):
		return errors.New(a.Role() + " must be one column of numbers")
	}
	*index = i
	return nil
}

func (r *Reader) addWay(i int, a term.AuxiliaryTerm) error {
	w := way{term: i, clusters: 1}
	for _, operand := range a.Operands() {
		levels := 0
		switch operand := operand.(type) {
		case term.GroupedTerm:
			levels = operand.Len()
		case term.CategoricalTerm:
			levels, _ = operand.Contrast().Dims()
		}
		if levels == 0 || levels > math.MaxInt32/w.clusters {
			return errors.New("clusters must be a term.Group, or categorical factors with under 2^31 combinations")
		}
		w.levels = append(w.levels, int32(levels))
		w.clusters *= levels
	}
	if w.levels == nil {
		return errors.New("there is nothing to cluster by")
	}
	r.ways = append(r.ways, w)
	return cluster.CheckWays(r.ClusterCounts())
}

// ClusterCounts returns the number of clusters in each way.
func (r Reader) ClusterCounts() []int {
	counts := make([]int, len(r.ways))
	for k, w := range r.ways {
		counts[k] = w.clusters
	}
	return counts
}

// codes returns the cluster of each row, given the values of the way's operands.
func (w way) codes(operands []modelcols.Values) []int32 {
	if len(operands) == 1 {
		return operands[0].Codes
	}
	codes := make([]int32, len(operands[0].Codes))
	for k, operand := range operands {
		for i, code := range operand.Codes {
			codes[i] = codes[i]*w.levels[k] + code
		}
	}
	return codes
}

func checkResponse(design *apply.Design, family glm.Family) error {
	if design.Response() == nil {
		return errors.New("the design has no response")
	}
	response, terms := design.Formula().Response(), design.Response().Terms()
	pair := glm.HasTrials(family) && len(terms) == 2 && isOneColumn(terms[:1]) && isOneColumn(terms[1:])
	if width := design.Response().Width(); width != 1 && !pair {
		return eval.Blame(response, response, fmt.Errorf("the response must be one column, not %d; in a string, arithmetic goes in I(...); OLSEach fits several responses", width))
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
	for _, w := range r.ways {
		in.Clusters = append(in.Clusters, w.codes(columns.Auxiliary[w.term].Factors))
	}
	in.blankInfiniteResponses()
	response := columns.Response.RawMatrix()
	if r.pair {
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
