package termwise_test

// The tests of the manual hold each fenced block of a page to its language:
//
//	go       an excerpt of a test or of a program under examples
//	text     what the Go block before it prints, as an Example checks it
//	console  termwise commands, each after a $, and what they print
//
// An indented block is not checked.

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

// page is a Markdown file of the manual.
type page struct {
	path   string   // from the root, with slashes
	prose  []string // the lines outside fenced blocks
	blocks []block
}

// block is a fenced block of a page.
type block struct {
	place    string // the page and the line, for messages
	language string
	lines    []string
}

// readLines returns the lines of a file, whatever ends them.
func readLines(name string) []string {
	return splitLines(string(check.Must(os.ReadFile(name))))
}

func splitLines(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimRight(line, " \r\n"))
	}
	return lines
}

func readPage(name string) page {
	p := page{path: name}
	inBlock := false
	for i, line := range readLines(name) {
		language, isFence := strings.CutPrefix(line, "```")
		switch {
		case isFence && !inBlock:
			p.blocks = append(p.blocks, block{place: fmt.Sprintf("%s:%d", name, i+1), language: language})
			inBlock = true
		case isFence:
			inBlock = false
		case inBlock:
			last := &p.blocks[len(p.blocks)-1]
			last.lines = append(last.lines, line)
		default:
			p.prose = append(p.prose, line)
		}
	}
	return p
}

// manual returns the README and then the pages under docs.
func manual() []page {
	pages := []page{readPage("README.md")}
	for _, name := range check.Must(filepath.Glob("docs/*.md")) {
		pages = append(pages, readPage(filepath.ToSlash(name)))
	}
	return pages
}

var (
	linkPattern   = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	codePattern   = regexp.MustCompile("`[^`\n]*`")
	notInAnAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// links returns the page's links within the repository, as paths from its root.
func (p page) links() []string {
	var targets []string
	prose := codePattern.ReplaceAllString(strings.Join(p.prose, "\n"), "")
	for _, match := range linkPattern.FindAllStringSubmatch(prose, -1) {
		switch target := match[1]; {
		case strings.HasPrefix(target, "#"):
			targets = append(targets, p.path+target)
		case !strings.Contains(target, "://"):
			targets = append(targets, path.Join(path.Dir(p.path), target))
		}
	}
	return targets
}

// anchors returns those that GitHub gives the page's headings.
func (p page) anchors() []string {
	var anchors []string
	for _, line := range p.prose {
		if strings.HasPrefix(line, "#") {
			heading := strings.ToLower(strings.TrimLeft(line, "# "))
			anchors = append(anchors, strings.ReplaceAll(notInAnAnchor.ReplaceAllString(heading, ""), " ", "-"))
		}
	}
	return anchors
}

func TestLinksResolve(t *testing.T) {
	for _, p := range manual() {
		for _, link := range p.links() {
			file, anchor, hasAnchor := strings.Cut(link, "#")
			if _, err := os.Stat(file); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.path, file)
			} else if hasAnchor && !slices.Contains(readPage(file).anchors(), anchor) {
				t.Errorf("%s links to %s, which is no heading", p.path, link)
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	pages := manual()
	listed := pages[0].links()
	for _, p := range pages[1:] {
		if !slices.Contains(listed, p.path) {
			t.Errorf("the README has no link to %s", p.path)
		}
	}
}

func TestReferencePagesOpenWithACallAndItsOutput(t *testing.T) {
	notReference := []string{"docs/architecture.md", "docs/glossary.md", "docs/performance.md"}
	for _, p := range manual() {
		if slices.Contains(notReference, p.path) {
			continue
		}
		if !opensWithOutput(p.blocks) {
			t.Errorf("%s should open with go blocks and a text block, or with a console block", p.path)
		}
	}
}

func opensWithOutput(blocks []block) bool {
	for _, b := range blocks {
		if b.language != "go" {
			return b.language == "text" || b.language == "console"
		}
	}
	return false
}

// The internal packages have a test of their own, beside that of their imports.
func TestArchitectureNamesEveryPublicPackage(t *testing.T) {
	architecture := strings.Join(readLines("docs/architecture.md"), "\n")
	for importPath := range dependencies() {
		name := strings.TrimPrefix(importPath, module)
		isPublic := !strings.Contains(importPath, "/internal/") && !strings.HasPrefix(name, "examples/")
		if isPublic && !strings.Contains(architecture, "`"+name+"`") {
			t.Errorf("docs/architecture.md does not list %s", name)
		}
	}
}
