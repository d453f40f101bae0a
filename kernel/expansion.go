package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// An Expansion evaluates functions of the form fₒ(x) = Σⱼ wⱼₒ·K(vectorⱼ, x) in
// float64, computing each kernel value once for all of them. It is safe for
// concurrent use.
type Expansion tiles.Expansion

// NewExpansion prepares the given number of functions. weights[j] lists the
// functions that use vectors[j], counted from 0, with its weight in each.
func NewExpansion(ctx context.Context, k Kernel, vectors, weights []data.Row, outputs int) (*Expansion, error) {
	if len(weights) != len(vectors) || outputs < 0 || outputs > math.MaxInt32 {
		return nil, fmt.Errorf("kernel: %d lists of weights for %d vectors and %d functions", len(weights), len(vectors), outputs)
	}
	tier, err := validate(ctx, k, vectors, false)
	if err != nil {
		return nil, err
	}
	for j, w := range weights {
		if err := w.Validate(); err != nil || len(w.Indices) > 0 && int(w.Indices[len(w.Indices)-1]) >= outputs {
			return nil, fmt.Errorf("kernel: the weights of vector %d are not valid for %d functions", j, outputs)
		}
	}
	basis := tiles.NewBasis(ctx, k.forTiles(), tier, vectors)
	basis.Overflow = func(r int, row data.Row) error { return overflow(k, r, row) }
	return (*Expansion)(basis.Expansion(ctx, weights, outputs)), ctx.Err()
}

// Eval sets values[i·outputs + o] to fₒ(rows[i]), in the caller's goroutine. It
// is quickest on about a hundred rows at a time. A row that is not valid, or on
// which the kernel overflows, gives a [data.RowError].
func (e *Expansion) Eval(values []float64, rows []data.Row) error {
	inner := (*tiles.Expansion)(e)
	if e == nil || inner.Basis() == nil {
		return errors.New("kernel: the expansion was not made by NewExpansion")
	}
	n, outputs := len(rows), inner.Outputs()
	if len(values) != n*outputs {
		return fmt.Errorf("kernel: room for %d values, but %d rows have %d", len(values), n, n*outputs)
	}
	if err := validateRows(rows); err != nil {
		return err
	}
	inner.Eval(values, rows)
	for at, value := range values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return inner.Basis().Overflow(at/outputs, rows[at/outputs])
		}
	}
	return nil
}
