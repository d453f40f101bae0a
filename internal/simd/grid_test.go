package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGridDistances(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, features := range []int{1, 2, 3, 12, 33} {
		// The first two rows are as long, and as far apart, as may be.
		words, largest := GridWords(features), int(math.Sqrt(LargestGridNorm/float64(features)))
		rows := [][]float64{slices.Repeat([]float64{float64(largest)}, features), slices.Repeat([]float64{-float64(largest)}, features)}
		for len(rows) < storedRows {
			row, reach := make([]float64, features), largest>>len(rows)
			for f := range row {
				row[f] = float64(random.IntN(2*reach+1) - reach)
			}
			rows = append(rows, row)
		}
		values := guarded[float32](random, storedRows*words)
		for r, row := range rows {
			SetGridRow(values[r*words:][:words], row)
		}
		for _, tier := range Supported() {
			for count := range 15 {
				columns, panel := make([]int32, Width[float32]()-count), guarded[float32](random, words*Width[float32]())
				for j := range columns {
					columns[j] = random.Int32N(storedRows)
				}
				PackDense(tier, panel, values, words, columns)
				tile, checkGuards := newTile[float32](t, tier, random, count)
				tile.GridDistances(values, words, panel)
				checkGuards()
				for i, r := range tile.Rows {
					for j, column := range columns {
						want := 0.0
						for f, x := range rows[r] {
							want += (x - rows[column][f]) * (x - rows[column][f])
						}
						near(t, "distance", float64(tile.line(i)[j]), float64(float32(want)), 0)
					}
				}
			}
		}
	}
}
