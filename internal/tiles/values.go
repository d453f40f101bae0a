package tiles

import (
	"context"
	"sync"
)

// A Reader copies out parts of a Gram in float64. It is safe for concurrent use.
type Reader struct {
	mutex sync.Mutex
	idle  []*engine[float64]
}

// Values sets dst[i·len(columns) + j] to K(rows[i], columns[j]). The columns are packed, so they should be the fewer.
func (r *Reader) Values(ctx context.Context, g *Gram, dst []float64, rows, columns []int32) error {
	e, width := r.take(), len(columns)
	defer r.put(e)
	e.matrix = g.double()
	e.pack(ctx, e.matrix, columns)
	return e.store(ctx, rows, func(i int) []float64 { return dst[i*width:][:width] })
}

func (r *Reader) take() (e *engine[float64]) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.idle) == 0 {
		return new(engine[float64])
	}
	e, r.idle = r.idle[len(r.idle)-1], r.idle[:len(r.idle)-1]
	return e
}

func (r *Reader) put(e *engine[float64]) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.idle = append(r.idle, e)
}
