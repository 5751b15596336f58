package fit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/file/savefile"
)

// Save writes the model and its design as versioned JSON, with no training rows.
func (m *Model) Save(w io.Writer) error {
	switch {
	case m.isEmpty():
		return errEmptyModel
	case m.predict != nil:
		return errors.New("a model with its own Predict function cannot be saved; give it a State with Outputs instead")
	case m.isPopulation:
		return errors.New("a model's population cannot be saved; save the whole model")
	}
	result := m.result
	if m.state != nil {
		var err error
		if result.State, err = encodeState(m.state); err != nil {
			return fmt.Errorf("the state of the %s model cannot be saved: %w", result.Kind, err)
		}
	}
	return fitted.Save(w, m.design, result)
}

// SaveFile is [Model.Save] to a file, which is replaced whole or not at all.
func (m *Model) SaveFile(path string) error { return atomicfile.Write(path, m.Save) }

// MarshalJSON returns what [Model.Save] writes, so that a model can be part of
// a larger document. The zero Model is null.
func (m Model) MarshalJSON() ([]byte, error) {
	if m.design == nil {
		return []byte("null"), nil
	}
	var b bytes.Buffer
	err := m.Save(&b)
	return b.Bytes(), err
}

// MarshalJSON is as for [Model].
func (r Regression) MarshalJSON() ([]byte, error) {
	return cmp.Or(r.Model, new(Model)).MarshalJSON()
}

// encodeState fails if JSON would leave out a part of the state, since the
// loaded model would then be wrong in silence.
func encodeState(state State) ([]byte, error) {
	encoded, err := savefile.Marshal(state)
	if _, ownEncoding := state.(json.Marshaler); err != nil || ownEncoding {
		return encoded, err
	}
	loaded, err := decodeState(state, encoded)
	if err == nil && !reflect.DeepEqual(loaded, state) {
		err = errors.New("it changes when it is saved and loaded; export its fields, or implement json.Marshaler")
	}
	return encoded, err
}

// decodeState returns a new state of the same type as like.
func decodeState(like State, encoded []byte) (State, error) {
	if len(encoded) == 0 || isJSONNull(encoded) {
		return nil, errors.New("the state is missing")
	}
	state := reflect.New(reflect.TypeOf(like))
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(state.Interface()); err != nil {
		return nil, err
	}
	return state.Elem().Interface().(State), nil
}

func isJSONNull(data []byte) bool { return string(bytes.TrimSpace(data)) == "null" }
