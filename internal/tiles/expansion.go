package tiles

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
)

// An Expansion evaluates functions of the form fₒ(x) = Σⱼ wⱼₒ·K(vectorⱼ, x) in
// float64, computing each kernel value once for all of them. It is safe for
// concurrent use.
type Expansion struct {
	basis   *Basis
	outputs int
	uses    [][]panelUse // by panel
}

// A panelUse is one function's weights on one panel.
type panelUse struct {
	output  int
	weights []float64
}

// Expansion prepares the given number of functions. weights[j] lists the
// functions that use vector j, counted from 0, with its weight in each.
func (b *Basis) Expansion(ctx context.Context, weights []data.Row, outputs int) *Expansion {
	e := &Expansion{basis: b, outputs: outputs}
	if outputs == 0 {
		return e
	}
	b.Pack(ctx)
	e.uses = make([][]panelUse, b.columns.panelCount())

	width, lastUse := simd.Width[float64](), make([]int, outputs)
	for j, w := range weights {
		uses := &e.uses[j/width]
		for i, output := range w.Indices {
			if at := lastUse[output]; at >= len(*uses) || (*uses)[at].output != int(output) {
				lastUse[output] = len(*uses)
				*uses = append(*uses, panelUse{int(output), make([]float64, width)})
			}
			(*uses)[lastUse[output]].weights[j%width] = w.Values[i]
		}
	}
	return e
}

// Eval sets values[i·outputs + o] to fₒ(rows[i]), in the caller's goroutine. It is quickest on about a hundred
// rows at a time. A row that is not valid, or on which the kernel overflows, gives a [data.RowError].
func (e *Expansion) Eval(values []float64, rows []data.Row) error {
	if err := ValidateRows(rows); err != nil || e.outputs == 0 {
		return err
	}
	w, n := e.basis.encode(rows), len(rows)
	defer e.basis.workspaces.Put(w)
	w.sums = simd.Zeros(w.sums, len(values))
	e.basis.columns.stream(&w.matrix, w.rows[:n], 0, len(e.uses), &w.scratch, func(t *tile[float64]) {
		uses, function := e.uses[t.column/simd.Width[float64]()], t.function
		if len(uses) > 1 {
			t.Map(function)
			function.Shape = simd.Identity
		}
		for _, use := range uses {
			t.Sum(function, use.weights, w.sums[use.output*n+t.row:])
		}
	})
	for i := range rows {
		for o := range e.outputs {
			values[i*e.outputs+o] = w.sums[o*n+i]
		}
	}
	for at, value := range values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return e.basis.Overflow(at/e.outputs, rows[at/e.outputs])
		}
	}
	return nil
}
