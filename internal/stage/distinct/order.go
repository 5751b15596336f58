package distinct

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// order returns the codes in the order of their values: that of declared if it
// is not nil, and otherwise numbers as numbers and text by code point.
func (d *dictionary) order(declared []string) []int32 {
	switch {
	case declared != nil:
		return d.declaredOrder(declared)
	case d.isText:
		return sortCodes(d.len(), textOrder{&d.texts})
	case d.anyFraction:
		return sortCodes(d.len(), floatOrder{d})
	}
	_, holdsLeast := d.span.find(d.least)
	_, holdsGreatest := d.span.find(d.greatest)
	if holdsLeast && holdsGreatest {
		return d.span.order(d.len())
	}
	const signBit = 1 << 63
	return sortCodes(d.len(), wordOrder(func(code int32) uint64 { return d.words.at(code) ^ signBit }))
}

func (d *dictionary) declaredOrder(declared []string) []int32 {
	frozen := *d
	frozen.frozen = true
	codes := make([]int32, len(declared))
	frozen.codeTexts(codes, declared)
	return slices.DeleteFunc(codes, func(code int32) bool { return code == Unseen })
}

func (s spanIndex) order(count int) []int32 {
	order := make([]int32, 0, count)
	for _, entry := range s.entries {
		if entry != 0 {
			order = append(order, entry+Unseen)
		}
	}
	return order
}

// ranks returns the place of each code in an order.
func ranks(order []int32) []int32 {
	rank := make([]int32, len(order))
	for place, code := range order {
		rank[code] = int32(place)
	}
	return rank
}

// ordering is an order of codes.
type ordering interface {
	compare(a, b int32) int
	// words returns a function that never decreases along the order, among the given items.
	words(items []item) func(code int32) uint64
}

// item is a code in the low half of a word, under a sketch of its value.
type item uint64

func (i item) code() int32    { return int32(uint32(i)) }
func (i item) sketch() uint32 { return uint32(i >> 32) }

// sortCodes returns the codes from 0 up to count, in the given order.
//
// Comparing two values takes two reads from far apart in memory. So each code
// is packed with the leading bits of its value, the packed words are sorted as
// plain integers, and only those that tie are looked at again, in the same way.
func sortCodes(count int, by ordering) []int32 {
	items := make([]item, count)
	for code := range items {
		items[code] = item(code)
	}
	sortItems(items, make([]item, count), by)
	order := make([]int32, count)
	for place, sorted := range items {
		order[place] = sorted.code()
	}
	return order
}

// sortItems has scratch space for as many items.
func sortItems(items, scratch []item, by ordering) {
	const few = 16
	if len(items) <= few || !sketchItems(items, by.words(items)) {
		slices.SortFunc(items, func(a, b item) int { return by.compare(a.code(), b.code()) })
		return
	}
	sortSketches(items, scratch[:len(items)])
	for len(items) > 0 {
		ties := 1
		for ties < len(items) && items[ties].sketch() == items[0].sketch() {
			ties++
		}
		if ties > 1 {
			sortItems(items[:ties], scratch, by)
		}
		items = items[ties:]
	}
}

// sortSketches is a radix sort, from the least significant byte. The items move
// between the two slices an even number of times, so they end where they began.
func sortSketches(items, scratch []item) {
	const fewForRadix = 128
	if len(items) < fewForRadix {
		slices.Sort(items)
		return
	}
	for shift := 32; shift < 64; shift += 8 {
		var next [256]int32
		for _, it := range items {
			next[uint8(it>>shift)]++
		}
		var start int32
		for digit, count := range next {
			next[digit] = start
			start += count
		}
		for _, it := range items {
			digit := uint8(it >> shift)
			scratch[next[digit]] = it
			next[digit]++
		}
		items, scratch = scratch, items
	}
}

// sketchItems gives each item the leading bits of its word's distance from the
// least word. It reports whether that tells any of them apart.
func sketchItems(items []item, word func(code int32) uint64) bool {
	least, greatest := uint64(math.MaxUint64), uint64(0)
	for _, it := range items {
		w := word(it.code())
		least = min(least, w)
		greatest = max(greatest, w)
	}
	shift := max(0, bits.Len64(greatest-least)-32)
	for i, it := range items {
		sketch := (word(it.code()) - least) >> shift
		items[i] = item(sketch<<32) | item(it.code())
	}
	return least < greatest
}

// wordOrder orders codes by a word that it gives for each.
type wordOrder func(code int32) uint64

func (o wordOrder) compare(a, b int32) int          { return cmp.Compare(o(a), o(b)) }
func (o wordOrder) words([]item) func(int32) uint64 { return o }

// floatOrder orders a mixture of integers and fractions.
type floatOrder struct{ numbers *dictionary }

func (o floatOrder) compare(a, b int32) int { return o.numbers.value(a).Compare(o.numbers.value(b)) }

func (o floatOrder) words([]item) func(int32) uint64 {
	return func(code int32) uint64 {
		v := o.numbers.value(code).Float()
		if v < 0 {
			return ^math.Float64bits(v)
		}
		return math.Float64bits(v) | 1<<63
	}
}

// textOrder orders texts by their bytes.
type textOrder struct{ texts *list[string] }

func (o textOrder) compare(a, b int32) int { return strings.Compare(o.texts.at(a), o.texts.at(b)) }

// words gives the eight bytes that follow the prefix which all the items share.
func (o textOrder) words(items []item) func(int32) uint64 {
	prefix := o.texts.at(items[0].code())
	for _, it := range items {
		text := o.texts.at(it.code())
		shared := 0
		for shared < min(len(prefix), len(text)) && prefix[shared] == text[shared] {
			shared++
		}
		prefix = prefix[:shared]
	}
	return func(code int32) uint64 {
		var next [8]byte
		copy(next[:], o.texts.at(code)[len(prefix):])
		return binary.BigEndian.Uint64(next[:])
	}
}
