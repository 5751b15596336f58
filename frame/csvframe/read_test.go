package csvframe

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

const (
	cleanText  = "g,x,n\né,1.5,1200\nb,-2.25,NA\n"
	cleanTable = "g text: 'é' 'b'; x float: 1.5 -2.25; n integer: 1200 NA"
)

// savedForms are all the same table.
var savedForms = []struct {
	name, text string
	opts       []Option
}{
	{"clean", cleanText, nil},
	{"UTF-8 mark", "\uFEFF" + cleanText, nil},
	{"mark beats option", "\uFEFF" + cleanText, with(Encoding("gbk"))},
	{"UTF-16LE", inUTF16("\uFEFF"+cleanText, binary.LittleEndian), nil},
	{"UTF-16BE", inUTF16("\uFEFF"+cleanText, binary.BigEndian), nil},
	{"UTF-16LE unmarked", inUTF16(cleanText, binary.LittleEndian), nil},
	{"UTF-16BE unmarked", inUTF16(cleanText, binary.BigEndian), nil},
	{"Windows-1252", "g;x;n\n\xe9;1,5;1\xa0200\nb\xa0;-2,25;\n", nil},
	{"named encoding", "g,x,n\n\x82,1.5,1200\nb,-2.25,NA\n", with(Encoding("cp850"))},
	{"decomposed accent", "g,x,n\ne\u0301,1.5,1200\nb,-2.25,NA\n", nil},
	{"gzip", gzipped(cleanText), nil},
	{"gzip of UTF-16", gzipped(inUTF16("\uFEFF"+cleanText, binary.LittleEndian)), nil},
	{"semicolon", strings.ReplaceAll(cleanText, ",", ";"), nil},
	{"tab", strings.ReplaceAll(cleanText, ",", "\t"), nil},
	{"pipe", strings.ReplaceAll(cleanText, ",", " | "), nil},
	{"given delimiter", strings.ReplaceAll(cleanText, ",", "§"), with(Delimiter('§'))},
	{"aligned by spaces", "g  x     n\né  1.5   1200\n b -2.25 NA \n", nil},
	{"spaces given", "g  x     n\né  1.5   1200\nb  -2.25 NA\n", with(Delimiter(' '))},
	{"sep line", "sep=:\n" + strings.ReplaceAll(cleanText, ",", ":"), nil},
	{"padded sep line", "\"sep=,\",,\r\n" + cleanText, nil},
	{"option beats sep line", "sep=;\n" + cleanText, with(Delimiter(','))},
	{"decimal comma", "g;x;n\né;1,5;1200\nb;-2,25;NA\n", nil},
	{"decimal comma and thousands", "g;x;n\né;1,5;1.200\nb;-2,25;NA\n", nil},
	{"quoted decimal comma", "g,x,n\né,\"1,5\",1200\nb,\"-2,25\",NA\n", nil},
	{"quoted thousands", "g,x,n\né,1.5,\"1,200\"\nb,-2.25,NA\n", nil},
	{"Swiss thousands", "g;x;n\né;1.5;1'200\nb;\u22122.25;NA\n", nil},
	{"CR", strings.ReplaceAll(cleanText, "\n", "\r"), nil},
	{"CRLF", strings.ReplaceAll(cleanText, "\n", "\r\n"), nil},
	{"CR CRLF", strings.ReplaceAll(cleanText, "\n", "\r\r\n"), nil},
	{"no last line end", strings.TrimSpace(cleanText), nil},
	{"title", "Trial\n" + cleanText, nil},
	{"padded title", "Trial,,\n,,\n" + cleanText, nil},
	{"title with commas", "Trial, site 2, May, 2020\n\n" + cleanText, nil},
	{"title as wide as the table", "Trial, site B, May\n\n" + cleanText, nil},
	{"title with commas above semicolons", "Trial, May\ng;x;n\né;1,5;1200\nb;-2,25;NA\n", nil},
	{"export details", "Rows,2\nBy,me\n\n" + cleanText, nil},
	{"group names", ",measured,\n" + cleanText, nil},
	{"skipped lines", "\"open\n1,2,3\n" + cleanText, with(Skip(2))},
	{"empty rows", "\n \ng,x,n\n\né,1.5,1200\n,,\n  \nb,-2.25,NA\n,,\n\n", nil},
	{"trailing empty columns", strings.ReplaceAll(cleanText, "\n", ",,\n"), nil},
	{"trailing delimiter on rows", "g,x,n\né,1.5,1200,\nb,-2.25,NA,\n", nil},
	{"trailing delimiter on header", "g,x,n,\né,1.5,1200\nb,-2.25,NA\n", nil},
	{"spacer column", "g,,x,n\né,,1.5,1200\nb,,-2.25,NA\n", nil},
	{"spaces", " g , x,n \n é\u00a0,\t1.5, 1200\n \"b\" ,\" -2.25\", NA \n", nil},
	{"all quoted", "\"g\",\"x\",\"n\"\n\"é\",\"1.5\",\"1200\"\n\"b\",\"-2.25\",\"\"\n", nil},
	{"write.csv", "\"\",\"g\",\"x\",\"n\"\n\"1\",\"é\",1.5,1200\n\"2\",\"b\",-2.25,NA\n", nil},
	{"write.table", "\"g\",\"x\",\"n\"\n\"1\",\"é\",1.5,1200\n\"2\",\"b\",-2.25,NA\n", nil},
	{"write.table with spaces", "\"g\" \"x\" \"n\"\n\"1\" \"é\" 1.5 1200\n\"2\" \"b\" -2.25 NA\n", nil},
	{"write.table with spaces and decimal commas", "\"g\" \"x\" \"n\"\n\"1\" \"é\" 1,5 1200\n\"2\" \"b\" -2,25 NA\n", nil},
	{"write.table with spaces, unquoted", "g x n\n1 é 1.5 1200\n2 b -2.25 NA\n", nil},
	{"write.table with spaces, unquoted, decimal commas", "g x n\né 1,5 1200\nb -2,25 NA\n", nil},
	{"write.table unquoted", "g\tx\tn\nr1\té\t1.5\t1200\nr2\tb\t-2.25\tNA\n", nil},
}

