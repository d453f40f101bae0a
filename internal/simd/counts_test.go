package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func countsOf(rows [][]int) *Counts {
	c := new(Counts)
	c.Reset(0, 0)
	for _, row := range rows {
		for f, count := range row {
			c.Add(int32(f), count)
		}
		c.EndRow()
	}
	return c
}

// countRows returns an empty row, two that are as far apart as may be, and random ones.
func countRows(random *rand.Rand, features int) [][]int {
	rows := make([][]int, storedRows)
	for r := range rows {
		rows[r] = make([]int, features)
	}
	for f := range LargestCountNorm {
		rows[1][f], rows[2][features-1-f] = 1, 1
	}
	for r, row := range rows[3:] {
		room := LargestCountNorm >> r
		for _, f := range random.Perm(features) {
			row[f] = min(random.IntN(4), int(math.Sqrt(float64(room))))
			room -= row[f] * row[f]
		}
	}
	return rows
}

func TestDecays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		features, columns int
		rate              float64
	}{{2 * LargestCountNorm, countWidth, 0.01}, {300, 37, 0.7}, {300, 1, 0}, {300, 9, 1e300}, {MostCountFeatures, countWidth, 0.1}} {
		rows, table := countRows(random, c.features), NewDecay(c.rate)
		counts, panel := countsOf(rows), slices.Repeat([]uint8{77}, CountPanelBytes(c.features))
		columns := make([]int32, c.columns)
		for j := range columns {
			columns[j] = random.Int32N(storedRows)
		}
		counts.Pack(panel, columns)
		var distances [storedRows][storedRows]int
		for r, x := range rows {
			for s, z := range rows {
				for f := range x {
					distances[r][s] += (x[f] - z[f]) * (x[f] - z[f])
				}
			}
		}
		for _, tier := range Supported() {
			for _, count := range []int{0, 1, 40} {
				tile, checkGuards := newTile[float32](t, tier, random, count)
				tile.Decays(counts, panel, table)
				checkGuards()
				for i, r := range tile.Rows {
					for j, column := range columns {
						got, distance := tile.line(i)[j], distances[r][column]
						want := math.Exp(-c.rate * float64(distance))
						near(t, "value", float64(got), want, 3*0x1p-24*want+0x1p-64)
						near(t, "value beside the table's", float64(got), float64(table.values[distance]), 0)
					}
				}
			}
		}
	}
}
