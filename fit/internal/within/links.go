package within

import "slices"

// links is the connected components of two factors. A row links its two groups.
type links struct {
	// The component of each group, or -1 for one with no rows. Components are
	// numbered in the order of the second factor's groups.
	first, second []int32
	count         int
}

// linksOf returns the components of two factors.
func (s *System) linksOf(first, second int) *links {
	if l, known := s.links[[2]int{first, second}]; known {
		return l
	}
	// Each group of the first factor joins all its partners to the first of them.
	partners := make([]int32, s.shape.Factors[first].Groups)
	sets := newDisjointSets(s.shape.Factors[second].Groups)
	for i, code := range s.rows.Codes[second] {
		partner := &partners[s.rows.Codes[first][i]]
		if *partner == 0 {
			*partner = code + 1
		} else if sets[*partner-1] != sets[code] {
			sets.join(*partner-1, code)
		}
	}
	l := &links{first: partners}
	l.second, l.count = sets.number(s.sizes[second])
	for g, partner := range partners {
		l.first[g] = -1
		if partner > 0 {
			l.first[g] = l.second[partner-1]
		}
	}
	s.links[[2]int{first, second}] = l
	return l
}

// firstGroups returns the first group of the second factor in each component.
func (l *links) firstGroups() (groups []int) {
	for g, component := range l.second {
		if int(component) == len(groups) {
			groups = append(groups, g)
		}
	}
	return groups
}

// Components returns the connected component of each group of each factor, or -1
// for a group with no rows. They are numbered in the order of the first factor's groups.
// Intercepts trade off only between factors, so unless two have them there is one component.
func (s *System) Components() (components [][]int32, count int) {
	if len(s.shape.Factors) == 0 {
		return nil, 0
	}
	// Every row has a leading group, so the links of the others to those are all that count.
	lead := s.rows.Lead
	sets := newDisjointSets(s.lead.Groups)
	anchors := make([][]int32, len(s.shape.Factors)) // a leading group that is linked to each group
	for k, f := range s.shape.Factors {
		anchors[k] = newDisjointSets(f.Groups)
		if k == lead {
			continue
		}
		l := s.linksOf(lead, k)
		members := make([]int32, l.count)
		for g, component := range l.first {
			if component >= 0 {
				members[component] = int32(g)
			}
		}
		for g, component := range l.first {
			if component >= 0 {
				sets.join(int32(g), members[component])
			}
		}
		for g, component := range l.second {
			if component >= 0 {
				anchors[k][g] = members[component]
			}
		}
	}

	withIntercepts := slices.DeleteFunc(slices.Clone(s.shape.Factors), func(f Factor) bool { return !f.Intercept })
	if len(withIntercepts) < 2 {
		clear(sets)
	}

	numbers := make([]int32, s.lead.Groups) // of each root, counted from 1
	for k, groups := range anchors {
		for g, anchor := range groups {
			groups[g] = -1
			if s.sizes[k][g] == 0 {
				continue
			}
			root := sets.find(anchor)
			if numbers[root] == 0 {
				count++
				numbers[root] = int32(count)
			}
			groups[g] = numbers[root] - 1
		}
	}
	return anchors, count
}

// Normalize moves the intercepts of the later factors into those of the first, until
// the first group is zero in each component that the two make. It returns how many
// effects that sets to zero. The fitted values do not change.
func (s *System) Normalize(effects []float64) (references int) {
	first := -1
	for k, f := range s.shape.Factors {
		if !f.Intercept {
			continue
		}
		if first < 0 {
			first = k
			continue
		}
		l := s.linksOf(first, k)
		var shifts []float64
		for _, g := range l.firstGroups() {
			shifts = append(shifts, effects[s.shape.Start(k)+g])
		}
		shift(effects[s.shape.Start(k):], l.second, -1, shifts)
		shift(effects[s.shape.Start(first):], l.first, 1, shifts)
		references += l.count
	}
	return references
}

// shift adds a multiple of its component's amount to the effect of each group.
func shift(effects []float64, components []int32, multiple float64, amounts []float64) {
	for g, component := range components {
		if component >= 0 {
			effects[g] += multiple * amounts[component]
		}
	}
}

// disjointSets is a union-find forest. It has the parent of each element.
type disjointSets []int32

func newDisjointSets(n int) disjointSets {
	sets := make(disjointSets, n)
	for i := range sets {
		sets[i] = int32(i)
	}
	return sets
}

// find returns the root of an element, which is the least in its set, and halves its path.
func (d disjointSets) find(i int32) int32 {
	for d[i] != i {
		d[i] = d[d[i]]
		i = d[i]
	}
	return i
}

func (d disjointSets) join(a, b int32) {
	a, b = d.find(a), d.find(b)
	d[max(a, b)] = min(a, b)
}

// number numbers the sets in order, and gives -1 to an element of size zero.
func (d disjointSets) number(sizes []int32) (numbers []int32, count int) {
	numbers = make([]int32, len(d))
	for i := range numbers {
		switch root := d.find(int32(i)); {
		case sizes[i] == 0:
			numbers[i] = -1
		case int(root) == i:
			numbers[i] = int32(count)
			count++
		default:
			numbers[i] = numbers[root]
		}
	}
	return numbers, count
}
