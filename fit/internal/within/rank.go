package within

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Rank returns the rank of D if exact is true, and otherwise a number that is no smaller.
//
// It tries three ways in turn. Counting groups and components is exact for one
// factor, and for the intercepts of two, beside any that they nest. Otherwise a
// random null vector may show that the components are the only redundancy. Failing
// that, the Cholesky factor of S shows the rank, if the budget allows one.
func (s *System) Rank() (rank int, exact bool) {
	bound, exact := s.countRank()
	if exact {
		return bound, true
	}
	free := 0 // the effects that have a column
	for j := range s.shape.Columns {
		free += s.Determined(j)
	}
	if s.strength != byWhole {
		if known, ok := s.knownRedundancy(); ok {
			return free - known, true
		}
	}
	if !s.useStrength(byWhole) {
		return bound, false
	}
	rank = s.size - len(s.blocks[0].redundant)
	for j := range s.lead.Width {
		rank += s.Determined(s.shape.FirstColumn(s.rows.Lead) + j)
	}
	return min(rank, bound), true
}

// Determined returns the number of groups in which a column is not all zero.
func (s *System) Determined(column int) (count int) {
	for _, determined := range s.determined(column) {
		if determined {
			count++
		}
	}
	return count
}

func (s *System) determined(column int) []bool {
	c := s.shape.Columns[column]
	determined := make([]bool, s.shape.Factors[c.Factor].Groups)
	if !c.IsSlope {
		for g, size := range s.sizes[c.Factor] {
			determined[g] = size > 0
		}
	}
	for i, v := range s.rows.Values[column] {
		if v != 0 {
			determined[s.rows.Codes[c.Factor][i]] = true
		}
	}
	return determined
}

// countRank bounds the rank. The factors are taken from the most groups to the
// fewest, and each adds its effects, less the most components that its intercepts
// make with those of an earlier one.
func (s *System) countRank() (bound int, exact bool) {
	var intercepts []int
	groups := make([]int, len(s.shape.Factors))
	for j, c := range s.shape.Columns {
		if c.IsSlope {
			bound += s.Determined(j)
			continue
		}
		intercepts = append(intercepts, c.Factor)
		groups[c.Factor] = s.Determined(j)
	}
	slices.SortStableFunc(intercepts, func(a, b int) int { return cmp.Compare(groups[b], groups[a]) })
	adding := 0
	for i, k := range intercepts {
		added := groups[k]
		for _, earlier := range intercepts[:i] {
			if added > 0 {
				added = min(added, groups[k]-s.linksOf(earlier, k).count)
			}
		}
		if added > 0 {
			adding++
		}
		bound += added
	}
	return bound, len(s.shape.Factors) <= 1 || adding <= 2 && !s.shape.HasSlopes()
}

// NestedIn returns a factor whose intercepts span those of factor k, or -1 if there
// is none. Of two that span each other, the later one is nested in the earlier.
func (s *System) NestedIn(k int) int {
	if !s.shape.Factors[k].Intercept {
		return -1
	}
	groups := s.Determined(s.shape.FirstColumn(k))
	for other, f := range s.shape.Factors {
		if !f.Intercept {
			continue
		}
		finer := s.Determined(s.shape.FirstColumn(other))
		if (finer > groups || finer == groups && other < k) && s.linksOf(other, k).count == groups {
			return other
		}
	}
	return -1
}

// Singletons returns the number of rows that are alone in one of their groups.
func (s *System) Singletons() (count int) {
	var alone []bool
	for k, sizes := range s.sizes {
		if !slices.Contains(sizes, 1) {
			continue
		}
		if alone == nil {
			alone = make([]bool, s.rows.Len)
		}
		for i, code := range s.rows.Codes[k] {
			if sizes[code] == 1 && !alone[i] {
				alone[i] = true
				count++
			}
		}
	}
	return count
}

