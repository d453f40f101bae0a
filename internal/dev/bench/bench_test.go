package main

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func testWorkshop(t *testing.T) workshop { return workshop{ctx: t.Context(), folder: t.TempDir()} }

func writeFiles(t *testing.T, files map[string]string) (folder string) {
	folder = t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestTheWorkshopBuildsAlsvm(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs ALSVM_LONG=1")
	}
	w := testWorkshop(t)
	if err := w.build(); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, w.alsvm, "version")
}

func TestEverySetIsVisitedInSpiteOfFailures(t *testing.T) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	if _, err := packer.Write([]byte("packed")); errors.Join(err, packer.Close()) != nil {
		t.Fatal("cannot pack")
	}
	folder := writeFiles(t, map[string]string{
		"a/train": "plain", "a/test": "", "b/train.gz": "broken", "c/train.gz": packed.String(), "d/notes": "",
		"runs.tsv": "data\tflags\nc\t-c 2\nd\nb\na\n",
	})
	for source, want := range map[string]string{
		folder:                            "a plain [] true;c packed [] false;",
		filepath.Join(folder, "runs.tsv"): "c packed [-c 2] false;a plain [] true;",
	} {
		var s selection
		rows, err := s.rows(source)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		err = testWorkshop(t).eachProblem(rows, s.folder, func(p problem) error {
			content, err := os.ReadFile(p.train)
			got += fmt.Sprintf("%s %s %v %t;", p.name, content, p.flags, p.test != "")
			return err
		})
		if got != want || !strings.HasPrefix(fmt.Sprint(err), "b: ") {
			t.Errorf("%s: visited %q, with error %v", source, got, err)
		}
	}
}

func TestBuiltInTablesAreWellFormed(t *testing.T) {
	for _, table := range strings.Fields("speed small hard large types generated fashion tune") {
		rows, err := new(selection).rows(table)
		if err != nil || len(rows) == 0 {
			t.Fatalf("%s: %v", table, err)
		}
		seen := map[string]bool{}
		for _, r := range rows {
			if seen[r["name"]] || len(strings.Fields(r["flags"]))%2 != 0 || r["rows"] != "" && generators[r["data"]] == nil {
				t.Errorf("%s: %v", table, r)
			}
			seen[r["name"]] = true
		}
	}
	if _, err := (&selection{only: []string{"a9"}}).rows("speed"); err == nil {
		t.Error("a misspelt name is no error")
	}
}

func TestTestRowsDoNotChangeTheTrainingRows(t *testing.T) {
	for name, generate := range generators {
		short, long := generate(30, 3), generate(40, 3)
		if !reflect.DeepEqual(short.Rows, long.Rows[:30]) || !slices.Equal(short.Labels, long.Labels[:30]) {
			t.Errorf("%s: more rows change the first", name)
		}
		if slices.ContainsFunc(long.Rows, func(r data.Row) bool { return r.Validate() != nil || r.Indices[0] < 1 }) {
			t.Errorf("%s has a row that LIBSVM would refuse", name)
		}
	}
}

func TestLIBLINEARTakesOnlyLinearClassifiers(t *testing.T) {
	for flags, want := range map[string]string{"-t 0 -e 0.1 -c 4 -w1 2": "-c 4 -w1 2", "-s 0 -t 0": "", "-c 4": "no", "-s 3 -t 0": "no"} {
		translated, ok := program{role: liblinear}.flagsFor(problem{flags: strings.Fields(flags)})
		if ok != (want != "no") || ok && strings.Join(translated, " ") != want {
			t.Errorf("%s became %v, %t", flags, translated, ok)
		}
	}
}

