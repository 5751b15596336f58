package picture

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// roundTicks marks four to eight round numbers: multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	const mostSteps = 8
	exponent := math.Floor(math.Log10((high - low) / mostSteps))
	step := math.Pow(10, exponent)
	for _, multiple := range []float64{1, 2, 5, 10} {
		if (high-low)/(multiple*step) <= mostSteps {
			step *= multiple
			break
		}
	}
	first := math.Ceil(low / step)
	for i := 0.0; i <= mostSteps && (first+i)*step <= high; i++ {
		value := (first + i) * step
		// Twelve digits hide the rounding of the product, and adding 0 mends -0.
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value+0, 'g', 12, 64)})
	}
	return ticks
}

// pad widens an axis, so that nothing is drawn on its very end.
func pad(axis *plot.Axis) {
	if margin := (axis.Max - axis.Min) / 25; drawable(margin) {
		axis.Min -= margin
		axis.Max += margin
	}
}
