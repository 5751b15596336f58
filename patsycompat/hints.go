package patsycompat

// This file holds the remedies for what people bring from R and Python and the
// language leaves out.

// strayCharacters gives the remedy for a character that starts no token.
var strayCharacters = map[rune]string{
	'$': "columns come from the one table that is given, so write x for data$x, and put a name that has a $ in backticks",
	'!': "for the negation of a condition, use ~",
}

// strayTokens gives the remedy for a token that stands where an operator should be.
var strayTokens = map[string]string{
	"and": "use &",
	"or":  "use |",
	"||":  "use |",
	"not": "use ~",
	"in":  "use %in%",
	"if":  "use where(condition, a, b)",
	"=":   "to compare, use ==",
	"[":   "indexing is not part of the language",
}

// foreignFunctions gives the remedy for a function that the language lacks.
var foreignFunctions = map[string]string{
	"factor":      "here it is written C(x)",
	"ordered":     "here it is written C(x, Poly)",
	"relevel":     "here it is written C(x, Treatment('level'))",
	"ifelse":      "here it is written where(condition, a, b)",
	"cbind":       "here it is written successes + failures",
	"interaction": "here it is written a:b",
	"sd":          "here it is written std(x, ddof=1)",
	"pmin":        "here it is written minimum(a, b)",
	"pmax":        "here it is written maximum(a, b)",
	"c":           "here it is written [1, 2]",
	"s":           "here it is written cr(x, df=5)",
}
