package main

import (
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestImportsRunOneWay(t *testing.T) {
	for name, strangers := range map[string][]string{
		"qp":              {"golearn", "plot", "alsvm/data\n", "alsvm/kernel"},
		"kernel":          {"alsvm/models"},
		"svm":             {"golearn", "plot", "alsvm/data/xlsx"},
		"data":            {"alsvm/data/xlsx"},
		"cmd/svm-train":   {"alsvm/data/xlsx"},
		"cmd/svm-predict": {"alsvm/data/xlsx"},
		"cmd/svm-scale":   {"alsvm/data/xlsx"},
	} {
		imports := testenv.Run(t, "go", "list", "-deps", "github.com/alfpgm/alsvm/"+name)
		for _, stranger := range strangers {
			if strings.Contains(imports, stranger) {
				t.Errorf("%s imports %s", name, stranger)
			}
		}
	}
}
