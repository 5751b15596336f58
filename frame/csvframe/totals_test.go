package csvframe

import (
	"errors"
	"strings"
	"testing"
)

func TestLabelAndNumbersTogetherAreRefused(t *testing.T) {
	for _, c := range []struct {
		name, text string
		line       int
		says       string
	}{
		{"sum", "g,n\na,1\nb,2\nTotal,3\n", 4, `labelled "Total" and holds the sum`},
		{"under row names", ",n\na,1\nb,2\nSumme,3\n", 4, `"Summe"`},
		{"label in the second cell", "id,g,n\n1,a,4\n2,b,5\n, all ,9\n", 4, `"all"`},
		{"mean", "g,x\na,1\nb,2\nc,6\nAverage,3\n", 5, "holds the mean"},
		{"rounded mean", "g,x\na,3\nb,4\nc,4\nALL,3.7\n", 5, "holds the mean"},
		{"mean rounded to an integer", "g,x\na,300\nb,400\nc,400\nMean,367\n", 5, "holds the mean"},
		{"rounded sum", "g,x\na,33.3\nb,33.3\nc,33.3\nTotal,100\n", 5, "holds the sum"},
		{"both signs", "g,x\na,-5\nb,2\nc,NA\nTotal,-3\n", 5, "holds the sum"},
		{"a sum among rates", "g,r,s,n\na,0.1,0.2,10\nb,0.5,0.9,30\nTotal,0.4,0.7,40\n", 4, `column "n"`},
		{"above other rows", "g,n\na,1\nb,2\nc,6\nTotal,9\nMean,3\nSD,2.6\n", 5, "option to 3 "},
		{"label among numbers", "year,n\n2019,1\n2020,2\n2021,4\nTotal,7\n", 5, `labelled "Total" and holds the sum`},
		{"first row", "g,n\nAll,7\na,1\nb,2\nc,4\n", 2, "remove it"},
	} {
		for _, size := range []int{1, 1000} {
			_, err := readInParts(c.text, size)
			if e, ok := errors.AsType[*Error](err); !ok || e.Line != c.line || !strings.Contains(e.Error(), c.says) {
				t.Errorf("%s: got %v, want an error on line %d that says %q", c.name, err, c.line, c.says)
			}
		}
		if table, _ := read(c.text, Footer(0)); c.name != "label among numbers" && (table.Len() == 0 || len(table.Warnings()) > 0) {
			t.Errorf("%s: as data, it has %d rows and the warnings %v", c.name, table.Len(), table.Warnings())
		}
	}
}

func TestOneSignOfTotalsIsAWarning(t *testing.T) {
	for _, c := range []struct {
		name, text, want string
		opts             []Option
	}{
		{"label", "type,y,x\nAML,3,1\nCML,5,4\nCLL,4,2\nALL,9,8\n", `line 5 was read as data, though it is labelled "ALL"`, nil},
		{"label in the first row", "type,y\nALL,9\nAML,3\nCML,5\n", `line 2 was read as data, though it is labelled "ALL"`, nil},
		{"label with a constant", "grade,year,y\nPoor,2020,1\nGood,2020,9\nAverage,2020,4\n", `labelled "Average"`, nil},
		{"label with ones and zeros", "type,y\nAML,1\nCML,0\nCLL,0\nALL,1\n", `labelled "ALL"`, nil},
		{"label with a value near the mean", "g,x\na,3.1\nb,4.2\nc,3.5\nALL,3.7\n", `labelled "ALL"`, nil},
		{"label with one mean in three", "g,x,y,z\na,1,1,1\nb,3,5,7\nALL,2,9,3\n", `labelled "ALL"`, nil},
		{"sum", "x\n" + strings.Repeat("0.1\n", 5) + "0.5\n", `line 7 was read as data, though it holds the sum`, nil},
		{"sum with any label", "g,n\n" + lines(5, "a,%d.5") + "Razem,17.5\nŚrednia,3.5\n", "line 7 was read as data", nil},
		{"sum in the first row", "g,n\nWorld,17.5\n" + lines(5, "a,%d.5"), "line 2 was read as data", nil},
		{"means", "g,x,y\na,1,2\nb,2,9\nc,8,5\nSchnitt,3.67,5.33\n", "holds the mean", nil},
		{"both, with a footer given", "g,n\nAll,7\na,1\nb,2\nc,4\nnote\n", `labelled "All" and holds the sum`, with(Footer(1))},
		{"subtotals", "g,n\na,1\nb,2\nTotal,3\nc,4\nd,5\nTotal,9\n", `line 7 was read as data, though it is labelled "Total": 2 rows`, nil},
		{"subtotals above their rows", "g,n\nTotal,3\na,1\nb,2\nTotal,9\nc,4\nd,5\n", `line 2 was read as data, though it is labelled "Total": 2 rows`, nil},
		{"a label that recurs", "g,n\na,1\ntotal,1\nb,2\ntotal,4\n", `labelled "total" and holds the sum`, nil},

		{"a level that recurs", "g,n\nAML,1\nALL,1\nCML,2\nALL,4\n", "", nil},
		{"subtotals that are said to be data", "g,n\na,1\nTotal,1\nb,2\nTotal,2\n", "", with(Footer(0))},
		{"a label inside the table", "type,y\nAML,3\nCML,5\nALL,9\nCLL,1\n", "", nil},
		{"small counts that add up", "n\n5\n8\n2\n1\n3\n19\n", "", nil},
		{"a series that doubles", "n\n1\n1\n2\n4\n8\n16\n32\n64\n", "", nil},
		{"a series that halves", "n\n64\n32\n16\n8\n4\n2\n1\n1\n", "", nil},
		{"a middle value", "n\n1\n2\n4\n5\n3\n", "", nil},
	} {
		table, err := read(c.text, c.opts...)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
		checkWarning(t, c.name, table.Warnings(), c.want)
	}
}