// needsProbe reports whether S may have other null vectors than those of the components.
func (s *System) needsProbe() bool {
	return len(s.reduced) > 1 || len(s.reduced) == 1 && s.shape.HasSlopes()
}

const probeLane = Lanes - 1

// addProbe makes the last lane of an unweighted problem solve Sx = 0 from a random
// start. The solution is a random null vector, which has a share of every other one.
func (s *System) addProbe(p *problem) {
	random := rand.New(rand.NewPCG(1, 2))
	p.start = make([]Quad, s.size)
	for i := range p.start {
		p.start[i][probeLane] = 2*random.Float64() - 1
	}
	p.goals[probeLane] = Tightest * math.Sqrt(float64(s.rows.Len))
	p.floors[probeLane] = p.goals[probeLane]
	p.hasProbe = true
}

// takeProbe moves the probe out of a solution.
func (s *System) takeProbe(x []Quad, p *problem, converged bool) {
	probe := make([]float64, s.size)
	for i := range x {
		if converged && s.squares[i] > 0 {
			probe[i] = p.start[i][probeLane] + x[i][probeLane]
		}
		x[i][probeLane] = 0
	}
	s.probe = probe
	s.probeFailed = !converged
}

// findProbe solves for the probe, unless an earlier problem had a lane for it.
func (s *System) findProbe() {
	if s.probe != nil {
		return
	}
	if !s.needsProbe() {
		s.probe = make([]float64, s.size)
		return
	}
	if weights := s.rows.Weights; len(weights) > 0 {
		s.SetWeights(nil)
		defer s.SetWeights(weights)
	}
	s.refresh()
	p := problem{sides: make([]Quad, s.size)}
	s.addProbe(&p)
	s.solve(make([]Quad, s.shape.Effects), &p)
}

// NullTolerance is how far from zero the product of a row with a [System.NullVector]
// can be, if the rows of the system determine that row's fitted value.
const NullTolerance = 1e-6

// knownRedundancy returns the number of components that the leading factor makes
// with the others, and whether the probe is constant on each and otherwise zero.
func (s *System) knownRedundancy() (count int, isAll bool) {
	s.findProbe()
	rest := slices.Clone(s.probe)
	for _, c := range s.reduced {
		if !s.sharesConstant(c) {
			continue
		}
		l := s.linksOf(s.rows.Lead, c.factor)
		var levels []float64
		for _, g := range l.firstGroups() {
			levels = append(levels, s.probe[c.start+g])
		}
		shift(rest[c.start:], l.second, -1, levels)
		count += l.count
	}
	isOther := func(v float64) bool { return math.Abs(v) > NullTolerance/10 }
	return count, !s.probeFailed && !slices.ContainsFunc(rest, isOther)
}

// NullVector returns random effects whose fitted values are all zero. Almost
// surely, a new row gives it zero too only if the system's rows span that row.
func (s *System) NullVector() []float64 {
	null := make([]float64, s.shape.Effects)
	if len(null) == 0 {
		return null
	}
	random := rand.New(rand.NewPCG(3, 4))
	if _, isAll := s.knownRedundancy(); !isAll {
		x := make([]Quad, s.size)
		for i, v := range s.probe {
			x[i][0] = v
		}
		s.refresh()
		effects := NewTable(1, s.shape.Effects)
		s.complete(effects[0], x, nil)
		effects.AddVectorTo(null, 1, 0)
	}
	for _, c := range s.reduced {
		if !s.sharesConstant(c) {
			continue
		}
		l := s.linksOf(s.rows.Lead, c.factor)
		levels := make([]float64, l.count)
		for component := range levels {
			levels[component] = random.Float64()
		}
		shift(null[s.shape.Start(c.factor):], l.second, 1, levels)
		shift(null[s.shape.Start(s.rows.Lead):], l.first, -1, levels)
	}
	for j, c := range s.shape.Columns {
		for g, determined := range s.determined(j) {
			if !determined {
				null[c.Start+g] = 1 + random.Float64()
			}
		}
	}
	return null
}
