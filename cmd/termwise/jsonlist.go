package main

import (
	"io"
	"strconv"
)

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

func (c *console) newList() *jsonList { return &jsonList{spool: c.newSpool()} }
