package synthetic

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
)

func rounded(value float64) float64 { return math.Round(1e4*value) / 1e4 }

// Topics returns documents with the labels 1, 2, …, as word counts of unit length. Words follow Zipf's law in a
// vocabulary of 40,000. One word in eight moves to a neighbour that the document's class favours, and one label
// in ten is drawn anew. More rows only extend the set.
func Topics(rows, classes int) *data.Set {
	const vocabulary, shortest, longest = 40_000, 30, 120
	random, set := rand.New(rand.NewPCG(3, 4)), new(data.Set)
	zipf := rand.NewZipf(random, 1.1, 20, vocabulary-1)
	for range rows {
		class, counts := random.IntN(classes), map[int32]float64{}
		for range shortest + random.IntN(longest-shortest) {
			word := int(zipf.Uint64())
			if random.IntN(8) == 0 {
				word += class - word%classes
			}
			counts[int32(word+1)]++
		}
		row := data.Row{Indices: slices.Sorted(maps.Keys(counts))}
		for _, word := range row.Indices {
			row.Values = append(row.Values, counts[word])
		}
		length := floats.Norm(row.Values, 2)
		for i, count := range row.Values {
			row.Values[i] = rounded(count / length)
		}
		if random.IntN(10) == 0 {
			class = random.IntN(classes)
		}
		set.Rows, set.Labels = append(set.Rows, row), append(set.Labels, float64(1+class))
	}
	return set
}

// Prototypes returns dense rows of 32 features, each a noisy copy of its class's prototype.
// The labels 1, 2, … take turns, so that even a few rows for each class leave none out.
func Prototypes(rows, classes int) *data.Set {
	const features, noise = 32, 0.7
	random, set := rand.New(rand.NewPCG(5, 6)), new(data.Set)
	prototypes, values := Gaussian(random, classes, features, 1), make([]float64, features)
	for r := range rows {
		for f, mean := range prototypes[r%classes].Values {
			values[f] = rounded(mean + noise*random.NormFloat64())
		}
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(values...)), append(set.Labels, float64(1+r%classes))
	}
	return set
}

// Friedman returns the regression known as Friedman #1: ten features uniform in [0, 1], and the
// target 10 sin(πx₁x₂) + 20(x₃ − ½)² + 10x₄ + 5x₅ with Gaussian noise of deviation 1.
func Friedman(rows int) *data.Set {
	random, set, x := rand.New(rand.NewPCG(7, 8)), new(data.Set), make([]float64, 10)
	for range rows {
		for f := range x {
			x[f] = rounded(random.Float64())
		}
		target := 10*math.Sin(math.Pi*x[0]*x[1]) + 20*(x[2]-0.5)*(x[2]-0.5) + 10*x[3] + 5*x[4] + random.NormFloat64()
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(x...)), append(set.Labels, rounded(target))
	}
	return set
}
