package dual

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/argument"
)

// Values sets dst[i·len(columns) + j] to the kernel value of rows[i] and columns[j], in float64, and estimates
// the largest rounding error among them. It is quickest where the columns are the fewer.
func (g *Gram) Values(ctx context.Context, dst []float64, rows, columns []int32) (rounding float64, err error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return 0, err
	}
	isMissing := func(row int32) bool { return row < 0 || int(row) >= len(g.tiles.Rows) }
	if g == nil || g.tiles == nil || len(dst) != len(rows)*len(columns) || slices.ContainsFunc(rows, isMissing) || slices.ContainsFunc(columns, isMissing) {
		return 0, fmt.Errorf("kernel: the values of %d rows and %d columns need a Gram that has them all, and room for just so many", len(rows), len(columns))
	}
	if len(dst) == 0 {
		return 0, nil
	}
	if err := g.reader.Values(ctx, g.tiles, dst, rows, columns); err != nil {
		return 0, err
	}
	size := g.tiles.LargestSensitivity()
	if g.tiles.IsPairwise() {
		size = max(size, floats.Norm(dst, math.Inf(1)))
	}
	return 4 * 0x1p-53 * size, nil
}
