package frame

import "time"

// Time returns t as text in the form of RFC 3339, which keeps its nanoseconds
// and its offset: 2024-03-01T13:05:00.25+05:30. Midnight in UTC is the date
// alone, 2024-03-01. The zero Time, which in Go means "not set", is missing.
func Time(t time.Time) Value {
	if t.IsZero() {
		return Value{}
	}
	const secondsInMinute = 60
	_, offset := t.Zone()
	if offset%secondsInMinute != 0 {
		// RFC 3339 would drop the seconds of an old local mean time's offset, and so move the instant.
		t = t.UTC()
		offset = 0
	}
	layout := time.RFC3339Nano
	if offset == 0 && t.Truncate(24*time.Hour).Equal(t) {
		layout = time.DateOnly
	}
	return Value{kind: KindText, time: true, text: t.Format(layout)}
}

// Times returns a column of text that holds each value as [Time] writes it.
func Times(name string, values []time.Time) Column {
	c := ColumnOf(name, KindText, convert(values, Time))
	c.times = true
	return c
}

// IsTime reports whether c is text that was written from typed times, by
// [Times] or [Time]. A formula must say what it wants of such a column, as
// date(x) or hour(x) does: by itself, it is an error and not a factor.
func (c Column) IsTime() bool { return c.times }
