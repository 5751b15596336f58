package doubled

// Vector is a vector of numbers, with their high and low parts apart. Copies
// of it share their storage. If it is only read, Lo may be nil for all zeros.
type Vector struct{ Hi, Lo []float64 }

// Lanes is the number of elements in a register.
const Lanes = 4

// NewVector returns a vector of n zeros.
func NewVector(n int) Vector {
	both := make([]float64, 2*n)
	return Vector{Hi: both[:n:n], Lo: both[n:]}
}

// Plain returns x as a vector that can only be read.
func Plain(x []float64) Vector { return Vector{Hi: x} }

// Len returns the number of elements.
func (v Vector) Len() int { return len(v.Hi) }

// At returns element i.
func (v Vector) At(i int) Number {
	if v.Lo == nil {
		return Number{Hi: v.Hi[i]}
	}
	return Number{v.Hi[i], v.Lo[i]}
}

// Set sets element i.
func (v Vector) Set(i int, a Number) { v.Hi[i], v.Lo[i] = a.Hi, a.Lo }

// AddAt adds a to element i.
func (v Vector) AddAt(i int, a Number) { v.Set(i, Number{v.Hi[i], v.Lo[i]}.Plus(a)) }

// Slice returns a view of the elements from start up to, but not including, end.
func (v Vector) Slice(start, end int) Vector {
	if v.Lo == nil {
		return Plain(v.Hi[start:end])
	}
	return Vector{v.Hi[start:end], v.Lo[start:end]}
}

// Add adds x to v, over the length of x.
func (v Vector) Add(x Vector) { v.AddScaled(Number{Hi: 1}, x) }

// AddScaled adds a·x to v, over the length of x.
func (v Vector) AddScaled(a Number, x Vector) {
	n := x.Len()
	addScaled(Vector{v.Hi[:n], v.Lo[:n]}, a, x.Slice(0, n))
}

// AddScaledAt adds a·x[k] to element at[k] of v, for each k.
func (v Vector) AddScaledAt(a float64, x []float64, at []int32) {
	for k, i := range at {
		v.AddAt(int(i), Product(a, x[k]))
	}
}

// AddSparseProduct adds Sᵀ·Z to the row-major matrix in v. Row i of S holds
// values[k] in column columns[k], for k from starts[i] up to starts[i+1]. Z is
// row-major too, and its width is a positive multiple of [Lanes].
func (v Vector) AddSparseProduct(starts, columns []int32, values, z []float64, width int) {
	addSparseProduct(v, starts, columns, values, z, width)
}

// Dot returns xᵀy, over the length of x. Its error grows with the square of the
// length at worst, and is under 1e-26 of the terms for a few thousand of them.
func Dot(x, y Vector) Number {
	n := x.Len()
	return dot(x.Slice(0, n), y.Slice(0, n))
}

func addScaledGo(v Vector, a Number, x Vector) {
	for i := range x.Hi {
		element := x.At(i)
		product := Product(a.Hi, element.Hi)
		product.Lo += a.Hi*element.Lo + a.Lo*element.Hi
		v.AddAt(i, product)
	}
}

func addSparseProductGo(v Vector, starts, columns []int32, values, z []float64, width int) {
	for i := range len(starts) - 1 {
		row := z[i*width:][:width]
		for k := starts[i]; k < starts[i+1]; k++ {
			at := int(columns[k]) * width
			for j, element := range row {
				if element != 0 { // which spares the padding
					v.AddAt(at+j, Product(values[k], element))
				}
			}
		}
	}
}

// dotGo is Ogita, Rump and Oishi's Dot2: it gathers the errors of the products
// and of the sums in one plain sum.
func dotGo(x, y Vector) Number {
	var hi, lo float64
	for i := range x.Hi {
		a, b := x.At(i), y.At(i)
		product := Product(a.Hi, b.Hi)
		sum := Sum(hi, product.Hi)
		hi = sum.Hi
		lo += sum.Lo + (product.Lo + (a.Hi*b.Lo + a.Lo*b.Hi))
	}
	return Sum(hi, lo)
}
