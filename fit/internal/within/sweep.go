package within

import "slices"

// sweep visits the rows once. Given the reduced effects x, it finds the leading
// effects that solve their own equations, and from both the fitted values Da.
//
// lead holds the right-hand sides of those equations, or is nil for zeros. The
// leading effects are stored in solved, and the reduced part of DᵀWDa in product.
// Either may be nil. With no right-hand sides, that product is Sx.
func (s *System) sweep(product, solved, x, lead []Quad) {
	const rowsAtOnce = 512
	s.eachShare(func(_ int, part *share) {
		clear(sized(&part.sums, s.size))
		for first := part.first; first < part.end; {
			top := int(s.rows.Starts[first])
			end := first + 1
			for end < part.end && int(s.rows.Starts[end+1])-top <= rowsAtOnce {
				end++
			}
			bottom := int(s.rows.Starts[end])

			fitted := sized(&part.rows, bottom-top)
			clear(fitted)
			if x != nil {
				for _, c := range s.reduced {
					gather(fitted, x[c.start:], c.codes[top:bottom], span(c.values, top, bottom))
				}
			}
			s.fitLead(part, first, end, solved, lead)
			if product != nil {
				for _, c := range s.reduced {
					scatter(part.sums[c.start:], fitted, c.codes[top:bottom], span(c.values, top, bottom))
				}
			}
			first = end
		}
	})
	clear(product)
	for _, part := range s.shares {
		for i := range product {
			product[i].add(&part.sums[i])
		}
	}
}

// sized returns n elements in the memory of a buffer, whose values it does not clear.
func sized[T any](buffer *[]T, n int) []T {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	return *buffer
}

// fitLead solves the equations of the leading groups from first up to end, whose fitted
// values are the share's rows. It adds their effects to those, and then weighs them.
func (s *System) fitLead(part *share, first, end int, solved, lead []Quad) {
	starts := s.rows.Starts[first : end+1]
	weights := span(s.rows.Weights, int(starts[0]), int(starts[end-first]))
	if s.lead.Width > 1 || !s.lead.Intercept {
		workspace := sized(&part.effects, 2*s.lead.Width)
		for k := range end - first {
			s.fitSlopes(first+k, part.rows[starts[k]-starts[0]:starts[k+1]-starts[0]], solved, lead, workspace)
		}
		Weigh(part.rows, weights)
		return
	}
	effects := sized(&part.effects, end-first)
	if lead == nil {
		clear(effects)
	} else {
		copy(effects, lead[first:])
	}
	fitIntercepts(&run{rows: part.rows, weights: weights, starts: starts, whiteners: s.whiteners[first:], effects: effects})
	if solved != nil {
		copy(solved[first:], effects)
	}
}

// fitSlopes solves the equations of leading group g, and adds its effects to the
// fitted values of its rows.
func (s *System) fitSlopes(g int, fitted, solved, lead, workspace []Quad) {
	top, _ := s.rows.group(g)
	values := s.leadValues()
	clear(workspace)
	sides, effects := workspace[:len(values)], workspace[len(values):]
	for j, column := range values {
		if lead != nil {
			sides[j] = lead[j*s.lead.Groups+g]
		}
		for i := range fitted {
			sides[j].addScaled(-s.rows.Weight(top+i)*at(column, top+i), &fitted[i])
		}
	}
	whitener := s.whitener(g)
	for j := range values {
		var whitened Quad
		row := whitener.Row(j)[:j+1]
		for k, multiple := range row {
			whitened.addScaled(multiple, &sides[k])
		}
		for k, multiple := range row {
			effects[k].addScaled(multiple, &whitened)
		}
	}
	for j, column := range values {
		for i := range fitted {
			fitted[i].addScaled(at(column, top+i), &effects[j])
		}
		if solved != nil {
			solved[j*s.lead.Groups+g] = effects[j]
		}
	}
}
