package learn_test

import (
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
)

func TestLearnerTravelsBetweenPasses(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	data, err := frame.New(frame.Floats("x", []float64{1, 2, 4, 8, 16}), frame.Strings("g", []string{"b", "a", "b", "c", "a"}))
	check(err)
	fields := []frame.Field{{Name: "x", Kind: frame.KindFloat}, {Name: "g", Kind: frame.KindText}}
	for _, formula := range []string{"x + g + bs(center(x), df=4)", "g + C(x > np.mean(standardize(x)))"} {
		f, err := patsycompat.Parse(formula)
		check(err)
		config := learn.Config{Factors: learn.Factors(f)}
		run := func(travel bool) string {
			for learner := learn.New(config, fields); ; {
				if travel {
					encoded, err := learner.MarshalBinary()
					check(err)
					learner = learn.New(config, fields)
					check(learner.UnmarshalBinary(encoded))
				}
				pass, err := learner.NextPass()
				if check(err); pass == nil {
					concrete, err := learner.Concrete()
					check(err)
					design, err := apply.Schema(f, schema.New(concrete...), nil)
					check(err)
					var saved strings.Builder
					check(design.Save(&saved))
					return saved.String()
				}
				check(pass.Scan(data))
				check(learner.Advance(pass))
			}
		}
		if got, want := run(true), run(false); got != want {
			t.Errorf("%s:\n got %v\nwant %v", formula, got, want)
		}
	}
}
