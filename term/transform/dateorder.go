package transform

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/datetext"
	"github.com/termwise/termwise/term/internal/kit"
)

// orderLearner settles by elimination whether the day, the month or the year
// comes first. A date such as 25/12/2023 rules out the orders that cannot read
// it. The column is settled if some order is left, and all that are left give
// the same value in every row.
type orderLearner struct {
	kit.Partial[orderEvidence]
	reader dateReader
}

// orderEvidence holds the first text that showed each fact, or "" if none has.
type orderEvidence struct {
	Against [datetext.Orders]string                  // that an order cannot read
	Differ  [datetext.Orders][datetext.Orders]string // on which an order and a later one disagree
}

func (l *orderLearner) Learn(args []term.Block) error {
	x, evidence := &args[0], &l.State
	part := partsOfTime[l.reader.Part]
	for i := range x.Len() {
		if repeatsText(x, i) {
			continue
		}
		values, err := l.reader.readEachWay(x, i, part)
		if err != nil {
			return l.reader.blame(x, i, err)
		}
		note := func(example *string) {
			if *example == "" {
				*example = strings.Clone(valueAt(x, i).String())
			}
		}
		for order, value := range values {
			if math.IsNaN(value) {
				note(&evidence.Against[order])
			}
			for later := order + 1; later < len(values); later++ {
				if value != values[later] {
					note(&evidence.Differ[order][later])
				}
			}
		}
	}
	return nil
}

func (l *orderLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*orderLearner](other)
	if err != nil {
		return err
	}
	own, more := &l.State, &peer.State
	for order := range datetext.Orders {
		own.Against[order] = cmp.Or(own.Against[order], more.Against[order])
		for later := range datetext.Orders {
			own.Differ[order][later] = cmp.Or(own.Differ[order][later], more.Differ[order][later])
		}
	}
	return nil
}

func (l *orderLearner) Finish() (term.Function, error) {
	reader, evidence := l.reader, l.State
	var left []datetext.Order
	for order := range datetext.Orders {
		if evidence.Against[order] == "" {
			left = append(left, order)
		} else {
			reader.RuledOut = append(reader.RuledOut, order.String())
		}
	}
	if len(left) == 0 {
		return nil, fmt.Errorf("the dates are not all in one order: %.60q is not day-first, and %.60q is not month-first; write them in one format",
			evidence.Against[datetext.DayFirst], evidence.Against[datetext.MonthFirst])
	}
	for at, order := range left {
		for _, later := range left[at+1:] {
			if example := evidence.Differ[order][later]; example != "" {
				return nil, fmt.Errorf("%.60q can be read %v or %v, and no date in the column shows which; give the format, as in format='%s'",
					example, order, later, exampleFormat(example, order))
			}
		}
	}
	return reader.prepared()
}

// exampleFormat returns a format for the date that starts a text, taken day-first or month-first.
func exampleFormat(text string, order datetext.Order) string {
	separator := "/"
	if at := strings.IndexAny(text, "/-."); at >= 0 {
		separator = text[at : at+1]
	}
	parts := []string{"%d", "%m", "%Y"}
	if order == datetext.MonthFirst {
		parts = []string{"%m", "%d", "%Y"}
	}
	date, _, _ := strings.Cut(text, " ")
	if year := date[strings.LastIndex(date, separator)+1:]; len(year) == 2 {
		parts[2] = "%y"
	}
	return strings.Join(parts, separator)
}
