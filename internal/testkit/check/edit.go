package check

import (
	"regexp"
	"slices"
	"strings"
)

var (
	jsonValue    = regexp.MustCompile(`\[[^\[\]{}]*\]|"[^"]*"[,\]}]|-?\d[\d.e+-]*|true|false|null`)
	jsonScalar   = regexp.MustCompile(`"[^"]*"[,\]}]|-?\d[\d.e+-]*|true|false|null`)
	replacements = strings.Fields(`0 1 -1 2 7 1e308 99999999 0.5 null true false "" "x" [] [0] [1,1] [[]] {} {"float":"inf"}`)
)

// EditJSON replaces values in JSON, each chosen by three bytes of edits. It
// lets a fuzzer reach what lies behind the syntax, which random bytes seldom do.
func EditJSON(content, edits []byte) []byte {
	for ; len(edits) >= 3; edits = edits[3:] {
		pattern := []*regexp.Regexp{jsonValue, jsonScalar}[edits[0]&1]
		values := pattern.FindAllIndex(content, -1)
		if len(values) == 0 {
			break
		}
		value := func(i int) (start, end int) {
			start, end = values[i%len(values)][0], values[i%len(values)][1]
			if content[start] == '"' {
				end--
			}
			return start, end
		}
		start, end := value(int(edits[2])) // beyond the fixed replacements, another value of the same JSON
		with := content[start:end]
		if int(edits[2]) < 8*len(replacements) {
			with = []byte(replacements[int(edits[2])%len(replacements)])
		}
		start, end = value(int(edits[0]>>1)<<8 | int(edits[1]))
		content = slices.Concat(content[:start], with, content[end:])
	}
	return content
}
