package distinct

import "slices"

// This file looks up many values at once.
//
// In a large index, a lookup mostly waits for memory. The processor can wait
// for many reads at once, but not past the branches of a lookup, which it cannot
// predict. So each batch of values is hashed first, and a loop with no branches
// reads what the lookups will need, which they then find in the cache.

const batchLen = 64

// fetchSlots brings the first slot of each hash into the cache. It sets homes to
// the codes there, or to 0 for an empty slot.
//
//go:noinline
func (h hashIndex) fetchSlots(homes []int32, hashes []uint64) {
	for i, hash := range hashes {
		homes[i] = max(0, h.home(hash))
	}
}

// fetch brings the first slot of each hash into the cache, and the value that
// is there. The result only keeps the compiler from dropping the reads.
//
//go:noinline
func (d *dictionary) fetch(hashes []uint64) (sum uint64) {
	if !d.hashed.isLarge() || d.len() == 0 {
		return 0
	}
	var homes [batchLen]int32
	d.hashed.fetchSlots(homes[:], hashes)
	for _, code := range homes[:len(hashes)] {
		if d.isText {
			sum += uint64(len(d.texts.at(code)))
		} else {
			sum += d.words.at(code)
		}
	}
	return sum
}

// fetchBytes is fetch for the bytes of some texts.
//
//go:noinline
func fetchBytes(texts []string) (sum byte) {
	for _, text := range texts {
		if text != "" {
			sum += text[0]
		}
	}
	return sum
}

// codeTexts is codeText for many values.
func (d *dictionary) codeTexts(codes []int32, texts []string) {
	var hashes [batchLen]uint64
	for batch := range slices.Chunk(texts, batchLen) {
		fetchBytes(batch)
		for i, text := range batch {
			hashes[i] = d.hashText(text)
		}
		d.fetch(hashes[:len(batch)])
		for i, text := range batch {
			codes[i] = d.codeHashedText(text, hashes[i])
		}
		codes = codes[len(batch):]
	}
}

// codeInts is codeInt for many values.
func (d *dictionary) codeInts(codes []int32, values []int64) {
	if !findInSpan(d.span, codes, values) {
		codeRest(d, codes, values, d.codeInt)
	}
}

// codeFloats is codeFloat for many values. Many readers give ids as floats.
func (d *dictionary) codeFloats(codes []int32, values []float64) {
	if !findInSpan(d.span, codes, values) {
		codeRest(d, codes, values, d.codeFloat)
	}
}

// findInSpan sets the codes of the values that the span has, and makes the rest
// Unseen. It reports whether it had them all.
func findInSpan[T int64 | float64](span spanIndex, codes []int32, values []T) bool {
	codes = codes[:len(values)]
	var signs int32
	for i, v := range values {
		whole := int64(v)
		code, _ := span.find(whole)
		if T(whole) != v {
			code = Unseen
		}
		codes[i] = code
		signs |= code
	}
	return signs >= 0
}

// codeRest codes the values that findInSpan has left Unseen.
func codeRest[T int64 | float64](d *dictionary, codes []int32, values []T, code func(T) int32) {
	for batch := range slices.Chunk(values, batchLen) {
		if _, inSpan := d.span.find(int64(batch[0])); !inSpan && d.hashed.isLarge() {
			var hashes [batchLen]uint64
			for i, v := range batch {
				hashes[i] = hashWord(uint64(int64(v))) // of no use for a fraction, and of no harm
			}
			d.fetch(hashes[:len(batch)])
		}
		for i, v := range batch {
			if codes[i] == Unseen {
				codes[i] = code(v)
			}
		}
		codes = codes[len(batch):]
	}
}

// rebuildHashed makes an index of all the values, with room for the given number.
func (d *dictionary) rebuildHashed(room int) {
	d.hashed = newHashIndex(room)
	var hashes [batchLen]uint64
	var homes [batchLen]int32
	for first := int32(0); int(first) < d.len(); first += batchLen {
		batch := hashes[:min(batchLen, d.len()-int(first))]
		for i := range batch {
			batch[i] = d.hashOf(first + int32(i))
		}
		d.hashed.fetchSlots(homes[:], batch)
		for i, hash := range batch {
			d.hashed.add(hash, first+int32(i))
		}
	}
}

func (d *dictionary) hashOf(code int32) uint64 {
	if d.isText {
		return d.hashText(d.texts.at(code))
	}
	return hashWord(d.words.at(code))
}
