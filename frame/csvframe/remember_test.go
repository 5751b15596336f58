package csvframe

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// throughJSON returns the options of src as a saved file gives them back.
func throughJSON(src frame.Source) (loaded frame.ReadOptions) {
	check.Must(0, json.Unmarshal(check.Must(json.Marshal(frame.ReadOptionsOf(src))), &loaded))
	return loaded
}

func TestRememberedOptionsReadAlike(t *testing.T) {
	checkAlike := func(name, text string, opts []Option) {
		first := check.Must(read(text, opts...))
		saved := throughJSON(first)
		second := check.Must(read(text, Remembered(saved)))
		if show(second) != show(first) || !reflect.DeepEqual(throughJSON(second), saved) {
			t.Errorf("%s: %v gave %s, and was saved again as %v", name, saved, show(second), second.ReadOptions())
		}
		if len(opts) == 0 && saved != nil {
			t.Errorf("%s: guesses were saved: %v", name, saved)
		}
	}
	for _, c := range savedForms {
		checkAlike(c.name, c.text, c.opts)
	}
	for _, c := range tables {
		checkAlike(c.name, c.text, c.opts)
	}
	checkAlike("nothing is missing", "g\nNA\n", with(Missing()))
	checkAlike("an equals sign in a name", "a=b\n1\n", with(Kind("a=b", frame.KindText)))
}

func TestGivenOptionsOverrideRememberedOnes(t *testing.T) {
	old := sourceOf(t, "y;x;g;h\n", Thousands('.'), Missing("-999"), Kind("y", frame.KindFloat), Kind("g", frame.KindText), Kind("h", frame.KindText))
	const text = "x;g;h\n1.500;1;1\n-999;2;2\n"
	remembered := Remembered(old.ReadOptions())
	for want, opts := range map[string][]Option{
		"x integer: 1500 NA; g text: '1' '2'; h text: '1' '2'":   {remembered},
		"x float: 1.5 NA; g text: '1' '2'; h text: '1' '2'":      {Decimal('.'), remembered},
		"x integer: 1500 -999; g text: '1' '2'; h text: '1' '2'": {remembered, Missing("NA")},
		"x integer: 1500 NA; g integer: 1 2; h text: '1' '2'":    {Kind("g", frame.KindInt), remembered},
	} {
		if got := outcome(read(text, opts...)); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestARememberedFooterDropsNoRowInSilence(t *testing.T) {
	remembered := Remembered(frame.ReadOptions{"footer": {"1"}})
	checkWarning(t, "remembered", check.Must(read("x\n1\n2\n", remembered)).Warnings(), "from line 3 on were left out")
	checkWarning(t, "given", check.Must(read("x\n1\n2\n", remembered, Footer(1))).Warnings(), "")
}

func TestUnknownRememberedOptionsAreRefused(t *testing.T) {
	for _, saved := range []frame.ReadOptions{
		{"colour": {"red"}}, {"skip": {"two"}}, {"skip": {"-1"}}, {"skip": nil}, {"decimal": {""}}, {"kind": {"x"}},
	} {
		if got := outcome(read("x\n1\n", Remembered(saved))); !strings.Contains(got, "saved reading option") {
			t.Errorf("%v: got %s", saved, got)
		}
	}
}
