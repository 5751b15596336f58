package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/internal/testkit/check"
)

// asCommand is the variable that makes the test binary run as the command.
const asCommand = "TERMWISE_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

// termwise runs the command, and returns its output, or an error with its message.
func termwise(args ...string) (string, error) {
	command := exec.Command(check.Must(os.Executable()), args...)
	command.Env = append(os.Environ(), asCommand+"=1")
	var message strings.Builder
	command.Stderr = &message
	output, err := command.Output()
	if err != nil {
		return string(output), errors.New(message.String())
	}
	return string(output), nil
}

const (
	asCSV = `y,g,day
1.5,a,2024-03-01
2.5,b,2024-03-02
,b,2024-03-03
4.5,a,2024-03-05
3.5,b,2024-04-01
9.5,a,2024-04-08
`
	asJSON = `[
{"y": 1.5, "g": "a", "day": "2024-03-01"},
{"y": 2.5, "g": "b", "day": "2024-03-02"},
{"y": null, "g": "b", "day": "2024-03-03"},
{"y": 4.5, "g": "a", "day": "2024-03-05"},
{"y": 3.5, "g": "b", "day": "2024-04-01"},
{"y": 9.5, "g": "a", "day": "2024-04-08"}]`
)

// recordWriter is what the writers of all the formats have in common.
type recordWriter interface {
	Write(arrow.RecordBatch) error
	Close() error
}

// writeData moves to a temporary folder, and writes the same table there in every format.
func writeData(t *testing.T) {
	t.Chdir(t.TempDir())
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "y", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
		{Name: "g", Type: arrow.BinaryTypes.String},
		{Name: "day", Type: arrow.FixedWidthTypes.Date32},
	}, nil)
	table, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(asJSON))
	check.Must(0, err)

	var content bytes.Buffer
	save := func(path string, w recordWriter, rows arrow.RecordBatch) {
		check.Must(0, w.Write(rows))
		check.Must(0, w.Close())
		check.Must(0, os.WriteFile(path, content.Bytes(), 0o666))
		content.Reset()
	}
	parquet := func() recordWriter {
		return check.Must(pqarrow.NewFileWriter(schema, &content, nil, pqarrow.DefaultWriterProps()))
	}
	check.Must(0, os.WriteFile("data.csv", []byte(asCSV), 0o666))
	save("data.parquet", parquet(), table)
	save("data.feather", check.Must(ipc.NewFileWriter(&content, ipc.WithSchema(schema), ipc.WithLZ4())), table)
	save("data.arrows", ipc.NewWriter(&content, ipc.WithSchema(schema)), table)
	check.Must(0, os.Mkdir("parts", 0o777))
	save("parts/part-0.parquet", parquet(), table.NewSlice(0, 2))
	save("parts/part-1.parquet", parquet(), table.NewSlice(2, 6))
}

func TestEveryFormatGivesWhatCSVGives(t *testing.T) {
	writeData(t)
	const formula = "y ~ g + weekday(day)"
	check.Must(termwise("fit", "--save", "model.json", formula, "data.csv"))
	for _, args := range [][]string{{"matrix", "--format", "csv", formula}, {"fit", formula}, {"predict", "model.json"}} {
		want := check.Must(termwise(append(args, "data.csv")...))
		for _, path := range []string{"data.parquet", "data.feather", "data.arrows", "parts"} {
			if got, err := termwise(append(args, path)...); err != nil || got != want {
				t.Errorf("%s on %s gives %v\n%s\nwant\n%s", args[0], path, err, got, want)
			}
		}
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	writeData(t)
	check.Must(0, os.Truncate("parts/part-1.parquet", 100))
	output, err := termwise("fit", "y ~ g", "parts")
	check.Mentions(t, err, "part-1.parquet", "cut short")
	if output != "" {
		t.Errorf("it also printed %s", output)
	}
	_, err = termwise("fit", "y ~ g", "--delimiter", ";", "data.parquet")
	check.Mentions(t, err, "a Parquet file", "for delimited text")
}

func TestHelpNamesTheFormats(t *testing.T) {
	if help := check.Must(termwise("--help")); !strings.Contains(help, "Parquet") {
		t.Errorf("got\n%s", help)
	}
}
