package diag

import (
	"cmp"
	"slices"
	"strings"
)

const (
	maxSuggestions = 3
	maxRunes       = 256 // longer names are compared by their start, to bound the work
)

// nearestNames returns the few candidates closest to name, best first, or none if
// nothing is close. Letter case is ignored.
func nearestNames(name string, candidates []string) []string {
	type match struct {
		name     string
		distance int
	}
	target := fold(name)
	reach := max(1, (len(target)+2)/3)
	var matches []match
	for _, candidate := range candidates {
		other := fold(candidate)
		distance := reach + 1
		if gap := len(other) - len(target); max(gap, -gap) <= reach {
			distance = editDistance(target, other)
		}
		if distance > reach && len(target) >= 3 && strings.Contains(string(other), string(target)) {
			distance = reach
		}
		if distance <= reach {
			matches = append(matches, match{candidate, distance})
		}
	}
	slices.SortFunc(matches, func(a, b match) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.name, b.name))
	})
	matches = slices.Compact(matches)
	var nearest []string
	for _, m := range matches[:min(len(matches), maxSuggestions)] {
		if m.distance == matches[0].distance {
			nearest = append(nearest, m.name)
		}
	}
	return nearest
}

func fold(name string) []rune {
	runes := []rune(strings.ToLower(name))
	return runes[:min(len(runes), maxRunes)]
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range a {
		current[0] = i + 1
		for j := range b {
			substitution := previous[j]
			if a[i] != b[j] {
				substitution++
			}
			current[j+1] = min(substitution, previous[j+1]+1, current[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				current[j+1] = min(current[j+1], older[j-1]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
