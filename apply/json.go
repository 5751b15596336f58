package apply

import "bytes"

// MarshalJSON returns what [Design.Save] writes, so that a design can be part
// of a larger document. The zero Design is null.
func (d Design) MarshalJSON() ([]byte, error) {
	if d.predictors == nil {
		return []byte("null"), nil
	}
	var file bytes.Buffer
	err := d.Save(&file)
	return file.Bytes(), err
}

// UnmarshalJSON is [Load] with no options, into a design that is not yet in
// use. For one with functions of your own, unmarshal a json.RawMessage and give
// that to Load.
func (d *Design) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	loaded, err := Load(bytes.NewReader(data))
	if err != nil {
		return err
	}
	*d = *loaded
	return nil
}
