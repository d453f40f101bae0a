package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

// autoReport is what these tests read of "auto --json".
type autoReport struct {
	Rows     int
	Task     string
	Dropped  []droppedColumn
	Training struct {
		Test struct {
			Rows         int
			Accuracy, R2 float64
		}
	}
}

type droppedColumn struct{ Position int }

func runAuto(t *testing.T, arguments ...string) (report autoReport) {
	t.Helper()
	output := testenv.Run(t, "alsvm", slices.Concat([]string{"auto", "--json"}, arguments, []string{scratchFile(t, "")})...)
	_, object, _ := strings.Cut(output, `{"rows"`) // after any warnings
	if err := json.Unmarshal([]byte(`{"rows"`+object), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

// listedIn returns the cells of each line of a shared TSV file, below its header.
func listedIn(t *testing.T, name string) (rows [][]string) {
	t.Helper()
	for _, line := range strings.Split(strings.TrimSpace(contentOf(t, testenv.Shared(t, name))), "\n")[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

func TestAutoMatchesTheReferenceOnRealTables(t *testing.T) {
	for _, cells := range listedIn(t, "tables/TABLES.tsv") {
		name, label, task, mustDrop := cells[0], cells[1], cells[2], strings.FieldsFunc(cells[6], func(r rune) bool { return r == ',' })
		reference, _ := strconv.ParseFloat(cells[7], 64)
		t.Run(name, func(t *testing.T) {
			if seconds, _ := strconv.ParseFloat(cells[8], 64); seconds > 100 || !testenv.Long() || testing.Short() {
				t.Skip("only in the long tests, and there not the largest")
			}
			files, err := filepath.Glob(testenv.Shared(t, "tables/"+name) + "/t*") // test, and then train
			if err != nil || len(files) != 2 {
				t.Fatal(files, err)
			}
			r := runAuto(t, "--label", label, "--test", files[0], files[1])
			test := r.Training.Test
			if score := test.Accuracy + test.R2; r.Task != task || score < reference-max(0.03, 3/float64(test.Rows)) {
				t.Errorf("a %s with the score %v, for %v", r.Task, score, reference)
			}
			for _, position := range mustDrop {
				if !slices.ContainsFunc(r.Dropped, func(c droppedColumn) bool { return strconv.Itoa(c.Position) == position }) {
					t.Errorf("column %s is kept", position)
				}
			}
		})
	}
}

func TestAutoReadsEveryRowOfEveryFormat(t *testing.T) {
	if !testenv.Long() || testing.Short() {
		t.Skip("only in the long tests")
	}
	for _, cells := range listedIn(t, "tables/formats/FORMATS.tsv") {
		if r := runAuto(t, "--label", cells[1], "-t", "0", "-c", "1", testenv.Shared(t, "tables/formats/"+cells[0])); strconv.Itoa(r.Rows) != cells[2] {
			t.Errorf("%s: %d rows of %s", cells[0], r.Rows, cells[2])
		}
	}
}
