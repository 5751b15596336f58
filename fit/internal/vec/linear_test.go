package vec

import (
	"slices"
	"testing"
)

// Sums of small whole numbers are exact in any order, so they have closed forms.
func TestLinearKernelsAtEveryLength(t *testing.T) {
	const longest = 50
	counting := make([]float64, longest+1)
	for i := range counting {
		counting[i] = float64(i + 1)
	}
	for n := range longest {
		x := counting[:n]
		if got, want := Dot(x, counting[1:]), float64(n*(n+1)*(n+2)/3); got != want {
			t.Errorf("Dot of %d elements is %v, want %v", n, got, want)
		}

		want := slices.Clone(counting)
		for i := range n {
			want[i] *= 4
		}
		added := slices.Clone(counting)
		AddScaled(added, 3, x)
		if !slices.Equal(added, want) {
			t.Errorf("AddScaled of %d elements gives %v", n, added)
		}
		scaled := slices.Clone(counting)
		Scale(scaled[:n], 4)
		if !slices.Equal(scaled, want) {
			t.Errorf("Scale of %d elements gives %v", n, scaled)
		}
	}
}
