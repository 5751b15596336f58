package diag_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
)

func TestCarets(t *testing.T) {
	long := strings.Repeat("a", 100)
	for origin, want := range map[diag.Origin]string{
		{Code: "y ~ x1:x2", Start: 4, End: 6}:           "y ~ x1:x2\n    ^^",
		{Code: "x +", Start: 3, End: 3}:                 "x +\n   ^",
		{Code: "身長 +\n体重", Start: 9, End: 15}:           "身長 + 体重\n       ^^^^",
		{Code: "\x1b[2J + z", Start: 7, End: 8}:         `\x1b[2J + z` + "\n          ^",
		{Code: long + "+" + long, Start: 100, End: 101}: "..." + long[:60] + "+" + long[:60] + "...\n" + strings.Repeat(" ", 63) + "^",
		{Code: "x", Start: -4, End: 99}:                 "x\n^",
	} {
		if got := origin.Carets(0); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestUnknownSuggestsOnlyWhatIsNear(t *testing.T) {
	known := []string{"flipper_length_mm", "sex", "species", "x1", "x2"}
	for name, want := range map[string][]string{
		"Sex":     {"sex"},
		"speceis": {"species"},
		"flipper": {"flipper_length_mm"},
		"x3":      {"x1", "x2"},
		"weight":  nil,
	} {
		unknown, _ := errors.AsType[*diag.UnknownError](diag.Unknown("column", name, known))
		if !slices.Equal(unknown.Nearest, want) {
			t.Errorf("%s: got %v, want %v", name, unknown.Nearest, want)
		}
	}
}

func ExampleCombine() {
	const code = "y ~ x1:x2"
	x1 := diag.Origin{Code: code, Start: 4, End: 6}
	x2 := diag.Origin{Code: code, Start: 7, End: 9}
	both := diag.Combine(x1, diag.Origin{}, x2)
	fmt.Println(&diag.Error{Term: both.Text(), Origin: both, Err: errors.New("not wanted")})
	// Output:
	// term x1:x2: not wanted
	//     y ~ x1:x2
	//         ^^^^^
}
