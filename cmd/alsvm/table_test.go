package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

// irisTwin writes the table in LIBSVM's format.
func irisTwin(t *testing.T) (table, twin string) {
	t.Helper()
	table, twin = testenv.Data("iris.csv"), filepath.Join(t.TempDir(), "twin")
	var lines strings.Builder
	set, err := data.Load(table)
	if err != nil || set.Write(&lines) != nil || os.WriteFile(twin, []byte(lines.String()), 0o666) != nil {
		t.Fatal("cannot write the twin", err)
	}
	return table, twin
}

var irisNumbers = strings.NewReplacer("setosa", "1", "versicolor", "2", "virginica", "3")

func TestATableAndItsTwinGiveTheSameDecisions(t *testing.T) {
	table, twin := irisTwin(t)
	var outputs []string
	for _, file := range []string{table, twin} {
		run(t, "alsvm train --scale none", file, twin+".model")
		run(t, "alsvm predict --decisions", file, twin+".model", twin+".out")
		outputs = append(outputs, irisNumbers.Replace(contentOf(t, twin+".out")))
	}
	if outputs[0] != outputs[1] {
		t.Errorf("the table gives\n%s\nand its twin\n%s", outputs[0], outputs[1])
	}
}

func TestLIBSVMTakesOnlyTheExportedModel(t *testing.T) {
	table, twin := irisTwin(t)
	for _, method := range []string{"minmax", "standard", "maxabs"} {
		model, plain, scaled := twin+".model", twin+".plain", twin+".scaled"
		run(t, "alsvm train --scale "+method, table, model)
		run(t, "alsvm predict", table, model, twin+".ours")
		run(t, "alsvm export", model, plain)
		if err := os.WriteFile(scaled, []byte(run(t, "svm-scale -r", plain+".range", twin)), 0o666); err != nil {
			t.Fatal(err)
		}
		run(t, "svm-predict", scaled, plain, twin+".theirs")
		if irisNumbers.Replace(contentOf(t, twin+".ours")) != contentOf(t, twin+".theirs") {
			t.Errorf("%s: svm-predict disagrees", method)
		}
		if exec.Command(testenv.Need(t, "svm-predict"), twin, model, twin+".theirs").Run() == nil {
			t.Errorf("%s: svm-predict took a model with a scaling", method)
		}
	}
}

func TestGolearnsTablesTrainOrNameTheFlag(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "svm/formats/golearn"), "*.csv"))
	if len(paths) == 0 {
		t.Fatal("no tables")
	}
	for _, path := range paths {
		model := filepath.Join(t.TempDir(), "model")
		if output, err := exec.Command("alsvm", "train", path, model).CombinedOutput(); err != nil && strings.Contains(string(output), "-s 3") {
			run(t, "alsvm train -s 3", path, model)
		} else if err != nil {
			t.Errorf("%s: %s", path, output)
		}
	}
}

func TestTheAdvisedFlagsWorkAndExportTellsOfUnits(t *testing.T) {
	table, model := testenv.Data("formats/parcels.csv"), filepath.Join(t.TempDir(), "model")
	const flags = "--ignore 5 --ignore 1 --missing mean"
	mustFail(t, exec.Command("alsvm", "train", table, model), flags)
	run(t, "alsvm train "+flags, table, model)
	exported := run(t, "alsvm export", model, model+".plain")
	if !strings.Contains(exported, `feature 1: column "sent" in days since 1970-01-01`) || !strings.Contains(exported, `: column "weight" in "kg"`) {
		t.Error(exported)
	}
}
