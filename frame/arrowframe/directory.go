package arrowframe

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/frame"
)

// findParts returns the file at path, or the files under it if it is a directory.
func findParts(path string, format format) ([]part, error) {
	parts, err := part{path: path, format: format, keys: make(map[string]frame.Value)}.expand()
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, fmt.Errorf("%s: the directory has no Parquet or Arrow files", path)
	}
	readIntegerKeys(parts)
	return parts, nil
}

// logFolders mark the table formats that keep files whose rows were deleted or replaced.
var logFolders = map[string]string{"_delta_log": "Delta Lake", ".hoodie": "Hudi"}

// expand returns p if its path is a file, and otherwise the parts under it, in order.
func (p part) expand() ([]part, error) {
	info, err := os.Stat(p.path)
	switch {
	case err != nil:
		return nil, err
	case info.Mode().IsRegular():
		return []part{p}, nil
	case !info.IsDir():
		return nil, fmt.Errorf("%s: Parquet and Arrow are read from regular files, and this is not one", p.path)
	}
	entries, err := os.ReadDir(p.path)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return compareNaturally(a.Name(), b.Name()) })
	var parts []part
	for _, entry := range entries {
		name := entry.Name()
		if system, found := logFolders[name]; found {
			return nil, fmt.Errorf("%s is a %s table, whose files may hold deleted rows; export it as Parquet first", p.path, system)
		}
		key, value, isKey := parseKey(name)
		isKey = isKey && !entry.Type().IsRegular()
		if strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !isKey {
			continue
		}
		child := part{path: filepath.Join(p.path, name), format: p.format, keys: maps.Clone(p.keys)}
		if isKey {
			child.keys[key] = value
		}
		found, err := child.expand()
		if err != nil {
			return nil, err
		}
		parts = append(parts, found...)
	}
	return parts, nil
}

// parseKey reads the name of a folder as Hive writes it, such as city=New%20York.
func parseKey(name string) (key string, value frame.Value, ok bool) {
	const null = "__HIVE_DEFAULT_PARTITION__"
	key, text, found := strings.Cut(name, "=")
	if text != null {
		value = frame.Text(unescape(text))
	}
	return unescape(key), value, found && key != ""
}

// unescape decodes the escapes in text, unless it is not valid as escaped text.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// readIntegerKeys turns a key into integers if all its values are written as plain ones.
func readIntegerKeys(parts []part) {
	isText := make(map[string]bool)
	for _, p := range parts {
		for key, value := range p.keys {
			if _, ok := plainInteger(value); !ok && !value.IsMissing() {
				isText[key] = true
			}
		}
	}
	for _, p := range parts {
		for key, value := range p.keys {
			if i, ok := plainInteger(value); ok && !isText[key] {
				p.keys[key] = frame.Int(i)
			}
		}
	}
}

// plainInteger reads text as an integer if nothing is lost by that, as the zero of 07 would be.
func plainInteger(v frame.Value) (int64, bool) {
	i, err := strconv.ParseInt(v.String(), 10, 64)
	return i, err == nil && strconv.FormatInt(i, 10) == v.String()
}

// pieces matches a run of digits, or a run of anything else.
var pieces = regexp.MustCompile(`\d+|\D+`)

// compareNaturally orders names with their runs of digits taken as numbers.
func compareNaturally(a, b string) int {
	return slices.CompareFunc(pieces.FindAllString(a, -1), pieces.FindAllString(b, -1), func(x, y string) int {
		i, errX := strconv.ParseUint(x, 10, 64)
		j, errY := strconv.ParseUint(y, 10, 64)
		if errX == nil && errY == nil {
			return cmp.Compare(i, j)
		}
		return strings.Compare(x, y)
	})
}
