package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// Training squares kernel values and sums them, which must not overflow.
const largestKernelValue = 1e140

// Tiles prepares the kernel matrix of the rows for this module's solvers. The rows must not change afterwards.
// One that is not valid, or on which the kernel overflows, gives a [data.RowError].
func (k Kernel) Tiles(ctx context.Context, rows []data.Row) (*tiles.Gram, error) {
	tier, err := validate(ctx, k, rows, true)
	if err != nil {
		return nil, err
	}
	prepared, err := tiles.NewGram(ctx, k.forTiles(), rows, tier)
	if err != nil {
		return nil, err
	}
	if !(prepared.LargestSensitivity() <= largestKernelValue) || prepared.IsPairwise() {
		if err := findOverflow(k, rows); err != nil {
			return nil, err
		}
	}
	return prepared, ctx.Err()
}

// Basis prepares a model's vectors for this module's predictions.
func (k Kernel) Basis(ctx context.Context, vectors []data.Row) (*tiles.Basis, error) {
	tier, err := validate(ctx, k, vectors, false)
	if err != nil {
		return nil, err
	}
	basis := tiles.NewBasis(ctx, k.forTiles(), tier, vectors)
	basis.Overflow = func(r int, row data.Row) error { return overflow(k, r, row) }
	return basis, ctx.Err()
}

// forTiles describes k to the code that computes many values at once.
func (k Kernel) forTiles() tiles.Kernel {
	return tiles.Kernel{Kind: families[k.Type].kind, Degree: k.Degree, Gamma: k.Gamma, Coef0: k.Coef0, Delta: k.Delta, Eval: k.Eval}
}

// validate checks all that the tiles rely on, and returns the tier that they run on.
func validate(ctx context.Context, k Kernel, rows []data.Row, training bool) (simd.Tier, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return 0, err
	}
	tier, err := simd.Selected()
	if err == nil {
		err = k.Validate()
	}
	if err == nil {
		err = validateManyRows(parallel.From(ctx), rows)
	}
	if err == nil && k.Type == Precomputed {
		err = checkSerialNumbers(rows, training)
	}
	return tier, err
}

// validateManyRows looks on all threads, and only then for the first fault.
func validateManyRows(pool *parallel.Pool, rows []data.Row) error {
	const rowsPerTask = 4096
	var faulty atomic.Bool
	pool.Ranges(len(rows), rowsPerTask, func(from, to int) {
		if tiles.ValidateRows(rows[from:to]) != nil {
			faulty.Store(true)
		}
	})
	if faulty.Load() {
		return tiles.ValidateRows(rows)
	}
	return nil
}

// findOverflow looks for a row whose values with other rows may be too large.
func findOverflow(k Kernel, rows []data.Row) error {
	k.Coef0 = math.Abs(k.Coef0) // then no value exceeds the largest K(x, x)
	for r, row := range rows {
		if !(math.Abs(k.Eval(row, row)) <= largestKernelValue) || math.IsInf(Kernel{Type: Linear}.Eval(row, row), 0) {
			return overflow(k, r, row)
		}
	}
	return nil
}

func overflow(k Kernel, r int, row data.Row) error {
	switch k.Type {
	case Precomputed:
		return &data.RowError{Row: r, Err: errShortRow}
	case Custom:
		return &data.RowError{Row: r, Err: errors.New("the kernel function's value is too large, or not a number")}
	}
	cause := fmt.Errorf("the %v kernel overflows; scale the features, or use smaller parameters", k.Type)
	if len(row.Values) > 0 {
		i := floats.MaxIdx(row.Values)
		if least := floats.MinIdx(row.Values); -row.Values[least] > row.Values[i] {
			i = least
		}
		cause = fmt.Errorf(`"%d:%g": %w`, row.Indices[i], row.Values[i], cause)
	}
	return &data.RowError{Row: r, Err: cause}
}
