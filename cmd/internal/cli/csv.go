package cli

import (
	"encoding/csv"
	"io"

	"github.com/termwise/termwise/internal/text/csvtext"
)

// csvTable is a small table whose rows are names and then numbers.
type csvTable struct {
	records [][]string
}

func newCSVTable(header ...string) *csvTable {
	return &csvTable{records: [][]string{header}}
}

func (t *csvTable) add(name string, values ...float64) { t.addNamed([]string{name}, values...) }

func (t *csvTable) addNamed(names []string, values ...float64) {
	var record []string
	for _, name := range names {
		record = append(record, csvtext.Guard(name))
	}
	for _, v := range values {
		record = append(record, string(csvtext.AppendNumber(nil, v)))
	}
	t.records = append(t.records, record)
}

// addRowsOf adds the rows of another table, each after a name.
func (t *csvTable) addRowsOf(name string, other *csvTable) {
	for _, record := range other.records[1:] {
		t.records = append(t.records, append([]string{csvtext.Guard(name)}, record...))
	}
}

// writeCSV writes tables with an empty line between them.
func writeCSV(w io.Writer, tables ...*csvTable) error {
	for i, table := range tables {
		if i > 0 {
			if _, err := io.WriteString(w, "\n"); err != nil {
				return err
			}
		}
		if err := csv.NewWriter(w).WriteAll(table.records); err != nil {
			return err
		}
	}
	return nil
}
