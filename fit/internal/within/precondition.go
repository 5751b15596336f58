package within

import "slices"

// strength is a kind of preconditioner.
type strength uint8

const (
	byDiagonal strength = iota
	byFactor            // the block of S for each factor
	byWhole             // all of S
)

// budget says which factorizations are tried. Work is in multiplications.
type budget struct {
	trivial    float64 // the work that is done without first trying the diagonal
	work       float64 // the most work, beside workPerRow for each row
	workPerRow float64
	cells      int // the most numbers in S or its factor; the vectors that make S may have two for each row

	refused []strength // those that were found to be beyond it
}

var defaultBudget = budget{trivial: 1e6, work: 2e9, workPerRow: 1000, cells: 1 << 24}

// chooseStrength factors all of a small system at once.
func (s *System) chooseStrength() {
	size := float64(s.size)
	if size*size*size/64 < s.budget.trivial && float64(s.rows.Len)*size < 16*s.budget.trivial {
		s.useStrength(byWhole)
	}
}

// strengthen moves to a stronger preconditioner, and reports whether the budget allows one.
func (s *System) strengthen() bool {
	if s.strength == byDiagonal && len(s.shape.Factors) > 2 && s.useStrength(byFactor) {
		return true
	}
	return s.strength != byWhole && s.useStrength(byWhole)
}

// useStrength reports whether the preconditioner could be made of the given kind.
func (s *System) useStrength(kind strength) bool {
	if s.strength == kind {
		return true
	}
	if slices.Contains(s.budget.refused, kind) {
		return false
	}
	sets := [][]reducedColumn{s.reduced}
	if kind == byFactor {
		sets = nil
		for rest := s.reduced; len(rest) > 0; {
			width := s.shape.Factors[rest[0].factor].Width
			if !s.isCompact(rest[0].factor) {
				sets = append(sets, rest[:width])
			}
			rest = rest[width:]
		}
	}

	// Which effects are redundant does not depend on the weights, and shows best without them.
	unweighted := s
	if len(s.rows.Weights) > 0 {
		unweighted = s.withoutWeights()
	}
	unweighted.refresh()
	var blocks []*block
	for _, columns := range sets {
		if b := unweighted.newBlock(columns); b != nil {
			b.stale = unweighted != s
			blocks = append(blocks, b)
		}
	}
	if len(blocks) == 0 {
		s.budget.refused = append(s.budget.refused, kind)
		return false
	}
	s.strength = kind
	s.blocks = blocks
	return true
}

// isCompact reports whether a factor has so few groups that a leading group meets a
// good share of them. Its block is then dense, and seldom what slows the iterations.
func (s *System) isCompact(k int) bool {
	const share = 8
	return s.shape.Factors[k].Groups*s.lead.Groups <= share*s.rows.Len
}

// withoutWeights returns a system of the same rows, with no factorization yet.
func (s *System) withoutWeights() *System {
	plain := *s
	plain.strength = byDiagonal
	plain.blocks = nil
	plain.whiteners = nil
	plain.SetWeights(nil)
	return &plain
}

// precondition sets z to an approximate solution of Sz = r.
//
// It first rids r of the rounding that would make the equations inconsistent. Where
// two factors have intercepts, raising one and lowering the other over a component
// changes nothing, so r must sum to zero there.
func (s *System) precondition(z, r []Quad) {
	for _, c := range s.reduced {
		if !s.sharesConstant(c) {
			continue
		}
		l := s.linksOf(s.rows.Lead, c.factor)
		sums := make([]Quad, l.count)
		weights := make([]float64, l.count)
		for g, component := range l.second {
			if component >= 0 {
				sums[component].add(&r[c.start+g])
				weights[component] += s.squares[c.start+g]
			}
		}
		for g, component := range l.second {
			if component >= 0 {
				r[c.start+g].addScaled(-s.squares[c.start+g]/weights[component], &sums[component])
			}
		}
	}

	for i, d := range s.diagonal {
		z[i] = Quad{}
		if d > 0 {
			z[i].addScaled(1/d, &r[i])
		}
	}
	for _, b := range s.blocks {
		if b.stale {
			s.refactor(b)
		}
		b.solve(z, r)
	}
}

// sharesConstant reports whether a column is an intercept, and the leading factor has one too.
func (s *System) sharesConstant(c reducedColumn) bool { return s.lead.Intercept && len(c.values) == 0 }
