package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/text/display"
)

// format is a value of --format.
type format string

const (
	asTable format = "table"
	asCSV   format = "csv"
	asJSON  format = "json"
)

var formatByEnding = map[string]format{".csv": asCSV, ".json": asJSON}

// outputFlags say where the result goes, and in what form.
type outputFlags struct {
	Format format `enum:",table,csv,json" default:"" placeholder:"FORMAT" help:"table, csv or json. The default is what the name of the output ends in, or else table."`
	Output string `short:"o" placeholder:"FILE" help:"Write the result to a file, in place of standard output."`
}

// settle gives the flags their defaults.
func (o *outputFlags) settle() error {
	ending := strings.ToLower(filepath.Ext(o.Output))
	if ending == ".gz" {
		return errors.New("the output is not compressed; pipe it to gzip")
	}
	if o.Output == standardStream {
		o.Output = ""
	}
	o.Format = cmp.Or(o.Format, formatByEnding[ending], asTable)
	return nil
}

// emit delivers what write produces to a file, or to standard output if path is
// empty. It delivers nothing at all if write fails or is interrupted.
func (c *console) emit(path string, write func(io.Writer) error) error {
	complete := func(w io.Writer) error {
		if err := write(w); err != nil {
			return err
		}
		return c.ctx.Err()
	}
	if path != "" {
		return atomicfile.Write(path, complete)
	}

	s := c.newSpool()
	buffered := bufio.NewWriterSize(s, bufferBytes)
	if err := complete(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	result := &passReader{ReadCloser: s.reader(), ctx: c.ctx}
	if isTerminal(c.stdout) {
		return copySafely(c.stdout, result)
	}
	_, err := io.Copy(c.stdout, result)
	return err
}

// bufferBytes is how much output is gathered before it goes to a spool.
const bufferBytes = 1 << 16

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// copySafely escapes the control characters that CSV, unlike a table, passes on.
func copySafely(w io.Writer, r io.Reader) error {
	lines := bufio.NewReader(r)
	for {
		line, readErr := lines.ReadString('\n')
		if line != "" {
			if _, err := fmt.Fprintln(w, display.Safe(strings.TrimSuffix(line, "\n"))); err != nil {
				return err
			}
		}
		if readErr == io.EOF {
			return nil
		}
		if readErr != nil {
			return readErr
		}
	}
}

// distinctFiles refuses to write one file twice, or over one that is read.
// An empty path is a flag that was not given.
func distinctFiles(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		for _, other := range slices.Concat(outputs[:i], inputs) {
			if output != "" && overwrites(output, other) {
				return fmt.Errorf("%s is named twice, and writing it would lose its contents", output)
			}
		}
	}
	return nil
}

// overwrites reports whether writing output would replace other. Writing to a
// device, such as a terminal, replaces nothing.
func overwrites(output, other string) bool {
	written, err := os.Stat(output)
	if err != nil {
		return output == other
	}
	existing, err := os.Stat(other)
	return err == nil && written.Mode().IsRegular() && os.SameFile(written, existing)
}
