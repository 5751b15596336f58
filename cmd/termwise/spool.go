package main

import (
	"bytes"
	"io"
	"os"
)

// spool holds bytes to be read back: in memory, or if there are many, in a temporary file.
type spool struct {
	memory bytes.Buffer
	file   *os.File
	size   int64
}

func (c *console) newSpool() *spool {
	c.spools = append(c.spools, new(spool))
	return c.spools[len(c.spools)-1]
}

func (c *console) closeSpools() {
	for _, s := range c.spools {
		if s.file != nil {
			s.file.Close()
			os.Remove(s.file.Name())
		}
	}
}

func (s *spool) Write(p []byte) (n int, err error) {
	const mostInMemory = 8 << 20
	if s.size += int64(len(p)); s.size <= mostInMemory {
		return s.memory.Write(p)
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "termwise-*"); err != nil {
			return 0, err
		}
		os.Remove(s.file.Name()) // where an open file can be, so that no way of ending leaves it
		if _, err := s.memory.WriteTo(s.file); err != nil {
			return 0, err
		}
	}
	return s.file.Write(p)
}

func (s *spool) reader() io.Reader {
	if s.file != nil {
		return io.NewSectionReader(s.file, 0, s.size)
	}
	return bytes.NewReader(s.memory.Bytes())
}
