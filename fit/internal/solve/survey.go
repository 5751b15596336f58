package solve

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
)

// survey is what the first pass of every fit counts.
type survey struct {
	Rows         int
	Dropped      int
	Digest       Digest
	Observations float64
	Weight       float64 // the sum of the prior weights
	LogWeights   float64 // the sum of the logarithms of the precision weights
	WeightedY    float64
}

// add checks a block of rows, and counts them.
func (v *survey) add(reader Reader, b *Batch) error {
	if err := reader.Check(b); err != nil {
		return err
	}
	block := survey{Rows: len(b.Y), Dropped: b.dropped(), Digest: b.Digest()}
	for i, y := range b.Y {
		weight := b.Weight(i)
		if weight == 0 { // R does not count such a row as an observation
			continue
		}
		count := b.Count(i)
		block.Observations += count
		block.Weight += weight * count
		block.WeightedY += weight * count * y
		if weight != 1 {
			block.LogWeights += count * math.Log(weight)
		}
	}
	v.merge(block)
	return nil
}

func (v *survey) merge(other survey) {
	v.Rows += other.Rows
	v.Dropped += other.Dropped
	v.Digest += other.Digest
	v.Observations += other.Observations
	v.Weight += other.Weight
	v.LogWeights += other.LogWeights
	v.WeightedY += other.WeightedY
}

// record puts the counts in a result. It fails if there is nothing to fit.
func (v *survey) record(r *fitted.Result) error {
	if v.Observations == 0 {
		return fmt.Errorf("%w: each of the %d rows has a missing value or no weight", diag.ErrNoRows, v.Rows+v.Dropped)
	}
	r.Observations = v.Observations
	r.Rows = v.Rows
	r.Dropped = v.Dropped
	r.Digest = v.Digest.String()
	return nil
}

func (v *survey) meanResponse() float64 { return v.WeightedY / v.Weight }
