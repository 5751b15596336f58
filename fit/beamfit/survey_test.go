package beamfit

import (
	"database/sql/driver"
	"errors"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

func init() { Register[pupil]() }

// pupil has fields whose types do not show the kinds of their values.
type pupil struct {
	ID    int
	Y     float64
	Grade cell
	Score cell
	Tags  []string // which no column can hold
}

// cell is a driver.Valuer of any kind. Its zero value is invalid.
type cell struct {
	Kind   string
	Text   string
	Number float64
}

func (c cell) Value() (driver.Value, error) {
	switch c.Kind {
	case "text":
		return c.Text, nil
	case "float":
		return c.Number, nil
	case "int":
		return int64(c.Number), nil
	case "null":
		return nil, nil
	}
	return nil, errors.New("the cell is not set")
}

// pupils returns a shard whose scores are integers, one whose scores are floats,
// and one that has no grades.
func pupils() [][]pupil {
	shards := make([][]pupil, 3)
	for i := range 30 {
		row := pupil{
			ID:    i,
			Y:     float64(i * i % 7),
			Grade: cell{Kind: "text", Text: []string{"a", "b"}[i%2]},
			Score: cell{Kind: "int", Number: float64(i % 5)},
			Tags:  []string{"new"},
		}
		switch i % 3 {
		case 1:
			row.Score = cell{Kind: "float", Number: float64(i) / 8}
		case 2:
			row.Grade = cell{Kind: "null"}
		}
		shards[i%3] = append(shards[i%3], row)
	}
	return shards
}

func TestValuersHaveTheKindsOfTheirValues(t *testing.T) {
	shards := pupils()
	table := must(frame.FromStructs(slices.Concat(shards...)))
	for _, formula := range []string{"Y ~ Grade + Score", "Y ~ I(Grade == 'a') + C(Score > 1)"} {
		// The merges meet the kinds in both orders.
		slices.Reverse(shards)
		p := newPipeline()
		out := p.keepApart(must(regressionJob(formula, fit.Gaussian{}, nil)), create(p, shards...))
		p.run(t)
		checkSameFit(t, out.model(t), must(fit.OLS(must(patsycompat.Parse(formula)), table)))
	}
}

func TestCodeValuersWithNoValue(t *testing.T) {
	shards := pupils()
	p := newPipeline()
	design := beam.Create(p.s, savedDesign("Grade + Score", must(frame.FromStructs(slices.Concat(shards...)))))
	graded := p.keep(must(Code(p.s, design, beam.CreateList(p.s, shards[0]))))
	ungraded := p.keep(must(Code(p.s, design, beam.CreateList(p.s, shards[2]))))
	p.run(t)
	rounding.check(t, "pupil 3", graded.coded[3].Predictors, []float64{1, 1, 3})
	if len(ungraded.coded) > 0 {
		t.Errorf("rows with no grade were coded: %v", ungraded.coded)
	}
}

func TestColumnsThatCannotBeRead(t *testing.T) {
	shards := pupils()
	shards[2][0].Grade = cell{Kind: "int"}
	shards[1][4].Score = cell{}
	for formula, want := range map[string]string{
		"Grade": `column "Grade": it is integer in some rows, and text in others`,
		"Score": `column "Score": the cell is not set`,
		"Tags":  `column "Tags": a value of type []string`,
	} {
		p := newPipeline()
		p.keepApart(must(learningJob(formula, nil)), create(p, shards...))
		_, err := p.try(t)
		checkError(t, err, want)
	}
}
