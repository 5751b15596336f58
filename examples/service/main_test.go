package main

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
)

// The figures are R's; see testdata/reference.R.
func Example() {
	folder, err := os.MkdirTemp("", "service")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	modelPath := filepath.Join(folder, "model.json")
	if err := train("../penguins.csv", modelPath); err != nil {
		log.Fatal(err)
	}
	handler, err := newScorer(modelPath)
	if err != nil {
		log.Fatal(err)
	}

	post := func(body string) {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
		fmt.Print(response.Code, " ", response.Body)
	}
	post(`{"species": "Gentoo", "sex": "female", "flipper_length_mm": 212}`)
	post(`{"species": "Emperor", "sex": "female", "flipper_length_mm": 212}`)
	post(`{"species": "Gentoo", "flipper_length_mm": 212}`)
	post(`{"species": "Gentoo", "sex": "female", "flipper_length_mm": "long"}`)
	post(`{"species": "Gentoo", "sex": "female", "flipper_length_mm": -1}`)
	post(`{"species": `)
	// Output:
	// species            text     Adelie
	// island             text     Torgersen
	// bill_length_mm     float    39.1
	// bill_depth_mm      float    18.7
	// flipper_length_mm  integer  181
	// body_mass_g        integer  3750
	// sex                text     male
	// year               integer  2007
	// 333 penguins, 11 dropped, R² 0.874
	//                                   Estimate  Std. error      t          p  Lower 95%  Upper 95%
	// Intercept                          3631.15     49.6657  73.11  2.89e-204    3533.45    3728.86
	// species[T.Chinstrap]               75.2786     60.8817   1.24      0.217   -44.4921    195.049
	// species[T.Gentoo]                  811.396     85.9758   9.44   7.51e-19    642.259    980.534
	// sex[T.male]                        578.049     49.5103  11.68    1.5e-26    480.649    675.449
	// species[T.Chinstrap]:sex[T.male]  -333.405     85.1011  -3.92   0.000109   -500.822   -165.989
	// species[T.Gentoo]:sex[T.male]      64.8662     71.7046   0.90      0.366   -76.1958    205.928
	// center(log(flipper_length_mm))      4001.1     556.541   7.19   4.48e-12    2906.23    5095.96
	// Average change in body_mass_g
	//
	// sex            species    Estimate  Std. error  Dof      t         p  Lower 95%  Upper 95%
	// male - female  Adelie      578.049     49.5103  326  11.68   1.5e-26    480.649    675.449
	// male - female  Chinstrap   244.644     73.5914  326   3.32  0.000987    99.8698    389.418
	// male - female  Gentoo      642.915     57.4157  326  11.20  7.64e-25    529.963    755.867
	// Average slope of body_mass_g in flipper_length_mm
	//
	// Estimate  Std. error  Dof     t         p  Lower 95%  Upper 95%
	//  20.0043     2.78254  326  7.19  4.48e-12    14.5303    25.4783
	// 200 {"prediction": 4667.1}
	// 422 column "species", row 1: unknown level "Emperor": it is not one of the 3 levels of the design
	// 422 the row needs a value for sex
	// 422 column "flipper_length_mm": its kind is text, but was learned as integer
	// 422 the model has no prediction for [Gentoo female -1]
	// 400 unexpected EOF
}
