package csvframe

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// sameAsStrconv fails unless the general reader takes text as Go does.
func sameAsStrconv(t rapid.TB, text string) {
	t.Helper()
	var n numeral
	ok := n.scan([]byte(text), &newNotation(usualGrouping).point)
	want, err := strconv.ParseFloat(text, 64)
	if ok != (err == nil) {
		t.Fatalf("%s: it is a number: %v; but Go says %v", text, ok, err)
	}
	if !ok {
		return
	}
	if got := n.float([]byte(text)); math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%s: got %v, want %v", text, got, want)
	}
	wantInt, err := strconv.ParseInt(text, 10, 64)
	if got, fits := n.int(); fits != (err == nil) || fits && got != wantInt {
		t.Fatalf("%s: got %v, %v; want %v, %v", text, got, fits, wantInt, err)
	}
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	texts := rapid.StringMatching(`[-+]?[0-9]{0,21}(\.0{0,12}[0-9]{0,21})?([eE][-+]?[0-9]{0,3})?`)
	rapid.Check(t, func(t *rapid.T) { sameAsStrconv(t, texts.Draw(t, "text")) })
}

// Every number of digits meets every number of decimals, on both sides of the
// bounds of each way to divide.
func TestDecimalsAreRoundedOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for digits := 1; digits <= 21; digits++ {
		for decimals := range 33 {
			for range 20 {
				text := strings.Repeat("0", max(decimals-digits, 0)) + randomDigits(random, digits)
				point := len(text) - decimals
				sameAsStrconv(t, text[:point]+"."+text[point:])
			}
		}
	}
}

// These lie on, or just beside, the midpoint of two floats.
func TestTiesAreRoundedToEven(t *testing.T) {
	for _, text := range []string{
		"9007199254740993", "9007199254740995", "9007199254740993.001", "9007199254740992.999",
		"4503599627370496.5", "4503599627370497.5", "4503599627370496.501", "2251799813685248.25", "2251799813685248.251",
	} {
		sameAsStrconv(t, text)
	}
}

func randomDigits(random *rand.Rand, n int) string {
	digits := make([]byte, n)
	for i := range digits {
		digits[i] = byte('0' + random.IntN(10))
	}
	return string(digits)
}

// randomCell returns a plain decimal, or something that nearly is one.
func randomCell(random *rand.Rand) string {
	oneOf := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	lengths := []int{0, 1, 1, 2, 3, 3, 3, 4, 7, 8, 9, 15, 16, 17, 18, 19, 20}
	digits := func() string { return randomDigits(random, lengths[random.IntN(len(lengths))]) }
	cell := oneOf("", "", "-", "+") + oneOf(digits(), digits(), "0", "999")
	if random.IntN(3) > 0 {
		cell += oneOf(".", ",") + oneOf(digits(), digits(), "000")
	}
	if random.IntN(10) == 0 {
		at := random.IntN(len(cell) + 1)
		cell = cell[:at] + oneOf("e", " ", "/", ":", ".", "\xb0", "\xff", "é") + cell[at:]
	}
	return cell
}

func TestPlainDecimalsAreReadAsAnyCellIs(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, opts := range [][]Option{nil, with(Thousands(0)), with(Missing("-999"))} {
		src := sourceOf(t, "x;y\n", opts...)
		p := newParser(src.layout, src.config, nil)
		for range 1500 {
			text := ""
			for range 6 {
				text += randomCell(random) + ";padding for whole words\n"
			}
			if err := p.grid.split(piece{text: []byte(text), last: true}); err != nil {
				t.Fatal(err)
			}
			reader := src.config.numberReader(".,"[random.IntN(2)])
			var quick, general tally
			for row, got := range p.parseNumbers(0, reader, &quick) {
				if want := p.parseCell(row, 0, reader, &general); math.Float64bits(got) != math.Float64bits(want) {
					t.Fatalf("%q: got %v, want %v", p.grid.cell(row, 0), got, want)
				}
			}
			if !reflect.DeepEqual(quick, general) {
				t.Fatalf("%q:\n got %+v\nwant %+v", text, quick, general)
			}
		}
	}
}
