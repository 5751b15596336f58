package termwise_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/reference"
)

// layers is the order of docs/architecture.md. A sub-package stands with its parent.
var layers = strings.Fields("limits diag frame contrasts term traits schema apply modelcols constraint fit patsycompat proptest")

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/termwise/termwise/"
	layer := func(path string) int {
		top, _, _ := strings.Cut(strings.TrimPrefix(path, module), "/")
		return slices.Index(layers, top)
	}
	listing := reference.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output())
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		own := layer(paths[0])
		if own < 0 || layers[own] == "proptest" {
			continue
		}
		for _, path := range paths[1:] {
			host, _, _ := strings.Cut(path, "/")
			allowed := !strings.Contains(host, ".") || host == "gonum.org" || host == "golang.org" || strings.HasPrefix(path, module)
			if !allowed || layer(path) > own || layers[own] == "patsycompat" && path == module+"fit" {
				t.Errorf("%s depends on %s", paths[0], path)
			}
		}
	}
}
