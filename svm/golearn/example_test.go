package golearn_test

import (
	"fmt"
	"log"

	"github.com/sjwhitworth/golearn/base"
	"github.com/sjwhitworth/golearn/evaluation"

	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/golearn"
)

func Example() {
	iris, err := base.ParseCSVToInstances("../../testdata/iris.csv", true)
	if err != nil {
		log.Fatal(err)
	}
	classifier := &golearn.Classifier{Settings: svm.Settings{Cost: 10}}
	folds, err := evaluation.GenerateCrossFoldValidationConfusionMatrices(iris, classifier, 5)
	if err != nil {
		log.Fatal(err)
	}
	accuracy, _ := evaluation.GetCrossValidatedMetric(folds, evaluation.GetAccuracy)
	fmt.Println("above 90% on golearn's random folds:", accuracy > 0.9)

	if err := classifier.Fit(iris); err != nil {
		log.Fatal(err)
	}
	predictions, err := classifier.Predict(iris)
	if err != nil {
		log.Fatal(err)
	}
	confusion, err := evaluation.GetConfusionMatrix(iris, predictions)
	fmt.Println(confusion["setosa"], err)
	// Output:
	// above 90% on golearn's random folds: true
	// map[setosa:50] <nil>
}
