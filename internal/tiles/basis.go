package tiles

import (
	"context"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Basis is a model's vectors and their space, which all ways to predict share. It is safe for concurrent use.
type Basis struct {
	space   *space
	vectors []data.Row
	// Overflow returns the error for row number r, whose values are not finite.
	Overflow func(r int, row data.Row) error

	packing    sync.Once
	columns    columns[float64]
	workspaces sync.Pool
}

type basisWorkspace struct {
	matrix  matrix[float64]
	scratch scratch[float64]
	rows    []int32
	sums    []float64 // of an expansion, output by output
}

// A panel of fewer vectors than this is mostly padding.
const fewVectors = 4

// NewBasis takes valid rows, and keeps them.
func NewBasis(ctx context.Context, k Kernel, tier simd.Tier, vectors []data.Row) *Basis {
	s := newSpace(k, vectors, tier, parallel.From(ctx), nil)
	if s.isLinear() && (s.layout == dense || len(vectors) < fewVectors) { // so that a row costs only its nonzeros
		s.layout = sparse
		if len(vectors) < fewVectors {
			s.layout = inverted
		}
	}
	b := &Basis{space: s, vectors: vectors}
	b.workspaces.New = func() any { return new(basisWorkspace) }
	return b
}

// Pack makes float64 columns of the vectors, the first time. It must come before [Basis.KernelValues].
func (b *Basis) Pack(ctx context.Context) {
	b.packing.Do(func() {
		if b.space.layout == dense {
			b.packDense(parallel.From(ctx))
		} else {
			var m matrix[float64]
			m.encode(b.space, b.vectors, parallel.From(ctx))
			b.columns.pack(&m, CountTo(nil, len(b.vectors)), parallel.From(ctx))
		}
	})
}

// packDense encodes one panel's vectors at a time, since all of them would take as much memory again.
func (b *Basis) packDense(pool *parallel.Pool) {
	c, width := &b.columns, simd.Width[float64]()
	c.space, c.source, c.terms = b.space, b.vectors, simd.Zeros(c.terms, simd.Padded[float64](len(b.vectors)))
	c.panels = simd.Resize(c.panels, len(c.terms)*c.features)
	pool.Ranges(len(b.vectors), width, func(from, to int) {
		w := b.encode(b.vectors[from:to])
		defer b.workspaces.Put(w)
		copy(c.terms[from:], w.matrix.terms)
		c.packPanel(c.panel(from/width), &w.matrix, w.rows[:to-from])
	})
}

// encode returns a workspace that holds the rows. The caller puts it back.
func (b *Basis) encode(rows []data.Row) *basisWorkspace {
	w := b.workspaces.Get().(*basisWorkspace)
	w.matrix.encode(b.space, rows, nil)
	w.rows = CountTo(w.rows, len(rows))
	return w
}

// KernelValues sets values[i·vectors + j] to K(vectorⱼ, rows[i]), in the caller's goroutine.
func (b *Basis) KernelValues(values []float64, rows []data.Row) {
	w, n := b.encode(rows), len(b.vectors)
	defer b.workspaces.Put(w)
	b.columns.stream(&w.matrix, w.rows[:len(rows)], 0, b.columns.panelCount(), &w.scratch, func(t *tile[float64]) {
		t.Map(t.function)
		for i := range t.Rows {
			copy(values[(t.row+i)*n:][t.column:n], t.line(i))
		}
	})
}

// ValidateRows returns a [data.RowError] for the first row that is not valid.
func ValidateRows(rows []data.Row) error {
	for r, row := range rows {
		if err := row.Validate(); err != nil {
			return &data.RowError{Row: r, Err: err}
		}
	}
	return nil
}
