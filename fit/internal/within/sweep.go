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
		if part.sums == nil {
			part.sums = make([]Quad, s.size)
		}
		clear(part.sums)
		workspace := make([]Quad, 2*s.lead.Width)
		for g := part.first; g < part.end; {
			top := int(s.rows.Starts[g])
			end := g + 1
			for end < part.end && int(s.rows.Starts[end+1])-top <= rowsAtOnce {
				end++
			}
			bottom := int(s.rows.Starts[end])

			part.rows = slices.Grow(part.rows[:0], bottom-top)[:bottom-top]
			clear(part.rows)
			if x != nil {
				for _, c := range s.reduced {
					gather(part.rows, x[c.start:], c.codes[top:bottom], span(c.values, top, bottom))
				}
			}
			for ; g < end; g++ {
				fitted := part.rows[int(s.rows.Starts[g])-top : int(s.rows.Starts[g+1])-top]
				if s.lead.Intercept && s.lead.Width == 1 {
					s.fitIntercept(g, fitted, solved, lead)
				} else {
					s.fitSlopes(g, fitted, solved, lead, workspace)
				}
			}
			if product != nil {
				Weigh(part.rows, span(s.rows.Weights, top, bottom))
				for _, c := range s.reduced {
					scatter(part.sums[c.start:], part.rows, c.codes[top:bottom], span(c.values, top, bottom))
				}
			}
		}
	})
	clear(product)
	for _, part := range s.shares {
		for i := range product {
			product[i].add(&part.sums[i])
		}
	}
}

// fitIntercept is fitSlopes for a group that has only an intercept.
func (s *System) fitIntercept(g int, fitted, solved, lead []Quad) {
	top, bottom := s.rows.group(g)
	effect := weightedSum(fitted, span(s.rows.Weights, top, bottom))
	if lead != nil {
		effect.addScaled(-1, &lead[g])
	}
	effect.scale(-s.whiteners[g] * s.whiteners[g])
	for i := range fitted {
		fitted[i].add(&effect)
	}
	if solved != nil {
		solved[g] = effect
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
