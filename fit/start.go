package fit

// Start gives a [GLM] the coefficients to start from, one for each column of the
// design. NaN counts as 0, so the coefficients of an earlier fit will do. They
// must keep every mean in range. A fit finds its own start otherwise, so they
// matter only where the likelihood has several maxima, or to save passes.
func Start(coef []float64) Option {
	if coef == nil {
		return StartSetting.unset()
	}
	return StartSetting.Option(append([]float64{}, coef...))
}
