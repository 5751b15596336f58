package transform_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func texts(values ...string) *frame.Frame {
	return table(frame.Strings("x", values).MissingIf(frame.Text("NA")))
}

func partsOfDate(format string) term.Term {
	return term.Sum(transform.Date(x, format), transform.Year(x, format), transform.Month(x, format), transform.Weekday(x, format), transform.Hour(x, format))
}

// R has as.numeric(as.Date("2023-12-31")) = 19722, a Sunday, and 2024-01-01 is a Monday.
func TestPartsOfTextAndOfTypedTimes(t *testing.T) {
	times := []time.Time{
		time.Date(2023, 12, 31, 0, 0, 0, 0, time.UTC),
		time.Date(2023, 12, 31, 22, 0, 0, 0, time.FixedZone("", -5*3600)),
		{},
		time.Date(1969, 12, 31, 18, 0, 0, 0, time.UTC),
	}
	want := []float64{
		19722, 2023, 12, 7, 0,
		19723.125, 2024, 1, 1, 3,
		nan, nan, nan, nan, nan,
		-0.25, 1969, 12, 3, 18,
	}
	for _, c := range []struct {
		format string
		data   *frame.Frame
	}{
		{"", table(frame.Times("x", times))},
		{"%d/%m/%Y", table(frame.Times("x", times))},
		{"", texts("31 Dec 2023", "31/12/2023 22:00 -0500", "NA", "31/12/69 6pm")},
		{"%H|%j|%Y", texts("0|365|2023", "3|1|2024", "NA", "18|365|1969")},
		{"%s", table(frame.Floats("x", []float64{1703980800, 1704078000, nan, -21600}))},
		{"%H%d%m%Y", table(frame.Floats("x", []float64{31122023, 301012024, nan, 1831121969}))},
	} {
		design := reloaded(check.Must(modelcols.Learn(alone(partsOfDate(c.format)), c.data)))
		check.Close(t, c.format, cellsOf(design, c.data), want, 0)
	}
	check.Close(t, "packed", check.Must(values(transform.Date(x, ""), table(frame.Ints("x", []int{20231231})))), []float64{19722}, 0)
	check.CloseRatio(t, "fraction", check.Must(values(transform.Date(x, ""), texts("1970-01-01 00:00:00.864"))), []float64{1e-5}, 1e-15)
	check.Close(t, "clock", check.Must(values(transform.Hour(x, ""), texts("7:30 pm", "7:30 pm", "00:10"))), []float64{19, 19, 0}, 0)
}

func TestDatesInExpressions(t *testing.T) {
	date := transform.Date(x, "%d/%m/%Y")
	start := transform.Date(term.Literal(frame.Text("1 April 2024")), "")
	data := texts("03/04/2024")
	design := reloaded(check.Must(modelcols.Learn(alone(term.Sum(transform.Month(date, ""), transform.Sub(date, start))), data)))
	check.Close(t, "values", cellsOf(design, data), []float64{4, 2}, 0)
}

func TestTheWholeColumnSettlesTheOrderAndTheDesignKeepsIt(t *testing.T) {
	for last, month := range map[string]float64{"25/12/2023": 4, "12/25/2023": 3} {
		column := texts(append(slices.Repeat([]string{"01/02/2024", "NA"}, 5), last)...)
		design := reloaded(check.Must(modelcols.Learn(alone(transform.Month(x, "")), reference.Chunked(column, 2))))
		check.Close(t, last, cellsOf(design, texts("03/04/2024", "2024-07-01", "03/04/24")), []float64{month, 7, month}, 0)

		_, err := modelcols.Build(design, texts("25/12/2023", "12/25/2023"))
		check.Mentions(t, err, "row", "as the dates that the design learned from are")
	}
}

