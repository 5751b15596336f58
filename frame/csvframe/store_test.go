package csvframe

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/tempfile"
	"github.com/termwise/termwise/internal/testkit/check"
)

// storedText has a column of each sort of page, and empty rows.
var storedText = "x,n,g,b,long\n" + lines(200, "%[1]d.5,%[1]d,g%[1]d,true,9007199254740%03[1]d\n,,,,\nNA,NA,NA,false,NA")

// smallSource returns a source of storedText whose memory holds only some of the blocks.
func smallSource(t *testing.T) (*Source, *countedText) {
	file := &countedText{text: storedText}
	src := check.Must(NewSource(file.open, KeepEmptyRows()))
	t.Cleanup(func() { src.Close() })
	src.sizes.pieceBytes = 300
	src.sizes.memoryBytes = 2000
	src.sizes.chunkRows = 7
	return src, file
}

// checkPasses fails unless two passes over src each give the table in storedText.
func checkPasses(t *testing.T, src *Source) {
	t.Helper()
	want := outcome(read(storedText, KeepEmptyRows()))
	for range 2 {
		if got := outcome(frame.Collect(src)); got != want {
			t.Fatalf("\n got %.300s\nwant %.300s", got, want)
		}
	}
}

// The text is opened to parse new columns, and at the end of a pass to sum it.
// These passes stop before then.
func TestAColumnIsParsedOnce(t *testing.T) {
	src, file := smallSource(t)
	for _, step := range []struct {
		want   []frame.Field
		parses int
	}{
		{wanting("x", "g"), 1},
		{wanting("g"), 0},
		{[]frame.Field{{Name: "x", Kind: frame.KindFloat}, {Name: "g", Kind: frame.KindText}}, 0},
		{nil, 0},
		{wanting("x", "n", "b", "long"), 1},
		{wanting("x", "n", "g", "b", "long"), 0},
		{[]frame.Field{{Name: "x", Kind: frame.KindText}}, 1},
	} {
		before := file.opened
		for range src.Chunks(step.want) {
			break
		}
		if file.opened-before != step.parses || file.closed != file.opened {
			t.Errorf("%v: parsed %d times, want %d; %d files left open", step.want, file.opened-before, step.parses, file.opened-file.closed)
		}
	}
	checkPasses(t, src) // from blocks of several passes
}

func TestBlocksBeyondTheBudgetGoToAFileWithNoName(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	src, _ := smallSource(t)
	checkPasses(t, src)
	if s := src.store; s.memoryBytes == 0 || s.memoryBytes > src.sizes.memoryBytes || s.fileBytes == 0 {
		t.Errorf("%d bytes are in memory, and %d in the file", s.memoryBytes, s.fileBytes)
	}
	if left := check.Must(os.ReadDir(folder)); len(left) > 0 {
		t.Errorf("the folder holds %v", left)
	}
}

// smallDisk is a file with little room.
type smallDisk struct {
	*os.File
	room int64
}

func (d smallDisk) WriteAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) > d.room {
		return 0, syscall.ENOSPC
	}
	return d.File.WriteAt(p, offset)
}

func TestAFullDiskFallsBackOnParsing(t *testing.T) {
	src, _ := smallSource(t)
	disk := smallDisk{File: check.Must(tempfile.New()), room: 3000}
	src.store.file = disk
	check.Must(frame.Collect(src, wanting("x")...)) // this much fits
	kept := src.store.fileBytes
	checkPasses(t, src)
	if size := check.Must(disk.Stat()).Size(); kept == 0 || size != kept {
		t.Errorf("the file holds %d bytes, of which %d are of use", size, kept)
	}
}

func TestNoTemporaryFolderFallsBackOnParsing(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	src, _ := smallSource(t)
	checkPasses(t, src)
}

func TestAPassGoesOnWhereTheFileCouldNotBeRead(t *testing.T) {
	src, _ := smallSource(t)
	checkPasses(t, src)
	check.Must(0, src.store.file.Truncate(src.store.fileBytes/2))
	checkPasses(t, src)
}

func TestAClosedSourceParsesAgain(t *testing.T) {
	src, _ := smallSource(t)
	checkPasses(t, src)
	file := src.store.file
	src.Close()
	if _, err := file.ReadAt(make([]byte, 1), 0); !errors.Is(err, os.ErrClosed) {
		t.Errorf("reading the temporary file gives %v", err)
	}
	checkPasses(t, src)
}
