package transform

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/datetext"
	"github.com/termwise/termwise/term/internal/kit"
)

// Date returns the days since the start of 1970 in UTC, with fractions. x is
// text, a column of typed times, or integers such as 20240301. A time with no
// zone is in UTC. A format with a decimal mark, such as "%Y.%m", needs text.
//
// A format is written in strptime's directives, as in "%d/%m/%Y". If it is
// empty, dates are read as people write them. Whether the day or the month
// comes first is then settled by the whole column, and is kept for new data. It
// is an error if the column does not settle it.
func Date(x term.Term, format string) term.Term { return newDatePart("date", x, format) }

// Year reads x as [Date] does, and returns the year, in UTC.
func Year(x term.Term, format string) term.Term { return newDatePart("year", x, format) }

// Month reads x as [Date] does, and returns the month, from 1 to 12, in UTC.
func Month(x term.Term, format string) term.Term { return newDatePart("month", x, format) }

// Weekday reads x as [Date] does, and returns the day of the week in UTC, from 1 for
// Monday to 7 for Sunday.
func Weekday(x term.Term, format string) term.Term { return newDatePart("weekday", x, format) }

// Hour reads x as [Date] does, and returns the hour, from 0 to 23, in UTC. It also
// reads a time of day alone.
func Hour(x term.Term, format string) term.Term { return newDatePart("hour", x, format) }

// partsOfTime gives the value of each function, by its name.
var partsOfTime = map[string]func(time.Time) float64{
	"date": func(t time.Time) float64 {
		const secondsInDay = 24 * 60 * 60
		return (float64(t.Unix()) + float64(t.Nanosecond())/1e9) / secondsInDay
	},
	"year":    func(t time.Time) float64 { return float64(t.Year()) },
	"month":   func(t time.Time) float64 { return float64(t.Month()) },
	"weekday": func(t time.Time) float64 { return float64((t.Weekday()+6)%7 + 1) },
	"hour":    func(t time.Time) float64 { return float64(t.Hour()) },
}

func newDatePart(part string, x term.Term, format string) term.Term {
	// A part of date(x) is that part of x, as in month(date(x, format='%d/%m/%Y')).
	call, _ := x.(term.FunctionTerm)
	if inner, ok := call.Transform().(datePart); ok && inner.Name() == "date" && format == "" {
		return spelled(part+"("+term.Name(x)+")", newDatePart(part, call.Operands()[0], inner.reader.Format))
	}
	reader, err := dateReader{Part: part, Format: format}.prepared()
	switch {
	case err != nil:
		return term.Invalid(err)
	case format != "":
		return kit.Settled(datePart{reader: reader}, reader, x)
	}
	return term.Stateful(datePart{reader: reader}, x)
}

// datePart is the transform of [Date] and the functions like it.
type datePart struct {
	identity.Builtin
	reader dateReader
}

func (t datePart) Name() string     { return t.reader.Part }
func (datePart) KeepsMissing() bool { return true }

func (t datePart) Parameters() string {
	if t.reader.Format == "" {
		return ""
	}
	return "format=" + spell.Value(frame.Text(t.reader.Format))
}

func (datePart) Load(state []byte) (term.Function, error) {
	reader, err := kit.Decode[dateReader](state)
	if err != nil {
		return nil, err
	}
	return reader.prepared()
}

func (t datePart) NewLearner(args []term.Type) (term.Learner, error) {
	if t.reader.Format != "" {
		return kit.SettledLearner(t.reader, args)
	}
	_, err := t.reader.Result(args)
	return &orderLearner{reader: t.reader}, err
}

// dateReader is a learned [datePart]. It reads by its format if it has one, and
// otherwise in every order that the data did not rule out.
type dateReader struct {
	Part     string   `json:"part"`
	Format   string   `json:"format,omitempty"`
	RuledOut []string `json:"ruled_out,omitempty"` // names of orders

	format   datetext.Format
	ruledOut [datetext.Orders]bool
}

// prepared returns r with its unexported fields worked out from the others.
func (r dateReader) prepared() (dateReader, error) {
	known := 0
	for order := range datetext.Orders {
		r.ruledOut[order] = slices.Contains(r.RuledOut, order.String())
		if r.ruledOut[order] {
			known++
		}
	}
	if partsOfTime[r.Part] == nil || known < len(r.RuledOut) {
		return r, kit.ErrState
	}
	var err error
	if r.Format != "" {
		r.format, err = datetext.Compile(r.Format)
	}
	return r, err
}

func (r dateReader) Name() string { return r.Part }

func (r dateReader) Derivative([]bool) (term.Function, error) {
	return nil, errors.New("it reads the digits of a date, which are not a quantity")
}

