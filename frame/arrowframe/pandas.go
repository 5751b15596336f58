package arrowframe

import (
	"encoding/json"
	"regexp"
	"slices"
)

// pandasKey is the key under which pandas describes a data frame in the metadata.
const pandasKey = "pandas"

// unnamedIndex matches the names that pandas gives to an index that has none.
// They outlast the description when another tool rewrites the file.
var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// pandasIndex returns those of the names that are the index of a data frame.
func pandasIndex(description string, names []string) []string {
	var parsed struct {
		// Each is a name, or an object for a range that is not stored as a column.
		Index []any `json:"index_columns"`
	}
	_ = json.Unmarshal([]byte(description), &parsed) // with no description, no index is listed
	var index []string
	for _, name := range names {
		if slices.Contains(parsed.Index, any(name)) || unnamedIndex.MatchString(name) {
			index = append(index, name)
		}
	}
	return index
}
