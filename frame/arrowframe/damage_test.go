package arrowframe

import (
	"bytes"
	"errors"
	"os"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// sample has a column of each way of storing values: by width, by offsets and by dictionary.
func sample() arrow.RecordBatch {
	return record("x s g",
		fromJSON(&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["1", null]`),
		fromJSON(text, `["a", "bb"]`),
		dictionary(text, `["p"]`, "[0, 0]"),
	)
}

// mostMemory is far above what any sample needs, and below what a damaged length asks for.
const mostMemory = 1 << 27

// allocatedBy returns the bytes that a function allocates.
func allocatedBy(run func()) uint64 {
	total := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	before := total()
	run()
	return total() - before
}

func TestDamageIsSurvivedAndCutsAreErrors(t *testing.T) {
	for _, encoding := range []string{"parquet", "lz4 file", "stream"} {
		content := encode(encoding, sample(), sample())
		for i := range content {
			if _, err := countRows(bytes.NewReader(content), i, "x", "g"); err == nil {
				t.Errorf("%s cut to %d of %d bytes was read", encoding, i, len(content))
			}
			damaged := slices.Clone(content)
			damaged[i] ^= 0x0F // which leaves most of the base64 in a Parquet footer valid
			// Without checksums, a changed value need not be an error.
			var err error
			size := allocatedBy(func() { _, err = countRows(bytes.NewReader(damaged), len(damaged), "x", "g") })
			if err != nil && strings.Contains(err.Error(), "runtime error") && !errors.Is(err, errDamaged) {
				t.Errorf("%s with byte %d damaged does not say so: %v", encoding, i, err)
			}
			if size > mostMemory {
				t.Errorf("%s with byte %d damaged took %d bytes", encoding, i, size)
			}
		}
	}
}

func TestAFileThatShrinksDuringAPassIsAnError(t *testing.T) {
	for _, encoding := range ipcEncodings {
		path := save(t, encode(encoding, recorded()...))
		var last error
		for _, last = range check.Must(OpenIPC(path)).Chunks([]frame.Field{{Name: "x"}}) {
			check.Must(0, os.Truncate(path, 0))
		}
		check.Mentions(t, last, path, "cut short")
	}
}

func FuzzIPC(f *testing.F) {
	for _, encoding := range ipcEncodings {
		f.Add(encode(encoding, sample(), sample()))
	}
	f.Add(asArrow017(encode("zstd stream", sample()), "ZSTD"))
	f.Fuzz(checkAnyBytes)
}

func FuzzParquet(f *testing.F) {
	nested := record("l x s g",
		fromJSON(arrow.ListOf(text), `[["a"], null]`),
		fromJSON(arrow.FixedWidthTypes.Timestamp_ms, "[1, null]"),
		fromJSON(arrow.FixedWidthTypes.Boolean, "[true, null]"),
		fromJSON(number, "[1, 2]"),
	)
	f.Add(encode("parquet", sample(), sample()))
	f.Add(encode("parquet", nested))
	f.Add(annotatedBytes(schema.EnumLogicalType{}))
	f.Fuzz(checkAnyBytes)
}

// checkAnyBytes checks that a file gives rows or an error, the same each time,
// and in no more memory than a few of the largest pages would take.
func checkAnyBytes(t *testing.T, content []byte) {
	pass := func() (int, error) { return countRows(bytes.NewReader(content), len(content), "x", "g") }
	var rows int
	var err error
	if size := allocatedBy(func() { rows, err = pass() }); size > 1<<30 {
		t.Errorf("a file of %d bytes took %d", len(content), size)
	}
	again, errAgain := pass()
	if rows < 0 || again != rows || (err == nil) != (errAgain == nil) {
		t.Errorf("one pass gave %d rows and %v, the next %d and %v", rows, err, again, errAgain)
	}
}
