package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/svm"
)

func TestEveryMethodPassesTheJudge(t *testing.T) {
	if !testenv.Long() {
		t.Skip("runs the judge many times")
	}
	for _, method := range svm.Methods() {
		for _, c := range [][2]string{
			{"heart_scale", "-s 0"}, {"heart_scale", "-s 1"}, {"heart_scale", "-s 2"},
			{"diabetes", "-s 0"}, {"diabetes", "-s 1"}, {"diabetes", "-s 2"}, {"housing", "-s 3"}, {"housing", "-s 4"},
		} {
			t.Run(fmt.Sprint(method, " ", c), func(t *testing.T) {
				t.Parallel()
				train, model := testenv.Shared(t, "svm/"+c[0]+"/train"), filepath.Join(t.TempDir(), "model")
				run(t, fmt.Sprint("alsvm train --method ", method, " ", c[1]), train, model)
				expectOptimal(t, train, model, c[1])
			})
		}
	}
}
