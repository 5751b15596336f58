package csvframe

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A row of totals would pass for one more observation, and a wild one. Two
// things give it away: its label, and numbers that are the sums or the means of
// the other rows. Either alone can be innocent, as ALL is among kinds of
// leukaemia, so one gives a warning and both give an error. The suspects are
// the first row and the last three.

const lastSuspects = 3

var totalWords = [...]string{
	"total", "totals", "total:", "grand total", "sum", "all", "mean", "average",
	"summe", "gesamt", "gesamtergebnis", "totale", "totaal", "total general", "total général", "итого", "合计", "合計",
}

// mayStartLabel rules out most cells by their first byte, before they are trimmed.
var mayStartLabel = func() (table [256]bool) {
	for b := range table {
		table[b] = !isGraphic(byte(b))
	}
	for _, word := range totalWords {
		if word[0] < utf8.RuneSelf {
			table[word[0]] = true
			table[strings.ToUpper(word)[0]] = true
		}
	}
	return table
}()

// totalLabels counts the rows that are labelled with each of totalWords.
type totalLabels [len(totalWords)]totalLabel

type totalLabel struct {
	witness
	lastLine int
}

// levelWords are those of totalWords that are also common as the name of a level.
var levelWords = []string{"all", "mean", "average"}

// add counts cell if it is such a label, and reports whether it is.
func (l *totalLabels) add(cell []byte, line int) bool {
	for i, word := range &totalWords {
		if len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) {
			l[i].add(sighting{cell: cell, line: line, count: 1})
			l[i].lastLine = line
			return true
		}
	}
	return false
}

func (l *totalLabels) merge(later *totalLabels) {
	for i := range l {
		l[i].merge(later[i].witness)
		l[i].lastLine = max(l[i].lastLine, later[i].lastLine)
	}
}

// on returns the label of the row on a line, or "", and how many rows have it.
// It knows only the first and the last row with each label. One of levelWords
// that labels several rows is a level like any other.
func (l *totalLabels) on(line int) (label string, rows int) {
	for i, w := range l {
		isLevel := w.count > 1 && slices.Contains(levelWords, totalWords[i])
		if !isLevel && (w.line == line || w.lastLine == line) {
			return w.cell, w.count
		}
	}
	return "", 0
}

// ends keeps the items of a sequence that belong to the suspects and their neighbours.
type ends[T any] struct{ first, last []T }

// add takes in the next items.
func (e *ends[T]) add(items []T) {
	e.merge(ends[T]{first: items, last: items})
}

// merge takes in the ends of the sequence that follows.
func (e *ends[T]) merge(later ends[T]) {
	e.first = append(e.first, later.first[:min(2-len(e.first), len(later.first))]...)
	e.last = lastOf(slices.Concat(e.last, lastOf(later.last, lastSuspects+1)), lastSuspects+1)
}

// suspect is a row that may hold totals, counted from the end of the table.
// The last row is 1.
type suspect int

const firstRow suspect = 0

// around returns the item of a suspect, that of its neighbour among the rows
// that it would sum up, and those of all the rows that it would not.
func (e *ends[T]) around(row suspect) (own, neighbour T, notSummed []T) {
	if row == firstRow {
		return e.first[0], e.first[1], e.first[:1]
	}
	i := len(e.last) - int(row)
	return e.last[i], e.last[i-1], e.last[i:]
}

// sums is what a pass learns of a column's numbers in order to recognize totals.
type sums struct {
	count, nonZero int
	sum, min, max  float64
	values         ends[float64]
}

func sumsOf(values []float64) sums {
	count, zeros := 0, 0
	sum, least, most := 0.0, math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		count++
		sum += v
		if v == 0 {
			zeros++
		}
		if v < least {
			least = v
		}
		if v > most {
			most = v
		}
	}
	s := sums{count: count, nonZero: count - zeros, sum: sum, min: least, max: most}
	s.values.add(values)
	return s
}

func (s *sums) merge(later *sums) {
	if s.count == 0 {
		s.min, s.max = later.min, later.max
	}
	s.count += later.count
	s.nonZero += later.nonZero
	s.sum += later.sum
	s.min = min(s.min, later.min)
	s.max = max(s.max, later.max)
	s.values.merge(later.values)
}

// likeness says how a suspect's number in one column compares with the others.
type likeness struct {
	isSum       bool
	surelySum   bool // so much so that it takes no label to suspect it
	isMean      bool
	meanByLuck  float64 // the chance that an observation would pass for the mean
	informative bool    // there is a number, and the column is not constant
}

