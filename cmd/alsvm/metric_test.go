package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestTheTestHasTheMetricAndLabelsOfPredict(t *testing.T) {
	random, table := rand.New(rand.NewPCG(1, 2)), "x,kind\n"
	for i := range 200 {
		class := min(i%10, 1)
		table += fmt.Sprintf("%.3f,%c\n", float64(class)+random.NormFloat64(), 'a'+class)
	}
	rows, model := scratchFile(t, table), scratchFile(t, "")
	for _, command := range []string{"train", "auto --metric balanced_accuracy", "auto --metric f1", "tune -c 1 -g 1 --metric auc"} {
		got := stdout(t, "alsvm "+command+" -q -b 1 --class-weight balanced --test", rows, rows, model)
		var scores map[string]any
		if err := json.Unmarshal([]byte(stdout(t, "alsvm predict --json", rows, model, os.DevNull)), &scores); err != nil {
			t.Fatal(err)
		}
		want := fmt.Sprintf("Balanced accuracy = %.6g%%", 100*scores["balanced_accuracy"].(float64))
		if _, metric, _ := strings.Cut(command, "--metric "); metric == "f1" || metric == "auc" {
			want = fmt.Sprintf("%s = %.6g", strings.ToUpper(metric), scores[metric])
		}
		if !strings.Contains(got, fmt.Sprintf("(%v/200) (classification)\n%s ", scores["correct"], want)) {
			t.Errorf("%s printed %q; want %v right, and %s", command, got, scores["correct"], want)
		}
	}
}
