package within

// The inner loops, in portable form. Values and weights are empty if all are 1.

// gatherGo adds table[codes[i]] times values[i] to each dst[i].
func gatherGo(dst, table []Quad, codes []int32, values []float64) {
	for i, code := range codes {
		dst[i].addScaled(at(values, i), &table[code])
	}
}

// scatterGo adds each x[i] times values[i] to table[codes[i]].
func scatterGo(table, x []Quad, codes []int32, values []float64) {
	for i, code := range codes {
		table[code].addScaled(at(values, i), &x[i])
	}
}

// run is some consecutive leading groups that have only intercepts. Its slices have
// an element for each of its rows or of its groups.
type run struct {
	rows      []Quad
	weights   []float64
	starts    []int32 // of each group, and then the end; rows begins at the first
	whiteners []float64
	effects   []Quad
}

// fitInterceptsGo is [System.fitSlopes] for a run. The effects come in as the
// right-hand sides, and go out solved. The rows go out multiplied by their weights.
func fitInterceptsGo(r *run) {
	for g := range r.effects {
		top, bottom := int(r.starts[g]-r.starts[0]), int(r.starts[g+1]-r.starts[0])
		effect := &r.effects[g]
		for i := top; i < bottom; i++ {
			effect.addScaled(-at(r.weights, i), &r.rows[i])
		}
		effect.scale(r.whiteners[g] * r.whiteners[g])
		for i := top; i < bottom; i++ {
			r.rows[i].add(effect)
		}
	}
	Weigh(r.rows, r.weights)
}

// Weigh multiplies each x[i] by its weight. The weights are empty if all are 1.
func Weigh(x []Quad, weights []float64) {
	for i, w := range weights {
		x[i].scale(w)
	}
}