func TestAnOrderThatWasNeverInDoubtIsNotGuessedLater(t *testing.T) {
	design := check.Must(modelcols.Learn(alone(transform.Date(x, "")), texts("2024-01-01", "05/05/2024")))
	check.Close(t, "plain", cellsOf(design, texts("31/12/2023")), []float64{19722}, 0)
	_, err := modelcols.Build(design, texts("31/12/2023", "03/04/2024"))
	check.Mentions(t, err, "row 2", `"03/04/2024"`, "format")

	// The year is the same either way.
	check.Close(t, "year", check.Must(values(transform.Year(x, ""), texts("03/04/2024"))), []float64{2024}, 0)
}

func TestDatesThatCannotBeRead(t *testing.T) {
	date := transform.Date(x, "")
	for _, c := range []struct {
		factor term.Term
		data   *frame.Frame
		words  []string
	}{
		{date, texts("03.04.2024", "05.06.2024"), []string{`"03.04.2024"`, "day-first or month-first", "format='%d.%m.%Y'"}},
		{date, texts("25/12/23", "24/03/01"), []string{"day-first or year-first", "format='%d/%m/%y'"}},
		{date, texts("25/12/2023", "12/25/2023"), []string{`"12/25/2023" is not day-first`, `"25/12/2023" is not month-first`}},
		{date, texts("NA", "2024-01-01", "2023-02-29"), []string{"row 3", "no such date"}},
		{date, texts("10:30"), []string{"only a time of day"}},
		{date, table(frame.Ints("x", []int{45352})), []string{"a number needs a format"}},
		{date, table(frame.Bools("x", []bool{true})), []string{"not Booleans"}},
		{transform.Year(x, "%H:%M"), texts("10:30"), []string{"only a time of day"}},
		{transform.Date(x, "%d/%m/%Y"), texts("01/02/2024", "1 Feb"), []string{"row 2", "'%d/%m/%Y'"}},
		{transform.Date(x, "%Q"), texts("1"), []string{"%Q"}},
	} {
		_, err := values(c.factor, c.data)
		check.Mentions(t, err, c.words...)
	}
}

func TestABareDateNamesTheFunctions(t *testing.T) {
	typed := table(frame.Times("x", []time.Time{time.Unix(0, 0), time.Unix(1e9, 0)}))
	for _, bare := range []term.Term{x, transform.Lag(x, 1), term.Others()} {
		_, err := modelcols.Learn(bare, reference.Chunked(typed, 1))
		check.Mentions(t, err, `"x"`, "date, year, month, weekday or hour")
	}
	check.Must(modelcols.Learn(term.Sum(term.C(x, nil), term.Auxiliary("fe", term.Group(x))), typed))

	design := check.Must(modelcols.Learn(x, texts("2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05")))
	if warnings := design.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0].Message, "date, year, month, weekday or hour") {
		t.Errorf("got the warnings %v", warnings)
	}
}

func TestOneRowAllocatesNothing(t *testing.T) {
	data := table(frame.Strings("x", []string{"25/12/2023 10:00"}), frame.Ints("k", []int{20240301}), frame.Strings("g", []string{"7"}))
	f := term.Sum(partsOfDate(""), partsOfDate("%d/%m/%Y %R"), transform.Date(k, ""), transform.Date(k, "%Y%m%d"), transform.AsNumeric(g),
		transform.AsNumeric(term.C(g, nil)), transform.By(transform.Center(k), g, x), transform.In(g, frame.Text("7")), transform.Cut(k, []float64{0, 1e9}))
	encoder := check.Must(modelcols.NewEncoder(check.Must(modelcols.Learn(f, data))))
	dst := make([]float64, encoder.Layout().Width())
	row := []frame.Value{frame.Text("25/12/2023 10:00"), frame.Int(20240301), frame.Text("7")}
	check.NoAllocations(t, func() { check.Must(encoder.Encode(dst, row)) })
}

func BenchmarkDate(b *testing.B) {
	times := make([]time.Time, 100_000)
	for i := range times {
		times[i] = time.Unix(1e9+int64(i)*7919, 0).UTC()
	}
	data := table(frame.Times("x", times))
	for b.Loop() {
		check.Must(values(transform.Date(x, ""), data))
	}
}
