// Package savefile reads and writes the envelope of a saved design or model:
// its format, its version, and a checksum of its content.
package savefile

import (
	"bytes"
	"crypto/sha256"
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
const Version = 1

// The formats.
const (
	Design = "termwise design"
	Model  = "termwise model"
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
	file, err := Marshal(envelope{format, Version, checksum(body), body})
	if err != nil {
		return err
	}
	if len(file) >= limits.SavedBytes {
		return errTooLarge
	}
	_, err = w.Write(append(file, '\n'))
	return err
}

// Marshal is json.Marshal without the escapes for HTML, which obscure formulas.
func Marshal[T any](v T) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return bytes.TrimSuffix(b.Bytes(), []byte("\n")), err
}

func checksum(compact []byte) string { return fmt.Sprintf("%x", sha256.Sum256(compact)) }

// Read reads what Write wrote. White space and byte-order marks, which editors
// and shells change, do not count as edits.
func Read[T any](r io.Reader, format string) (content T, err error) {
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	data, err := io.ReadAll(io.LimitReader(decoded, limits.SavedBytes+1))
	if err != nil {
		return content, err
	}
	if len(data) > limits.SavedBytes {
		return content, errTooLarge
	}
	var e envelope
	var compact bytes.Buffer
	switch err := json.Unmarshal(data, &e); {
	case len(bytes.TrimSpace(data)) == 0:
		return content, errors.New("the file is empty")
	case err != nil && bytes.Contains(data[:min(len(data), 64)], []byte(`"format"`)):
		return content, fmt.Errorf("the file is truncated or damaged: %w", err)
	case err != nil || !strings.HasPrefix(e.Format, "termwise "):
		return content, fmt.Errorf("this is not a saved %s, or it is truncated", format)
	case e.Format != format:
		return content, fmt.Errorf("this is a %.40q, not a %q", e.Format, format)
	case e.Version > Version:
		return content, fmt.Errorf("the file has format version %d, which is newer than the %d that this termwise reads; upgrade termwise", e.Version, Version)
	case e.Version < 1 || json.Compact(&compact, e.Content) != nil || checksum(compact.Bytes()) != e.SHA256:
		return content, errors.New("the file has been edited or damaged: its checksum does not match")
	}
	decoder := json.NewDecoder(&compact)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&content); err != nil {
		return content, Invalid(err)
	}
	return content, nil
}

// Invalid reports content that termwise cannot have written.
func Invalid(cause error) error { return fmt.Errorf("the saved content is not valid: %w", cause) }
