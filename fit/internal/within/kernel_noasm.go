//go:build !amd64 || purego

package within

func gather(dst, table []Quad, codes []int32, values []float64) { gatherGo(dst, table, codes, values) }

func scatter(table, x []Quad, codes []int32, values []float64) { scatterGo(table, x, codes, values) }

func fitIntercepts(r *run) { fitInterceptsGo(r) }
