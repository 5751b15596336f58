package main

import (
	"encoding/binary"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"github.com/termwise/termwise/frame"
)

// table is the data of some jobs, which the peers get as files in a folder of its name.
type table struct {
	name string
	data func() *frame.Frame
}

// ownFolder returns the table's folder within parent, and makes it if need be.
func (t *table) ownFolder(parent string) (string, error) {
	folder := filepath.Join(parent, t.name)
	return folder, os.MkdirAll(folder, 0o777)
}

// writeColumns writes each column's raw values to a file, and returns their
// folder. NAME.number holds float64 values, and NAME.factor int32 codes.
func (t *table) writeColumns(parent string) (string, error) {
	folder, err := t.ownFolder(parent)
	if err != nil {
		return "", err
	}
	for _, column := range t.data().Columns() {
		path := filepath.Join(folder, column.Name())
		if codes, _ := column.Codes(); codes != nil {
			err = writeRaw(path+".factor", codes)
		} else {
			err = writeRaw(path+".number", numbersOf(column))
		}
		if err != nil {
			return "", err
		}
	}
	return folder, nil
}

// numbersOf returns the values of a column of numbers of any kind.
func numbersOf(column frame.Column) []float64 {
	numbers := make([]float64, column.Len())
	for i := range numbers {
		numbers[i] = column.At(i).Float()
	}
	return numbers
}

func writeRaw[T int32 | float64](path string, values []T) error {
	if _, err := os.Stat(path); err == nil { // an earlier job wrote it
		return nil
	}
	raw, err := binary.Append(nil, binary.NativeEndian, values)
	if err != nil {
		return err
	}
	return os.WriteFile(path, raw, 0o666)
}

// writeCSV writes the table as data.csv in its folder, and returns the path.
func (t *table) writeCSV(parent string) (string, error) {
	folder, err := t.ownFolder(parent)
	if err != nil {
		return "", err
	}
	path := filepath.Join(folder, "data.csv")
	f, err := os.Create(path)
	if err != nil {
		return "", err
	}
	data := t.data()
	columns := data.Columns()
	w := csv.NewWriter(f) // it keeps its first error, for w.Error
	w.Write(data.Names())
	record := make([]string, len(columns))
	for i := range data.Len() {
		for j, column := range columns {
			record[j] = cell(column.At(i))
		}
		w.Write(record)
	}
	w.Flush()
	return path, errors.Join(w.Error(), f.Close())
}

// cell gives a number 15 digits, as R's write.csv does.
func cell(v frame.Value) string {
	if v.Kind() == frame.KindFloat {
		return strconv.FormatFloat(v.Float(), 'g', 15, 64)
	}
	return v.String()
}
