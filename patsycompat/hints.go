package patsycompat

import "slices"

// This file holds the remedies for what people bring from R and Python and the
// language leaves out.

// strayCharacters gives the remedy for a character that starts no token.
var strayCharacters = map[rune]string{
	'$': "columns come from the one table that is given, so write x for data$x, and put a name that has a $ in backticks",
	'!': "negate a condition with ~, as in I(~(x > 0))",
}

// strayTokens gives the remedy for a token that stands where an operator should be.
var strayTokens = map[string]string{
	"and": "use &",
	"or":  "use |",
	"||":  "use |",
	"not": "use ~",
	"in":  "use %in%",
	"%":   "R's %% is written %, and its %/% is written //",
	"if":  "use where(condition, a, b)",
	"=":   "to compare, use ==",
	"[":   "indexing is not part of the language",
}

// foreignFunctions gives the remedy for a function that the language lacks.
var foreignFunctions = map[string]string{
	"Error":        "error strata are not part of the language; for Error(block), write the random effect (1 | block), and use mixed.Parse or termwise mixed",
	"interaction":  "the interaction of factors is written a:b",
	"paste":        "+ joins text, as in C(a + ' ' + b)",
	"as.character": "to take values as levels, write factor(x)",
	"as.integer":   "write trunc(x) for a number, or as.numeric(factor(x)) for the number of a level",
	"unclass":      "the number of a level is as.numeric(factor(x))",
	"as.logical":   "write I(x != 0)",
	"as.Date":      "here it is written date(x, format='%d/%m/%Y')",
	"ave":          "the mean in each group is mean(x, by=g)",
	"diff":         "write I(x - lag(x))",
	"s":            "a smooth needs a model that penalizes it; a regression spline is cr(x, df=4, constraints='center')",
	"Surv":         "it needs a survival model that claims this syntax",
	"strata":       "it needs a survival model that claims this syntax",
	"c":            "c(...) is a list of constants, and stands only where a function takes one; to bind columns, write cbind(a, b)",
	"seq":          "seq(...) is a list of constants, and stands only where a function takes one",
}

// strayArgumentHint returns the remedy for an argument that a built-in function
// does not take, or "". keyword is empty for an argument by position.
func strayArgumentHint(function, keyword string) string {
	switch {
	case keyword == "na.rm" && slices.Contains(learnedByGroup, function):
		return "missing values are always left out, so drop na.rm"
	case function == "log" && (keyword == "" || keyword == "base"):
		return "for another base, write log2(x), log10(x) or I(log(x)/log(base))"
	}
	return ""
}

// foreignCodings gives the coding that stands for each of R's.
var foreignCodings = map[string]string{
	"contr.treatment": "Treatment",
	"contr.SAS":       "Treatment(position=-1)",
	"contr.sum":       "Sum",
	"contr.helmert":   "Helmert",
	"contr.poly":      "Poly",
	"contr.sdif":      "Diff",
}
