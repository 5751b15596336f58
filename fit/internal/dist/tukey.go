package dist

import "math"

// The studentized range is Q = R/S, where R is the range of k standard normal values
// and S² is an independent chi-square over its degrees of freedom. Both integrals
// below have smooth integrands that vanish fast at both ends. For those the
// trapezoid rule converges faster than any power of its step.

// RangeTail returns the probability that the studentized range of k means exceeds q.
// It is the tail of R, averaged over log S.
func RangeTail(q float64, k int, dof float64) float64 {
	switch {
	case math.IsNaN(q) || !(dof > 0) || k < 2:
		return math.NaN()
	case k == 2:
		return TTails(q/math.Sqrt2, dof)
	case math.IsInf(q, 1):
		return 0
	}
	normal := newNormalRange(k)
	if dof > 1e12 {
		return normal.tail(q)
	}
	// The density of u = log S, but for a constant. It is 1 at its mode, which is 0.
	density := func(u float64) float64 { return math.Exp(dof * (u - math.Expm1(2*u)/2)) }
	step := min(0.08, 0.5/math.Sqrt(2*dof))
	// The tail of R falls off as exp(-r²/4), which moves the mode of the product down.
	mode := -math.Log1p(q*q/(2*dof)) / 2
	tail := sumOutward(mode, step, func(u float64) float64 { return density(u) * normal.tail(q*math.Exp(u)) })
	return min(1, tail/sumOutward(0, step, density))
}

// sumOutward sums a function with one peak over a lattice, in both directions from
// a point near the peak, until the rest cannot matter.
func sumOutward(center, step float64, f func(float64) float64) float64 {
	sum := f(center)
	for _, direction := range []float64{step, -step} {
		for i := 1.0; ; i++ {
			term := f(center + i*direction)
			sum += term
			if !(term > 1e-13*sum) {
				break
			}
		}
	}
	return sum
}

// normalRange is the distribution of the range of k standard normal values.
type normalRange struct {
	others float64
	// At each point z of a lattice: Φ(z), and the density of the largest value.
	below, density []float64
}

const (
	latticeStart = -8
	latticeStep  = 0.15
)

func newNormalRange(k int) *normalRange { return &normalRange{others: float64(k - 1)} }

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// tail returns the probability that the range exceeds r. Given that the largest
// value is z, that is the chance that some other is below z - r.
func (n *normalRange) tail(r float64) (sum float64) {
	const underflows = 60
	if r > underflows {
		return 0
	}
	// For a large r, the integrand is a narrow peak at r/2.
	first := max(0, int((r/2-7-latticeStart)/latticeStep))
	last := int((r/2 + 8 - latticeStart) / latticeStep)
	for i := len(n.below); i <= last; i++ {
		z := latticeStart + latticeStep*float64(i)
		below := normalCDF(z)
		n.below = append(n.below, below)
		n.density = append(n.density, (n.others+1)*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)*math.Pow(below, n.others))
	}
	for i := first; i <= last; i++ {
		share := normalCDF(latticeStart+latticeStep*float64(i)-r) / n.below[i]
		sum -= n.density[i] * math.Expm1(n.others*math.Log1p(-min(share, 1)))
	}
	return min(1, sum*latticeStep)
}

// RangeCritical returns the value that the studentized range of k means is below
// with the given probability.
func RangeCritical(level float64, k int, dof float64) float64 {
	// It is between the values for one pair and for Bonferroni's bound over all pairs.
	pairs := float64(k) * float64(k-1) / 2
	low := math.Sqrt2 * Critical(level, dof)
	high := math.Sqrt2 * Critical(1-(1-level)/pairs, dof)
	if k == 2 || math.IsNaN(low+high) {
		return low
	}
	// The secant method, on logarithms, in which the tail is nearly straight.
	excess := func(logQ float64) float64 { return math.Log(RangeTail(math.Exp(logQ), k, dof) / (1 - level)) }
	previous, current := math.Log(high), math.Log(low*high*high*high)/4
	atPrevious := excess(previous)
	for range 60 {
		atCurrent := excess(current)
		if math.Abs(atCurrent) < 1e-11 || atCurrent == atPrevious {
			break
		}
		next := current - atCurrent*(current-previous)/(atCurrent-atPrevious)
		previous, atPrevious = current, atCurrent
		current = max(math.Log(low), min(next, math.Log(high)))
	}
	return math.Exp(current)
}
