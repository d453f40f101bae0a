package models_test

import (
	"context"
	"fmt"
	"log"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/models"
)

// A model of a table knows its columns, its scaling and the names of its classes.
func ExampleLoad() {
	model, err := models.Load("../testdata/formats/iris-1.model")
	if err != nil {
		log.Fatal(err)
	}
	label, err := model.Predict(data.DenseRow(5.1, 3.5, 1.4, 0.2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Schema.LabelName(label))
	// Output: setosa
}

// A service gives the fields as text, as they would be in the table.
func ExampleModel_PredictRecord() {
	model, err := models.Load("../testdata/formats/parcels-2.model")
	if err != nil {
		log.Fatal(err)
	}
	record := map[string]string{"sent": "24/03/2024", "weight": "9500 g", "refund": "-", "distance": "410", "carrier": "Road"}
	_, name, err := model.PredictRecord(record)
	fmt.Println(name, err)

	delete(record, "weight")
	_, _, err = model.PredictRecord(record)
	fmt.Println(err)
	// Output:
	// late <nil>
	// the record lacks the field "weight"
}

func ExampleModel_PredictAll() {
	model, err := models.Load("../testdata/formats/wine-plain.model")
	if err != nil {
		log.Fatal(err)
	}
	test, err := data.ReadSettings{Schema: model.Schema}.Load("../testdata/wine.test")
	if err != nil {
		log.Fatal(err)
	}
	predictions, err := model.PredictAll(context.Background(), test.Rows, models.PredictSettings{})
	if err != nil {
		log.Fatal(test.Locate(err))
	}
	scorer := model.NewScorer()
	if err := scorer.Add(test.Labels, predictions); err != nil {
		log.Fatal(err)
	}
	fmt.Println(scorer.Scores().Correct, "of", len(test.Rows))
	// Output: 43 of 44
}
