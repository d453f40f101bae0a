package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

func TestCommandsTakeAModelOfWeights(t *testing.T) {
	table := scratchFile(t, synthetic.Prose(1, 80, 4, synthetic.Latin, " "))
	for flags, heading := range map[string]string{"-s 0": "line,label,coefficient_for_1,", "-s 1": "line,label,coefficient_vs_1,", "-s 3": "line,label,coefficient\n"} {
		model := filepath.Join(t.TempDir(), "model")
		run(t, "alsvm train -t 0 --text note "+flags, table, model, "--vectors", model+".csv")
		if vectors := contentOf(t, model+".csv"); !strings.HasPrefix(vectors, heading) {
			t.Errorf("%s: the vectors begin with %.80q", flags, vectors)
		}
		if said := run(t, "alsvm info", model); !strings.Contains(said, "no training rows") || !strings.Contains(said, `column "note" has "`) {
			t.Errorf("%s: info says %s", flags, said)
		}
		run(t, "alsvm verify", table, model)
		run(t, "alsvm export", model, model+".plain")
		run(t, "alsvm encode", table, model, model+".rows")
		run(t, "alsvm predict", table, model, model+".ours")
		run(t, "svm-predict", model+".rows", model+".plain", model+".theirs")
		expectAlike(t, contentOf(t, model+".ours"), contentOf(t, model+".theirs"), 1e-5)
	}
}

func TestAutoOnTextInManyClasses(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs ALSVM_LONG=1")
	}
	report := runAuto(t, "--test", testenv.Shared(t, "tables/banking/test.csv.gz"), testenv.Shared(t, "tables/banking/train.csv.gz"))
	if report.Training.Test.Accuracy < 0.9 {
		t.Errorf("the accuracy is %v", report.Training.Test.Accuracy)
	}
}
