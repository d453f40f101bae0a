package main

import (
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/dev/testenv"
)

func TestImportsRunOneWay(t *testing.T) {
	for name, strangers := range map[string][]string{
		"qp":              {"golearn", "plot", "alsvm/data", "alsvm/kernel"},
		"kernel":          {"alsvm/models"},
		"svm":             {"golearn", "plot", "excelize"},
		"data":            {"excelize"},
		"cmd/svm-train":   {"excelize"},
		"cmd/svm-predict": {"excelize"},
		"cmd/svm-scale":   {"excelize"},
	} {
		imports := testenv.Run(t, "go", "list", "-deps", "github.com/alfpgm/alsvm/"+name)
		for _, stranger := range strangers {
			if strings.Contains(imports, stranger) {
				t.Errorf("%s imports %s", name, stranger)
			}
		}
	}
}
