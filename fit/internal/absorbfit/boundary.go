package absorbfit

import (
	"math"

	"github.com/termwise/termwise/fit/internal/glm"
)

// side says where a response is in the range of the means. Those of several rows are joined by or.
type side uint8

const (
	inside side = 1 << iota
	lowest      // the linear predictor that gives it is -∞
	highest
)

// sidesOf returns the side of each row.
func sidesOf(s *sample, model glm.Model) []side {
	sides := make([]side, 0, s.len)
	var buffer []float64
	for _, b := range s.blocks {
		linear := sized(&buffer, b.Len)
		model.Linear(linear, b.y)
		for _, v := range linear {
			switch {
			case v < -math.MaxFloat64:
				sides = append(sides, lowest)
			case v > math.MaxFloat64:
				sides = append(sides, highest)
			default:
				sides = append(sides, inside)
			}
		}
	}
	return sides
}

// dropBoundaryGroups sets the prior weight to zero in each group with an intercept whose
// responses are all at one boundary. That may leave other such groups, so it goes on in
// rounds. It returns the number of rows, and for each factor [Effects.Boundary].
func dropBoundaryGroups(s *sample, sides []side, prior []float64) (rows int, rounds [][]int32) {
	rounds = make([][]int32, len(s.Factors))
	for round := int32(1); ; round++ {
		found := false
		for k, f := range s.shape.Factors {
			if !f.Intercept {
				continue
			}
			for group, seen := range sidesByGroup(s, k, sides, prior) {
				if seen != lowest && seen != highest {
					continue
				}
				if rounds[k] == nil {
					rounds[k] = make([]int32, f.Groups)
				}
				rounds[k][group] = round
				if seen == lowest {
					rounds[k][group] = -round
				}
				found = true
			}
		}
		if !found {
			return rows, rounds
		}
		for k, dropped := range rounds {
			if dropped != nil {
				rows += dropGroups(s, k, dropped, prior)
			}
		}
	}
}

// sidesByGroup returns the sides of the rows with a weight in each group of factor k.
func sidesByGroup(s *sample, k int, sides []side, prior []float64) []side {
	seen := make([]side, s.shape.Factors[k].Groups)
	for _, b := range s.blocks {
		for i, group := range b.Codes[k] {
			if prior[b.top+i] > 0 {
				seen[group] |= sides[b.top+i]
			}
		}
	}
	return seen
}

func dropGroups(s *sample, k int, dropped []int32, prior []float64) (rows int) {
	for _, b := range s.blocks {
		for i, group := range b.Codes[k] {
			if dropped[group] != 0 && prior[b.top+i] > 0 {
				prior[b.top+i] = 0
				rows++
			}
		}
	}
	return rows
}