func (s *sums) likeness(row suspect) likeness {
	if s.count == 0 {
		return likeness{}
	}
	value, neighbour, notSummed := s.values.around(row)
	left := sumsOf(notSummed)
	count := s.count - left.count
	nonZero := s.nonZero - left.nonZero
	sum := s.sum - left.sum
	spread := s.max - s.min
	if math.IsNaN(value) || count < 2 || spread == 0 || math.IsInf(spread, 0) {
		return likeness{}
	}

	// The slack is for rounded cells.
	missesSumBy := math.Abs(value-sum) / math.Abs(sum)
	// Small counts, and sums of both signs, meet a value by chance. So does each term of a series that doubles.
	byChance := nonZero < 5 || nonZero < 10 && value < 50 && value == math.Trunc(value) || s.min < 0
	doubles := neighbour >= 0.45*value
	slack := meanSlack(value, spread)
	return likeness{
		isSum:       nonZero >= 2 && missesSumBy <= 5e-3,
		surelySum:   !byChance && !doubles && missesSumBy <= 1e-3,
		isMean:      math.Abs(value-sum/float64(count)) <= slack,
		meanByLuck:  min(2*slack/spread, 1),
		informative: true,
	}
}

// meanSlack returns how far a mean may be from the value that shows it rounded,
// in a column of the given range.
func meanSlack(value, spread float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(value, 'f', -1, 64), ".")
	if decimals == "" {
		// Among small integers, some value is nearly always the rounded mean.
		return min(0.5, spread/50)
	}
	return 0.5*math.Pow10(-len(decimals)) + 1e-9*spread
}

// verdict is what the numbers of a row say, over all the wanted columns.
type verdict struct {
	finding string // such as `the sum of the other rows in the column "n"`, or "" if they are no totals
	sure    bool   // chance would seldom give such numbers
}

// judge looks for a sum in any column, since a row of totals often has rates in
// the others. A mean is met by chance more easily, so it takes half the columns.
func judge(row suspect, columns []*column) verdict {
	const seldom = 0.005
	var sum, mean verdict
	informative, means := 0, 0
	luck := 1.0
	for _, c := range columns {
		like := c.survey.sums.likeness(row)
		if like.informative {
			informative++
		}
		if like.surelySum && !sum.sure || like.isSum && sum.finding == "" {
			sum = verdict{finding: "the sum of the other rows in the column " + quote(c.name), sure: like.surelySum}
		}
		if like.isMean {
			means++
			luck *= like.meanByLuck
			if means == 1 {
				mean.finding = "the mean of the other rows in the column " + quote(c.name)
			}
		}
	}
	mean.sure = means == informative && luck < seldom
	if 2*means < informative || sum.sure || sum.finding != "" && !mean.sure {
		return sum
	}
	return mean
}

// checkTotals refuses a row of totals, and warns of a row that may be one.
func (s *Source) checkTotals(columns []*column) error {
	c := s.config
	if s.rows.count < 3 || c.has(optFooter) && c.footer == 0 {
		return nil
	}
	suspects := []suspect{firstRow}
	if !c.has(optFooter) {
		for row := min(lastSuspects, s.rows.count-2); row > 0; row-- {
			suspects = append(suspects, suspect(row))
		}
	}
	for _, row := range suspects {
		line, _, _ := s.rows.lines.around(row)
		label, labelled := s.rows.labels.on(line)
		numbers := judge(row, columns)

		var signs []string
		if label != "" && (numbers.finding != "" || row == firstRow || row == 1) {
			signs = append(signs, "is labelled "+quote(label))
		}
		if numbers.finding != "" && (numbers.sure || label != "") {
			signs = append(signs, "holds "+numbers.finding)
		}
		advice, remedy := row.advice()
		if labelled > 1 && len(signs) > 0 {
			// No option leaves out rows in the middle, and the label may be a level.
			const format = "the row on line %d was read as data, though it %s: %d rows have that label, so remove them if they are subtotals"
			s.doubts.add(fmt.Sprintf(format, line, strings.Join(signs, " and "), labelled), Remedy{Option: optFooter, Purpose: "to 0 if they are data"})
			continue
		}
		// With a footer given, no option is left to say that the first row is data.
		if len(signs) == 2 && !c.has(optFooter) {
			return errorAt(line, "the row %s and %s%s", signs[0], signs[1], advice).remedy(optFooter, remedy)
		}
		if len(signs) > 0 {
			guess := fmt.Sprintf("the row on line %d was read as data, though it %s%s", line, strings.Join(signs, " and "), advice)
			s.doubts.add(guess, Remedy{Option: optFooter, Purpose: remedy})
		}
	}
	return nil
}

// advice returns what to do about a suspect by hand, and the purpose of the footer option.
func (row suspect) advice() (byHand, purpose string) {
	if row == firstRow {
		return ": remove it if it sums up the others", "to 0 if it is data"
	}
	return "", fmt.Sprintf("to %d if it sums up the others, or to 0 if it is data", row)
}
