package svm

import (
	"cmp"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
)

// sampleOrder lists the rows so that the first of any number are a random sample
// with the shares of the classes, and with a few rows even of the rarest.
func sampleOrder(set *data.Set, settings Settings) ([]int, error) {
	const leastOfAClass = 5
	classes, err := findClasses(set, settings.Type)
	if err != nil {
		return nil, err
	}
	random, place := newShuffler(settings.Seed), make([]float64, len(set.Rows))
	for _, rows := range classes.members() {
		for i, row := range random.shuffle(rows) {
			if i >= leastOfAClass {
				place[row] = float64(i) / float64(len(rows))
			}
		}
	}
	order := countTo(len(set.Rows))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(place[a], place[b]) })
	return order, nil
}

// firstRows returns so many of an order, as they lie in the set.
func firstRows(set *data.Set, order []int, count int) *data.Set {
	return set.Subset(slices.Sorted(slices.Values(order[:count])))
}

// typicalDistance returns the median of ‖x − z‖² over some pairs of different rows once they are scaled, or 1 if all are equal.
func typicalDistance(set *data.Set, method data.ScaleMethod) float64 {
	const pairs = 500
	scaling, random, dot := method.Fit(set), newShuffler(0), kernel.Kernel{Type: kernel.Linear}.Eval
	var distances []float64
	for range pairs {
		x, z := set.Rows[random.next()%len(set.Rows)], set.Rows[random.next()%len(set.Rows)]
		if scaling != nil {
			x, z = scaling.Row(x), scaling.Row(z)
		}
		if distance := dot(x, x) + dot(z, z) - 2*dot(x, z); distance > 0 {
			distances = append(distances, distance)
		}
	}
	if len(distances) == 0 {
		return 1
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
