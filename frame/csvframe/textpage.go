package csvframe

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
)

// A page of text is dictionary-coded, so that each different cell of a piece is
// decoded, tallied and stored once. It holds, in this order:
//
//   - the number of entries, and where each ends in the text, as uint32s
//   - the text of the entries, which is empty for a missing value
//   - each row's entry: a byte if that can tell them apart, and otherwise a uint32

const (
	bytesPerIndex    = 4
	mostShortEntries = math.MaxUint8 + 1
)

// appendTextPage appends the page of a column of the grid, and adds its cells to t.
func (p *parser) appendTextPage(page []byte, position int, t *tally) []byte {
	g, d := &p.grid, &p.dictionary
	d.code(g, position)

	page = binary.LittleEndian.AppendUint32(page, uint32(len(d.entries)))
	page = append(page, make([]byte, bytesPerIndex*len(d.entries))...)
	textStart := len(page)
	for i, e := range d.entries {
		cell, decoded := g.layout.charset.text(g.cell(e.firstRow, position))
		if !p.config.missing.has(cell) {
			t.addFromText(sighting{cell: cell, line: g.lines[e.firstRow], count: e.count}, decoded, p.config.notation)
			page = append(page, cell...)
		}
		binary.LittleEndian.PutUint32(page[bytesPerIndex*(1+i):], uint32(len(page)-textStart))
	}

	if len(d.entries) > mostShortEntries {
		for _, code := range d.codes {
			page = binary.LittleEndian.AppendUint32(page, code)
		}
		return page
	}
	for _, code := range d.codes {
		page = append(page, byte(code))
	}
	return page
}

// textPage is a page of text, opened for reading.
type textPage struct {
	entries   []string // they outlive the page
	textBytes int      // in all the entries
	codes     []byte
}

func (p *textPage) open(page []byte) {
	count := int(binary.LittleEndian.Uint32(page))
	end := func(entries int) int {
		if entries == 0 {
			return 0
		}
		return int(binary.LittleEndian.Uint32(page[bytesPerIndex*entries:]))
	}
	rest := page[bytesPerIndex*(1+count):]
	p.textBytes = end(count)
	text := string(rest[:p.textBytes])
	p.entries = p.entries[:0]
	for i := range count {
		p.entries = append(p.entries, text[end(i):end(i+1)])
	}
	p.codes = rest[p.textBytes:]
}

// appendCoded appends the values of the rows [from, to) of a page, given the value of each entry.
func appendCoded[T any](dst []T, p *textPage, values []T, from, to int) []T {
	start := len(dst)
	dst = slices.Grow(dst, to-from)[:start+to-from]
	added := dst[start:]
	if len(p.entries) > mostShortEntries {
		for i := range added {
			added[i] = values[binary.LittleEndian.Uint32(p.codes[bytesPerIndex*(from+i):])]
		}
		return dst
	}
	for i, code := range p.codes[from:to] {
		added[i] = values[code]
	}
	return dst
}

// dictionary finds the different cells in a column of a grid. It is a hash
// table with linear probing, which takes a short cell as one word.
type dictionary struct {
	entries []entry  // in order of appearance
	codes   []uint32 // the entry of each row
	slots   []uint32 // an entry's index plus one, or zero
}

type entry struct {
	key      uint64 // the bytes of a cell that has up to eight, or else their hash
	at       span
	firstRow int
	count    int
}

// cellSeed affects only where an entry is found.
var cellSeed = maphash.MakeSeed()

// spread is Fibonacci hashing: the top bits of the result depend on all those of key.
func spread(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 }

// code sets the entries and the codes.
func (d *dictionary) code(g *grid, position int) {
	rows := len(g.lines)
	slotBits := bits.Len(uint(rows)) + 1 // at most half the slots are taken
	d.slots = append(d.slots[:0], make([]uint32, 1<<slotBits)...)
	d.codes = slices.Grow(d.codes[:0], rows)[:rows]
	d.entries = d.entries[:0]
	for row := range d.codes {
		at := g.span(row, position)
		cell := g.text[at.start:at.end]
		key := keyOf(cell)
		slot := int(spread(key) >> ((64 - slotBits) & 63))
		for ; d.slots[slot] != 0; slot = (slot + 1) & (len(d.slots) - 1) {
			e := &d.entries[d.slots[slot]-1]
			if e.key == key && int(e.at.end-e.at.start) == len(cell) &&
				(len(cell) <= 8 || bytes.Equal(g.text[e.at.start:e.at.end], cell)) {
				break
			}
		}
		if d.slots[slot] == 0 {
			d.entries = append(d.entries, entry{key: key, at: at, firstRow: row})
			d.slots[slot] = uint32(len(d.entries))
		}
		code := d.slots[slot] - 1
		d.entries[code].count++
		d.codes[row] = code
	}
}

// keyOf returns the key of an entry for cell.
func keyOf(cell []byte) uint64 {
	if len(cell) > 8 {
		return maphash.Bytes(cellSeed, cell)
	}
	if cap(cell) >= 8 {
		return binary.LittleEndian.Uint64(cell[:8]) & (1<<uint(8*len(cell)) - 1)
	}
	var padded [8]byte
	copy(padded[:], cell)
	return binary.LittleEndian.Uint64(padded[:])
}
