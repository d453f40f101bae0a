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
	Warnings []string     `json:"warnings"`
}

type cellReport struct {
	Cost    figure `json:"c"`
	Gamma   figure `json:"gamma"`
	Nu      figure `json:"nu"`
	Epsilon figure `json:"epsilon"`
	Score   figure `json:"score"`
	Status  string `json:"status"`
}

func newTuneReport(t *svm.Tuning, took time.Duration) *tuneReport {
	r := &tuneReport{Metric: t.Search.Metric.String(), Folds: t.Search.Folds, Seconds: took.Seconds()}
	for _, c := range t.Cells {
		status := "failed"
		if c.Err == nil {
			status = statusWord(c.Status)
		}
		r.Cells = append(r.Cells, cellReport{figure(c.Cost), figure(c.Gamma), figure(c.Nu), figure(c.Epsilon), figure(c.Score), status})
	}
	r.Best = r.Cells[0]
	return r
}

// summary gives the parameters in full, so that they can be typed as flags.
func (r *tuneReport) summary() string {
	const shown = 5
	lines := [][]string{{"flags", r.Metric}}
	for _, c := range r.Cells[:min(shown, len(r.Cells))] {
		flags := ""
		for i, value := range []figure{c.Cost, c.Gamma, c.Nu, c.Epsilon} {
			if !math.IsNaN(float64(value)) {
				flags += fmt.Sprintf("-%c %v ", "cgnp"[i], value)
			}
		}
		lines = append(lines, []string{flags, c.Score.format("%#.6g")})
	}
	return fmt.Sprintf("The best of %d cells, by %d-fold cross-validation:\n%s\n", len(r.Cells), r.Folds, aligned(lines))
}
