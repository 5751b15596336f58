package beamfit

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

func init() {
	beam.RegisterCoder(reflect.TypeFor[survey](), encodeSurvey, decodeSurvey)
	register.Function2x1(mergeSurveys)
	registerByReflection[startFn]()
	register.Iter1[survey]()
}

// survey is what packing has found out about some of the rows. The type of a
// field does not always show the kind of its values: a driver.Valuer may give
// text, numbers or Booleans.
type survey struct {
	Rows    int
	Fields  []frame.Field // a column that has had no value is of unknown kind
	Failure string        // as in [partial]
}

func encodeSurvey(s survey) ([]byte, error) { return encodeGob(s) }

func decodeSurvey(data []byte) (survey, error) { return decodeGob[survey](data) }

func surveyOf(table *frame.Frame) survey {
	s := survey{Rows: table.Len()}
	for _, column := range table.Columns() {
		field := frame.Field{Name: column.Name()}
		if hasValue(column) {
			field.Kind = column.Kind()
		}
		s.Fields = append(s.Fields, field)
	}
	return s
}

func hasValue(column frame.Column) bool {
	for i := range column.Len() {
		if !column.IsMissing(i) {
			return true
		}
	}
	return false
}

// mergeSurveys gives each column the kind that it would have in one table of all the rows.
func mergeSurveys(a, b survey) survey {
	if failure := cmp.Or(a.Failure, b.Failure); failure != "" {
		return survey{Failure: failure}
	}
	merged := survey{Rows: a.Rows + b.Rows}
	for j, field := range a.Fields {
		other := b.Fields[j].Kind
		switch {
		case field.Kind == other || other == frame.KindUnknown:
		case field.Kind == frame.KindUnknown:
			field.Kind = other
		case field.Kind.IsNumber() && other.IsNumber():
			field.Kind = frame.KindFloat
		default:
			conflict := fmt.Errorf("it is %v in some rows, and %v in others", min(field.Kind, other), max(field.Kind, other))
			return survey{Failure: (&diag.Error{Column: field.Name, Err: conflict}).Error()}
		}
		merged.Fields = append(merged.Fields, field)
	}
	return merged
}

// startFn makes a job's first progress from the survey of all its rows.
type startFn struct {
	Declared []frame.Field // the columns whose kinds the type of the rows shows
}

func (fn *startFn) ProcessElement(_ []byte, merged func(*survey) bool, emit func(progress)) error {
	var total survey
	if !merged(&total) {
		return fmt.Errorf("%w: the PCollection is empty", diag.ErrNoRows)
	}
	if total.Failure != "" {
		return errors.New(total.Failure)
	}
	declared := make(map[string]frame.Kind)
	for _, field := range fn.Declared {
		declared[field.Name] = field.Kind
	}
	start := progress{Rows: total.Rows}
	for _, field := range total.Fields {
		field.Kind = cmp.Or(field.Kind, declared[field.Name], frame.KindFloat)
		start.Fields = append(start.Fields, field)
	}
	emit(start)
	return nil
}
