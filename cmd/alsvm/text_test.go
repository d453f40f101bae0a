package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

// tableOfClasses has ten rows of each class, which a number and a category both give away.
func tableOfClasses(t *testing.T, header string, classes ...string) string {
	table := header + "\n"
	for i := range 10 * len(classes) {
		table += fmt.Sprintf("%d.%d,\"v%s\",\"%[3]s\"\n", i%len(classes), i%3, classes[i%len(classes)])
	}
	return scratchFile(t, table)
}

func TestFormulasAreGuardedOnStandardOutput(t *testing.T) {
	table, model := tableOfClasses(t, "x,c,kind", "=1+1", "@SUM(1)", "a,=2 + 2", "b, c"), scratchFile(t, "")
	stdout(t, "alsvm train -b 1", table, model)
	if got := stdout(t, "alsvm predict", table, model); !strings.HasPrefix(got, "'=1+1\n'@SUM(1)\na,'=2 + 2\nb, c\n") {
		t.Errorf("got %q", got)
	}
	if got := stdout(t, "alsvm predict -b 1", table, model); !strings.HasPrefix(got, `labels '=1+1 '@SUM(1) "a,'=2 + 2" "b, c"`+"\n'=1+1 ") {
		t.Errorf("got %q", got)
	}
}

func TestControlsAreEscapedEverywhere(t *testing.T) {
	const controls, raw = "\x1b\u009b\u202e\u2066\x7f", "a\x1b[1m\u009b1m\u202e\u2066\x7f"
	table, folder := tableOfClasses(t, "x,c"+raw+",k"+raw, raw, "می\u200cخواهم"), t.TempDir()
	model, vectors, predictions := filepath.Join(folder, "m\u202e"), filepath.Join(folder, "v.csv"), filepath.Join(folder, "p.csv")
	var all strings.Builder
	for _, arguments := range [][]string{
		{"auto", table, model}, {"auto", "--json", table, model}, {"train", "-b", "1", "--vectors", vectors, table, model}, {"info", table}, {"info", model},
		{"predict", "--report", table, model}, {"predict", "-b", "1", table, model, predictions}, {"export", model, filepath.Join(folder, "plain")},
	} {
		all.WriteString(testenv.Run(t, "alsvm", arguments...))
	}
	complaint, _ := exec.Command("alsvm", "info", raw).CombinedOutput()
	asJSON := stdout(t, "alsvm predict --json", table, model, predictions)
	for line := range strings.Lines(all.String() + string(complaint) + asJSON + contentOf(t, vectors) + contentOf(t, predictions)) {
		if strings.ContainsAny(line, controls) {
			t.Errorf("raw in %q", line)
		}
	}
	var report struct{ Classes []struct{ Name string } }
	if err := json.Unmarshal([]byte(asJSON), &report); err != nil || report.Classes[0].Name != raw {
		t.Errorf("the JSON has %+q: %v", report, err)
	}
	if got := contentOf(t, predictions); !strings.HasPrefix(got, "prediction\n"+`a\u001b[1m\u009b1m\u202e\u2066\u007f`+"\nمی\u200cخواهم\n") {
		t.Errorf("got %q", got)
	}
}
