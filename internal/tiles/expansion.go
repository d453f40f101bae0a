package tiles

import (
	"context"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// An Expansion evaluates functions of the form fₒ(x) = Σⱼ wⱼₒ·K(vectorⱼ, x) in
// float64, computing each kernel value once for all of them. It is safe for
// concurrent use.
type Expansion struct {
	columns    columns[float64]
	outputs    int
	uses       [][]panelUse // by panel
	workspaces sync.Pool
}

// A panelUse is one function's weights on one panel.
type panelUse struct {
	output  int
	weights []float64
}

type expansionWorkspace struct {
	matrix  matrix[float64]
	scratch scratch[float64]
	rows    []int32
	sums    []float64 // output by output
}

// A panel of fewer vectors than this is mostly padding.
const fewVectors = 4

// NewExpansion prepares the given number of functions from valid rows. weights[j] lists the
// functions that use vectors[j], counted from 0, with its weight in each.
func NewExpansion(ctx context.Context, k Kernel, tier simd.Tier, vectors, weights []data.Row, outputs int) *Expansion {
	pool := parallel.From(ctx)
	s := newSpace(k, vectors, tier, pool, ranks{})
	if s.isLinear() && (s.layout == dense || len(vectors) < fewVectors) { // so that a row costs only its nonzeros
		s.layout = sparse
		if len(vectors) < fewVectors {
			s.layout = inverted
		}
	}
	var m matrix[float64]
	m.encode(s, vectors, pool)
	e := &Expansion{outputs: outputs}
	e.workspaces.New = func() any { return new(expansionWorkspace) }
	e.columns.pack(&m, CountTo(nil, len(vectors)), pool)
	e.uses = make([][]panelUse, e.columns.panelCount())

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

// Eval sets values[i·outputs + o] to fₒ(rows[i]), in the caller's goroutine.
func (e *Expansion) Eval(values []float64, rows []data.Row) {
	n := len(rows)
	w := e.workspaces.Get().(*expansionWorkspace)
	defer e.workspaces.Put(w)
	w.matrix.encode(e.columns.space, rows, nil)
	w.rows, w.sums = CountTo(w.rows, n), simd.Zeros(w.sums, len(values))
	e.columns.stream(&w.matrix, w.rows[:n], 0, len(e.uses), &w.scratch, func(t *tile[float64]) {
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
}