func TestWhenToRunAgain(t *testing.T) {
	o := svmOptions{runs: 3, fill: time.Second}
	for i, c := range []struct {
		runs        series
		rival, want bool
	}{
		{nil, true, true},
		{slices.Repeat(series{{seconds: 0.1}}, 9), true, true},
		{slices.Repeat(series{{seconds: 0.4}}, 3), false, false},
		{series{{seconds: 20}}, false, true},
		{series{{seconds: 20}}, true, false},
		{series{{seconds: 0.5, over: true}}, true, false},
	} {
		if o.wantsRun(c.runs, c.rival) != c.want {
			t.Errorf("case %d: want %t", i, c.want)
		}
	}
}

func TestTheTableOfTimes(t *testing.T) {
	trials := func(name string, own, other series, err error) []*trial {
		return []*trial{
			{program: program{name: "alsvm"}, problem: problem{name: name}, training: own},
			{program: program{name: "LIBSVM", role: libsvm}, training: other, err: err},
			{program: program{name: "LIBLINEAR", role: liblinear}},
		}
	}
	got := reportSVM([][]*trial{
		trials("lost", series{{seconds: 9}, {seconds: 1}, {seconds: 2}}, series{{seconds: 0.75}, {seconds: 0.25}}, nil),
		trials("long", series{{seconds: 0.1}}, series{{seconds: 10, over: true}}, nil),
		trials("bad", series{{seconds: 1234}}, nil, errors.New("crash")),
	})
	const want = `| set | alsvm s | LIBSVM s | ratio |
|---|---|---|---|
| lost | 2.00 | 0.500 | 0.25 |
| long | 0.100 | over 10 | over 100 |
| bad | 1234 | failed | |
| geometric mean | | | over 5.0 |
`
	if !strings.Contains(got, want) || strings.Contains(got, "Prediction") {
		t.Error(got)
	}
}

func TestTheQuickChoiceIsScoredByTheFullGrid(t *testing.T) {
	full := search{Metric: "accuracy", Cells: []cell{{point{C: 2, Gamma: 1}, 0.5}, {point{C: 2, Gamma: 4}, 0.75}}}
	if got := full.scoreOf(cell{point{C: 2, Gamma: 4}, 0.99}); got != "75.00%" {
		t.Error(got)
	}
	if got := full.scoreOf(cell{point{C: 2, Linear: true}, 0.99}); !strings.HasPrefix(got, "99.00% (its own") {
		t.Error(got)
	}
}

func TestQuadraticProgramsAreFound(t *testing.T) {
	folder := writeFiles(t, map[string]string{"a.1.QPS": "", "b.mps.gz": "", "list.tsv": "name\tclass\nb\tlp\nabsent\tlp\n"})
	got, err := workshop{}.quadraticPrograms([]string{folder, filepath.Join(folder, "list.tsv")})
	a, b := filepath.Join(folder, "a.1.QPS"), filepath.Join(folder, "b.mps.gz")
	if err != nil || !slices.Equal(got, []quadraticProgram{{"a.1", "", a}, {"b", "", b}, {"b", "lp", b}}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestRecordAndChart(t *testing.T) {
	file := record(filepath.Join(t.TempDir(), "results.tsv"))
	err := errors.Join(file.add("A", "task", "again", ratio{value: 7}), file.add("A", "task", "long", ratio{32, true}),
		file.add("A", "task", "unknown", ratio{}), file.add("A", "task", "again", ratio{value: 0.5}))
	for i := range 250 {
		err = errors.Join(err, file.add("B & C", "task", fmt.Sprint(i), ratio{value: float64(i+1) / 7}))
	}
	rivalries, readErr := file.read()
	if err != nil || readErr != nil || len(rivalries) != 2 || !slices.Equal(rivalries[0].ratios, []ratio{{0.5, false}, {32, true}}) {
		t.Fatalf("got %v, %v, %v", rivalries, err, readErr)
	}
	svg, err := drawChart(rivalries)
	if err != nil || xml.Unmarshal(svg, new(struct{})) != nil || len(svg) > 60_000 || !bytes.Contains(svg, []byte(">over 4.0×<")) || !bytes.Contains(svg, []byte("sans-serif")) {
		t.Errorf("%d bytes, %v: %.2000s", len(svg), err, svg)
	}
}
