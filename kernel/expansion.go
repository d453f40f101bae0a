package kernel

import (
	"context"
	"fmt"
	"math"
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

// NewExpansion prepares the given number of functions. weights[j] lists the
// functions that use vectors[j], counted from 0, with its weight in each.
func NewExpansion(ctx context.Context, k Kernel, vectors, weights []data.Row, outputs int) (*Expansion, error) {
	if len(weights) != len(vectors) || outputs < 0 {
		return nil, fmt.Errorf("kernel: %d lists of weights for %d vectors and %d functions", len(weights), len(vectors), outputs)
	}
	pool := parallel.From(ctx)
	s, err := validSpace(k, vectors, false, pool, nil)
	if err != nil {
		return nil, err
	}
	if s.collapses() && (s.layout == dense || len(vectors) < fewVectors) { // so that a row costs only its nonzeros
		if s.layout = sparse; len(vectors) < fewVectors {
			s.layout = inverted
		}
	}
	var m matrix[float64]
	m.encode(s, vectors, pool)
	e := &Expansion{outputs: outputs}
	e.workspaces.New = func() any { return new(expansionWorkspace) }
	e.columns.pack(&m, countTo(nil, len(vectors)), pool)
	e.uses = make([][]panelUse, e.columns.panelCount())

	width, lastUse := simd.Width[float64](), make([]int, outputs)
	for j, w := range weights {
		if err := w.Validate(); err != nil || len(w.Indices) > 0 && int(w.Indices[len(w.Indices)-1]) >= outputs {
			return nil, fmt.Errorf("kernel: the weights of vector %d are not valid for %d functions", j, outputs)
		}
		uses := &e.uses[j/width]
		for i, output := range w.Indices {
			if at := lastUse[output]; at >= len(*uses) || (*uses)[at].output != int(output) {
				lastUse[output] = len(*uses)
				*uses = append(*uses, panelUse{int(output), make([]float64, width)})
			}
			(*uses)[lastUse[output]].weights[j%width] = w.Values[i]
		}
	}
	return e, ctx.Err()
}

func countTo(numbers []int32, n int) []int32 {
	for len(numbers) < n {
		numbers = append(numbers, int32(len(numbers)))
	}
	return numbers
}

// Eval sets values[i·outputs + o] to fₒ(rows[i]), in the caller's goroutine. It
// is quickest on about a hundred rows at a time. A row that is not valid, or on
// which the kernel overflows, gives a [data.RowError].
func (e *Expansion) Eval(values []float64, rows []data.Row) error {
	n := len(rows)
	if len(values) != n*e.outputs {
		return fmt.Errorf("kernel: room for %d values, but %d rows have %d", len(values), n, n*e.outputs)
	}
	if err := validateRows(rows); err != nil {
		return err
	}
	w := e.workspaces.Get().(*expansionWorkspace)
	defer e.workspaces.Put(w)
	w.matrix.encode(e.columns.space, rows, nil)
	w.rows, w.sums = countTo(w.rows, n), simd.Zeros(w.sums, len(values))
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
	for i, row := range rows {
		for o := range e.outputs {
			sum := w.sums[o*n+i]
			if !(math.Abs(sum) <= math.MaxFloat64) {
				return overflow(e.columns.Kernel, i, row)
			}
			values[i*e.outputs+o] = sum
		}
	}
	return nil
}
