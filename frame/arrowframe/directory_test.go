package arrowframe

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
)

// directory writes the files, whose names may have slashes, and returns the folder that holds them.
func directory(t *testing.T, files map[string][]byte) string {
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, filepath.FromSlash(name))
		check.Must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		check.Must(0, os.WriteFile(path, content, 0o666))
	}
	return root
}

// partOf returns a Parquet file with one column, x.
func partOf(x arrow.Array) []byte { return encode("parquet", record("x", x)) }

// describe gives the kind and the values of each column of a directory.
func describe(path string) (string, error) {
	src, err := Open(path)
	if err != nil {
		return "", err
	}
	var want []frame.Field
	for _, name := range src.Names() {
		want = append(want, frame.Field{Name: name})
	}
	// Collect would hide a kind that changes between chunks.
	cells := make([][]string, len(want))
	for chunk, err := range src.Chunks(want) {
		if err != nil {
			return "", err
		}
		for j, c := range chunk.Columns() {
			heading := fmt.Sprintf("%s %v:", c.Name(), c.Kind())
			if !slices.Contains(cells[j], heading) {
				cells[j] = append(cells[j], heading)
			}
			for i := range c.Len() {
				cells[j] = append(cells[j], c.At(i).String())
			}
		}
	}
	return strings.Join(slices.Concat(cells...), " "), nil
}

func TestADirectoryIsOneTable(t *testing.T) {
	whole := func(values string) []byte { return partOf(fromJSON(integer, values)) }
	nulls := partOf(array.NewNull(1))
	nullFloats := partOf(fromJSON(number, "[null]"))
	words := partOf(fromJSON(text, `["a"]`))
	factor := partOf(dictionary(text, `["b"]`, "[0]"))
	for want, files := range map[string]map[string][]byte{
		"x integer: 1 2 3 4": {
			"part-1.parquet":            whole("[1]"),
			"part-2.arrow":              encode("file", record("x", fromJSON(integer, "[2]"))),
			"part-10.parquet":           whole("[3]"),
			"part-11/more.parquet":      whole("[4]"),
			"_SUCCESS":                  nil,
			".part-1.parquet.crc":       nil,
			"_temporary/part-0.parquet": whole("[9]"),
		},
		"x text: NA a NA":    {"0": nulls, "1": words, "2": nullFloats},
		"x text: NA a":       {"0": nullFloats, "1": words},
		"x integer: NA 1":    {"0": nulls, "1": whole("[1]")},
		"x boolean: NA True": {"0": nullFloats, "1": partOf(fromJSON(arrow.FixedWidthTypes.Boolean, "[true]"))},
		"x factor: NA b":     {"0": nulls, "1": factor},
		"x text: b a":        {"0": factor, "1": words},
		"x float: 1.0 2.5":   {"0": whole("[1]"), "1": partOf(fromJSON(number, "[2.5]"))},
		"x float: NA":        {"0": nulls},
		"x integer: 1 2 3 4 city text: New York New York 7 NA year integer: 9 9 10 10": {
			"year=9/city=New%20York/0":                  whole("[1, 2]"),
			"year=10/city=7/0":                          whole("[3]"),
			"year=10/city=__HIVE_DEFAULT_PARTITION__/0": whole("[4]"),
		},
		"x integer: 1 2 zip text: 07 12": {"zip=07/0": whole("[1]"), "zip=12/a=b": whole("[2]")},
		"x integer: 5":                   {"x=1/0": whole("[5]")},
	} {
		if got, err := describe(directory(t, files)); err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestADirectoryThatIsNotOneTable(t *testing.T) {
	good := partOf(fromJSON(number, "[1]"))
	for _, c := range []struct {
		files map[string][]byte
		words []string
	}{
		{files: map[string][]byte{"_SUCCESS": nil}, words: []string{"no Parquet or Arrow files"}},
		{files: map[string][]byte{"good": good, "notes.txt": []byte("hello")}, words: []string{"notes.txt", "neither"}},
		{files: map[string][]byte{"good": good, "half": good[:len(good)/2]}, words: []string{"half", "cut short"}},
		{files: map[string][]byte{"good": good, "_delta_log/0.json": nil}, words: []string{"Delta Lake", "deleted rows"}},
		{files: map[string][]byte{"good": good, "k=1/keyed": good}, words: []string{"good", `"k"`}},
		{
			files: map[string][]byte{"good": good, "other": encode("parquet", record("z", fromJSON(number, "[1]")))},
			words: []string{"good", `"z"`},
		},
		{
			files: map[string][]byte{"good": good, "words": partOf(fromJSON(text, `["a"]`))},
			words: []string{"good", `column "x", row 1`, "text in another part"},
		},
		{
			files: map[string][]byte{"good": good, "keys": partOf(fromJSON(integer, `["9007199254740993"]`))},
			words: []string{"keys", "would be rounded"},
		},
	} {
		_, err := describe(directory(t, c.files))
		check.Mentions(t, err, c.words...)
	}
}

func TestAFitSpansTheParts(t *testing.T) {
	files := make(map[string][]byte)
	for i, batch := range recorded() {
		files[fmt.Sprint("part-", i)] = encode("parquet", batch)
	}
	model := check.Must(fit.OLS(check.Must(patsycompat.Parse("y ~ a*b + x")), check.Must(OpenParquet(directory(t, files)))))
	check.Close(t, "coef", model.Coef(), reference.Numbers("ols", "coef"), 1e-12)
}
