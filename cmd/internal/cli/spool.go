package cli

import (
	"bytes"
	"io"
	"os"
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
			return 0, err
		}
	}
	return s.file.Write(p)
}

func (s *spool) moveToFile() error {
	file, err := os.CreateTemp("", "termwise-*")
	if err != nil {
		return err
	}
	s.file = file
	// Most systems can remove an open file, and then no way of ending leaves
	// it behind. On the others, close removes it.
	os.Remove(file.Name())
	_, err = s.memory.WriteTo(file)
	return err
}

// reader returns a reader of all that was written.
func (s *spool) reader() io.Reader {
	if s.file != nil {
		return io.NewSectionReader(s.file, 0, s.size)
	}
	return bytes.NewReader(s.memory.Bytes())
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}
