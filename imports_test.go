package termwise_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const module = "github.com/termwise/termwise/"

// ladder is the order of docs/architecture.md. A folder imports only itself
// and the folders before it, and a sub-package stands with its folder.
var ladder = strings.Fields(`
	limits
	internal/text internal/file internal/machine internal/tally
	diag frame
	internal/idiom
	contrasts internal/codings term traits
	internal/stage
	schema apply modelcols inspect constraint patsycompat fit proptest
	cmd examples tools
	internal/testkit
`)

// rung returns the place of a package on the ladder, or -1 if it has none.
func rung(path string) int {
	return slices.IndexFunc(ladder, func(folder string) bool {
		return strings.HasPrefix(path+"/", module+folder+"/")
	})
}

// dependencies returns, for each package below the root, all that it imports
// directly or not. Tests are left out.
func dependencies() map[string][]string {
	listing := check.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output())
	all := make(map[string][]string)
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		if strings.HasPrefix(paths[0], module) {
			all[paths[0]] = paths[1:]
		}
	}
	return all
}

func TestImportsRunOneWay(t *testing.T) {
	for path, imports := range dependencies() {
		if rung(path) < 0 {
			t.Errorf("%s has no place on the ladder", path)
			continue
		}
		for _, imported := range imports {
			if rung(imported) > rung(path) {
				t.Errorf("%s depends on %s, which comes after it", path, imported)
			}
		}
	}
}

// Our own models read formulas and designs as an outside package would have to.
func TestModelsUseTheExportedFormulaAPI(t *testing.T) {
	models := []string{"fit/absorb", "fit/effects", "fit/mixed", "fit/internal/absorbfit", "fit/internal/mixedfit"}
	listing := check.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./fit/...").Output())
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(strings.ReplaceAll(line, module, ""))
		if !slices.Contains(models, paths[0]) {
			continue
		}
		for _, imported := range paths[1:] {
			if strings.HasPrefix(imported, "internal/stage/") || strings.HasPrefix(imported, "internal/idiom/identity") {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}

func TestTheLibraryNeedsOnlyGonumAndGolangOrg(t *testing.T) {
	for path, imports := range dependencies() {
		if rung(path) >= rung(module+"proptest") {
			continue
		}
		for _, imported := range imports {
			host, _, _ := strings.Cut(imported, "/")
			standard := !strings.Contains(host, ".")
			if !standard && host != "gonum.org" && host != "golang.org" && !strings.HasPrefix(imported, module) {
				t.Errorf("%s depends on %s", path, imported)
			}
		}
	}
}

// People copy an example with its test, and cannot import our internal packages.
func TestExamplesUseExportedNamesOnly(t *testing.T) {
	const everyImport = `{{.ImportPath}} {{join .Imports " "}} {{join .TestImports " "}} {{join .XTestImports " "}}`
	listing := check.Must(exec.Command("go", "list", "-f", everyImport, "./examples/...").Output())
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			if strings.Contains(imported, "/internal/") {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}

func TestArchitectureNamesEveryInternalPackage(t *testing.T) {
	page := string(check.Must(os.ReadFile("docs/architecture.md")))
	for path := range dependencies() {
		name := strings.TrimPrefix(path, module)
		if strings.Contains(path, "/internal/") && !strings.Contains(page, "`"+name+"`") {
			t.Errorf("docs/architecture.md does not account for %s", name)
		}
	}
}
