package glm

// StartingMeans sets dst to the family's starting mean for each response.
// weights are those of precision, and may be nil.
func (m Model) StartingMeans(dst, y, weights []float64) {
	switch m.distribution {
	case ownDistribution:
		for i, v := range y {
			dst[i] = m.family.Start(v, at(weights, i))
		}
	case binomial:
		for i, v := range y {
			weight := at(weights, i)
			dst[i] = (weight*v + 0.5) / (weight + 1)
		}
	case poisson, negativeBinomial:
		for i, v := range y {
			dst[i] = v + 0.1
		}
	case tweedie:
		for i, v := range y {
			dst[i] = v + 0.1*indicator(v == 0)
		}
	default:
		copy(dst, y)
	}
}
