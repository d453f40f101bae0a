// Package synthetic makes data sets of any size, for tests and the benchmark.
package synthetic

import (
	"math"
	"math/rand/v2"

	"github.com/alfpgm/alsvm/data"
)

// Overlapping returns dense rows with the labels 1, 2, …. Each class is four Gaussian clouds with a deviation of 1,
// whose centres lie about 4 apart from any other. Values have three decimals. More rows only extend the set.
func Overlapping(rows, features, classes int) *data.Set {
	random, set := rand.New(rand.NewPCG(1, 2)), new(data.Set)
	centres := make([][]float64, 4*classes)
	for c := range centres {
		for range features {
			centres[c] = append(centres[c], 4*random.NormFloat64()/math.Sqrt(float64(2*features)))
		}
	}
	values := make([]float64, features)
	for range rows {
		c := random.IntN(len(centres))
		for f, mean := range centres[c] {
			values[f] = math.Round(1000*(mean+random.NormFloat64())) / 1000
		}
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(values...)), append(set.Labels, float64(1+c%classes))
	}
	return set
}

// Gaussian returns rows whose features 0, 3, 6, … are each set with the given probability.
func Gaussian(random *rand.Rand, count, features int, density float64) []data.Row {
	rows := make([]data.Row, count)
	for r := range rows {
		for f := range int32(features) {
			if random.Float64() < density {
				rows[r].Indices, rows[r].Values = append(rows[r].Indices, 3*f), append(rows[r].Values, random.NormFloat64())
			}
		}
	}
	return rows
}
