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
