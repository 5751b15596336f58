package main

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/text/csvtext"
	"github.com/termwise/termwise/internal/text/display"
)

type outputFlags struct {
	Format string `enum:",table,csv,json" default:"" placeholder:"FORMAT" help:"table, csv or json. The default is what the name of the output ends in, or else table."`
	Output string `short:"o" placeholder:"FILE" help:"Write the result to a file, in place of standard output."`
}

// settle gives the flags their defaults.
func (o *outputFlags) settle() error {
	ending := strings.ToLower(filepath.Ext(o.Output))
	if ending == ".gz" {
		return errors.New("the output is not compressed; pipe it to gzip")
	}
	if o.Output == "-" {
		o.Output = ""
	}
	o.Format = cmp.Or(o.Format, map[string]string{".csv": "csv", ".json": "json"}[ending], "table")
	return nil
}

// emit delivers what write produces, or nothing at all if that fails or is interrupted.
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
	buffered := bufio.NewWriterSize(s, 1<<16)
	if err := complete(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	result := &passReader{ctx: c.ctx, ReadCloser: io.NopCloser(s.reader())}
	if isTerminal(c.stdout) {
		return copySafely(c.stdout, result)
	}
	_, err := io.Copy(c.stdout, result)
	return err
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// copySafely escapes the control characters that CSV, unlike a table, passes on.
func copySafely(w io.Writer, r io.Reader) error {
	for lines := bufio.NewReader(r); ; {
		line, err := lines.ReadString('\n')
		if line != "" {
			if _, err := fmt.Fprintln(w, display.Safe(strings.TrimSuffix(line, "\n"))); err != nil {
				return err
			}
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// distinctFiles refuses to write one file twice, or over one that is read.
func distinctFiles(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		written, _ := os.Stat(output)
		for _, other := range append(outputs[:i:i], inputs...) {
			existing, _ := os.Stat(other)
			if output != "" && written == nil && output == other || written != nil && written.Mode().IsRegular() && os.SameFile(written, existing) {
				return fmt.Errorf("%s is named twice, and writing it would lose its contents", output)
			}
		}
	}
	return nil
}

// number is a float64 that JSON shows as null unless it is finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) { return appendJSON(nil, float64(n)), nil }

func appendJSON(b []byte, v float64) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return append(b, "null"...)
	}
	return csvtext.AppendNumber(b, v)
}

func writeJSON[T any](w io.Writer, v T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

// namedRow is a row of a small table in CSV.
type namedRow struct {
	name   string
	values []float64
}

func writeCSV(w io.Writer, header []string, rows []namedRow) error {
	records := [][]string{header}
	for _, row := range rows {
		record := []string{csvtext.Guard(row.name)}
		for _, v := range row.values {
			record = append(record, string(csvtext.AppendNumber(nil, v)))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}
