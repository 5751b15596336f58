package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

// standardStream is the path that stands for standard input or output.
const standardStream = "-"

// open returns the table at path as a source that streams.
func (c *console) open(path string, flags inputFlags) (frame.Source, error) {
	opts, err := flags.options()
	if err != nil {
		return nil, err
	}
	var data frame.Source
	if format := columnarFormat(path); format != "" {
		data, err = c.openColumnarFile(path, format, len(opts) > 0)
	} else {
		data, err = c.openText(path, opts)
	}
	if err != nil {
		return nil, err
	}
	c.data = data
	return data, nil
}

// openText opens delimited text.
func (c *console) openText(path string, opts []csvframe.Option) (frame.Source, error) {
	text, err := c.makeRereadable(path)
	if err != nil {
		return nil, err
	}
	pass := -1 // the first opening reads only the header
	openPass := func() (io.ReadCloser, error) {
		r, err := text.open()
		if err != nil {
			return nil, err
		}
		pass++
		return &passReader{ReadCloser: r, ctx: c.ctx, bar: c.progress(pass, text.size)}, nil
	}
	source, err := csvframe.NewSource(openPass, opts...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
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
		open := func() (io.ReadCloser, error) { return io.NopCloser(s.reader()), nil }
		return rereadable{open: open, size: s.size}, err
	case <-c.ctx.Done():
		return rereadable{}, c.ctx.Err()
	}
}

// progress returns a bar for a pass over a large file, if there is a terminal to show it on.
func (c *console) progress(pass int, size int64) *progressbar.ProgressBar {
	const worthShowing = 16 << 20
	if !isTerminal(c.stderr) || pass == 0 || size < worthShowing {
		return nil
	}
	return progressbar.NewOptions64(size,
		progressbar.OptionSetWriter(c.stderr),
		progressbar.OptionSetDescription(fmt.Sprint("pass ", pass)),
		progressbar.OptionShowBytes(true),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)
}

// passReader reads one pass, shows its progress, and stops when interrupted.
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

func (r *passReader) Close() error {
	if r.bar != nil {
		_ = r.bar.Finish()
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
