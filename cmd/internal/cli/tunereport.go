package cli

import (
	"fmt"
	"math"
	"time"

	"github.com/alfpgm/alsvm/svm"
)

type tuneReport struct {
	Metric   string       `json:"metric"`
	Folds    int          `json:"folds"`
	Best     cellReport   `json:"best"`
	Cells    []cellReport `json:"cells"`
	Seconds  float64      `json:"seconds"`
	Training *trainReport `json:"training"`
	warningsReport
	Label  string `json:"label,omitempty"`
	Search string `json:"search"`
	Rows   int    `json:"search_rows"`
	assessmentReport
}

type cellReport struct {
	Cost    figure `json:"c"`
	Gamma   figure `json:"gamma"`
	Nu      figure `json:"nu"`
	Epsilon figure `json:"epsilon"`
	Score   figure `json:"score"`
	Status  string `json:"status"`
	Linear  bool   `json:"linear,omitempty"` // in a quick search beside the RBF kernel
}

func newTuneReport(t *svm.Tuning, took time.Duration) *tuneReport {
	r := &tuneReport{Metric: t.Search.Metric.String(), Folds: t.Search.Folds, Search: "full", Rows: t.Rows, Seconds: took.Seconds()}
	if t.Search.Quick {
		r.Search = "quick"
	}
	for _, c := range t.Cells {
		status := "failed"
		if c.Err == nil {
			status = statusWord(c.Status)
		}
		cell := cellReport{figure(c.Cost), figure(c.Gamma), figure(c.Nu), figure(c.Epsilon), figure(c.Score), status, c.Gamma == 0}
		if cell.Linear {
			cell.Gamma = figure(math.NaN())
		}
		r.Cells = append(r.Cells, cell)
	}
	r.Best = r.Cells[0]
	return r
}

// flags gives the parameters in full, so that they can be typed.
func (c cellReport) flags() (flags string) {
	if c.Linear {
		flags = "-t 0 "
	}
	for i, value := range []figure{c.Cost, c.Gamma, c.Nu, c.Epsilon} {
		if !math.IsNaN(float64(value)) {
			flags += fmt.Sprintf("-%c %v ", "cgnp"[i], value)
		}
	}
	return flags
}

func (r *tuneReport) summary() string {
	const shown = 5
	lines := [][]string{{"flags", r.Metric}}
	for _, c := range r.Cells[:min(shown, len(r.Cells))] {
		lines = append(lines, []string{c.flags(), c.Score.format("%#.6g")})
	}
	note := ""
	if r.Search == "quick" {
		note = fmt.Sprintf("A quick search tried these last, on %d rows. It chose the first, allowing for noise in the scores.\n", r.Rows)
	}
	return splitLine(r.assessment.Split) + fmt.Sprintf("The best of %d cells, by %d-fold cross-validation:\n%s%s\n%s\n", len(r.Cells), r.Folds, aligned(lines), note, r.describeScore())
}
