package termwise_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

// transcript is a command of a console block, with the output that the page shows.
type transcript struct {
	line string
	// shown is empty if the page leaves the output out. In it, a line of three
	// dots stands for any lines.
	shown []string
}

func transcripts(t *testing.T, b block) []transcript {
	var all []transcript
	for _, line := range b.lines {
		if command, found := strings.CutPrefix(line, "$ termwise "); found {
			all = append(all, transcript{line: command})
		} else if len(all) == 0 {
			t.Fatalf("%s: a console block starts with $ termwise", b.place)
		} else {
			last := &all[len(all)-1]
			last.shown = append(last.shown, line)
		}
	}
	return all
}

var argumentPattern = regexp.MustCompile(`'[^']*'|\S+`)

// arguments splits the command's line as a shell does, with single quotes only.
func (c transcript) arguments() []string {
	arguments := argumentPattern.FindAllString(c.line, -1)
	for i, argument := range arguments {
		arguments[i] = strings.Trim(argument, "'")
	}
	return arguments
}

// matches reports whether the page shows this output.
func (c transcript) matches(output string) bool {
	if len(c.shown) == 0 {
		return true
	}
	var pattern strings.Builder
	for _, line := range c.shown {
		if line == "..." {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line) + ` *\n`)
		}
	}
	return regexp.MustCompile("^" + pattern.String() + "$").MatchString(output)
}

// run runs the command in a folder, to which it copies the CSV files of the
// repository that the command names. It fails unless the page is right.
func (c transcript) run(t *testing.T, program, folder, place string) {
	arguments := c.arguments()
	for _, name := range arguments {
		if filepath.Ext(name) == ".csv" && filepath.Dir(name) != "." {
			copyFile(t, name, filepath.Join(folder, name))
		}
	}
	command := exec.Command(program, arguments...)
	command.Dir = folder
	output, err := command.CombinedOutput()
	showsAnError := strings.Contains(strings.Join(c.shown, "\n"), "termwise: error:")
	if (err != nil) != showsAnError || !c.matches(string(output)) {
		t.Errorf("%s: termwise %s gives the error %v, and prints:\n%s", place, c.line, err, output)
	}
}

func copyFile(t *testing.T, from, to string) {
	if err := os.MkdirAll(filepath.Dir(to), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(to, check.Must(os.ReadFile(from)), 0o600); err != nil {
		t.Fatal(err)
	}
}

// The commands of one page share a folder, so a later one can load what an
// earlier one saved.
func TestPagesShowWhatTheCommandPrints(t *testing.T) {
	program := filepath.Join(t.TempDir(), "termwise.exe") // Windows needs the ending
	if output, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", program, "./cmd/termwise").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, p := range manual() {
		folder := t.TempDir()
		for _, b := range p.blocks {
			if b.language != "console" {
				continue
			}
			for _, c := range transcripts(t, b) {
				c.run(t, program, folder, b.place)
			}
		}
	}
}

var (
	jsonTagPattern = regexp.MustCompile(`json:"(\w+)`)
	commandPattern = regexp.MustCompile(`(\w+) +\w+ +.cmd:""`)
)

func TestThePageOnTheCommandHasEachCommandAndJSONKey(t *testing.T) {
	page := strings.Join(readLines("docs/command.md"), "\n")
	for _, name := range append(check.Must(filepath.Glob("cmd/internal/cli/*.go")), "fit/effects/write.go") {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		code := strings.Join(readLines(name), "\n")
		for _, match := range jsonTagPattern.FindAllStringSubmatch(code, -1) {
			if !strings.Contains(page, "`"+match[1]+"`") {
				t.Errorf("docs/command.md lacks the JSON key %q of %s", match[1], name)
			}
		}
		for _, match := range commandPattern.FindAllStringSubmatch(code, -1) {
			if command := "$ termwise " + strings.ToLower(match[1]); !strings.Contains(page, command) {
				t.Errorf("docs/command.md does not show %s", command)
			}
		}
	}
}
