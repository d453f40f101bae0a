package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// respellings turn a model from LIBSVM into the styles of its ports to other languages.
var respellings = map[string]func(string) string{
	"as it is":         func(model string) string { return model },
	"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
	"no end space":     strings.NewReplacer(" \n", "\n").Replace,
	"no last line end": func(model string) string { return strings.TrimSuffix(model, "\n") },
	"1.0 and E": func(model string) string {
		model = regexp.MustCompile(`(:-?\d+) `).ReplaceAllString(model, "$1.0 ")
		return regexp.MustCompile(`(\d\.\d+)([ \n])`).ReplaceAllString(model, "${1}E0$2")
	},
}

// precomputedFile has the RBF kernel's values of a file's rows with each other.
func precomputedFile(t *testing.T, path string) string {
	t.Helper()
	set, err := data.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	for i, x := range set.Rows {
		fmt.Fprintf(&table, "%v 0:%d", set.Labels[i], i+1)
		for j, z := range set.Rows {
			fmt.Fprintf(&table, " %d:%v", j+1, kernel.Kernel{Gamma: 0.5}.Eval(x, z))
		}
		table.WriteString("\n")
	}
	return scratchFile(t, table.String())
}

func TestLIBSVMsModelsSurviveRespellingAndSaving(t *testing.T) {
	wine, unseen := testenv.Data("wine.train"), testenv.Data("wine.test")
	table := precomputedFile(t, wine)
	for _, c := range []struct{ flags, probabilities, train, test string }{
		{"-s 0", "-b 1", wine, unseen}, {"-s 1 -t 1 -r 1", "-b 0", wine, unseen}, {"-s 2", "-b 0", wine, unseen},
		{"-s 3 -t 0", "-b 1", wine, unseen}, {"-s 4 -t 3", "-b 0", wine, unseen}, {"-t 4", "-b 1", table, table},
	} {
		t.Run(c.flags, func(t *testing.T) {
			t.Parallel()
			predict := func(program, model string) string {
				run(t, program+" "+c.probabilities, c.test, model, model+".out")
				return contentOf(t, model+".out")
			}
			original := scratchFile(t, "")
			run(t, "svm-train "+c.flags+" "+c.probabilities, c.train, original)
			want := predict("svm-predict", original)
			for name, respell := range respellings {
				t.Run(name, func(t *testing.T) {
					path := scratchFile(t, respell(contentOf(t, original)))
					expectAlike(t, predict("our-predict", path), want, 1e-6)
					m, err := models.Load(path)
					if err != nil {
						t.Fatal(err)
					}
					if err := m.Save(path); err != nil {
						t.Fatal(err)
					}
					expectAlike(t, predict("svm-predict", path), want, 0)
				})
			}
		})
	}
}

// The training rows' decision values are cut into five equal shares below 0, and five above.
func TestOneClassMarksFollowTheDecisions(t *testing.T) {
	train, model := overlappingFile(t, 400, 5), scratchFile(t, "")
	stdout(t, "our-train -s 2 -b 1", train, model)
	set, setErr := data.Load(train)
	m, modelErr := models.Load(model)
	if setErr != nil || modelErr != nil {
		t.Fatal(setErr, modelErr)
	}
	p, err := m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true})
	if err != nil || len(m.DensityMarks) != 10 {
		t.Fatal(m.DensityMarks, err)
	}
	decisions := slices.Sorted(slices.Values(p.Decisions.RawMatrix().Data))
	for i, mark := range m.DensityMarks {
		// With ν = ½ each share is 40 rows, and a mark lies inside its share.
		if below, _ := slices.BinarySearch(decisions, mark); below < 40*i || below > 40*(i+1) {
			t.Errorf("mark %d has %d rows below it", i, below)
		}
	}
}
