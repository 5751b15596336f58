//go:build !amd64 || purego

package moments

func sumDeviations(values []float64, origin float64) deviations {
	return sumDeviationsGo(values, origin)
}
