package csvframe

import (
	"errors"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
)

var faults = []struct {
	name, text string
	line       int
	column     string
	says       string
	option     string // the first
	opts       []Option
}{
	{"empty", "", 0, "", "empty", "", nil},
	{"blank", "\n,,\n", 0, "", "empty", "", nil},
	{"skipped to the end", "a\n", 0, "", "no header", "skip", with(Skip(5))},
	{"stray word", "x\n1\n2\noops\n", 4, "x", `"oops" is not a number`, "missing", nil},
	{"mostly dots", "x\n" + strings.Repeat(".\n", 100) + lines(40, "%d"), 2, "x", `"." is not a number`, "missing", nil},
	{"units", "x\n" + lines(40, "%d.5 kg"), 2, "x", `"1.5 kg"`, "kind", nil},
	{"prices", "x\n" + lines(40, "$%d"), 2, "x", `"$1"`, "kind", nil},
	{"brackets", "x\n1\n" + lines(40, "(%d)"), 3, "x", `"(1)"`, "kind", nil},
	{"huge integer", "n\n1\n9223372036854775808\n", 3, "n", "too large", "kind", nil},
	{"one leading zero", "n\n05\n" + lines(40, "%d"), 2, "n", "leading zero", "kind", nil},
	{"doubtful comma", "x;y\n1;1\n1,234;2\n", 3, "x", `"1,234" is ambiguous`, "decimal", nil},
	{"doubtful point", "x;y\n1.234;2\n", 2, "x", `"1.234" is ambiguous`, "decimal", nil},
	{"doubtful quoted comma", "x,y\n\"1,234\",2\n", 2, "x", "ambiguous", "decimal", nil},
	{"point among decimal commas", "x,y\n1.234,\"2,5\"\n", 2, "x", "ambiguous", "decimal", nil},
	{"comma between semicolons", "x;y\n1,234;2.5\n", 2, "x", "ambiguous", "decimal", nil},
	{"one mistyped mark", "x;y\n1,234;1\n2,345;1\n3.5;1\n", 2, "x", "ambiguous", "decimal", nil},
	{"one cell of thousands among fractions", "y,v\n2.5,1.250\n2.9,1.475\n3.1,1.234.567\n", 4, "v", `"1.234.567" has another decimal mark`, "decimal", nil},
	{"both marks", "x;y\n1,5;1\n2.5;1\n3,5;1\n", 3, "x", `"2.5" has another decimal mark`, "kind", nil},
	{"against the given mark", "x;y\n1.5;1\n", 2, "x", `"1.5"`, "decimal", with(Decimal(','))},
	{"short row", "a,b\n\"1\n\",2\n\n3\n", 5, "", "1 cell,", "footer", nil},
	{"long row", "a,b\n1,2\n3,4,5\n", 3, "", "3 cells", "skip", nil},
	{"long only row", "a,b\n1,2,3\n", 2, "", "3 cells", "skip", nil},
	{"long row that ends empty", "a,b\n1,2\n1,5,\n", 3, "", "3 cells", "skip", nil},
	{"value under no name", "a,b,\n1,2,\n3,4,5\n", 3, "", "3 cells", "skip", nil},
	{"split numbers are not row names", "g,x\na,1,5\nb,2,5\n", 2, "", "needs quotes", "skip", nil},
	{"one column of split numbers", "x\n1,5\n2,5\n", 2, "", "2 cells", "decimal", nil},
	{"title or one column", "g\na;b\nc;d\n", 2, "", "2 cells", "skip", nil},
	{"no title allowed", "Trial\n" + cleanText, 2, "", "3 cells", "skip", with(Skip(0))},
	{"two delimiters", "a,b;c\nd,e;f\n", 1, "", "both", "delimiter", nil},
	{"totals", "g,n\na,1\nb,2\nTotal,3\n", 4, "", `"Total"`, "footer", nil},
	{"ragged between spaces", "\"a\" \"b\"\n1 2\n3 4\n5\n", 4, "", "1 cell,", "footer", nil},
	{"the earliest of two bad cells", "a,b\ny,x\nn,\xcf\xe5\xf2\nq,x\n", 3, "b", "Windows-1252", "encoding", with(Kind("a", frame.KindBool))},
	{"too long a footer", "g,n\na,1\n", 0, "", "has only 1", "footer", with(Footer(2))},
	{"thousands beside months", "m;x\n01.2024;1.234\n02.2024;987\n", 2, "x", "ambiguous", "decimal", nil},
	{"unclosed quote", "a,b\n1,2\n3,\"4\n5,6\n", 3, "", "never closed", "", nil},
	{"unclosed quote in a header", "\"a\n" + lines(20000, "%d"), 1, "", "never closed", "skip", nil},
	{"unmatched quote", "a,b\n1,\"x\n2,\"y\"\n", 2, "", "closing quote", "delimiter", nil},
	{"other code page", "g\n\xcf\xe5\xf2\xe5\n", 2, "g", "Windows-1252", "encoding", nil},
	{"not as marked", "\uFEFFg\ncaf\xe9\n", 2, "g", "stated encoding", "encoding", nil},
	{"not as stated", "g\n\x81\n", 2, "g", "stated encoding", "encoding", with(Encoding("cp932"))},
	{"xlsx", "PK\x03\x04\x14\x00", 0, "", "xlsx", "", nil},
	{"Parquet", "PAR1\x15\x04", 0, "", "Parquet", "", nil},
	{"binary", "\x7fELF\x02\x01\x01\x00\x00\x00", 1, "", "not delimited text", "encoding", nil},
	{"bad delimiter", "a\n", 0, "", "cannot be", "delimiter", with(Delimiter('"'))},
	{"bad decimal", "a\n", 0, "", "must be", "decimal", with(Decimal('x'))},
	{"bad thousands", "a\n", 0, "", "cannot be", "thousands", with(Thousands('1'))},
	{"equal marks", "a\n", 0, "", "must differ", "thousands", with(Decimal(','), Thousands(','))},
	{"bad encoding", "a\n", 0, "", `"klingon"`, "encoding", with(Encoding("klingon"))},
	{"bad skip", "a\n", 0, "", "negative", "skip", with(Skip(-1))},
}

