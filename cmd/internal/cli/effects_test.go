package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const penguins = "../../../examples/penguins.csv"

// The figures are those of emmeans, or follow from them.
func TestEffects(t *testing.T) {
	folder := t.TempDir()
	model, plot := filepath.Join(folder, "model.json"), filepath.Join(folder, "plot.svg")
	on(t, "", "fit", "body_mass_g ~ species*sex + flipper_length_mm", penguins, "--save", model)

	for _, c := range []struct {
		flags []string
		want  float64 // the first estimate
		drawn []string
	}{
		{[]string{"--means", "species", "--means", "sex"}, 3638.687289, []string{">Gentoo<", ">female<", ">4000<"}},
		{[]string{"--means", "species", "--at", "sex=male"}, 4218.772139, []string{">Adelie<"}},
		{[]string{"--means", "species", "--by", "sex", "--pairs"}, 3638.687289 - 3716.326588, []string{"Adelie - Chinstrap, female"}},
		{[]string{"--means", "sex", "--by", "species", "--control", "male"}, 3638.687289 - 4218.772139, []string{"female - male"}},
		{[]string{"--means", "sex", "--at", "species=Adelie", "--contrast", "gap=-1,1"}, 4218.772139 - 3638.687289, []string{">gap<"}},
		{[]string{"--slopes", "flipper_length_mm"}, 20.48607, []string{"All rows"}},
		{[]string{"--curve", "flipper_length_mm", "--by", "species", "--by", "sex"}, 3638.687289 + 20.48607*(172-200.966967), []string{"Gentoo, male", "bands"}},
	} {
		args := append([]string{"effects", model, penguins, "--format", "json", "--plot", plot}, c.flags...)
		got := decoded[struct{ Estimate []float64 }](t, on(t, "", args...))
		check.CloseRatio(t, c.flags[0], got.Estimate[:1], []float64{c.want}, 1e-6)
		mentions(t, string(check.Must(os.ReadFile(plot))), c.drawn...)
	}
	mentions(t, on(t, "", "effects", model, "--means", "sex", "--format", "csv").stdout, "sex,estimate,stderr,dof,", "\nfemale,3931.4")

	for want, flags := range map[string][]string{
		`"species"`:     {"--means", "specie"},
		"give --means":  {"--pairs"},
		"need DATA":     {"--slopes", "sex"},
		`"wide"`:        {"--means", "sex", "--at", "flipper_length_mm=wide"},
		"takes numbers": {"--means", "sex", "--contrast", "1;-1"},
	} {
		o := on(t, "", append([]string{"effects", model}, flags...)...)
		mentions(t, o.stderr, want)
		if o.status == success {
			t.Errorf("%v succeeded", flags)
		}
	}
}

func TestContrastsRefuseTheResponsesScale(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json")
	on(t, "", "fit", "--family", "binomial", "sex ~ species + body_mass_g", penguins, "--save", model)
	o := on(t, "", "effects", model, "--means", "species", "--pairs", "--scale", "response")
	mentions(t, o.stderr, "link's scale", "--slopes")
	if o.status == success {
		t.Error("log odds ratios passed for differences of probabilities")
	}
}
