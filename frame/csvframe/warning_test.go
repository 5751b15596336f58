package csvframe

import (
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// checkWarning fails unless there is one warning that says want, or none if want is empty.
func checkWarning(t *testing.T, name string, got []diag.Warning, want string) {
	t.Helper()
	if len(got) != min(len(want), 1) || want != "" && !strings.Contains(got[0].Message, want) {
		t.Errorf("%s: got the warnings %v, want %q", name, got, want)
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		name, text, want string
		opts             []Option
	}{
		{"empty rows of no account", "x,z\n1.234,2\n\n3.456,4\n,\n", "", nil},
		{"empty cells", "x,z\n1,2\n,\n3,4\n", "first on line 3", nil},
		{"title", "Results\nx,z\n1,2\n3,4\n", "line 2 was taken for the header", nil},
		{"row names", "y\tx\n10\t1\t5\n20\t2\t6\n", "one cell short", nil},
		{"doubtful point", "x\n1.500\n2.500\n", `"1.500" in the column "x" were read with the decimal mark '.'`, nil},
		{"mark from another column", "x;z\n1.500;0,5\n2.500;1,25\n", "decimal mark ','", nil},
		{"two columns or one", "born in\n1990 Jan\n1991 Feb\n", "split in two at its space", nil},

		{"comma among points", "x,z\n\"4,6\",1.5\n3,2.5\n", `"4,6" in the column "x" was read as 4.6`, nil},
		{"comma among three decimals", "x,z\n\"4,6\",1.125\n", "was read as 4.6", with(Kind("z", frame.KindText))},
		{"comma among late points", "x,z\n" + strings.Repeat("\"4,6\",1\n", 600) + "4,1.5\n", "was read as 4.6", nil},
		{"comma among integers", "x,z\n\"4,6\",1\n", "", nil},
		{"comma among commas", "x;z\n4,6;1,5\n", "", nil},

		{"padded", "month\n08\n09\n10\n", `"month" was read as text, so as levels, since numbers such as "08"`, nil},
		{"padded among words", "code\n08\nab\ncd\n", "", nil},
		{"padded as given", "month\n08\n09\n", "", with(Kind("month", frame.KindText))},

		{"quoted digits", "\"g\",\"y\"\n\"1\",2.5\n\"2\",3\nNA,4\n", `"g" was read as numbers, though its digits are in quotes`, nil},
		{"all quoted", "\"g\",\"y\"\n\"1\",\"2.5\"\n\"2\",\"3\"\n", "", nil},
		{"quoted for their commas", "n,y\n\"1,200,000\",2.5\n\"2,400,000\",3\n", "", nil},
		{"quoted as given", "g,y\n\"1\",2.5\n", "", with(Kind("g", frame.KindInt))},
	} {
		checkWarning(t, c.name, check.Must(read(c.text, c.opts...)).Warnings(), c.want)

		src := sourceOf(t, c.text, c.opts...)
		for range 2 {
			checkWarning(t, c.name+", streamed", check.Must(frame.Collect(src)).Warnings(), c.want)
		}
	}
}

func TestWarningsAboutLabels(t *testing.T) {
	for text, want := range map[string]string{
		"g,y\n008.4,1\n009.1,2\n008.40,3\n": `"008.4" and "008.40" in the column "g" were read as one level, the number 8.4`,
		"g,y\n250,1\nNA,2\n250.0,3\n":       `"250" and "250.0"`,
		"g,y\n008.4,1\nNA,2\n 008.4,3\n":    "",
		"g,y\n08,1\n09,2\n":                 "",
		"g,y\n\"1\",1\n\"2\",2\n":           "",
	} {
		src := sourceOf(t, text)
		fields := check.Must(src.LabelKinds(wanting("g", "y"), []string{"g"}))
		checkWarning(t, text, check.Must(frame.Collect(src, fields...)).Warnings(), want)
	}
}
