package termwise_test

import (
	"os"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

func TestReadmeShowsTheExample(t *testing.T) {
	read := func(path string) string {
		return strings.ReplaceAll(string(check.Must(os.ReadFile(path))), "\r", "")
	}
	_, snippet, _ := strings.Cut(read("README.md"), "```go\n")
	snippet, _, _ = strings.Cut(snippet, "```")
	if snippet == "" || !strings.Contains(strings.ReplaceAll(read("example_test.go"), "\n\t", "\n"), snippet) {
		t.Errorf("this is not part of example_test.go:\n%s", snippet)
	}
}
