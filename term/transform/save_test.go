package transform_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// testdata/v2.design was learned from this formula and table, and is never rewritten.
const version2Formula = `date(day) + year(day) + month(day, format='%d/%m/%Y') + weekday(day) + hour(day) +
	scale(x, by=g) + sum(k, by=[g, x > 0]) + cut(x, 2) + cut(k, [-np.inf, 2, 9], right=False) + isin(g, ['b']) +
	as.numeric(relevel(g, 'b')) + as.numeric(k) + cbind(x, k) + relevel(g, 'b')`

func version2Table() *frame.Frame {
	return table(
		frame.Strings("day", []string{"01/02/2024", "13/02/2024", "14/02/2024", "15/03/2025"}),
		frame.Floats("x", []float64{1, 2.5, -4, 3}),
		frame.Ints("k", []int{1, 2, 3, 4}),
		frame.Strings("g", []string{"a", "b", "a", "b"}),
	)
}

func TestVersion2AlwaysLoads(t *testing.T) {
	data := version2Table()
	formula := check.Must(patsycompat.Parse(version2Formula))
	fresh := check.Must(modelcols.Learn(formula, data))
	loaded := check.Must(apply.Load(bytes.NewReader(check.Must(os.ReadFile("testdata/v2.design")))))
	if !term.Equal(loaded.Formula(), formula) {
		t.Errorf("it loads as %v", loaded)
	}
	check.Close(t, "columns", cellsOf(loaded, data), cellsOf(fresh, data), 1e-14)
	got, want := check.Must(inspect.Variables(loaded, nil)), check.Must(inspect.Variables(fresh, nil))
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got the variables %v, want %v", got, want)
	}
}

// FuzzStates edits the saved states behind a valid checksum. Any of them may be an error, but no panic.
func FuzzStates(f *testing.F) {
	var envelope struct{ Content json.RawMessage }
	check.Must(0, json.Unmarshal(check.Must(os.ReadFile("testdata/v2.design")), &envelope))
	data := version2Table()
	f.Add([]byte{0, 0, 0})
	f.Fuzz(func(t *testing.T, edits []byte) {
		var file bytes.Buffer
		if savefile.Write(&file, savefile.Design, json.RawMessage(check.EditJSON(envelope.Content, edits))) != nil {
			return // the edits left no JSON
		}
		design, err := apply.Load(&file)
		if err != nil {
			return
		}
		if _, err := modelcols.Build(design, data); errors.Is(err, parallel.ErrPanic) {
			t.Fatal(err)
		}
		_, _ = inspect.Grid(design, nil)
	})
}
