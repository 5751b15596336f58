// Package savefile reads and writes the envelope of a saved formula, design or
// model: its format, its version, and a checksum of its content.
package savefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/termwise/termwise/limits"
)

// Version is the newest version of the formats.
const Version = 2

// The formats.
const (
	Formula = "termwise formula"
	Design  = "termwise design"
	Model   = "termwise model"
)

type envelope struct {
	Format  string          `json:"format"`
	Version int             `json:"version"`
	SHA256  string          `json:"sha256"`
	Content json.RawMessage `json:"content"`
}

var errTooLarge = &limits.Error{What: "bytes in a saved file", Limit: limits.SavedBytes, Remedy: "use fewer levels or columns"}

// Write writes content in an envelope of the given format.
func Write[T any](w io.Writer, format string, content T) error {
	body, err := Marshal(content)
	if err != nil {
		return err
	}
	// The envelope is printed, since encoding it would check the body once more.
	file := fmt.Appendf(nil, `{"format":%q,"version":%d,"sha256":%q,"content":%s}`+"\n", format, Version, checksum(body), body)
	if len(file) > limits.SavedBytes {
		return errTooLarge
	}
	_, err = w.Write(file)
	return err
}

// Marshal returns v as JSON in the plain form, without the escapes for HTML
// that obscure formulas.
func Marshal[T any](v T) ([]byte, error) {
	encoded, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	return plain(encoded), nil
}

// Read reads what Write wrote. Editors, shells and other JSON encoders change
// white space, byte-order marks and the escapes in strings, so those do not
// count as edits. Any raw JSON in the content comes in the plain form.
func Read[T any](r io.Reader, format string) (content T, err error) {
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	data, err := io.ReadAll(io.LimitReader(decoded, limits.SavedBytes+1))
	if err != nil {
		return content, err
	}
	if len(data) > limits.SavedBytes {
		return content, errTooLarge
	}
	body, err := open(data, format)
	if err != nil {
		return content, err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&content); err != nil {
		return content, Invalid(err)
	}
	return content, nil
}

// open checks the envelope, and returns its content in the plain form.
func open(data []byte, format string) ([]byte, error) {
	var e envelope
	err := json.Unmarshal(data, &e)
	const head = 64 // bytes, in which a saved file names its format
	looksSaved := bytes.Contains(data[:min(len(data), head)], []byte(`"format"`))
	switch {
	case len(bytes.TrimSpace(data)) == 0:
		return nil, errors.New("the file is empty")
	case err != nil && looksSaved:
		return nil, fmt.Errorf("the file is truncated or damaged: %w", err)
	case err != nil || !strings.HasPrefix(e.Format, "termwise "):
		return nil, fmt.Errorf("this is not a saved %s, or it is truncated", format)
	case e.Format != format:
		return nil, fmt.Errorf("this is a %.40q, not a %q", e.Format, format)
	case e.Version > Version:
		return nil, fmt.Errorf("the file has format version %d, which is newer than the %d that this termwise reads; upgrade termwise", e.Version, Version)
	}
	body := plain(e.Content)
	intact := e.Version >= 1 && checksum(body) == e.SHA256 || e.Version == 1 && intactInVersion1(e.Content, e.SHA256)
	if !intact {
		return nil, errors.New("the file has been edited or damaged: its checksum does not match")
	}
	return body, nil
}

// Invalid reports content that termwise cannot have written.
func Invalid(cause error) error { return fmt.Errorf("the saved content is not valid: %w", cause) }
