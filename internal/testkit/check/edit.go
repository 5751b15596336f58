package check

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// A string is matched with the mark that follows it, which tells it from a key.
	jsonScalar = regexp.MustCompile(`"[^"]*"[,\]}]|-?\d[\d.e+-]*|true|false|null`)
	// jsonValue also matches a list of scalars.
	jsonValue = regexp.MustCompile(`\[[^\[\]{}]*\]|` + jsonScalar.String())

	replacements = strings.Fields(`0 1 -1 2 7 1e308 99999999 0.5 null true false "" "x"
		[] [0] [1,1] [[]] {} {"float":"inf"}`)
)

// EditJSON replaces values in JSON, each chosen by three bytes of edits. It
// lets a fuzzer reach what lies behind the syntax, which random bytes seldom do.
func EditJSON(content, edits []byte) []byte {
	for ; len(edits) >= 3; edits = edits[3:] {
		pattern := jsonValue
		if edits[0]&1 == 1 {
			pattern = jsonScalar
		}
		target := int(edits[0]>>1)<<8 | int(edits[1])
		content = replaceValue(content, pattern, target, int(edits[2]))
	}
	return content
}

// replaceValue replaces a match of pattern. A small choice puts one of the
// fixed replacements there, and a large one another match.
func replaceValue(content []byte, pattern *regexp.Regexp, target, choice int) []byte {
	matches := pattern.FindAllIndex(content, -1)
	if len(matches) == 0 {
		return content
	}
	span := func(i int) (start, end int) {
		match := matches[i%len(matches)]
		if content[match[0]] == '"' {
			return match[0], match[1] - 1
		}
		return match[0], match[1]
	}
	with := []byte(replacements[choice%len(replacements)])
	if choice >= 8*len(replacements) {
		start, end := span(choice)
		with = content[start:end]
	}
	start, end := span(target)
	return slices.Concat(content[:start], with, content[end:])
}
