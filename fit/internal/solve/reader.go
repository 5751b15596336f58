package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
	family                   glm.Family // or nil
	weights, counts, cluster int        // among the auxiliary terms, or -1
	clusterLevels            []int64    // of each factor of the cluster term
}

// NewReader checks that a design has what a fit needs. family may be nil.
func NewReader(design *apply.Design, family glm.Family) (r Reader, err error) {
	r = Reader{design: design, family: family, weights: -1, counts: -1, cluster: -1}
	if err := checkResponse(design, family); err != nil {
		return r, err
	}
	for i, a := range design.Auxiliary() {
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
		if *slot = i; err != nil {
			return r, eval.Blame(a, a, err)
		}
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

// Read returns the inputs, as views of the columns where it can.
func (r Reader) Read(columns *modelcols.Columns) Batch {
	b := Batch{Columns: columns, X: columns.Predictors.RawMatrix().Data, Y: columns.Response.RawMatrix().Data, Offset: columns.Offset()}
	if r.weights >= 0 {
		b.Weights = columns.Auxiliary[r.weights].Factors[0].Numbers[0]
	}
	if r.counts >= 0 {
		b.Counts = columns.Auxiliary[r.counts].Factors[0].Numbers[0]
	}
	if r.cluster >= 0 {
		b.Clusters = make([]int64, columns.Len())
		for k, factor := range columns.Auxiliary[r.cluster].Factors {
			for i, code := range factor.Codes {
				b.Clusters[i] = b.Clusters[i]*r.clusterLevels[k] + int64(code)
			}
		}
	}
	b.blankInfiniteResponses()
	if len(b.Y) > columns.Len() {
		b.toProportions()
	}
	b.Prior = product(b.Weights, b.Counts)
	b.blankInfinite()
	return b
}

// blankInfiniteResponses sets the infinite responses of rows of weight 0 to zero.
func (b *Batch) blankInfiniteResponses() {
	if b.Weights == nil && b.Counts == nil {
		return
	}
	for k, y := range b.Y {
		if notFinite(y) {
			i := k / b.Columns.Response.RawMatrix().Cols
			if b.Weight(i)*b.Count(i) == 0 {
				b.Y[k] = 0
			}
		}
	}
}

// toProportions turns a response of successes and failures into a proportion,
// whose trials multiply its weight.
func (b *Batch) toProportions() {
	n := len(b.Y) / 2
	proportions := make([]float64, n)
	weights := make([]float64, n)
	b.Trials = make([]float64, n)
	for i := range n {
		trials := b.Y[2*i] + b.Y[2*i+1]
		if trials > 0 {
			proportions[i] = b.Y[2*i] / trials
			weights[i] = trials * b.Weight(i)
			b.Trials[i] = trials
		}
	}
	b.Y = proportions
	b.Weights = weights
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

var errInfinite = errors.New("the value is infinite, which cannot be fitted")

// Check blames a value that cannot be fitted.
func (r Reader) Check(b *Batch) error {
	if err := r.checkPredictors(b); err != nil {
		return err
	}
	for _, a := range b.Columns.Auxiliary {
		role := a.Term.Role()
		if role != term.OffsetRole && role != WeightsRole && role != CountsRole {
			continue
		}
		for i, v := range a.Factors[0].Numbers[0] {
			if role == term.OffsetRole && b.prior(i) == 0 {
				continue
			}
			if notFinite(v) {
				return b.blame(a.Term, i, errInfinite)
			}
			if v < 0 && role != term.OffsetRole {
				return b.blame(a.Term, i, fmt.Errorf("the weight %v is negative", v))
			}
		}
	}
	response, raw := r.design.Formula().Response(), b.Columns.Response.RawMatrix()
	for k, v := range raw.Data {
		var err error
		switch {
		case notFinite(v):
			err = errInfinite
		case raw.Cols == 2 && v < 0:
			err = fmt.Errorf("the count %v is negative", v)
		case raw.Cols == 1 && r.family != nil && b.prior(k) != 0:
			err = r.family.Check(v)
		}
		if err != nil {
			if raw.Cols == 2 {
				response = r.design.Response().Column(k % 2).Factors[0]
			}
			return b.blame(response, k/raw.Cols, err)
		}
	}
	return nil
}

func (r Reader) checkPredictors(b *Batch) error {
	// Zero times a finite number is zero, and the product is much faster than a scan.
	layout := r.design.Predictors()
	probe := make([]float64, len(b.Y))
	b.MulVec(probe, make([]float64, layout.Width()))
	i := slices.IndexFunc(probe, math.IsNaN)
	if i < 0 {
		return nil
	}
	j := slices.IndexFunc(b.Columns.Predictors.RawRowView(i), notFinite)
	return b.blame(layout.Terms()[layout.Column(j).Term], i, errInfinite)
}
