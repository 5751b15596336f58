package cli

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/termwise/termwise/internal/file/tempfile"
)

// mostInMemory is the size beyond which a spool moves to a temporary file.
const mostInMemory = 8 << 20

// spool holds bytes to be read back: in memory, or if there are many, in a temporary file.
type spool struct {
	memory bytes.Buffer
	file   *os.File
	size   int64
}

// newSpool returns an empty spool, which the console closes.
func (c *console) newSpool() *spool {
	s := new(spool)
	c.spools = append(c.spools, s)
	return s
}

func (s *spool) Write(p []byte) (int, error) {
	s.size += int64(len(p))
	if s.size <= mostInMemory {
		return s.memory.Write(p)
	}
	if s.file == nil {
		if err := s.moveToFile(); err != nil {
			return 0, explainTemporary(err)
		}
	}
	n, err := s.file.Write(p)
	return n, explainTemporary(err)
}

func explainTemporary(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("over %d MB from a pipe or to standard output must wait in a temporary file: %w; "+
		"set TMPDIR to a folder with room, or name the files", mostInMemory>>20, err)
}

func (s *spool) moveToFile() error {
	file, err := tempfile.New()
	if err != nil {
		return err
	}
	s.file = file
	_, err = s.memory.WriteTo(file)
	return err
}

// reader returns a reader of all that was written. Closing it leaves the spool open.
func (s *spool) reader() io.ReadCloser {
	if s.file == nil {
		return io.NopCloser(bytes.NewReader(s.memory.Bytes()))
	}
	return spooledFile{Reader: io.NewSectionReader(s.file, 0, s.size), file: s.file}
}

// spooledFile is a reader of a spool's temporary file, as an [fs.File].
type spooledFile struct {
	io.Reader
	file *os.File
}

func (f spooledFile) Stat() (fs.FileInfo, error) { return f.file.Stat() }
func (f spooledFile) Close() error               { return nil }

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
	}
}
