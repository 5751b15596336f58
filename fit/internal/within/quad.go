package within

// Lanes is the number of vectors that are worked on at once. Finding a row's
// groups costs more than the arithmetic, so the lanes share that.
const Lanes = 4

// Quad holds one element of each of four vectors.
type Quad [Lanes]float64

func (q *Quad) add(x *Quad) {
	q[0] += x[0]
	q[1] += x[1]
	q[2] += x[2]
	q[3] += x[3]
}

func (q *Quad) addScaled(a float64, x *Quad) {
	q[0] += a * x[0]
	q[1] += a * x[1]
	q[2] += a * x[2]
	q[3] += a * x[3]
}

// addProduct adds the product of a and x in each lane.
func (q *Quad) addProduct(a, x *Quad) {
	q[0] += a[0] * x[0]
	q[1] += a[1] * x[1]
	q[2] += a[2] * x[2]
	q[3] += a[3] * x[3]
}

func (q *Quad) scale(a float64) {
	q[0] *= a
	q[1] *= a
	q[2] *= a
	q[3] *= a
}

// dot returns xᵀy in each lane.
func dot(x, y []Quad) (sum Quad) {
	for i := range x {
		sum.addProduct(&x[i], &y[i])
	}
	return sum
}

// Table holds vectors of one length. Vector j is lane j%Lanes of Table[j/Lanes].
type Table [][]Quad

// NewTable returns some vectors of zeros.
func NewTable(vectors, length int) Table {
	t := make(Table, (vectors+Lanes-1)/Lanes)
	for b := range t {
		t[b] = make([]Quad, length)
	}
	return t
}

// AddScaled adds a multiple of another table of the same size.
func (t Table) AddScaled(a float64, other Table) {
	for b, batch := range other {
		for i := range batch {
			t[b][i].addScaled(a, &batch[i])
		}
	}
}

// AddVectorTo adds a multiple of vector j to dst.
func (t Table) AddVectorTo(dst []float64, a float64, j int) {
	batch := t[j/Lanes]
	for i := range dst {
		dst[i] += a * batch[i][j%Lanes]
	}
}

// ClearVector sets vector j to zero.
func (t Table) ClearVector(j int) {
	batch := t[j/Lanes]
	for i := range batch {
		batch[i][j%Lanes] = 0
	}
}

// Dot returns the inner product of vector j with that of another table.
func (t Table) Dot(other Table, j int) float64 { return dot(t[j/Lanes], other[j/Lanes])[j%Lanes] }

// SumSquares returns Σ wᵢxᵢ² in each lane. The weights are empty if all are 1.
func SumSquares(x []Quad, weights []float64) Quad {
	var a, b, c, d float64
	for i := range x {
		w := at(weights, i)
		a += w * x[i][0] * x[i][0]
		b += w * x[i][1] * x[i][1]
		c += w * x[i][2] * x[i][2]
		d += w * x[i][3] * x[i][3]
	}
	return Quad{a, b, c, d}
}
