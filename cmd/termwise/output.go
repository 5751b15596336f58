package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/termwise/termwise/internal/atomicfile"
	"github.com/termwise/termwise/internal/csvtext"
)

type outputFlags struct {
	Format string `enum:"table,csv,json" default:"table" help:"Form of the result: table, csv or json."`
	Output string `short:"o" placeholder:"FILE" help:"Write the result to a file, in place of standard output."`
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
	_, err := io.Copy(c.stdout, &passReader{ctx: c.ctx, ReadCloser: io.NopCloser(s.reader())})
	return err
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

// jsonList writes a JSON list an item at a time.
type jsonList struct {
	spool  *spool
	buffer []byte
	items  int
	err    error
}

func (l *jsonList) next() {
	if len(l.buffer) >= 1<<16 && l.err == nil {
		_, l.err = l.spool.Write(l.buffer)
		l.buffer = l.buffer[:0]
	}
	if l.items++; l.items > 1 {
		l.buffer = append(l.buffer, ',')
	}
}

func (l *jsonList) addNumbers(values []float64) {
	for _, v := range values {
		l.next()
		l.buffer = appendJSON(l.buffer, v)
	}
}

func (l *jsonList) addRow(values []float64) {
	l.next()
	l.buffer = append(l.buffer, "\n["...)
	for j, v := range values {
		if j > 0 {
			l.buffer = append(l.buffer, ',')
		}
		l.buffer = appendJSON(l.buffer, v)
	}
	l.buffer = append(l.buffer, ']')
}

func (l *jsonList) addInts(values []int) {
	for _, v := range values {
		l.next()
		l.buffer = strconv.AppendInt(l.buffer, int64(v), 10)
	}
}

// writeAfter writes prefix and then the list.
func (l *jsonList) writeAfter(w io.Writer, prefix string) error {
	if l.err == nil {
		_, l.err = io.WriteString(w, prefix+"[")
	}
	if l.err == nil {
		_, l.err = io.Copy(w, l.spool.reader())
	}
	if l.err == nil {
		_, l.err = w.Write(append(l.buffer, ']'))
	}
	return l.err
}
