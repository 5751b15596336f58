package beamfit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
)

// What Beam gives is held to what one machine gives, which its own packages hold to R.

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// A tolerance is a relative difference that sums in another order can explain.
type tolerance float64

const (
	rounding  tolerance = 1e-9
	searching tolerance = 1e-6 // for what a search stops near
)

func (tol tolerance) near(got, want float64) bool {
	return math.Abs(got-want) <= float64(tol)*max(math.Abs(want), 1e-3) || got == want || math.IsNaN(got) && math.IsNaN(want)
}

func (tol tolerance) check(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, tol.near) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// checkSameModel compares what models of every kind have.
func (tol tolerance) checkSameModel(t *testing.T, got, want *fit.Model) {
	t.Helper()
	if !slices.Equal(got.Names(), want.Names()) {
		t.Fatalf("names:\n got %q\nwant %q", got.Names(), want.Names())
	}
	if !slices.Equal(got.Warnings(), want.Warnings()) {
		t.Errorf("warnings:\n got %v\nwant %v", got.Warnings(), want.Warnings())
	}
	tol.check(t, "coefficients", got.Coef(), want.Coef())
	tol.check(t, "standard errors", got.StdErr(), want.StdErr())
	dofs := func(m *fit.Model) (all []float64) {
		for _, row := range m.CoefTable(0.95).Rows {
			all = append(all, row.DOF)
		}
		return all
	}
	(100 * tol).check(t, "degrees of freedom", dofs(got), dofs(want))
	checkSameDesign(t, got.Design(), want.Design())
}

func checkSameFit(t *testing.T, got, want *fit.Regression) {
	t.Helper()
	rounding.checkSameModel(t, got.Model, want.Model)
	if got.Converged() != want.Converged() {
		t.Errorf("converged is %t", got.Converged())
	}
	figures := func(r *fit.Regression) []float64 {
		return []float64{r.Observations(), float64(r.Dropped()), float64(r.Iterations()), r.Deviance(), r.LogLikelihood(), r.NullDeviance(), r.Theta()}
	}
	rounding.check(t, "observations, dropped, iterations, deviance, log-likelihood, null deviance, theta", figures(got), figures(want))
}

// checkSameDesign compares all that designs save: levels, groups, parts, learned
// states and the summaries of variables.
func checkSameDesign(t *testing.T, got, want *apply.Design) {
	t.Helper()
	if difference := firstDifference("design", savedContent(got), savedContent(want)); difference != "" {
		t.Error(difference)
	}
}

func savedContent(design *apply.Design) any {
	var saved bytes.Buffer
	var file struct{ Content map[string]any }
	if err := design.Save(&saved); err != nil {
		panic(err)
	}
	if err := json.Unmarshal(saved.Bytes(), &file); err != nil || file.Content == nil {
		panic(fmt.Sprint("no content was saved: ", err))
	}
	// The order of these means nothing, and loading a design may change it.
	variables, _ := file.Content["variables"].([]any)
	name := func(variable any) string { return variable.(map[string]any)["name"].(string) }
	slices.SortFunc(variables, func(a, b any) int { return strings.Compare(name(a), name(b)) })
	return file.Content
}

// firstDifference describes where two JSON values differ by more than rounding, or returns "".
func firstDifference(path string, got, want any) string {
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok && len(got) == len(want) {
			for _, key := range slices.Sorted(maps.Keys(want)) {
				if difference := firstDifference(path+"."+key, got[key], want[key]); difference != "" {
					return difference
				}
			}
			return ""
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			for i := range want {
				if difference := firstDifference(fmt.Sprintf("%s[%d]", path, i), got[i], want[i]); difference != "" {
					return difference
				}
			}
			return ""
		}
	case float64:
		if got, ok := got.(float64); ok && rounding.near(got, want) {
			return ""
		}
	default:
		if got == want {
			return ""
		}
	}
	return fmt.Sprintf("%s:\n got %v\nwant %v", path, got, want)
}
