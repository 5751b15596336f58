package within

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
)

// MaxRows is the most rows that [Sort] takes.
const MaxRows = math.MaxInt32

// Sorted is the rows of positive weight, in order of their group of the leading factor.
type Sorted struct {
	Rows
	Lead   int     // the factor with the most effects
	Starts []int32 // its group g has the rows from Starts[g] up to Starts[g+1]
}

// Sort joins some pieces, of which all or none have weights, by a counting sort.
// It also returns the place of each of their rows, or -1 for one of weight zero.
func Sort(shape Shape, pieces []Rows) (s Sorted, places []int32) {
	for k, f := range shape.Factors {
		if lead := shape.Factors[s.Lead]; f.Groups*f.Width > lead.Groups*lead.Width {
			s.Lead = k
		}
	}
	if len(shape.Factors) == 0 {
		return s, nil
	}
	places = s.place(shape.Factors[s.Lead].Groups, pieces)

	s.Codes = make([][]int32, len(shape.Factors))
	s.Values = make([][]float64, len(shape.Columns))
	var tasks []func()
	for k := range s.Codes {
		if k == s.Lead {
			tasks = append(tasks, s.listLeadCodes)
			continue
		}
		tasks = append(tasks, func() { s.Codes[k] = arrange(s.Len, places, pieces, func(r *Rows) []int32 { return r.Codes[k] }) })
	}
	for j, c := range shape.Columns {
		if c.IsSlope {
			tasks = append(tasks, func() { s.Values[j] = arrange(s.Len, places, pieces, func(r *Rows) []float64 { return r.Values[j] }) })
		}
	}
	if len(pieces) > 0 && len(pieces[0].Weights) > 0 {
		tasks = append(tasks, func() { s.Weights = arrange(s.Len, places, pieces, func(r *Rows) []float64 { return r.Weights }) })
	}
	dense.Share(len(tasks), rowCost*s.Len, func(i int) { tasks[i]() })
	return s, places
}

// rowCost is the work of visiting a row, in the multiplications of package dense.
const rowCost = 64

// place sets Starts and Len, and returns the place of each row.
func (s *Sorted) place(groups int, pieces []Rows) []int32 {
	s.Starts = make([]int32, groups+1)
	rows := 0
	for _, piece := range pieces {
		rows += piece.Len
		for i, code := range piece.Codes[s.Lead] {
			if piece.Weight(i) > 0 {
				s.Starts[code+1]++
			}
		}
	}
	for g := range groups {
		s.Starts[g+1] += s.Starts[g]
	}
	s.Len = int(s.Starts[groups])

	next := slices.Clone(s.Starts)
	places := make([]int32, 0, rows)
	for _, piece := range pieces {
		for i, code := range piece.Codes[s.Lead] {
			if piece.Weight(i) > 0 {
				places = append(places, next[code])
				next[code]++
			} else {
				places = append(places, -1)
			}
		}
	}
	return places
}

func (s *Sorted) listLeadCodes() {
	codes := make([]int32, s.Len)
	for g := range len(s.Starts) - 1 {
		for i := s.Starts[g]; i < s.Starts[g+1]; i++ {
			codes[i] = int32(g)
		}
	}
	s.Codes[s.Lead] = codes
}

// arrange puts one field of all the pieces in its places.
func arrange[T any](rows int, places []int32, pieces []Rows, field func(*Rows) []T) []T {
	arranged := make([]T, rows)
	for p := range pieces {
		values := field(&pieces[p])
		for i, place := range places[:len(values)] {
			if place >= 0 {
				arranged[place] = values[i]
			}
		}
		places = places[len(values):]
	}
	return arranged
}

// group returns the first row of a leading group, and the one after its last.
func (s *Sorted) group(g int) (top, bottom int) { return int(s.Starts[g]), int(s.Starts[g+1]) }

// Sizes returns the number of rows in each group of factor k.
func (s *Sorted) Sizes(shape Shape, k int) []int32 {
	sizes := make([]int32, shape.Factors[k].Groups)
	if k == s.Lead {
		for g := range sizes {
			sizes[g] = s.Starts[g+1] - s.Starts[g]
		}
		return sizes
	}
	for _, code := range s.Codes[k] {
		sizes[code]++
	}
	return sizes
}

// Select returns the shape and the unweighted rows of some of the factors.
func (s *Sorted) Select(shape Shape, chosen []int) (Shape, Sorted) {
	var factors []Factor
	rows := Rows{Len: s.Len}
	for _, k := range chosen {
		factors = append(factors, shape.Factors[k])
		rows.Codes = append(rows.Codes, s.Codes[k])
		rows.Values = append(rows.Values, s.Values[shape.FirstColumn(k):][:shape.Factors[k].Width]...)
	}
	selected := NewShape(factors)
	if lead := slices.Index(chosen, s.Lead); lead >= 0 {
		return selected, Sorted{Rows: rows, Lead: lead, Starts: s.Starts}
	}
	sorted, _ := Sort(selected, []Rows{rows})
	return selected, sorted
}
