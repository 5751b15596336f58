package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/eval"
	"github.com/termwise/termwise/internal/qr"
	"github.com/termwise/termwise/internal/steady"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Reader finds a fit's inputs among the columns of a design.
type Reader struct {
	design                   *apply.Design
	family                   Family // or nil
	weights, counts, cluster int    // among the auxiliary terms, or -1
}

// NewReader checks that a design has what a fit needs. family may be nil.
func NewReader(design *apply.Design, family Family) (Reader, error) {
	r := Reader{design, family, -1, -1, -1}
	if design.Response() == nil {
		return r, errors.New("the design has no response")
	}
	response := design.Formula().Response()
	pair := family != nil && is(family, "binomial") && len(design.Response().Factors()) == 2
	if width := design.Response().Width(); width != 1 && !(width == 2 && pair) {
		return r, eval.Blame(response, response, fmt.Errorf("the response must be one column, not %d", width))
	}
	for i, a := range design.Auxiliary() {
		slot := map[string]*int{WeightsRole: &r.weights, CountsRole: &r.counts, ClusterRole: &r.cluster}[a.Role()]
		if slot == nil {
			continue
		}
		var only term.Term
		if operands := a.Operands(); len(operands) == 1 && *slot < 0 {
			only, *slot = operands[0], i
		}
		if numbers, _ := only.(term.ContinuousTerm); a.Role() != ClusterRole && numbers.Width() != 1 {
			return r, eval.Blame(a, a, errors.New(a.Role()+" must be one column of numbers"))
		} else if _, levels := only.(term.CategoricalTerm); a.Role() == ClusterRole && !levels {
			return r, eval.Blame(a, a, errors.New("clusters must be one categorical factor"))
		}
	}
	return r, nil
}

// Batch is a fit's inputs in some rows. The slices that a fit does not have are nil.
type Batch struct {
	Columns  *modelcols.Columns
	X        []float64 // row-major
	Y        []float64
	Weights  []float64 // of precision, times any trials
	Counts   []float64
	Offset   []float64
	Clusters []int32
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
		b.Clusters = columns.Auxiliary[r.cluster].Factors[0].Codes
	}
	if n := columns.Len(); len(b.Y) > n { // successes and failures
		proportions, weights := make([]float64, n), make([]float64, n)
		for i := range n {
			if trials := b.Y[2*i] + b.Y[2*i+1]; trials > 0 {
				proportions[i], weights[i] = b.Y[2*i]/trials, trials*b.Weight(i)
			}
		}
		b.Y, b.Weights = proportions, weights
	}
	return b
}

// Weight returns the precision weight of row i.
func (b *Batch) Weight(i int) float64 { return at(b.Weights, i, 1) }

// Count returns how many observations row i stands for.
func (b *Batch) Count(i int) float64 { return at(b.Counts, i, 1) }

func at(values []float64, i int, byDefault float64) float64 {
	if values == nil {
		return byDefault
	}
	return values[i]
}

// Linear sets dst to the linear predictor, offset included.
func (b *Batch) Linear(dst, coef []float64) {
	qr.MulVec(dst, b.X, coef)
	for i, offset := range b.Offset {
		dst[i] += offset
	}
}

// Digest identifies some rows by their numbers, responses and weights. The
// digests of parts add up to that of the whole.
type Digest uint64

// String returns the form that a Result keeps.
func (d Digest) String() string { return fmt.Sprintf("%016x", uint64(d)) }

// Digest returns the digest of the batch.
func (b *Batch) Digest() Digest {
	var rows []int
	start, _ := b.Columns.RowRange()
	if b.Columns.Dropped() > 0 {
		rows = b.Columns.Rows()
	}
	var sum uint64
	for i, y := range b.Y {
		word := uint64(start + i)
		if rows != nil {
			word = uint64(rows[i])
		}
		if weight, count := b.Weight(i), b.Count(i); weight != 1 || count != 1 {
			word = steady.Mix(steady.Mix(word, math.Float64bits(weight)), math.Float64bits(count))
		}
		sum += steady.Mix(word*0x9e3779b97f4a7c15, math.Float64bits(y))
	}
	return Digest(sum)
}

var errInfinite = errors.New("the value is infinite, which cannot be fitted")

func notFinite(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }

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
		case raw.Cols == 1 && r.family != nil:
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
	qr.MulVec(probe, b.X, make([]float64, layout.Width()))
	i := slices.IndexFunc(probe, math.IsNaN)
	if i < 0 {
		return nil
	}
	j := slices.IndexFunc(b.Columns.Predictors.RawRowView(i), notFinite)
	return b.blame(layout.Terms()[layout.Column(j).Term], i, errInfinite)
}

func (b *Batch) blame(t term.Term, i int, err error) error {
	return eval.Blame(t, t, &diag.Error{Row: b.Columns.Rows()[i] + 1, Err: err})
}