func TestSavedForms(t *testing.T) {
	for _, c := range savedForms {
		if got := outcome(read(c.text, c.opts...)); got != cleanTable {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, cleanTable)
		}
	}
}

var tables = []struct {
	name, text, want string
	opts             []Option
}{
	{"header only", "a,b\n", "a float:; b float:", nil},
	{"no values", "a,b\n1,\n2,NA\n", "a integer: 1 2; b float: NA NA", nil},
	{"missing", "x\nNA\nN/A\n#N/A\nNaN\nnull\nNULL\n1\n", "x integer: NA NA NA NA NA NA 1", nil},
	{"words like missing", "g\nNa\nNone\nNA\n", "g text: 'Na' 'None' NA", nil},
	{"own missing", "g,x\nNA,-999.0\n.,\nb,2.5\n", "g text: 'NA' NA 'b'; x float: NA NA 2.5", with(Missing(".", "-999"))},
	{"Booleans", "b\nTrue\nFALSE\ntrue\nNA\n", "b boolean: True False True NA", nil},
	{"not Booleans", "a,b,c\nT,yes,0\nF,no,1\n", "a text: 'T' 'F'; b text: 'yes' 'no'; c integer: 0 1", nil},
	{"stated Booleans", "b\nYes\nn\n1\nF\n", "b boolean: True False True False", with(Kind("b", frame.KindBool))},
	{"float forms", "x\n.5\n5.\n+1E3\n-2e-2\ninf\n-Infinity\n", "x float: 0.5 5.0 1000.0 -0.02 inf -inf", nil},
	{"long decimal commas", "x;y\n-0,30000000000000004;1\n1,5e3;2\n", "x float: -0.30000000000000004 1500.0; y integer: 1 2", nil},
	{"not numbers", "a,b,c,d\n0x10,1_000,1e999,1.2.3\n", "a text: '0x10'; b text: '1_000'; c text: '1e999'; d text: '1.2.3'", nil},
	{"inf as a level", "g\ninf\ninf\nsup\n", "g text: 'inf' 'inf' 'sup'", nil},
	{"widest integers", "n\n9223372036854775807\n-9223372036854775808\n", "n integer: 9223372036854775807 -9223372036854775808", nil},
	{"huge as text", "n\n18446744073709551617\n", "n text: '18446744073709551617'", with(Kind("n", frame.KindText))},
	{"huge as float", "n\n100000000000000000000\n", "n float: 1e+20", with(Kind("n", frame.KindFloat))},
	{"leading zeros", "id,n,x\n07,0,01.5\n7,10,2\n", "id text: '07' '7'; n integer: 0 10; x float: 1.5 2.0", nil},
	{"leading zeros as integers", "n\n07\n", "n integer: 7", with(Kind("n", frame.KindInt))},
	{"mostly words", "g\n1\na\nb\n", "g text: '1' 'a' 'b'", nil},
	{"few doses", "g\n0\n5 mg\n10 mg\n", "g text: '0' '5 mg' '10 mg'", nil},
	{"quotes", "g,h\n\"a,\"\"b\"\"\r\nc\",5'10\"\n", "g text: 'a,\"b\"\nc'; h text: '5'10\"'", nil},
	{"one column with gaps", "x\n\n1\n\n\"\"\n2\n\n\n", "x integer: NA 1 NA NA 2", nil},
	{"one column, decimal comma", "x\n1,5\n2\n", "x float: 1.5 2.0", with(Decimal(','))},
	{"one column, thousands", "x\n1,500\n2\n", "x integer: 1500 2", with(Thousands(','))},
	{"one column with semicolons", "g\na;b\nc;d\n", "g text: 'a;b' 'c;d'", with(Delimiter(','))},
	{"three decimals between commas", "x,y\n1.234,5\n", "x float: 1.234; y integer: 5", nil},
	{"mark shown by the column", "x;y\n1,234;1.234\n0,125;1.234,5\n", "x float: 1.234 0.125; y float: 1234.0 1234.5", nil},
	{"mark shown by an exponent", "x;y\n1.234e2;1\n", "x float: 123.4; y integer: 1", nil},
	{"mark given", "x;y\n1,234;1.234\n", "x float: 1.234; y integer: 1234", with(Decimal(','))},
	{"thousands given", "x;y\n1,234;1.234\n", "x integer: 1234; y float: 1.234", with(Thousands(','))},
	{"no thousands", "x;y\n1,234;1 234\n", "x float: 1.234; y text: '1 234'", with(Thousands(0))},
	{"commas in names and numbers", "w, kg;h, m\n1,5;2,5\n", "w, kg float: 1.5; h, m float: 2.5", nil},
	{"title above text", "Staff\n\ng,h\na,b\n", "g text: 'a'; h text: 'b'", nil},
	{"title above Booleans", "Results, final\n\ny,g\nFalse,a\n", "y boolean: False; g text: 'a'", nil},
	{"years as names", "g,2019,2020\na,1,2\n", "g text: 'a'; 2019 integer: 1; 2020 integer: 2", nil},
	{"total as data", "g,n\na,1\nb,2\ntotal,3\n", "g text: 'a' 'b' 'total'; n integer: 1 2 3", with(Footer(0))},
	{"a footer", "g,n\na,1\nb,2\nTotal,3\n\nSource: a survey\n", "g text: 'a' 'b'; n integer: 1 2", with(Footer(2))},
	{"empty rows kept", "g,n\na,1\n,\n\nb,2\n,\n", "g text: 'a' NA NA 'b'; n integer: 1 NA NA 2", with(KeepEmptyRows())},
	{"one column from write.table", "\"x\"\n\"1\" 5\n\"2\" 6\n", "x integer: 5 6", nil},
	{"quoted text between spaces", "\"full name\" \"town\"\n\"Ann Lee\" \"Bath, UK\"\n", "full name text: 'Ann Lee'; town text: 'Bath, UK'", nil},
	{"two columns between spaces", "x y\n1 2\n2 300\n", "x integer: 1 2; y integer: 2 300", nil},
	{"a name with a space", "body mass\n1\n2\n", "body mass integer: 1 2", nil},
	{"words with spaces", "full name\nAnn Lee\nBo Li\n", "full name text: 'Ann Lee' 'Bo Li'", nil},
	{"units after spaces", "daily dose\n5 mg\n10 mg\n", "daily dose text: '5 mg' '10 mg'", nil},
	{"thousands after spaces", "net pay\n1 200\n3 400\n", "net pay integer: 1200 3400", nil},
	{"dates with spaces", "month\n1990 Jan\n1991 Feb\n", "month text: '1990 Jan' '1991 Feb'", nil},
	{"long integers with gaps", "n,g\n9007199254740993,a\nNA,b\n-999,c\n", "n integer: 9007199254740993 NA NA; g text: 'a' 'b' 'c'", with(Missing("NA", "-999.0"))},
	{"Cyrillic", "g\n\xc4\xe0\n", "g text: 'Да'", with(Encoding("cp1251"))},
}

