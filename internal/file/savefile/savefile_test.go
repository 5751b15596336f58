package savefile_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestVersion1SurvivesEscapingAndUnescaping(t *testing.T) {
	// That version wrote values from the data with json.Marshal, and the rest without its escapes.
	for _, content := range []string{
		`{"name":"a < b","levels":["\u003c5"],"value":{"name":">","args":[{"value":"\u0026"}]}}`,
		`{"role":"<","constants":[1,"\u003e"]}`,
		`{"name":"<","levels":["\u003c"],"state":{"levels":["<"]}}`,
		`{"name":"<","levels":["\u003c"],"state":{"seen":["\u003c"]}}`,
	} {
		file := fmt.Sprintf(`{"format":"termwise design","version":1,"sha256":"%x","content":%s}`, sha256.Sum256([]byte(content)), content)
		unescape := strings.NewReplacer(`\u003c`, "<", `\u003e`, ">", `\u0026`, "&").Replace
		escaped := string(check.Must(json.Marshal(json.RawMessage(file))))
		for _, embedded := range []string{file, escaped, unescape(file)} {
			got, err := savefile.Read[json.RawMessage](strings.NewReader(embedded), savefile.Design)
			if err != nil || string(got) != unescape(content) {
				t.Errorf("%s gives %s and %v", embedded, got, err)
			}
		}
	}
}

func TestAnEscapedBackslashIsNotTakenForAnEscape(t *testing.T) {
	want := []string{`\u003c`, `ends in \`, ` "quoted" : {`}
	var file bytes.Buffer
	check.Must(0, savefile.Write(&file, savefile.Model, want))
	indented := check.Must(json.MarshalIndent(json.RawMessage(file.Bytes()), "", "  "))
	got := check.Must(savefile.Read[[]string](bytes.NewReader(indented), savefile.Model))
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
