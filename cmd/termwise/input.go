package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

// inputFlags override what the CSV reader would guess.
type inputFlags struct {
	Delimiter     string   `group:"Reading DATA" placeholder:"CHAR" help:"Character between cells, or \"tab\" or \"space\"."`
	Decimal       string   `group:"Reading DATA" placeholder:"CHAR" help:"Decimal mark: . or ,"`
	Thousands     string   `group:"Reading DATA" placeholder:"CHAR" help:"Separator of thousands, or \"space\" or \"none\"."`
	Encoding      string   `group:"Reading DATA" placeholder:"NAME" help:"Encoding, such as utf-8 or windows-1251."`
	Skip          *int     `group:"Reading DATA" placeholder:"N" help:"Number of lines above the header."`
	Footer        *int     `group:"Reading DATA" placeholder:"N" help:"Number of rows below the table, such as totals and notes."`
	KeepEmptyRows bool     `group:"Reading DATA" help:"Read an empty row as missing values, so that results line up with the file."`
	Missing       []string `group:"Reading DATA" placeholder:"TEXT" sep:"none" help:"A spelling of a missing value, in place of NA and the like. Repeat it for more."`
	Kind          []string `group:"Reading DATA" placeholder:"COLUMN=KIND" sep:"none" help:"Read a column as float, integer, boolean or text. Repeat it for more."`
}

func (f inputFlags) options() ([]csvframe.Option, error) {
	var opts []csvframe.Option
	for _, flag := range []struct {
		name, value string
		option      func(rune) csvframe.Option
	}{{"delimiter", f.Delimiter, csvframe.Delimiter}, {"decimal", f.Decimal, csvframe.Decimal}, {"thousands", f.Thousands, csvframe.Thousands}} {
		r, named := map[string]rune{"tab": '\t', `\t`: '\t', "space": ' ', "none": 0}[flag.value]
		switch {
		case flag.value == "":
			continue
		case !named && utf8.RuneCountInString(flag.value) != 1:
			return nil, fmt.Errorf("--%s takes one character, not %q", flag.name, flag.value)
		case !named:
			r, _ = utf8.DecodeRuneInString(flag.value)
		}
		opts = append(opts, flag.option(r))
	}
	if f.Encoding != "" {
		opts = append(opts, csvframe.Encoding(f.Encoding))
	}
	if f.Skip != nil {
		opts = append(opts, csvframe.Skip(*f.Skip))
	}
	if f.Footer != nil {
		opts = append(opts, csvframe.Footer(*f.Footer))
	}
	if f.KeepEmptyRows {
		opts = append(opts, csvframe.KeepEmptyRows())
	}
	if f.Missing != nil {
		opts = append(opts, csvframe.Missing(f.Missing...))
	}
	for _, setting := range f.Kind {
		var kind frame.Kind
		at := strings.LastIndexByte(setting, '=')
		if at < 0 || kind.UnmarshalText([]byte(setting[at+1:])) != nil {
			return nil, fmt.Errorf("--kind takes COLUMN=KIND, where KIND is float, integer, boolean or text, not %q", setting)
		}
		opts = append(opts, csvframe.Kind(setting[:at], kind))
	}
	return opts, nil
}

// open returns the table at path as a source that streams. What cannot be read
// twice, such as standard input, is spooled first.
func (c *console) open(path string, flags inputFlags) (frame.Source, error) {
	opts, err := flags.options()
	if err != nil {
		return nil, err
	}
	reopen, size, err := c.reopener(path)
	if err != nil {
		return nil, err
	}
	pass := -1 // the first opening reads only the header
	source, err := csvframe.NewSource(func() (io.ReadCloser, error) {
		r, err := reopen()
		if pass++; err != nil {
			return nil, err
		}
		return &passReader{c.ctx, r, c.progress(pass, size)}, nil
	}, opts...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c.data = source
	return source, nil
}

// noteUnsaved warns of the flags that change values, which a saved file does not record.
func (c *console) noteUnsaved(f inputFlags) {
	if f.Missing != nil || f.Decimal != "" || f.Thousands != "" {
		c.report("note", "the saved file does not record --missing, --decimal or --thousands; give them again with new data")
	}
}

func (c *console) reopener(path string) (reopen func() (io.ReadCloser, error), size int64, err error) {
	once := c.stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, 0, err
		}
		defer f.Close()
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return func() (io.ReadCloser, error) { return os.Open(path) }, info.Size(), nil
		}
		once = f
	}
	s, copied := c.newSpool(), make(chan error, 1)
	go func() { // a read from a terminal or a pipe cannot be interrupted
		_, err := io.Copy(s, once)
		copied <- err
	}()
	select {
	case err = <-copied:
		return func() (io.ReadCloser, error) { return io.NopCloser(s.reader()), nil }, s.size, err
	case <-c.ctx.Done():
		return nil, 0, c.ctx.Err()
	}
}

// progress returns a bar for a pass over a large file, if there is a terminal to show it on.
func (c *console) progress(pass int, size int64) *progressbar.ProgressBar {
	const worthShowing = 16 << 20
	if !isTerminal(c.stderr) || pass == 0 || size < worthShowing {
		return nil
	}
	return progressbar.NewOptions64(size,
		progressbar.OptionSetWriter(c.stderr), progressbar.OptionSetDescription(fmt.Sprint("pass ", pass)),
		progressbar.OptionShowBytes(true), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}

// passReader reads one pass, shows its progress, and stops when interrupted.
type passReader struct {
	ctx context.Context
	io.ReadCloser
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
func loadFile[T, Option any](path string, load func(io.Reader, ...Option) (T, error)) (loaded T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return loaded, err
	}
	defer f.Close()
	if loaded, err = load(f); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return loaded, err
}
