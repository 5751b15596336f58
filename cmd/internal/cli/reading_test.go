package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

func TestSavedFilesRememberTheReadingFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	const old, fresh = "y:x\n2.000:1.000\n7:-999\n4.000:2.000\n", "x:id\n1.500:a\n-999:b\n"
	flags := []string{"--delimiter", ":", "--thousands", ".", "--missing", "-999", "--kind", "y=float"}
	on(t, old, append([]string{"fit", "--save", "model.json", "y ~ 0 + offset(x)", "-"}, flags...)...)
	on(t, old, append([]string{"matrix", "--save", "design.json", "y ~ 0 + x", "-"}, flags...)...)

	for want, args := range map[string][]string{
		"prediction\n1500\nNA\n":   {"predict", "model.json"},
		"prediction\n1.5\nNA\n":    {"predict", "model.json", "--decimal", "."},
		"prediction\n1500\n-999\n": {"predict", "model.json", "--missing", "NA"},
		"x\n1500\nNA\n":            {"matrix", "--design", "design.json", "--na", "keep"},
	} {
		if o := on(t, fresh, append(args, "--format", "csv", "-")...); o.stdout != want || o.stderr != "" {
			t.Errorf("%q: got %+v, want %q", args, o, want)
		}
	}
	mentions(t, on(t, "x:id\nNA:a\n", "predict", "model.json", "-").stderr, `The saved file gives --delimiter ":"`)
}

func TestAColumnInAnotherLetterCaseIsNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	on(t, points, "fit", "--save", "model.json", "y ~ x", "-")
	on(t, points, "matrix", "--save", "design.json", "y ~ x", "-")
	mentions(t, on(t, "X,z\n1,2\n", "predict", "model.json", "-").stderr, "error", `"X"`)
	mentions(t, on(t, "X,z\n1,2\n", "matrix", "--design", "design.json", "-").stderr, "error", `"X"`)
	mentions(t, on(t, "Y,x\n1,2\n", "matrix", "--design", "design.json", "-").stderr, "warning", `"Y" differs`)
}

// A cell that happens to read like the library's advice is quoted as it is.
func TestRemediesAreFlagsAndCellsAreLeftAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	check.Must(0, os.WriteFile("data.csv", []byte("x\n1\n2\nthe missing option\n"), 0o666))
	const want = `termwise: error: data.csv: line 4, column "x": "the missing option" is not a number, ` +
		"unlike 2 of the column's values: correct the cell; " +
		"set --missing if it stands for no value, or set --kind to text if the column holds labels\n"
	if o := on(t, "", "matrix", "x", "data.csv"); o.stderr != want {
		t.Errorf("got %q", o.stderr)
	}
	mentions(t, on(t, "month,y\n08,1\n09,2\n", "matrix", "month", "-").stderr, "warning", "set --kind to integer")
}

func TestLargeStandardInputIsSpooled(t *testing.T) {
	const rows = mostInMemory/1000 + 1
	text := "x,note\n" + strings.Repeat("2,"+strings.Repeat("n", 1000)+"\n", rows)
	o := on(t, text, "matrix", "--format", "csv", "0 + x", "-")
	if o.stdout != "x\n"+strings.Repeat("2\n", rows) {
		t.Errorf("got %d bytes and %q", len(o.stdout), o.stderr)
	}

	absent := filepath.Join(t.TempDir(), "absent")
	t.Setenv("TMPDIR", absent)
	t.Setenv("TMP", absent) // which is what Windows reads
	mentions(t, on(t, text, "fit", "x ~ 1", "-").stderr, "temporary file", "TMPDIR")
}

func TestLevelsAndClustersMayLookLikeAnything(t *testing.T) {
	const text = "y,kids,id\n1,0,207a\n3,1,1\n2,2,2\n5,3+,3\n4,0,1\n7,1,2\n9,2,3\n6,0,207a\n"
	o := on(t, text, "fit", "--format", "json", "--cluster", "id", "y ~ C(kids)", "-")
	fitted := decoded[struct{ Coef []float64 }](t, o)
	// The groups' means are 11/3, 5, 5.5 and 5.
	check.Close(t, "coefficients", fitted.Coef, []float64{11.0 / 3, 4.0 / 3, 11.0 / 6, 4.0 / 3}, 1e-12)
}
