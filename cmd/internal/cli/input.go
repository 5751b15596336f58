package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/schollz/progressbar/v3"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

// standardStream is the path that stands for standard input or output.
const standardStream = "-"

// input is the command's DATA.
type input struct {
	path   string
	saved  frame.ReadOptions // of the design or model that it is new data for
	source frame.Source      // nil until it is open
}

// open returns the table at path as a source that streams, and that stops when
// the command is interrupted.
func (c *console) open(path string, flags inputFlags) (frame.Source, error) {
	return c.openNewData(path, flags, nil)
}

// openNewData is open for a saved design or model, whose reading options hold
// wherever the flags are silent.
func (c *console) openNewData(path string, flags inputFlags, saved frame.ReadOptions) (frame.Source, error) {
	opts, err := flags.options()
	if err != nil {
		return nil, err
	}
	c.input = input{path: path}
	var data frame.Source
	if format := columnarFormat(path); format != "" {
		data, err = c.openColumnarFile(path, format, len(opts) > 0)
		c.warnOfUnusedSpellings(saved, format)
	} else {
		c.input.saved = saved
		data, err = c.openText(path, append(opts, csvframe.Remembered(saved)))
	}
	if err != nil {
		return nil, err
	}
	c.input.source = data
	return frame.WithContext(c.ctx, data), nil
}

// openText opens delimited text.
func (c *console) openText(path string, opts []csvframe.Option) (frame.Source, error) {
	text, err := c.makeRereadable(path)
	if err != nil {
		return nil, err
	}
	showsProgress := isTerminal(c.stderr) && text.size >= worthShowing
	open := func() (io.ReadCloser, error) {
		file, err := text.open()
		if err != nil {
			return nil, err
		}
		r := &passReader{ReadCloser: file, ctx: c.ctx}
		if showsProgress {
			r.bar = newBar(c.stderr, "reading", text.size, progressbar.OptionShowBytes(true))
		}
		return r, nil
	}
	source, err := csvframe.NewSource(open, opts...)
	if err != nil {
		return nil, err
	}
	if showsProgress {
		return &shownPasses{Source: source, terminal: c.stderr}, nil
	}
	return source, nil
}

// rereadable is bytes that can be read from the start any number of times.
type rereadable struct {
	open func() (io.ReadCloser, error)
	size int64
}

// makeRereadable leaves a regular file where it is, and spools anything else,
// such as standard input or a pipe.
func (c *console) makeRereadable(path string) (rereadable, error) {
	if path == standardStream {
		return c.spoolInput(c.stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return rereadable{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return c.spoolInput(f)
	}
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	return rereadable{open: open, size: info.Size()}, nil
}

// spoolInput copies all of r. It does so on another goroutine, since a read
// from a terminal or a pipe cannot be interrupted.
func (c *console) spoolInput(r io.Reader) (rereadable, error) {
	s := c.newSpool()
	copied := make(chan error, 1)
	go func() {
		_, err := io.Copy(s, r)
		copied <- err
	}()
	select {
	case err := <-copied:
		open := func() (io.ReadCloser, error) { return s.reader(), nil }
		return rereadable{open: open, size: s.size}, err
	case <-c.ctx.Done():
		return rereadable{}, c.ctx.Err()
	}
}

// passReader reads the text once, shows its progress, and stops when interrupted.
type passReader struct {
	io.ReadCloser
	ctx context.Context
	bar *progressbar.ProgressBar // or nil
}

func (r *passReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.ReadCloser.Read(p)
	if r.bar != nil {
		_ = r.bar.Add(n) // a bar that cannot be drawn is no reason to stop
	}
	return n, err
}

// Stat lets the CSV reader see that a file is untouched without reading it.
func (r *passReader) Stat() (fs.FileInfo, error) {
	if file, ok := r.ReadCloser.(fs.File); ok {
		return file.Stat()
	}
	return nil, errors.ErrUnsupported
}

func (r *passReader) Close() error {
	if r.bar != nil {
		_ = r.bar.Clear()
	}
	return r.ReadCloser.Close()
}

// loadFile reads a saved design or model.
func loadFile[T, Option any](path string, load func(io.Reader, ...Option) (T, error)) (T, error) {
	var none T
	f, err := os.Open(path)
	if err != nil {
		return none, err
	}
	defer f.Close()
	loaded, err := load(f)
	if err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	return loaded, nil
}
