package vec

// Dot returns xᵀy, over the length of x.
func Dot(x, y []float64) float64 {
	return dot(x, y[:len(x)])
}

// AddScaled adds a·x to dst, over the length of x.
func AddScaled(dst []float64, a float64, x []float64) {
	addScaled(dst[:len(x)], a, x)
}

// Scale multiplies x by a.
func Scale(x []float64, a float64) {
	scale(x, a)
}

// Mul sets each dst[i] to x[i]·y[i]. dst may be either of them.
func Mul(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// dotGo keeps four sums, so that no addition waits for the one before it.
func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	y = y[:len(x)]
	i := 0
	for ; i < len(x)-3; i += 4 {
		s0 += x[i] * y[i]
		s1 += x[i+1] * y[i+1]
		s2 += x[i+2] * y[i+2]
		s3 += x[i+3] * y[i+3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func addScaledGo(dst []float64, a float64, x []float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] += a * v
	}
}

func scaleGo(x []float64, a float64) {
	for i := range x {
		x[i] *= a
	}
}
