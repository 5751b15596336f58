package cli

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/internal/testkit/check"
)

const recordedFlags = "../../termwise/testdata/flags.txt"

// Scripts depend on every recorded flag, so lines are only ever added.
func TestFlagsAreThoseRecorded(t *testing.T) {
	var got []string
	for _, command := range kong.Must(new(commands)).Model.Children {
		for _, flag := range command.Flags {
			name, _, _ := strings.Cut(flag.String(), "=")
			parts := []string{command.Name, name, flag.Default, flag.Enum}
			got = append(got, strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " "))
		}
	}
	slices.Sort(got)
	recorded := strings.ReplaceAll(string(check.Must(os.ReadFile(recordedFlags))), "\r", "")
	if all := strings.Join(got, "\n") + "\n"; all != recorded {
		t.Errorf("the flags are\n%s", all)
	}
}
