package sqlframe

import (
	"database/sql"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/termwise/termwise/frame"
)

// family is a group of declared types whose cells are read alike.
type family int

const (
	otherFamily family = iota
	numberFamily
	float32Family
	moneyFamily
	booleanFamily
	bitFamily
	paddedFamily
	dateFamily
	clockFamily
	zonedClockFamily
)

// familyNames matches the names that databases give to the types of each family.
var familyNames = []struct {
	family family
	names  *regexp.Regexp
}{
	{numberFamily, regexp.MustCompile(`^(UNSIGNED )?(TINY|SMALL|MEDIUM|BIG)?INT(EGER|\d)?\b`)},
	{numberFamily, regexp.MustCompile(`^(UNSIGNED )?(DEC(IMAL)?|NUMERIC|NUMBER|FLOAT\d?|DOUBLE|REAL)\b`)},
	{moneyFamily, regexp.MustCompile(`^((SMALL)?MONEY|790)$`)}, // pgx gives the number of a type that it has no name for
	{booleanFamily, regexp.MustCompile(`^BOOL(EAN)?$`)},
	{bitFamily, regexp.MustCompile(`^BIT( ?\(\d+\))?$`)},
	{paddedFamily, regexp.MustCompile(`^(BPCHAR|N?CHAR|CHARACTER)( ?\(\d+\))?$`)},
	{dateFamily, regexp.MustCompile(`^DATE$`)},
	{clockFamily, regexp.MustCompile(`^TIME$`)},
	{zonedClockFamily, regexp.MustCompile(`^TIMETZ$`)},
}

func familyOf(t *sql.ColumnType) family {
	// The name would mislead: in SQLite, a REAL or a FLOAT4 has 8 bytes.
	if t.ScanType() == reflect.TypeFor[float32]() {
		return float32Family
	}
	name := strings.ToUpper(t.DatabaseTypeName())
	for _, candidate := range familyNames {
		if candidate.names.MatchString(name) {
			return candidate.family
		}
	}
	return otherFamily
}

// converter turns the cells of one column into values.
type converter struct {
	declared family
	wanted   frame.Kind // or KindUnknown
}

// convert returns a cell's value, of the wanted kind where it plainly is one.
func (c converter) convert(cell any) (frame.Value, error) {
	switch typed := cell.(type) {
	case time.Time:
		return c.fromTime(typed), nil
	case uint64: // an int64 may not hold it, so it goes the way of a DECIMAL
		digits := converter{declared: numberFamily, wanted: c.wanted}
		return digits.fromText(strconv.FormatUint(typed, 10))
	case float32:
		cell = asPrinted(typed)
	case float64:
		if c.declared == float32Family {
			cell = asPrinted(float32(typed))
		}
	}
	v, err := frame.ValueOf(cell)
	switch {
	case err != nil || v.IsMissing():
		return v, err
	case v.Kind() == frame.KindText:
		return c.fromText(v.String())
	case c.wanted.IsText():
		return frame.Text(v.String()), nil
	case c.wanted == frame.KindBool || c.declared == booleanFamily:
		if i, whole := v.Int(); whole && (i == 0 || i == 1) {
			return frame.Bool(i == 1), nil
		}
	}
	return v, nil
}

// asPrinted returns the shortest decimal that identifies f. Some drivers parse
// that from the database's text, while others widen the bits.
func asPrinted(f float32) float64 {
	printed, _ := strconv.ParseFloat(strconv.FormatFloat(float64(f), 'e', -1, 32), 64)
	return printed
}

// fromTime drops what depends on the driver: the zone in which it shows an
// instant, and the day that it makes up for a time of day.
func (c converter) fromTime(t time.Time) frame.Value {
	const clock = "15:04:05.999999999"
	year, month, day := t.Date()
	hasNoDay := year <= 1
	isMidnight := t.Equal(time.Date(year, month, day, 0, 0, 0, 0, t.Location()))
	switch {
	case c.declared == clockFamily && hasNoDay:
		return frame.Text(t.Format(clock))
	case c.declared == zonedClockFamily && hasNoDay:
		return frame.Text(t.Format(clock + "-07:00"))
	case c.declared == dateFamily && isMidnight:
		return frame.Time(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
	}
	return frame.Time(t.UTC())
}

func (c converter) fromText(text string) (frame.Value, error) {
	if c.declared == paddedFamily {
		text = strings.TrimRight(text, " ")
	}
	switch {
	case c.wanted.IsText(): // as a number, 07 would lose its zero
		return frame.Text(text), nil
	case c.declared == bitFamily:
		return fromBits(text)
	case c.wanted.IsNumber(), c.declared == numberFamily, c.declared == float32Family, c.declared == moneyFamily:
		return c.fromNumeral(text)
	}
	return frame.Text(text), nil
}

// fromBits reads a field of bits. MySQL sends the bits themselves, and one alone is
// a Boolean. PostgreSQL sends digits, which stay text: saved models have them as levels.
func fromBits(text string) (frame.Value, error) {
	switch {
	case text == "\x00":
		return frame.Bool(false), nil
	case text == "\x01":
		return frame.Bool(true), nil
	case strings.Trim(text, "01") == "":
		return frame.Text(text), nil
	}
	return frame.Value{}, fmt.Errorf("%.40q is a field of several bits; cast it in the query", text)
}

// wholeNumeral matches a whole number that is written out in full.
var wholeNumeral = regexp.MustCompile(`^[-+]?\d+(\.0*)?$`)

// fromNumeral reads text as a number. Other text stays as it is, since SQLite
// lets any column hold it.
func (c converter) fromNumeral(text string) (frame.Value, error) {
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return frame.Int(i), nil
	}
	const firstShared = 1 << 53 // from here on, neighbouring integers round to one float
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil && c.declared == moneyFamily:
		return frame.Value{}, fmt.Errorf("%.40q is an amount of money as text; cast it to NUMERIC in the query", text)
	case c.wanted != frame.KindFloat && math.Abs(f) >= firstShared && wholeNumeral.MatchString(text):
		return frame.Value{}, fmt.Errorf("%.40s would be rounded, and could merge with its neighbours; "+
			"in the query, cast a key to text, and a measurement to a float", text)
	case err != nil:
		return frame.Text(text), nil
	}
	return frame.Float(f), nil
}
