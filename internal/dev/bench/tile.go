package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/alfpgm/alsvm/internal/simd"
)

// benchTile compares the dense float32 RBF tile, on one core, with that core's peak of multiply-adds.
func benchTile(workshop, []string) error {
	printHeader("tier", "features", "tile GFLOP/s", "peak GFLOP/s", "share")
	for _, tier := range simd.Supported()[1:] {
		for _, features := range []int{54, 784} {
			pass, tile, peak := tilePass(tier, features), 0.0, 0.0
			for range 30 { // in turns, so that both meet the same clock
				tile, peak = max(tile, gigaflops(pass)), max(peak, gigaflops(func() int { return simd.Peak(tier, 5_000_000) }))
			}
			printRow(tier.String(), fmt.Sprint(features), fmt.Sprintf("%.0f", tile), fmt.Sprintf("%.0f", peak), fmt.Sprintf("%.0f%%", 100*tile/peak))
		}
	}
	return nil
}

func gigaflops(multiplyAdds func() int) float64 {
	start := time.Now()
	return 2 * float64(multiplyAdds()) / float64(time.Since(start).Nanoseconds())
}

// tilePass streams 4,800 rows past 512 columns in the engine's order, and counts only the dot products' work.
func tilePass(tier simd.Tier, features int) func() int {
	const rows, panels, height, tileRows = 4800, 8, 96, 48
	width, numbers := simd.Width[float32](), make([]int32, rows)
	values, packed := simd.Zeros[float32](nil, rows*features), simd.Zeros[float32](nil, panels*width*features)
	for i := range values {
		values[i], numbers[i/features] = rand.Float32()/float32(features), int32(i/features)
	}
	copy(packed, values)
	terms, sums := simd.Zeros[float32](nil, rows), make([]float64, rows)
	tile := simd.Tile[float32]{Tier: tier, Values: simd.Zeros[float32](nil, tileRows*width), Stride: width}
	return func() int {
		for first := 0; first < rows; first += height {
			for p := range panels {
				for row := first; row < first+height; row += tileRows {
					tile.Rows = numbers[row : row+tileRows]
					tile.DenseDots(values, features, packed[p*width*features:])
					tile.Sum(simd.Function[float32]{Shape: simd.Exp2, Gain: -1, RowTerms: terms, ColumnTerms: terms}, values, sums[row:])
				}
			}
		}
		return rows * panels * width * features
	}
}
