package beamfit

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

func init() {
	register.DoFn4x1[beam.EventTime, beam.T, func(*[]byte) bool, emitCoded, error]((*codeFn)(nil))
	register.Iter1[[]byte]()
	register.Emitter3[beam.EventTime, beam.T, Coded]()
	beam.RegisterType(reflect.TypeFor[Coded]())
}

// Coded is the columns of a design in one row. Of the non-matrix terms, it has only the offsets.
type Coded struct {
	Response   []float64 // empty if the design or the rows have none
	Predictors []float64 // in the order of the design's Predictors().Names()
	Offset     float64   // the sum of any offsets
}

// Code codes rows by a design, which is a PCollection of one []byte from
// [Learn] or [apply.Design.Save]. For rows of type T it returns a
// PCollection<KV<T, Coded>>, each row with its columns.
//
// A row with a missing value is dropped, and a level that the design has not
// seen fails the job. If T has no field for the response, as for new data, only
// the predictors are coded. The only option that applies is [WithEnv].
func Code(s beam.Scope, design, rows beam.PCollection, opts ...Option) (beam.PCollection, error) {
	settings := newSettings(opts)
	if err := settings.check("Code"); err != nil {
		return beam.PCollection{}, err
	}
	if !design.IsValid() || design.Type().Type() != reflect.TypeFor[[]byte]() || !isGlobal(design) {
		return beam.PCollection{}, errors.New("the design must be a PCollection of one []byte, in the global window")
	}
	columns, err := columnsOf(s, rows)
	if err != nil {
		return beam.PCollection{}, err
	}
	fn := &codeFn{Env: settings.env, Columns: columns.names}
	return beam.ParDo(s.Scope("beamfit.Code"), fn, rows, beam.SideInput{Input: design}), nil
}

type emitCoded = func(beam.EventTime, beam.T, Coded)

// codeFn codes rows a buffer at a time.
type codeFn struct {
	Env     envName
	Columns []string // of the rows

	design *apply.Design
	rows   []any
	times  []beam.EventTime // of the rows
}

func (fn *codeFn) StartBundle(func(*[]byte) bool, emitCoded) {
	fn.rows = nil
	fn.times = nil
}

func (fn *codeFn) ProcessElement(time beam.EventTime, row beam.T, designs func(*[]byte) bool, emit emitCoded) error {
	if fn.design == nil {
		design, err := fn.load(designs)
		if err != nil {
			return err
		}
		fn.design = design
	}
	fn.rows = append(fn.rows, row)
	fn.times = append(fn.times, time)
	if len(fn.rows) < bufferRows {
		return nil
	}
	return fn.FinishBundle(designs, emit)
}

func (fn *codeFn) load(designs func(*[]byte) bool) (*apply.Design, error) {
	var saved []byte
	if !designs(&saved) || designs(new([]byte)) {
		return nil, errors.New("the PCollection of the design must have exactly one element")
	}
	env, err := fn.Env.resolve()
	if err != nil {
		return nil, err
	}
	design, err := loadDesign(saved, env)
	if err != nil {
		return nil, fmt.Errorf("the design: %w", err)
	}
	absent := func(field frame.Field) bool { return !slices.Contains(fn.Columns, field.Name) }
	if slices.ContainsFunc(term.Variables(design.Formula().Response()), absent) {
		design = design.WithoutResponse()
	}
	return design, refuseShifts(term.Factors(design.Formula()))
}

func (fn *codeFn) FinishBundle(_ func(*[]byte) bool, emit emitCoded) error {
	if len(fn.rows) == 0 {
		return nil
	}
	table, err := tableOf(fn.rows)
	if err != nil {
		return err
	}
	for columns, err := range modelcols.Stream(fn.design, table) {
		if err != nil {
			return withoutRow(err)
		}
		offsets := columns.Offset()
		for i, row := range columns.Rows() {
			coded := Coded{Response: rowOf(columns.Response, i), Predictors: rowOf(columns.Predictors, i)}
			if offsets != nil {
				coded.Offset = offsets[i]
			}
			emit(fn.times[row], fn.rows[row], coded)
		}
	}
	fn.rows = fn.rows[:0]
	fn.times = fn.times[:0]
	return nil
}

// rowOf returns row i of a matrix, which may be nil. The row is never nil: Beam
// would encode that as a null, in a field that it declares never to be one.
func rowOf(m *modelcols.Matrix, i int) []float64 {
	if m == nil || len(m.RawRowView(i)) == 0 {
		return []float64{}
	}
	return slices.Clip(m.RawRowView(i))
}
