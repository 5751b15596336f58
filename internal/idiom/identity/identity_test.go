package identity_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/termwise/termwise/internal/idiom/identity"
)

type ring struct {
	value float64
	next  *ring
}

func newRing(value float64) *ring {
	r := &ring{value: value}
	r.next = &ring{value: 1, next: r}
	return r
}

type nested struct {
	rows  [][]float64
	table map[string]*ring
	inner any
}

// vertex is one of a graph, whose paths are too many to walk.
type vertex struct {
	weight     int
	neighbours []*vertex
	distances  map[*vertex]float64
}

func completeGraph(size int) *vertex {
	all := make([]*vertex, size)
	for i := range all {
		all[i] = &vertex{weight: i, distances: make(map[*vertex]float64)}
		all[i].distances[all[0]] = 1
	}
	for _, v := range all {
		v.neighbours = slices.Clone(all)
	}
	return all[0]
}

type cached struct {
	sync.Mutex
	by    int
	cache map[int]int
}

func TestValuesAreDescribedByTheirContents(t *testing.T) {
	makers := []func() any{
		func() any { return nested{} },
		func() any { return newRing(2) },
		func() any { return newRing(3) },
		func() any { return nested{rows: [][]float64{{1, 2}, {3}}} },
		func() any { return nested{rows: [][]float64{{1}, {2, 3}}} },
		func() any { return nested{table: map[string]*ring{"a": newRing(2), "b": newRing(3)}} },
		func() any { return nested{table: map[string]*ring{"a": newRing(3), "b": newRing(2)}} },
		func() any { return nested{inner: ring{value: 2}} },
		func() any { return completeGraph(30) },
		func() any { return completeGraph(31) },
		func() any { return &cached{by: 1} },
		func() any { return &cached{by: 2} },
	}
	for i, first := range makers {
		for j, second := range makers {
			if same := identity.Describe(first()) == identity.Describe(second()); same != (i == j) {
				t.Errorf("values %d and %d: described alike is %v", i, j, same)
			}
		}
	}
	if identity.Describe(&cached{by: 1}) != identity.Describe(&cached{by: 1, cache: map[int]int{1: 1}}) {
		t.Error("a cache behind a lock is part of the description")
	}
}

func TestSameCodeSeesWhatDescriptionsLeaveOut(t *testing.T) {
	var closures []any
	for i := range 2 {
		closures = append(closures, func() int { return i })
	}
	type empty struct{}
	for _, c := range []struct {
		a, b any
		want bool
	}{
		{nested{inner: closures[0]}, nested{inner: closures[0]}, true},
		{newRing(2), newRing(2), true},
		{nested{inner: closures[0]}, nested{inner: closures[1]}, false},
		{nested{inner: empty{}}, nested{inner: struct{}{}}, false},
		{nested{}, empty{}, false},
		{new(cached), new(cached), false},
	} {
		if identity.Describe(c.a) != identity.Describe(c.b) || identity.SameCode(c.a, c.b) != c.want {
			t.Errorf("%T and %T: want one description, and SameCode %v", c.a, c.b, c.want)
		}
	}
}
