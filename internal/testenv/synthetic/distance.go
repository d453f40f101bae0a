package synthetic

import (
	"slices"

	"github.com/alfpgm/alsvm/data"
)

// SquaredDistance returns ‖x − z‖² from the differences, and shares no code with the kernels.
func SquaredDistance(x, z data.Row) (sum float64) {
	for i, difference := range x.Values {
		if j, found := slices.BinarySearch(z.Indices, x.Indices[i]); found {
			difference -= z.Values[j]
		}
		sum += difference * difference
	}
	for j, value := range z.Values {
		if _, found := slices.BinarySearch(x.Indices, z.Indices[j]); !found {
			sum += value * value
		}
	}
	return sum
}
