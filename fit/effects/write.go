package effects

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/csvtext"
	"github.com/termwise/termwise/internal/text/display"
)

// String lays the table out for a terminal, with its notes.
func (t Table) String() string {
	hasDOF := slices.ContainsFunc(t.Rows, func(row Row) bool { return isFinite(row.DOF) })
	tests := []string{"z", "p"}
	if hasDOF {
		tests = []string{"Dof", "t", "p"}
	}
	percent := display.Number(100*t.Level) + "%"
	lines := [][]string{slices.Concat(t.Labels, []string{"Estimate", "Std. error"}, tests, []string{"Lower " + percent, "Upper " + percent})}
	for _, row := range t.Rows {
		var line []string
		for _, label := range row.Labels {
			line = append(line, spell(label))
		}
		line = append(line, display.NumberOrNA(row.Estimate), display.NumberOrNA(row.StdErr))
		if hasDOF {
			line = append(line, display.NumberOrNA(math.Round(10*row.DOF)/10))
		}
		line = append(line, display.Format("%.2f", row.Statistic), display.PValue(row.PValue))
		lines = append(lines, append(line, display.NumberOrNA(row.Lower), display.NumberOrNA(row.Upper)))
	}
	var b strings.Builder
	b.WriteString(display.Safe(t.Title) + "\n\n" + display.Table(lines, len(t.Labels)))
	for i, note := range t.Notes {
		if i == 0 {
			b.WriteString("\n")
		}
		b.WriteString(display.Safe(note) + "\n")
	}
	return b.String()
}

// numberNames names the numbers of a row in CSV and in JSON.
var numberNames = []string{"estimate", "stderr", "dof", "statistic", "pvalue", "lower", "upper"}

func (row Row) numbers() []float64 {
	return []float64{row.Estimate, row.StdErr, row.DOF, row.Statistic, row.PValue, row.Lower, row.Upper}
}

// WriteCSV writes the labels, and then the columns estimate, stderr, dof, statistic,
// pvalue, lower and upper. Text that a spreadsheet would run is kept as text.
func (t Table) WriteCSV(w io.Writer) error {
	var header []string
	for _, name := range slices.Concat(t.Labels, numberNames) {
		header = append(header, csvtext.Guard(name))
	}
	records := [][]string{header}
	for _, row := range t.Rows {
		var record []string
		for _, label := range row.Labels {
			text := label.String()
			if label.Kind().IsText() {
				text = csvtext.Guard(text)
			}
			record = append(record, text)
		}
		for _, number := range row.numbers() {
			record = append(record, string(csvtext.AppendNumber(nil, number)))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// MarshalJSON gives an object with a list for each numeric column of [Table.WriteCSV].
// A number that is not finite is null. The object also has the title, level, notes,
// warnings and labels. The labels are a list of objects, each with a name and its
// values.
func (t Table) MarshalJSON() ([]byte, error) {
	type label struct {
		Name   string        `json:"name"`
		Values []frame.Value `json:"values"`
	}
	out := struct {
		Title     string         `json:"title"`
		Labels    []label        `json:"labels"`
		Estimate  []*float64     `json:"estimate"`
		StdErr    []*float64     `json:"stderr"`
		DOF       []*float64     `json:"dof"`
		Statistic []*float64     `json:"statistic"`
		PValue    []*float64     `json:"pvalue"`
		Lower     []*float64     `json:"lower"`
		Upper     []*float64     `json:"upper"`
		Level     float64        `json:"level"`
		Notes     []string       `json:"notes,omitempty"`
		Warnings  []diag.Warning `json:"warnings,omitempty"`
	}{Title: t.Title, Labels: make([]label, len(t.Labels)), Level: t.Level, Notes: t.Notes, Warnings: t.Warnings}
	lists := []*[]*float64{&out.Estimate, &out.StdErr, &out.DOF, &out.Statistic, &out.PValue, &out.Lower, &out.Upper}
	for j, name := range t.Labels {
		out.Labels[j].Name = name
	}
	for _, row := range t.Rows {
		for j, value := range row.Labels {
			out.Labels[j].Values = append(out.Labels[j].Values, value)
		}
		for j, number := range row.numbers() {
			var finite *float64
			if isFinite(number) {
				finite = &number
			}
			*lists[j] = append(*lists[j], finite)
		}
	}
	return json.Marshal(out)
}
