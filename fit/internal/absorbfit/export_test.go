package absorbfit

// FitGeneralizedKeeping is [FitGeneralized] with a bound on the cells that it keeps.
var FitGeneralizedKeeping = fitGeneralized
