package svm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/svm"
)

func ExampleTrain() {
	set, err := data.Load("../testdata/wine.train")
	if err != nil {
		log.Fatal(err)
	}
	result, err := svm.Train(context.Background(), set, svm.Settings{Cost: 10})
	if err != nil {
		log.Fatal(err)
	}
	label, err := result.Model.Predict(set.Rows[0])
	fmt.Println(result.Status, result.Model.Labels, label, err)
	// Output: solved [1 2 3] 1 <nil>
}

func ExampleTune() {
	ctx := context.Background()
	set, err := data.Load("../testdata/iris.csv")
	if err != nil {
		log.Fatal(err)
	}
	search := svm.Search{Grid: svm.Grid{Costs: []float64{0.01, 10}, Gammas: []float64{0.001, 0.5}}}
	tuning, err := svm.Tune(ctx, set, search, svm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := svm.Train(ctx, set, tuning.Settings)
	if err != nil {
		log.Fatal(err)
	}
	check, err := svm.Verify(ctx, set, result.Model, tuning.Settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("C", tuning.Cells[0].Cost, "gamma", tuning.Cells[0].Gamma, "converged", check.Converged)
	// Output: C 10 gamma 0.5 converged true
}

func ExampleAuto() {
	result, err := svm.Auto(context.Background(), "../testdata/iris.csv", svm.AutoSettings{})
	if err != nil {
		log.Fatal(err)
	}
	_, species, err := result.Model.PredictRecord(map[string]string{"sepal length": "5.1", "sepal width": "3.5", "petal length": "1.4", "petal width": "0.2"})
	fmt.Printf("%.1f beside %.1f: %s %v\n", result.Scores.Accuracy, result.Baseline.Accuracy, species, err)
	// Output: 1.0 beside 0.3: setosa <nil>
}
