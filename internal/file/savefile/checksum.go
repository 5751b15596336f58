package savefile

// A checksum is taken of the content in its plain form: with no white space, and
// each string with only the escapes that JSON needs, and those for U+2028 and
// U+2029. Whatever an encoder does to strings, the plain form stays the same.

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
)

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// plain returns valid JSON in the plain form.
func plain(content []byte) []byte {
	return respell(content, func(quoted []byte, _ []string) []byte { return requote(quoted, false) })
}

// intactInVersion1 checks the checksum of version 1, which is of the strings as
// they were written. That version escaped <, > and & in values from the data,
// and nowhere else. A user's saved state may have had them either way.
func intactInVersion1(content []byte, sum string) bool {
	untouched := respell(content, func(quoted []byte, _ []string) []byte { return quoted })
	if checksum(untouched) == sum {
		return true
	}
	for _, escapedInState := range []bool{false, true} {
		written := respell(content, func(quoted []byte, keys []string) []byte {
			if slices.Contains(keys, "state") {
				return requote(quoted, escapedInState)
			}
			isValue := len(keys) > 0 && slices.Contains([]string{"levels", "constants", "value"}, keys[len(keys)-1])
			return requote(quoted, isValue)
		})
		if checksum(written) == sum {
			return true
		}
	}
	return false
}

// respell returns valid JSON without white space, and with each string replaced
// by what spell makes of it. That is told the latest key of each object around the string.
func respell(content []byte, spell func(quoted []byte, keys []string) []byte) []byte {
	result := make([]byte, 0, len(content))
	var keys []string
	var latest []byte // string
	for i := 0; i < len(content); i++ {
		switch content[i] {
		case ' ', '\t', '\r', '\n':
			continue
		case '"':
			latest = content[i : i+stringLength(content[i:])]
			result = append(result, spell(latest, keys)...)
			i += len(latest) - 1
			continue
		case '{':
			keys = append(keys, "")
		case ':':
			keys[len(keys)-1] = string(latest[1 : len(latest)-1])
		case '}':
			keys = keys[:len(keys)-1]
		}
		result = append(result, content[i])
	}
	return result
}

// stringLength returns the length, with its quotes, of the string that starts valid JSON.
func stringLength(content []byte) int {
	i := 1
	for content[i] != '"' {
		if content[i] == '\\' {
			i++
		}
		i++
	}
	return i + 1
}

// requote returns a JSON string as encoding/json writes it.
func requote(quoted []byte, escapeHTML bool) []byte {
	const separatorStart = 0xE2 // the first byte of U+2028 and U+2029
	if !escapeHTML && bytes.IndexByte(quoted, '\\') < 0 && bytes.IndexByte(quoted, separatorStart) < 0 {
		return quoted
	}
	var text string
	if json.Unmarshal(quoted, &text) != nil {
		return quoted
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(escapeHTML)
	_ = encoder.Encode(text) // a string into a buffer cannot fail
	return bytes.TrimSuffix(b.Bytes(), []byte("\n"))
}
