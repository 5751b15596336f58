package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/internal/testkit/check"
)

// Scripts depend on every line of testdata/flags.txt, so lines are only ever added.
func TestFlagsAreThoseRecorded(t *testing.T) {
	var got []string
	for _, command := range kong.Must(new(commands)).Model.Children {
		for _, flag := range command.Flags {
			got = append(got, strings.Join(strings.Fields(fmt.Sprintf("%s %s %s %s", command.Name, strings.Split(flag.String(), "=")[0], flag.Default, flag.Enum)), " "))
		}
	}
	slices.Sort(got)
	recorded := strings.ReplaceAll(string(check.Must(os.ReadFile("testdata/flags.txt"))), "\r", "")
	if all := strings.Join(got, "\n") + "\n"; all != recorded {
		t.Errorf("the flags are\n%s", all)
	}
}
