package arrowframe

import (
	"bytes"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/termwise/termwise/frame"
)

// FuzzIPC checks that any bytes give rows or an error, and the same each time.
func FuzzIPC(f *testing.F) {
	batch := record("x s g", fromJSON(arrow.PrimitiveTypes.Float64, "[1, null]"), fromJSON(text, `["a", "bb"]`), dictionary(text, `["p"]`, "[0, 0]"))
	for _, encoding := range ipcEncodings {
		f.Add(encode(encoding, batch, batch))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		pass := func() (int, error) {
			return countRows("file", bytes.NewReader(content), len(content), frame.Field{Name: "x"}, frame.Field{Name: "g"})
		}
		rows, err := pass()
		if again, errAgain := pass(); rows < 0 || again != rows || (err == nil) != (errAgain == nil) {
			t.Errorf("one pass gave %d rows and %v, the next %d and %v", rows, err, again, errAgain)
		}
	})
}