func (r dateReader) Result(args []term.Type) (term.Type, error) {
	if err := kit.OneValue(r.Part, args); err != nil {
		return term.Type{}, err
	}
	if args[0].Kind == frame.KindBool {
		return term.Type{}, errors.New(r.Part + " needs dates, not Booleans")
	}
	if r.Part == "date" {
		return kit.Floats(1), nil
	}
	return typeOf(frame.KindInt, 1), nil
}

func (r dateReader) Eval(dst term.Block, args []term.Block) error {
	x, values := &args[0], dst.Numbers[0]
	part := partsOfTime[r.Part]
	for i := range values {
		var err error
		switch {
		case isMissing(x, i):
			values[i] = math.NaN()
		case repeatsText(x, i):
			values[i] = values[i-1]
		case r.Format != "":
			values[i], err = r.readByFormat(x, i, part)
		default:
			values[i], err = r.readAsWritten(x, i, part)
		}
		if err != nil {
			return r.blame(x, i, err)
		}
	}
	return nil
}

// repeatsText reports whether row i has the text of the row before, as is
// common in a table that is sorted by date.
func repeatsText(x *term.Block, i int) bool {
	return x.Kind == frame.KindText && i > 0 && !x.Missing[i-1] && x.Text[i] == x.Text[i-1]
}

// blame says which value could not be read, and what to do about it.
func (r dateReader) blame(x *term.Block, i int, cause error) error {
	advice := "give its format, as in format='%d/%m/%Y', or mark it as missing"
	switch {
	case r.Format != "":
		advice = "the format is " + spell.Value(frame.Text(r.Format))
	case x.Kind != frame.KindText:
		advice = "a number needs a format, such as '%Y' or, for seconds since 1970, '%s'"
	}
	return kit.AtRow(i, fmt.Errorf("%.60q cannot be read by %s: %w; %s", valueAt(x, i), r.Part, cause, advice))
}

// numberRoom is the length of a string that Go can make without allocating.
const numberRoom = 32

// appendDigits appends a number with zeros before it up to the given width,
// since a column of numbers has lost those.
func appendDigits(dst []byte, number float64, width int) []byte {
	dst = strconv.AppendFloat(dst, number, 'f', -1, 64)
	for len(dst) < width {
		dst = slices.Insert(dst, 0, '0')
	}
	return dst
}

var (
	errNoDate     = errors.New("it has no date, only a time of day")
	errLostDigits = errors.New("a number does not keep its digits, as 2021.10 is 2021.1, so the column must be text")
)

func (r dateReader) readByFormat(x *term.Block, i int, part func(time.Time) float64) (float64, error) {
	var moment datetext.Moment
	var err error
	switch {
	case x.Kind == frame.KindText:
		moment, err = r.format.Read(x.Text[i])
	case r.format.NeedsText():
		err = errLostDigits
	default:
		var room [numberRoom]byte
		moment, err = r.format.Read(string(appendDigits(room[:0], x.Numbers[0][i], r.format.Digits())))
	}
	if err == nil && !moment.HasDate && r.Part != "hour" {
		err = errNoDate
	}
	return part(moment.Time), err
}

// readEachWay returns the value of row i in each order, and NaN in an order that cannot read it.
func (r dateReader) readEachWay(x *term.Block, i int, part func(time.Time) float64) (values [datetext.Orders]float64, err error) {
	var readings datetext.Readings
	if x.Kind == frame.KindText {
		readings, err = datetext.Read(x.Text[i])
	} else {
		var room [numberRoom]byte
		readings, err = datetext.Read(string(appendDigits(room[:0], x.Numbers[0][i], 0)))
	}
	for order, moment := range readings.Moments {
		switch {
		case !readings.Valid[order]:
			values[order] = math.NaN()
		case !moment.HasDate && r.Part != "hour":
			return values, errNoDate
		default:
			values[order] = part(moment.Time)
		}
	}
	return values, err
}

// readAsWritten returns the value of row i, on which all the orders that are left must agree.
func (r dateReader) readAsWritten(x *term.Block, i int, part func(time.Time) float64) (float64, error) {
	values, err := r.readEachWay(x, i, part)
	if err != nil {
		return 0, err
	}
	var chosen datetext.Order
	found := false
	for order := range datetext.Orders {
		switch {
		case r.ruledOut[order] || math.IsNaN(values[order]):
		case !found:
			chosen = order
			found = true
		case values[order] != values[chosen]:
			return 0, fmt.Errorf("it can be read %v or %v, and the data that the design learned from did not show which", chosen, order)
		}
	}
	if !found {
		return 0, fmt.Errorf("it is not %v, as the dates that the design learned from are", datetext.Order(slices.Index(r.ruledOut[:], false)))
	}
	return values[chosen], nil
}
