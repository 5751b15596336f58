package solve

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/stage/steady"
)

// Digest identifies some rows by their numbers, responses and weights. The
// digests of parts add up to that of the whole.
type Digest uint64

// String returns the form that a Result keeps.
func (d Digest) String() string { return fmt.Sprintf("%016x", uint64(d)) }

// Digest returns the digest of the rows.
func (in *Inputs) Digest() Digest {
	var rows []int
	start, _ := in.rows.RowRange()
	if in.rows.Dropped() > 0 {
		rows = in.rows.Rows()
	}
	var sum uint64
	for i := range in.rows.Len() {
		word := uint64(start + i)
		if rows != nil {
			word = uint64(rows[i])
		}
		weight, count := in.Weight(i), in.Count(i)
		if weight != 1 || count != 1 {
			word = steady.Mix(steady.Mix(word, math.Float64bits(weight)), math.Float64bits(count))
		}
		word *= 0x9e3779b97f4a7c15
		if in.Y != nil {
			sum += steady.Mix(word, math.Float64bits(in.Y[i]))
			continue
		}
		for _, y := range in.response.RawRowView(i) {
			word = steady.Mix(word, math.Float64bits(y))
		}
		sum += word
	}
	return Digest(sum)
}

// ErrOtherRows reports data that is not what a model was fitted to.
var ErrOtherRows = errors.New("this is not the data that the model was fitted to")

// Witness checks that some rows are those of a fit. The digest vouches for all
// but the predictors, whose last bits differ between machines; for those, the
// rows must give the fit's deviance.
type Witness struct {
	Result *fitted.Result
	Family glm.Family
	Link   glm.Link

	digest   Digest
	deviance float64
	rounding float64 // how far that may be from the fit's
	rows     glm.Rows
	linear   buffer
}

// Add takes in more rows.
func (w *Witness) Add(b *Batch) {
	w.digest += b.Digest()
	linear := w.linear.sized(len(b.Y))
	b.Linear(linear, w.Result.Coef)
	w.deviance += glm.New(w.Family, w.Link).Evaluate(&w.rows, b.Y, linear, b.Prior)
	for i, y := range b.Y {
		size := math.Abs(at(b.Offset, i, 0))
		b.Matrix.Do(i, func(j int, x float64) { size += math.Abs(w.Result.Coef[j] * x) })
		slip := 1e-12 * size // of the linear predictor
		w.rounding += slip*(2*math.Abs(w.rows.Score[i])+slip*w.rows.Expected[i]) + 1e-13*b.prior(i)*(1+math.Abs(y))
	}
}

// Check returns ErrOtherRows unless the rows so far are all those of the fit.
func (w *Witness) Check() error {
	deviance := float64(w.Result.Deviance)
	if !w.Result.HasDigest(w.digest.String()) || !(math.Abs(w.deviance-deviance) <= 1e-8*deviance+w.rounding) {
		return ErrOtherRows
	}
	return nil
}
