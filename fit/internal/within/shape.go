package within

// Factor is a set of groups, each of which has an effect for some columns.
type Factor struct {
	Groups    int
	Intercept bool // whether the first column is the constant
	Width     int  // the number of columns
}

// Shape numbers the effects of some factors. Those of one column are consecutive.
type Shape struct {
	Factors []Factor
	Columns []Column // of one factor after another
	Effects int

	firstColumns []int // of each factor
}

// Column is an intercept or a slope. The effect of group g is number Start + g.
type Column struct {
	Factor  int
	Start   int
	IsSlope bool
}

// NewShape returns the shape of some factors.
func NewShape(factors []Factor) Shape {
	s := Shape{Factors: factors}
	for k, f := range factors {
		s.firstColumns = append(s.firstColumns, len(s.Columns))
		for j := range f.Width {
			s.Columns = append(s.Columns, Column{Factor: k, Start: s.Effects, IsSlope: j > 0 || !f.Intercept})
			s.Effects += f.Groups
		}
	}
	return s
}

// FirstColumn returns the index in Columns of the first column of factor k.
func (s Shape) FirstColumn(k int) int { return s.firstColumns[k] }

// Start returns the number of the first effect of factor k.
func (s Shape) Start(k int) int { return s.Columns[s.firstColumns[k]].Start }

// end returns the number after that of the last effect of factor k.
func (s Shape) end(k int) int { return s.Start(k) + s.Factors[k].Groups*s.Factors[k].Width }

// HasSlopes reports whether any column is a slope.
func (s Shape) HasSlopes() bool {
	for _, c := range s.Columns {
		if c.IsSlope {
			return true
		}
	}
	return false
}

// Rows is some rows of D, with their weights.
type Rows struct {
	Len     int
	Codes   [][]int32   // for each factor, the group of each row
	Values  [][]float64 // for each column, its value in each row; empty for an intercept
	Weights []float64   // empty for weights of 1
}

// Weight returns the weight of row i.
func (r *Rows) Weight(i int) float64 { return at(r.Weights, i) }

// at returns an element of a vector that is empty if all its elements are 1.
func at(values []float64, i int) float64 {
	if len(values) == 0 {
		return 1
	}
	return values[i]
}

// span is the part from top to bottom of a vector that may be empty.
func span(values []float64, top, bottom int) []float64 {
	if len(values) == 0 {
		return nil
	}
	return values[top:bottom]
}

// Gather adds Da to dst, which has an element for each row.
func (s Shape) Gather(dst []Quad, r *Rows, a []Quad) {
	for j, c := range s.Columns {
		gather(dst, a[c.Start:], r.Codes[c.Factor], r.Values[j])
	}
}

// Scatter adds Dᵀx to sums, which has an element for each effect.
func (s Shape) Scatter(sums []Quad, r *Rows, x []Quad) {
	for j, c := range s.Columns {
		scatter(sums[c.Start:], x, r.Codes[c.Factor], r.Values[j])
	}
}

// AddEffects is [Shape.Gather] for a single vector.
func (s Shape) AddEffects(dst []float64, r *Rows, a []float64) {
	for j, c := range s.Columns {
		effects := a[c.Start:]
		values := r.Values[j]
		for i, code := range r.Codes[c.Factor] {
			dst[i] += effects[code] * at(values, i)
		}
	}
}
