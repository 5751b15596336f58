package parallel

import (
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestResultsComeInOrderUpToTheFirstError(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		var got []int
		err := Ordered(200, workers, func(_, i int) (int, error) {
			for range i % 5 {
				runtime.Gosched()
			}
			if i >= 150 {
				panic(i)
			}
			return i, nil
		}, func(_, result int) error {
			got = append(got, result)
			return nil
		})
		if len(got) != 150 || !slices.IsSorted(got) || err == nil || !strings.HasSuffix(err.Error(), "150") {
			t.Errorf("%d workers: got %v and %v", workers, got, err)
		}
	}
}
