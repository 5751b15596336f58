package cli

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/text/csvtext"
)

// number is a float64 that JSON shows as null unless it is finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) { return appendJSON(nil, float64(n)), nil }

func appendJSON(b []byte, v float64) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return append(b, "null"...)
	}
	return csvtext.AppendNumber(b, v)
}

// writeJSON writes a small result, indented.
func writeJSON[T any](w io.Writer, v T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

// jsonList gathers a JSON list of any length, an item at a time. The input
// comes row by row and the output goes list by list, so each list has a spool.
type jsonList struct {
	spool  *spool
	buffer []byte // the items that are not yet in the spool
	items  int
	err    error // the first from the spool
}

func (c *console) newList() *jsonList { return &jsonList{spool: c.newSpool()} }

// startItem makes room for another item, and separates it from the last.
func (l *jsonList) startItem() {
	if len(l.buffer) >= bufferBytes && l.err == nil {
		_, l.err = l.spool.Write(l.buffer)
		l.buffer = l.buffer[:0]
	}
	if l.items > 0 {
		l.buffer = append(l.buffer, ',')
	}
	l.items++
}

// addNumbers adds each value as an item.
func (l *jsonList) addNumbers(values []float64) {
	for _, v := range values {
		l.startItem()
		l.buffer = appendJSON(l.buffer, v)
	}
}

// addInts adds each value as an item.
func (l *jsonList) addInts(values []int) {
	for _, v := range values {
		l.startItem()
		l.buffer = strconv.AppendInt(l.buffer, int64(v), 10)
	}
}

// addRow adds the values as one item, a list on a line of its own.
func (l *jsonList) addRow(values []float64) {
	l.startItem()
	l.buffer = append(l.buffer, "\n["...)
	for j, v := range values {
		if j > 0 {
			l.buffer = append(l.buffer, ',')
		}
		l.buffer = appendJSON(l.buffer, v)
	}
	l.buffer = append(l.buffer, ']')
}

// jsonWriter writes a large result piece by piece. After an error it does nothing.
type jsonWriter struct {
	w   io.Writer
	err error
}

// text writes JSON as it stands.
func (j *jsonWriter) text(s string) {
	if j.err == nil {
		_, j.err = io.WriteString(j.w, s)
	}
}

// names writes a list of strings on one line.
func (j *jsonWriter) names(names []string) {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(append([]string{}, names...)) // strings always encode; the copy is never null
	j.text(strings.TrimSuffix(b.String(), "\n"))
}

// list writes all that a list has gathered.
func (j *jsonWriter) list(l *jsonList) {
	if j.err == nil {
		j.err = l.err
	}
	j.text("[")
	if j.err == nil {
		_, j.err = io.Copy(j.w, l.spool.reader())
	}
	j.text(string(l.buffer) + "]")
}
