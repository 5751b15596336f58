package csvframe

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/termwise/termwise/internal/file/tempfile"
)

// block is the parsed rows of one piece.
type block struct {
	rows  int // in each page; the gaps come on top
	gaps  []gap
	pages [][]byte
}

// appendTo appends b, with every count and length as a varint.
func (b *block) appendTo(dst []byte) []byte {
	put := func(n int) { dst = binary.AppendUvarint(dst, uint64(n)) }
	put(b.rows)
	put(len(b.gaps))
	for _, g := range b.gaps {
		put(g.above)
		put(g.rows)
	}
	for _, page := range b.pages {
		put(len(page))
		dst = append(dst, page...)
	}
	return dst
}

// decode undoes appendTo. The pages share the memory of encoded.
func (b *block) decode(encoded []byte) {
	take := func() int {
		n, size := binary.Uvarint(encoded)
		encoded = encoded[size:]
		return int(n)
	}
	b.rows = take()
	b.gaps = b.gaps[:0]
	for range take() {
		above := take()
		b.gaps = append(b.gaps, gap{above: above, rows: take()})
	}
	b.pages = b.pages[:0]
	for len(encoded) > 0 {
		size := take()
		b.pages = append(b.pages, encoded[:size])
		encoded = encoded[size:]
	}
}

// spillFile is what the store needs of its temporary file.
type spillFile interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Truncate(size int64) error
}

// store keeps blocks in memory up to a budget, and the rest in a temporary file.
type store struct {
	file        spillFile // nil until it is needed
	memoryBytes int
	fileBytes   int64
}

// close empties the store. A batch that is being replayed may then fail to be read.
func (s *store) close() {
	if s.file != nil {
		s.file.Close() // nothing in it is wanted any more
	}
	*s = store{}
}

// batch is the blocks of one pass. It is immutable once the pass has ended.
type batch struct {
	blocks []storedBlock
	file   spillFile
}

// storedBlock is an encoded block, or else where it is in the file.
type storedBlock struct {
	inMemory []byte
	offset   int64
	size     int
}

// batchWriter adds a batch to a store. A store has one writer at a time.
type batchWriter struct {
	store  *store
	before store  // as it was without the batch
	budget int    // for the store's memory
	batch  *batch // nil once it is abandoned
	buffer []byte
}

func (s *store) newWriter(budget int) *batchWriter {
	return &batchWriter{store: s, before: *s, budget: budget, batch: new(batch)}
}

// add keeps a copy of b. If there is no room for it, the batch is abandoned.
func (w *batchWriter) add(b *block) {
	if w.batch == nil {
		return
	}
	w.buffer = b.appendTo(w.buffer[:0])
	stored := storedBlock{offset: w.store.fileBytes, size: len(w.buffer)}
	if stored.size <= w.budget-w.store.memoryBytes {
		stored.inMemory = slices.Clone(w.buffer)
		w.store.memoryBytes += stored.size
	} else if w.spill(w.buffer) != nil {
		w.abandon()
		return
	}
	w.batch.blocks = append(w.batch.blocks, stored)
}

// spill appends an encoded block to the temporary file.
func (w *batchWriter) spill(encoded []byte) error {
	s := w.store
	if s.file == nil {
		file, err := tempfile.New()
		if err != nil {
			return err
		}
		s.file = file
	}
	w.batch.file = s.file
	_, err := s.file.WriteAt(encoded, s.fileBytes)
	s.fileBytes += int64(len(encoded))
	return err
}

// abandon gives back the memory and the disk that the batch has taken.
func (w *batchWriter) abandon() {
	w.batch = nil
	w.store.memoryBytes = w.before.memoryBytes
	w.store.fileBytes = w.before.fileBytes
	if w.store.file != nil {
		w.store.file.Truncate(w.store.fileBytes) // if this fails, the next batch writes over the rest
	}
}

// replay reads stored blocks back, with the pages of some surveys. The surveys
// may be from different passes, whose blocks hold the same rows.
type replay struct {
	surveys []*survey
	readers map[*batch]*batchReader
	total   int // blocks in each batch
	done    int
	failed  bool
	block   block // the current one
}

// batchReader holds the current block of one batch.
type batchReader struct {
	block  block
	buffer []byte
}

func newReplay(surveys []*survey) *replay {
	r := &replay{surveys: surveys, readers: make(map[*batch]*batchReader)}
	for _, s := range surveys {
		if s.batch == nil {
			return &replay{failed: true}
		}
		r.readers[s.batch] = new(batchReader)
		r.total = len(s.batch.blocks)
	}
	return r
}

// next moves to the next block. It reports false after the last, or if the block is not to be had.
func (r *replay) next() bool {
	if r.failed || r.done == r.total {
		return false
	}
	for batch, reader := range r.readers {
		if reader.read(batch, r.done) != nil {
			r.failed = true
			return false
		}
	}
	r.block.pages = r.block.pages[:0]
	for _, s := range r.surveys {
		whole := &r.readers[s.batch].block
		r.block.rows = whole.rows
		r.block.gaps = whole.gaps
		r.block.pages = append(r.block.pages, whole.pages[s.page])
	}
	r.done++
	return true
}

// read makes block i of a batch the current one.
func (r *batchReader) read(b *batch, i int) error {
	stored := b.blocks[i]
	if stored.inMemory != nil {
		r.block.decode(stored.inMemory)
		return nil
	}
	r.buffer = slices.Grow(r.buffer[:0], stored.size)[:stored.size]
	if _, err := b.file.ReadAt(r.buffer, stored.offset); err != nil {
		return err
	}
	r.block.decode(r.buffer)
	return nil
}
