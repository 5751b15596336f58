package steady

import (
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/parallel"
)

// passDigest is the digest of each wanted column, in the chunks of a pass so far.
type passDigest struct {
	want      []frame.Field
	digests   []uint64
	digesters []digester // by worker
}

func newPassDigest(seed maphash.Seed, want []frame.Field) *passDigest {
	p := &passDigest{want: want, digests: make([]uint64, len(want)), digesters: make([]digester, parallel.Workers(len(want)))}
	for i := range p.digesters {
		p.digesters[i].seed = seed
	}
	return p
}

// add takes in a chunk that starts at the given row of the table. The cores share its columns.
func (p *passDigest) add(chunk *frame.Frame, firstRow int) error {
	const fewestRowsToShare = 1 << 13
	workers := len(p.digesters)
	if chunk.Len() < fewestRowsToShare {
		workers = 1
	}
	digest := func(worker, i int) (uint64, error) {
		column, err := chunk.Column(p.want[i].Name)
		if err != nil {
			return 0, err
		}
		return p.digesters[worker].digest(column, firstRow), nil
	}
	return parallel.Ordered(len(p.want), workers, digest, func(i int, share uint64) error {
		p.digests[i] += share
		return nil
	})
}

// digester computes the digests of columns, for one goroutine.
//
// A digest is the sum over the rows of a hash of each value with its row's
// number. So it does not depend on where chunks end, and no row waits for the
// one before. Nor does it depend on how a value is stored: 2 is 2.0, and a
// factor is its text.
type digester struct {
	seed   maphash.Seed
	words  [1024]uint64 // one for each value in a block of rows
	levels []uint64     // the word for each code of a factor, from -1
}

// missingWord stands for a missing value. No float has it, since it is a NaN.
const missingWord = math.MaxUint64

// digest returns the share of a column that starts at the given row of the table.
func (d *digester) digest(column frame.Column, firstRow int) uint64 {
	d.hashLevels(column)
	var sum uint64
	for from := 0; from < column.Len(); from += len(d.words) {
		block := column.Slice(from, min(from+len(d.words), column.Len()))
		words := d.words[:block.Len()]
		d.setWords(words, block)
		sum += sumHashes(words, firstRow+from)
	}
	return sum
}

// hashLevels hashes a factor's levels, unless they outnumber its rows.
func (d *digester) hashLevels(column frame.Column) {
	d.levels = append(d.levels[:0], missingWord)
	if _, levels := column.Codes(); len(levels) <= column.Len() {
		for _, level := range levels {
			d.levels = append(d.levels, maphash.String(d.seed, level))
		}
	}
}

func (d *digester) setWords(words []uint64, block frame.Column) {
	// Only the storage of the block's own kind has any values.
	for i, v := range block.Floats() {
		words[i] = floatWord(v)
	}
	for i, v := range block.Ints() {
		words[i] = intWord(v)
	}
	for i, v := range block.Bools() {
		words[i] = floatWord(frame.Bool(v).Float())
	}
	for i, text := range block.Strings() {
		words[i] = maphash.String(d.seed, text)
	}
	codes, levels := block.Codes()
	for i, code := range codes {
		if at := int(code) + 1; at < len(d.levels) {
			words[i] = d.levels[at]
		} else {
			words[i] = maphash.String(d.seed, levels[code])
		}
	}
	for i, missing := range block.Mask() {
		if missing {
			words[i] = missingWord
		}
	}
}

func floatWord(v float64) uint64 {
	if math.IsNaN(v) {
		return missingWord
	}
	return math.Float64bits(v + 0) // the sum makes -0 into 0
}

// intWord is floatWord for an integer that a float can hold, and tells the others apart too.
func intWord(v int64) uint64 {
	rounded := float64(v)
	return math.Float64bits(rounded) ^ uint64(v-int64(rounded))*golden
}

// golden is 2^64 over the golden ratio, whose multiples are spread evenly.
const golden = 0x9e3779b97f4a7c15

func sumHashes(words []uint64, firstRow int) uint64 {
	var sum uint64
	salt := uint64(firstRow) * golden
	for _, word := range words {
		salt += golden
		// Without the second product, swapping two values could leave the sum as it was.
		high, low := bits.Mul64(word^salt, 0xd6e8feb86659fd93)
		high, low = bits.Mul64(high^low, golden)
		sum += high ^ low
	}
	return sum
}

// Mix folds a word into a running digest.
func Mix(digest, word uint64) uint64 {
	digest = (digest ^ word ^ 0x2545f4914f6cdd1d) * golden
	digest = (digest ^ digest>>32) * 0xd6e8feb86659fd93
	return digest ^ digest>>32
}
