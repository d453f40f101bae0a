package lowrank

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

const (
	mostSlices     = 16
	mostSliceBytes = 32 << 20 // of all their sums together
	cyclesPerSlice = 200_000  // at least,
	cyclesPerEntry = 32       // and for each entry of its own sum
)

// inSlices has add sum slices of the rows, each into a matrix of its own, and adds those to h
// in order. Their number follows from the work alone, so the threads do not change the result.
func inSlices(ctx context.Context, h []float64, rows int, rowCycles float64, add func(h []float64, from, to int)) {
	count := 1
	for count < mostSlices && 8*count*len(h) <= mostSliceBytes && float64(rows)*rowCycles >= float64(2*count*(cyclesPerSlice+cyclesPerEntry*len(h))) {
		count *= 2
	}
	sums := make([][]float64, count)
	parallel.From(ctx).For(count, func(s int) {
		sums[s] = h
		if s > 0 {
			sums[s] = simd.Zeros[float64](nil, len(h))
		}
		add(sums[s], rows/count*s+min(s, rows%count), rows/count*(s+1)+min(s+1, rows%count))
	})
	for _, sum := range sums[1:] {
		floats.Add(h, sum)
	}
}
