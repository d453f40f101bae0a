package tiles

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

func TestOnlyRowsOnAGridGoIntoIntegers(t *testing.T) {
	const features = 21
	random := rand.New(rand.NewPCG(1, 2))
	levels := func(rows int, density float64, count int, value func(level float64) float64) []data.Row {
		return withValues(synthetic.Gaussian(random, rows, features, density), func() float64 { return value(float64(random.IntN(count))) })
	}
	pixels := func(rows int, decimals float64) []data.Row {
		return levels(rows, 0.7, 256, func(k float64) float64 { return math.Round(k/255*decimals) / decimals })
	}
	endingIn := func(value float64) []data.Row { // which the sample leaves out
		rows := pixels(3*gridSampleValues/features, 1e12)
		rows[len(rows)-1].Values[0] = value
		return rows
	}
	rbf := testKernels[0]
	for name, c := range map[string]struct {
		kernel Kernel
		rows   []data.Row
		want   bool
	}{
		"integers":          {rbf, levels(100, 0.7, 4, func(k float64) float64 { return k - 1 }), true},
		"0 is off the grid": {rbf, levels(100, 1, 9, func(k float64) float64 { return 0.1 + k/4 }), true},
		"seven decimals":    {rbf, pixels(100, 1e7), true},
		"four decimals":     {rbf, pixels(100, 1e4), false},
		"a late pixel":      {rbf, endingIn(2), true},
		"a late stray":      {rbf, endingIn(0.5), false},
		"a late overflow":   {rbf, endingIn(100), false},
		"no grid":           {rbf, synthetic.Gaussian(random, 100, features, 1), false},
		"equal rows":        {rbf, slices.Repeat(pixels(1, 1e6), 5), false},
		"another kernel":    {testKernels[3], pixels(100, 1e7), false},
	} {
		for _, tier := range simd.Supported() {
			s := newSpace(c.kernel, c.rows, tier, nil, nil)
			s.findGrid(c.rows, nil)
			if got := onGrid[float32](s); got != c.want {
				t.Fatalf("%s: on a grid %v, want %v", name, got, c.want)
			}
			if c.want {
				compareTiles[float32](t, s, c.rows, random, 0x1p-24)
			}
		}
	}
}
