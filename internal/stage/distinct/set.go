package distinct

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
)

// Set numbers the distinct combinations of the values of some variables. The
// levels of a factor are a set of one variable.
//
// A combination is numbered a variable at a time: the code of the first k
// values and the code of the next make a pair, which is looked up as one integer.
type Set struct {
	values []*dictionary // by variable
	pairs  []*dictionary // for each variable after the first
}

// NewSet returns an empty set for variables of the given kinds. It takes in
// each new combination that its [Coder] meets, so it is for one goroutine.
func NewSet(kinds ...frame.Kind) *Set {
	s := new(Set)
	for i, kind := range kinds {
		s.values = append(s.values, newDictionary(kind.IsText()))
		if i > 0 {
			s.pairs = append(s.pairs, newDictionary(false))
		}
	}
	return s
}

// OfLevels returns the set whose codes are the positions of distinct levels,
// for a variable of the given kind. It never grows, so goroutines may share it.
func OfLevels(kind frame.Kind, levels []frame.Value) *Set {
	s := NewSet(kind)
	d := s.values[0]
	d.rebuildHashed(len(levels)) // so that it is not rebuilt with the placeholders below
	for position, level := range levels {
		if level.Kind().IsText() == d.isText {
			d.code(level)
		}
		// A level that no value can match still takes up its code.
		switch {
		case d.len() > position:
		case d.isText:
			d.texts.add("")
		default:
			d.addNumber(math.Float64bits(math.NaN()), true)
		}
	}
	s.freeze()
	return s
}

// OfRows returns the set whose codes are the row numbers of a table with no
// missing value. It never grows, so goroutines may share it.
func OfRows(columns []frame.Column) (*Set, error) {
	rows := columns[0].Len()
	kinds := make([]frame.Kind, len(columns))
	for i, column := range columns {
		kinds[i] = column.Kind()
	}
	s := NewSet(kinds...)
	if last := s.last(); last.isText || len(s.pairs) > 0 {
		last.rebuildHashed(rows)
	}
	const blockRows = 1024
	coder := s.NewCoder()
	codes := make([]int32, min(rows, blockRows))
	cursors := make([]Cursor, len(columns))
	for from := 0; from < rows; from += blockRows {
		for i := range columns {
			cursors[i] = Cursor{Column: &columns[i], From: from}
		}
		coder.Code(codes[:min(blockRows, rows-from)], cursors)
	}
	if s.Len() != rows {
		return nil, errors.New("two groups have the same labels")
	}
	s.freeze()
	return s, nil
}

func (s *Set) dictionaries() []*dictionary {
	return append(s.values[:len(s.values):len(s.values)], s.pairs...)
}

func (s *Set) freeze() {
	for _, d := range s.dictionaries() {
		d.frozen = true
	}
}

// last returns the dictionary whose codes are those of whole combinations.
func (s *Set) last() *dictionary {
	if len(s.pairs) == 0 {
		return s.values[0]
	}
	return s.pairs[len(s.pairs)-1]
}

// Len returns the number of combinations.
func (s *Set) Len() int { return s.last().len() }

func pair(earlier, next int32) int64 { return int64(earlier)<<32 | int64(next) }

func unpair(word uint64) (earlier, next int32) { return int32(word >> 32), int32(uint32(word)) }

// Merge takes in the combinations of a set of the same variables, which is not used again.
func (s *Set) Merge(other *Set) {
	if other.Len() > s.Len() {
		*s, *other = *other, *s
	}
	earlierCodes := s.values[0].absorb(other.values[0])
	for i, pairs := range other.pairs {
		nextCodes := s.values[i+1].absorb(other.values[i+1])
		earlierCodes = s.pairs[i].absorbInts(pairs, func(word uint64) int64 {
			earlier, next := unpair(word)
			return pair(earlierCodes[earlier], nextCodes[next])
		})
	}
}

// absorb takes in the values of other, and returns their codes in d.
func (d *dictionary) absorb(other *dictionary) []int32 {
	if !other.isText && !other.anyFraction {
		return d.absorbInts(other, func(word uint64) int64 { return int64(word) })
	}
	codes := make([]int32, other.len())
	for page, texts := range other.texts.pages {
		d.codeTexts(codes[page*pageLen:], texts)
	}
	for code := range other.words.len {
		codes[code] = d.code(other.value(int32(code)))
	}
	return codes
}

// absorbInts is absorb for the integers that the words of other stand for.
func (d *dictionary) absorbInts(other *dictionary, integer func(word uint64) int64) []int32 {
	codes := make([]int32, other.len())
	var values []int64
	for page, words := range other.words.pages {
		values = values[:0]
		for _, word := range words {
			values = append(values, integer(word))
		}
		d.codeInts(codes[page*pageLen:], values)
	}
	return codes
}

// Sorted is the values of one variable in each of a set's combinations.
type Sorted struct {
	values *dictionary
	codes  []int32
}

// Len returns the number of combinations.
func (s Sorted) Len() int { return len(s.codes) }

// At returns the value in combination i. A whole number is an integer, and so is a Boolean.
func (s Sorted) At(i int) frame.Value { return s.values.value(s.codes[i]) }

// Sort returns the combinations in the order of their first variable, then of
// their second, and so on. The result has an element for each variable, and so
// has declared: the order of its values, or nil for their natural order.
func (s *Set) Sort(declared [][]string) []Sorted {
	order := s.values[0].order(declared[0])
	for i, pairs := range s.pairs {
		earlierRanks := ranks(order)
		nextRanks := ranks(s.values[i+1].order(declared[i+1]))
		order = sortCodes(pairs.len(), wordOrder(func(code int32) uint64 {
			earlier, next := unpair(pairs.words.at(code))
			return uint64(earlierRanks[earlier])*uint64(len(nextRanks)) + uint64(nextRanks[next])
		}))
	}

	// Taking the pairs apart, from the last, leaves the first variable's codes in order.
	sorted := make([]Sorted, len(s.values))
	for i := len(s.pairs); i > 0; i-- {
		codes := make([]int32, len(order))
		for place, code := range order {
			order[place], codes[place] = unpair(s.pairs[i-1].words.at(code))
		}
		sorted[i] = Sorted{s.values[i], codes}
	}
	sorted[0] = Sorted{s.values[0], order}
	return sorted
}
