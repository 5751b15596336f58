package csvframe

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/termwise/termwise/diag"
)

// checksum sums up the bytes written to it.
type checksum struct {
	size int64
	crc  uint32
}

func (c *checksum) Write(p []byte) (int, error) {
	c.size += int64(len(p))
	c.crc = crc32.Update(c.crc, crc32.IEEETable, p)
	return len(p), nil
}

// stamp is what the file system says of a file. While that stays the same, so
// do the file's bytes. The zero stamp vouches for nothing.
type stamp struct{ info fs.FileInfo }

// stampOf returns the stamp of an open file. A file that was changed a moment
// ago has none, since a second change within the same tick of the file system's
// clock would not show.
func stampOf(file io.Reader) stamp {
	statter, ok := file.(interface{ Stat() (fs.FileInfo, error) })
	if !ok {
		return stamp{}
	}
	info, err := statter.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}
	}
	tick := 50 * time.Millisecond
	if changeTime(info).Nanosecond() == 0 {
		tick = 3 * time.Second // FAT counts in twos
	}
	if time.Since(changeTime(info)) < tick {
		return stamp{}
	}
	return stamp{info: info}
}

func (s stamp) matches(other stamp) bool {
	a, b := s.info, other.info
	return a != nil && b != nil && os.SameFile(a, b) &&
		a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && changeTime(a).Equal(changeTime(b))
}

// original is how the text was when it was first read to its end.
type original struct {
	mu    sync.Mutex
	sum   *checksum // nil before then
	stamp stamp     // the latest under which the text had that sum
}

// compare fails if sum is not that of the original. before is the file's stamp
// from before it was summed.
func (o *original) compare(sum checksum, before stamp) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.sum != nil && *o.sum != sum {
		return errorAt(0, "%w", diag.ErrChanged)
	}
	o.sum = &sum
	o.stamp = before
	return nil
}

func (o *original) hasStamp(current stamp) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.stamp.matches(current)
}

// checkUnchanged fails if the text is not the one that was parsed.
func (s *Source) checkUnchanged() error {
	file, err := s.open()
	if err != nil {
		return err
	}
	defer file.Close()
	stamp := stampOf(file)
	if s.original.hasStamp(stamp) {
		return nil
	}
	var sum checksum
	if _, err := io.Copy(&sum, file); err != nil {
		return err
	}
	return s.original.compare(sum, stamp)
}

// changed recasts a fault in text that an earlier pass found sound. An error
// of input and output stays what it is.
func changed(err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		return errorAt(e.Line, "%w", diag.ErrChanged).in(e.Column)
	}
	return err
}
