package tiles

import (
	"math/rand/v2"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

// withValues replaces every stored value.
func withValues(rows []data.Row, value func() float64) []data.Row {
	for _, row := range rows {
		for i := range row.Values {
			row.Values[i] = value()
		}
	}
	return rows
}

func TestOnlySmallCountsGoIntoBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	counts := func(rows int, unit float64, last ...float64) []data.Row {
		some := withValues(synthetic.Gaussian(random, rows, 60, 0.1), func() float64 { return unit * float64(random.IntN(3)) })
		return append(some, data.Row{Indices: CountTo(nil, len(last)), Values: last})
	}
	rbf := testKernels[0]
	for name, c := range map[string]struct {
		kernel Kernel
		rows   []data.Row
		want   bool
	}{
		"counts":           {rbf, counts(100, 1), true},
		"another unit":     {rbf, counts(100, 0.3), true},
		"the longest row":  {rbf, counts(100, 1, 11, 2, 1, 1), true},
		"too long a row":   {rbf, counts(100, 1, 8, 8), false},
		"a negative count": {rbf, counts(100, 1, -1), false},
		"nearly a count":   {rbf, counts(100, 1, 1+1e-9), false},
		"a late fraction":  {rbf, counts(unitRows, 1, 0.5), false},
		"another kernel":   {testKernels[3], counts(100, 1), false},
	} {
		for _, tier := range simd.Supported() {
			g, err := NewGram(t.Context(), c.kernel, c.rows, tier)
			if err != nil {
				t.Fatal(err)
			}
			if got := inCounts[float32](g.space); got != c.want {
				t.Fatalf("%s: in bytes %v, want %v", name, got, c.want)
			}
			if c.want {
				compareTiles[float32](t, g.space, c.rows, random, 0x1p-24)
				compareTiles[float64](t, g.space, c.rows, random, 0x1p-53)
			}
		}
	}
}
