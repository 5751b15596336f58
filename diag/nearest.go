package diag

import (
	"slices"
	"strings"
)

const (
	maxSuggestions = 3
	maxRunes       = 256 // longer names are compared by their start, to bound the work
)

// nearestNames returns the few candidates that are closest to name, in
// alphabetical order, or none if nothing is close. Letter case is ignored.
func nearestNames(name string, candidates []string) []string {
	target := foldCase(name)
	reach := max(1, (len(target)+2)/3) // about a third of the letters may be wrong
	best := reach
	var nearest []string
	for _, candidate := range candidates {
		distance := distanceWithin(reach, target, foldCase(candidate))
		switch {
		case distance < best:
			best = distance
			nearest = []string{candidate}
		case distance == best:
			nearest = append(nearest, candidate)
		}
	}
	slices.Sort(nearest)
	nearest = slices.Compact(nearest)
	return nearest[:min(len(nearest), maxSuggestions)]
}

// distanceWithin returns the edit distance from target to other, or something
// beyond reach if that is. A name that contains the target is just within reach,
// so that "mass" suggests "body_mass_g".
func distanceWithin(reach int, target, other []rune) int {
	const shortestPart = 3
	distance := reach + 1
	if gap := len(other) - len(target); -reach <= gap && gap <= reach {
		distance = editDistance(target, other)
	}
	if len(target) >= shortestPart && strings.Contains(string(other), string(target)) {
		return min(distance, reach)
	}
	return distance
}

func foldCase(name string) []rune {
	runes := []rune(strings.ToLower(name))
	return runes[:min(len(runes), maxRunes)]
}

// editDistance is the optimal string alignment distance: it counts insertions,
// deletions, substitutions and swaps of neighbours. Row i of its table holds the
// distances from a[:i] to each start of b, and needs only the two rows before it.
func editDistance(a, b []rune) int {
	older := make([]int, len(b)+1)
	previous := make([]int, len(b)+1)
	current := make([]int, len(b)+1)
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
