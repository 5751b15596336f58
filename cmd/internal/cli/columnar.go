package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/termwise/termwise/frame"
)

// ColumnarOpener opens a Parquet or Arrow file, or a directory of them, as one
// source. If the source is an io.Closer, the command closes it.
type ColumnarOpener func(path string) (frame.Source, error)

// installColumnar is the line, run in a clone, that installs the build with a ColumnarOpener.
const installColumnar = "go install -C cmd/arrow ./termwise"

// columnarSignatures are the bytes with which each kind of columnar file starts.
var columnarSignatures = []struct{ start, format string }{
	{start: "PAR1\x15", format: "a Parquet file"}, // a Thrift header follows the name
	{start: "ARROW1\x00\x00", format: "an Arrow file"},
	{start: "\xff\xff\xff\xff", format: "an Arrow stream"},
}

// columnarFormat says what path is if it needs a ColumnarOpener, and otherwise
// returns "". The text reader reports a path that cannot be read.
func columnarFormat(path string) string {
	info, err := os.Stat(path)
	switch {
	case err != nil || path == standardStream:
		return ""
	case info.IsDir():
		return "a directory"
	case !info.Mode().IsRegular(): // looking into a pipe would use it up
		return ""
	}
	start := firstBytes(path)
	for _, signature := range columnarSignatures {
		if bytes.HasPrefix(start, []byte(signature.start)) {
			return signature.format
		}
	}
	return ""
}

// firstBytes returns enough of a file to tell its format, or nothing if it cannot be read.
func firstBytes(path string) []byte {
	const enough = 8
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, enough))
	return start
}

func (c *console) openColumnarFile(path, format string, hasTextFlags bool) (frame.Source, error) {
	if c.openColumnar == nil {
		return nil, fmt.Errorf("%s is %s, and this build reads only delimited text; "+
			"for one that reads Parquet, Arrow and directories of them, run in a clone: %s",
			path, format, installColumnar)
	}
	if hasTextFlags {
		return nil, fmt.Errorf("%s is %s, but the flags for reading DATA are for delimited text", path, format)
	}
	return c.openColumnar(path)
}
