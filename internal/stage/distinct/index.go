package distinct

import "math/bits"

// hashIndex finds codes by the hashes of their values, with linear probing.
// It takes a fraction of a map's memory, since it does not hold the values.
//
// The low bits of a slot are a code plus 1, so that 0 is an empty slot. The
// bits that a code cannot need hold part of the hash, which spares most
// comparisons with other values.
type hashIndex struct{ slots []uint32 }

func newHashIndex(values int) hashIndex {
	slots := make([]uint32, 1<<bits.Len(uint(2*max(values, 8))))
	clear(slots) // a fresh page that is read before it is written faults twice
	return hashIndex{slots}
}

// hasRoomFor keeps half of the slots empty, so that probes are short.
func (h hashIndex) hasRoomFor(values int) bool { return 2*values < len(h.slots) }

// isLarge reports whether the index is likely to be out of the processor's nearer caches.
func (h hashIndex) isLarge() bool { return len(h.slots) > 1<<14 }

// home returns the code in the first slot that a hash probes, or -1.
func (h hashIndex) home(hash uint64) int32 {
	mask := uint32(len(h.slots) - 1)
	return int32(h.slots[uint32(hash)&mask]&mask) - 1
}

// find returns the code with the given hash that matches, or Unseen.
func (h hashIndex) find(hash uint64, matches func(code int32) bool) int32 {
	if h.slots == nil {
		return Unseen
	}
	mask := uint32(len(h.slots) - 1)
	tag := uint32(hash>>32) &^ mask
	for at := uint32(hash) & mask; h.slots[at] != 0; at = (at + 1) & mask {
		code := int32(h.slots[at]&mask) - 1
		if h.slots[at]&^mask == tag && matches(code) {
			return code
		}
	}
	return Unseen
}

func (h hashIndex) add(hash uint64, code int32) {
	mask := uint32(len(h.slots) - 1)
	at := uint32(hash) & mask
	for h.slots[at] != 0 {
		at = (at + 1) & mask
	}
	h.slots[at] = uint32(hash>>32)&^mask | uint32(code+1)
}

// spanIndex has an entry for every integer in a range, so it needs no hashing.
type spanIndex struct {
	first int64
	// entries holds each code less Unseen, so that a zero entry is Unseen.
	entries []int32
}

// suitsSpan reports whether some integers, from least to greatest, fill enough of that range.
func suitsSpan(least, greatest int64, count int) bool {
	const (
		freeEntries     = 1 << 10
		entriesPerValue = 8
		largest         = 1 << 53 // so that floats are exact throughout, and margins cannot overflow
	)
	return least > -largest && greatest < largest && greatest-least < freeEntries+entriesPerValue*int64(count)
}

// newSpanIndex leaves a margin at each end, so that sorted ids seldom outgrow it.
func newSpanIndex(least, greatest int64) spanIndex {
	margin := (greatest-least)/2 + 8
	entries := make([]int32, greatest-least+2*margin)
	clear(entries[margin : margin+greatest-least]) // as for a hash index
	return spanIndex{first: least - margin, entries: entries}
}

// find returns the code of v or Unseen, and whether v is in the range.
func (s spanIndex) find(v int64) (code int32, inSpan bool) {
	if at := uint64(v - s.first); at < uint64(len(s.entries)) {
		return s.entries[at] + Unseen, true
	}
	return Unseen, false
}

func (s spanIndex) set(v int64, code int32) { s.entries[v-s.first] = code - Unseen }

// list is a sequence that grows by pages. A slice that grew to the same length
// would leave several times its size in garbage.
type list[T any] struct {
	pages [][]T
	len   int
}

const pageLen = 1 << 13

func (l *list[T]) at(i int32) T { return l.pages[uint32(i)/pageLen][uint32(i)%pageLen] }

// add appends v, and returns its position.
func (l *list[T]) add(v T) int32 {
	switch {
	case l.len == 0:
		l.pages = append(l.pages, nil) // most lists stay short
	case l.len%pageLen == 0:
		l.pages = append(l.pages, make([]T, 0, pageLen))
	}
	last := &l.pages[len(l.pages)-1]
	*last = append(*last, v)
	l.len++
	return int32(l.len - 1)
}