func TestTables(t *testing.T) {
	for _, c := range tables {
		if got := outcome(read(c.text, c.opts...)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestARepeatedNameIsAnErrorOnlyIfUsed(t *testing.T) {
	const text = "y,note,x,note\n1,u,2,v\n"
	table := check.Must(read(text))
	for name, src := range map[string]frame.Source{"table": table, "source": sourceOf(t, text)} {
		if got := src.Names(); !slices.Equal(got, []string{"y", "note", "x"}) {
			t.Errorf("%s: the names are %q", name, got)
		}
		if got := outcome(frame.Collect(src, wanting("y", "x")...)); got != "y integer: 1; x integer: 2" {
			t.Errorf("%s: got %s", name, got)
		}
		got := outcome(frame.Collect(src, wanting("y", "note")...))
		if !strings.Contains(got, `column "note"`) || !strings.Contains(got, "duplicate column name") {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestReadFile(t *testing.T) {
	f, err := ReadFile("../../examples/penguins.csv")
	if err != nil {
		t.Fatal(err)
	}
	const want = "species text: 'Adelie' 'Adelie'; island text: 'Torgersen' 'Torgersen'; bill_length_mm float: 40.3 NA; " +
		"bill_depth_mm float: 18.0 NA; flipper_length_mm integer: 195 NA; body_mass_g integer: 3250 NA; " +
		"sex text: 'female' NA; year integer: 2007 2007"
	if got := show(f.Slice(2, 4)); f.Len() != 344 || got != want {
		t.Errorf("got %d rows with %s", f.Len(), got)
	}
	if _, err := ReadFile(filepath.Join(t.TempDir(), "absent.csv")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v for an absent file", err)
	}
}
