package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"os"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
)

// maxRequestBytes is far more than one row takes.
const maxRequestBytes = 1 << 16

// scorer answers a JSON object that holds one row with the model's prediction.
type scorer struct{ predictor *fit.Predictor }

func newScorer(modelPath string) (*scorer, error) {
	file, err := os.Open(modelPath)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	model, err := fit.LoadRegression(file)
	if err != nil {
		return nil, err
	}
	predictor, err := model.NewPredictor()
	if err != nil {
		return nil, err
	}
	return &scorer{predictor}, nil
}

func (s *scorer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var values map[string]frame.Value
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequestBytes)).Decode(&values); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	prediction, err := s.score(values)
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, "{\"prediction\": %.1f}\n", prediction)
}

// score puts the values in the order that the predictor wants, and predicts.
func (s *scorer) score(values map[string]frame.Value) (float64, error) {
	var row []frame.Value
	for _, field := range s.predictor.Fields() {
		if values[field.Name].IsMissing() {
			return 0, fmt.Errorf("the row needs a value for %s", field.Name)
		}
		row = append(row, values[field.Name])
	}
	prediction, err := s.predictor.Predict(row)
	if err == nil && (math.IsNaN(prediction) || math.IsInf(prediction, 0)) {
		return 0, fmt.Errorf("the model has no prediction for %v", row)
	}
	return prediction, err
}
