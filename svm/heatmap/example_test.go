package heatmap_test

import (
	"bytes"
	"context"
	"fmt"
	"image/png"
	"log"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/heatmap"
)

func ExampleWrite() {
	set, err := data.Load("../../testdata/iris.csv")
	if err != nil {
		log.Fatal(err)
	}
	tuning, err := svm.Tune(context.Background(), set, svm.Search{}, svm.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := heatmap.Write(&file, tuning, "png"); err != nil {
		log.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.Bounds().Size())
	// Output: (1632,752)
}
