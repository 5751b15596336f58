package csvframe

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

const textBefore = "x,y\n1,2\n3,4\n"

// fileWith returns the path of a new file.
func fileWith(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "data.csv")
	check.Must(0, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestAChangeIsNoticed(t *testing.T) {
	for name, after := range map[string]string{
		"value":   "x,y\n1,2\n3,5\n",
		"kind":    "x,y\n1,2\n3,4.5\n",
		"longer":  "x,y\n1,2\n3,4\n5,6\n",
		"shorter": "x,y\n1,2\n",
		"ragged":  "x,y\n1,2\n3",
		"header":  "y,x\n1,2\n3,4\n",
		"emptied": "",
	} {
		path := fileWith(t, textBefore)
		src := check.Must(Open(path))
		check.Must(frame.Collect(src, wanting("x")...))
		check.Must(0, os.WriteFile(path, []byte(after), 0o600))
		for _, column := range []string{"x", "y"} { // one that is stored, and one that is not
			if f, err := frame.Collect(src, wanting(column)...); !errors.Is(err, diag.ErrChanged) {
				t.Errorf("%s, for %s: got %s", name, column, outcome(f, err))
			}
		}
	}
}

// countedFile counts the reads of a file.
type countedFile struct {
	fs.File
	reads *int
}

func (f countedFile) Read(p []byte) (int, error) {
	*f.reads++
	return f.File.Read(p)
}

func TestAnUntouchedFileIsNotReadAgain(t *testing.T) {
	path := fileWith(t, textBefore)
	reads := 0
	open := func() (io.ReadCloser, error) {
		file, err := os.Open(path)
		return countedFile{File: file, reads: &reads}, err
	}
	file := check.Must(open())
	defer file.Close()
	for stampOf(file).info == nil { // until the file is old enough to have a stamp
		time.Sleep(10 * time.Millisecond)
	}
	src := check.Must(NewSource(open))
	check.Must(frame.Collect(src))
	reads = 0
	check.Must(frame.Collect(src))
	if reads > 0 {
		t.Errorf("the second pass made %d reads", reads)
	}

	// The same bytes, written again, are no change. Other bytes of that size are.
	check.Must(0, os.WriteFile(path, []byte(textBefore), 0o600))
	check.Must(frame.Collect(src))
	check.Must(0, os.WriteFile(path, []byte(strings.Replace(textBefore, "4", "5", 1)), 0o600))
	if _, err := frame.Collect(src); !errors.Is(err, diag.ErrChanged) {
		t.Errorf("got %v", err)
	}
}

func TestAStampShowsAChangeWhoseTimeIsSetBack(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only the time of modification is compared here")
	}
	path := fileWith(t, textBefore)
	before := check.Must(os.Stat(path))
	time.Sleep(20 * time.Millisecond) // a tick of the file system's clock
	check.Must(0, os.WriteFile(path, []byte(strings.Replace(textBefore, "4", "5", 1)), 0o600))
	check.Must(0, os.Chtimes(path, before.ModTime(), before.ModTime()))
	if (stamp{info: before}).matches(stamp{info: check.Must(os.Stat(path))}) {
		t.Error("the stamps match")
	}
}
