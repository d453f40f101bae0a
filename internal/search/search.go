// Package search looks for the best parameters of an SVM, on a whole grid or by a quick search.
// It chooses the cells, and its caller cross-validates them.
package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Cell is one point of the grid, cross-validated.
type Cell struct {
	Parameters
	Score  float64   // the mean of the folds' scores, weighted by their rows; NaN if there is none
	Status qp.Status // Solved if every training met the tolerance
	Err    error     // why the cell could not be trained, as with a ν that is too large
}

// A Problem is what to search.
type Problem struct {
	Set     *data.Set
	Classes []float64 // the labels, in a classifier
	Type    models.Type
	Scale   data.ScaleMethod

	Grid       Grid // rising, and without the axes that have no effect
	Metric     Metric
	WithLinear bool // a quick search tries the linear kernel too, as a γ of 0
	Balanced   bool // the classes weigh the same already
	Deadline   time.Time
	// BriefRows, unless it is 0, makes a quick search brief: on at most so many rows, of which it holds out few, and once.
	BriefRows int

	NewScorer func(Plan) (Scorer, error)
}

// A Plan says how to cross-validate cells.
type Plan struct {
	Set         *data.Set
	Draws       int  // of the folds; more make the scores less noisy
	MostHeldOut int  // rows, after which further folds are left out
	SkipsLate   bool // leave out the trainings that would begin after the deadline
}

// A Scorer cross-validates cells, always on the same folds.
type Scorer struct {
	// Score returns the cells in the order of the paths. In each path only C differs, and it rises.
	Score    func(ctx context.Context, paths [][]Parameters) ([]Cell, error)
	HeldOut  int             // the rows on which a score rests
	Warnings []*diag.Message // about the folds
}

// A Result lists cells, with the chosen one first.
type Result struct {
	Cells    []Cell
	Rows     int // on which they were cross-validated
	Warnings []*diag.Message
}

// Full scores every cell of the grid.
func (p Problem) Full(ctx context.Context) (Result, error) {
	scorer, err := p.NewScorer(Plan{Set: p.Set, Draws: 1, MostHeldOut: math.MaxInt})
	if err != nil {
		return Result{}, err
	}
	cells, err := scorer.Score(ctx, p.Grid.paths())
	if err != nil {
		return Result{}, err
	}
	p.Metric.sort(cells)
	return p.conclude(Result{cells, len(p.Set.Rows), scorer.Warnings})
}

// conclude refuses a result without a score, and warns of what is doubtful in any other.
func (p Problem) conclude(r Result) (Result, error) {
	best := r.Cells[0]
	if math.IsNaN(best.Score) {
		return r, cmp.Or(best.Err, fmt.Errorf("no fold has the classes that the metric %v needs", p.Metric))
	}
	trivial, tied := p.baselineWarning(r)
	r.Warnings = append(r.Warnings, trivial...)
	if !tied { // or else all cells tie, and the edge means nothing
		r.Warnings = append(r.Warnings, p.Grid.edges(best.Parameters)...)
	}
	var failed, unfinished []Cell
	for _, cell := range r.Cells {
		if cell.Err != nil {
			failed = append(failed, cell)
		} else if cell.Status != qp.Solved {
			unfinished = append(unfinished, cell)
		}
	}
	if len(failed) > 0 {
		r.Warnings = append(r.Warnings, diag.New("failed-cells", "%d of %d cells could not be trained: %v", len(failed), len(r.Cells), failed[0].Err))
	}
	if len(unfinished) > 0 {
		r.Warnings = append(r.Warnings, diag.New("rough-score", "%d of %d cells missed the tolerance (%v), so their scores are rough", len(unfinished), len(r.Cells), unfinished[0].Status))
	}
	return r, nil
}
