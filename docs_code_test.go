package termwise_test

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// source is a Go file whose code the tests run.
type source struct {
	folder  string
	code    []string   // as from codeLines
	outputs [][]string // the lines that each of its Examples must print
}

// sources returns the tests of every module, and the programs under examples.
func sources(t *testing.T) []source {
	var all []source
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == ".git":
			return fs.SkipDir
		case strings.HasSuffix(name, "_test.go"), strings.HasPrefix(name, "examples/") && path.Ext(name) == ".go":
			lines := readLines(name)
			all = append(all, source{folder: path.Dir(name), code: codeLines(lines), outputs: outputComments(lines)})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// codeLines returns the lines that hold code, without comments and with their
// spacing made alike. So a page may comment on an excerpt in its own way.
func codeLines(lines []string) []string {
	var code []string
	for _, line := range lines {
		words := strings.Fields(line)
		if comment := slices.Index(words, "//"); comment >= 0 {
			words = words[:comment]
		}
		if len(words) > 0 {
			code = append(code, strings.Join(words, " "))
		}
	}
	return code
}

// outputComments returns the lines of each Output comment in a file.
func outputComments(lines []string) [][]string {
	var outputs [][]string
	for i, line := range lines {
		first, found := strings.CutPrefix(line, "\t// Output:")
		if !found {
			continue
		}
		output := []string{strings.TrimSpace(first)}
		for _, next := range lines[i+1:] {
			text, isComment := strings.CutPrefix(next, "\t//")
			if !isComment {
				break
			}
			output = append(output, strings.TrimPrefix(text, " "))
		}
		outputs = append(outputs, output)
	}
	return outputs
}

// holds reports whether the source has the lines of an excerpt in their order.
// An excerpt may leave out lines, such as the checks of errors, unless it is a
// whole program for pasting.
func (s source) holds(excerpt []string) bool {
	if len(excerpt) > 0 && excerpt[0] == "package main" {
		return slices.Equal(s.code, excerpt)
	}
	rest := s.code
	for _, line := range excerpt {
		i := slices.Index(rest, line)
		if i < 0 {
			return false
		}
		rest = rest[i+1:]
	}
	return true
}

// prints reports whether one of the source's Examples prints some lines in a row.
func (s source) prints(lines []string) bool {
	want := "\n" + strings.Join(lines, "\n") + "\n"
	return slices.ContainsFunc(s.outputs, func(output []string) bool {
		return strings.Contains("\n"+strings.Join(output, "\n")+"\n", want)
	})
}

func TestPagesShowCodeThatRunsAndWhatItPrints(t *testing.T) {
	all := sources(t)
	for _, p := range manual() {
		var folders []string // those that hold the latest Go block
		for _, b := range p.blocks {
			switch b.language {
			case "go":
				folders = foldersHolding(all, codeLines(b.lines))
				if len(folders) == 0 {
					t.Errorf("%s: no test or example has these lines in this order", b.place)
				}
			case "text":
				printsIt := func(s source) bool { return slices.Contains(folders, s.folder) && s.prints(b.lines) }
				if !slices.ContainsFunc(all, printsIt) {
					t.Errorf("%s: no Example beside the code above prints these lines; it is in %q", b.place, folders)
				}
			case "console":
				// TestPagesShowWhatTheCommandPrints runs it.
			default:
				t.Errorf("%s: the block's language should be go, text or console", b.place)
			}
		}
	}
}

func foldersHolding(all []source, excerpt []string) []string {
	var folders []string
	for _, s := range all {
		if s.holds(excerpt) {
			folders = append(folders, s.folder)
		}
	}
	return folders
}