func TestFaults(t *testing.T) {
	for _, c := range faults {
		f, err := read(c.text, c.opts...)
		e, ok := errors.AsType[*Error](err)
		if !ok {
			t.Errorf("%s: got %s, want an *Error", c.name, outcome(f, err))
			continue
		}
		option := ""
		if len(e.Options) > 0 {
			option = e.Options[0]
		}
		if e.Line != c.line || e.Column != c.column || option != c.option || !strings.Contains(e.Error(), c.says) {
			t.Errorf("%s: got %q with options %q, want line %d, column %q, %q and option %q", c.name, e, e.Options, c.line, c.column, c.says, c.option)
		}
		if strings.Contains(e.Cause.Error(), " option") || len(e.Remedies) != len(e.Options) {
			t.Errorf("%s: the cause %q and the remedies %v are not kept apart", c.name, e.Cause, e.Remedies)
		}
	}
}

func TestRecordLimits(t *testing.T) {
	for name, text := range map[string]string{
		"unclosed quote": "a,b\n1,\"" + strings.Repeat(strings.Repeat("2", 1021)+",3\n", maxRecordBytes/1024+1),
		"too many cells": strings.Repeat(",", maxRecordCells),
	} {
		_, err := read(text, Delimiter(','))
		if _, ok := errors.AsType[*limits.Error](err); !ok {
			t.Errorf("%s: got %v, want a *limits.Error", name, err)
		}
	}
}

func TestTruncatedGzip(t *testing.T) {
	text := gzipped("x\n" + lines(1000, "%d"))
	if f, err := read(text[:len(text)-20]); err == nil {
		t.Errorf("got %d rows and no error", f.Len())
	}
}

func TestKindOfUnknownColumn(t *testing.T) {
	_, err := read(cleanText, Kind("gg", frame.KindText))
	if _, ok := errors.AsType[*diag.UnknownError](err); !ok {
		t.Errorf("got %v, want a *diag.UnknownError", err)
	}
}
