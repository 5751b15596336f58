package multilevel

import "errors"

// presence tells which groups have an observation, by grouping and group. It is nil
// for rows without weights or counts, since every group then has one.
type presence [][]bool

func (p *presence) add(rows Rows, shapes []Shape) {
	if rows.Weights == nil && rows.Counts == nil {
		return
	}
	if *p == nil {
		for _, shape := range shapes {
			*p = append(*p, make([]bool, shape.Groups))
		}
	}
	for k, random := range rows.Random {
		for i, code := range random.Codes {
			if rows.Weight(i) > 0 && rows.Count(i) > 0 {
				(*p)[k][code] = true
			}
		}
	}
}

// merge takes in other rows. other is not used again.
func (p *presence) merge(other presence) {
	if *p == nil {
		*p = other
		return
	}
	for k, groups := range other {
		for group, present := range groups {
			(*p)[k][group] = (*p)[k][group] || present
		}
	}
}

// empty lists the groups of a grouping that have no observation.
func (p presence) empty(grouping int) (groups []int) {
	if p == nil {
		return nil
	}
	for group, present := range p[grouping] {
		if !present {
			groups = append(groups, group)
		}
	}
	return groups
}

// observedGroups counts the groups of a grouping that have an observation.
func (w whitening) observedGroups(grouping int) int {
	return w.Shapes[grouping].Groups - len(w.Empty[grouping])
}

var errOneObservedGroup = errors.New("only one level of the grouping has any weight, which tells nothing of a variance between groups")
