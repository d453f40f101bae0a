package tiles

import (
	"math"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A grid says that dense rows lie a whole number of equal steps apart, as pixels and short decimals do.
// The RBF kernel's float32 tiles then take their distances from 16-bit integers.
type grid struct {
	step   float64
	origin []float64 // the point of the grid nearest to the centre
	// sensitivity is what moving the rows onto the grid does to a kernel value, in units of float32's precision.
	sensitivity float64
}

const (
	leastGridFeatures = 12      // with fewer, the products are a small part of a tile
	gridSampleValues  = 1 << 16 // in the rows that suggest the step
	// A coarser fit, such as that of pixels written to four digits, costs more in float64 checks than the integers save.
	mostGridSensitivity = 32
)

// findGrid lets the float32 tiles use integers, if that is faster and no less accurate. The space then serves no other rows.
func (s *space) findGrid(rows []data.Row, pool *parallel.Pool) {
	if s.Kind != RBF || s.layout != dense || s.features < leastGridFeatures {
		return
	}
	sample := evenSample(rows, max(gridSampleValues/s.features, 16))
	g := s.guessGrid(sample)
	if g != nil && g.fits(s, sample, pool) && (len(sample) == len(rows) || g.fits(s, rows, pool)) {
		s.grid = g
	}
}

// spreadOut writes a row with its zeros.
func (s *space) spreadOut(line []float64, row data.Row) {
	clear(line)
	for i, index := range row.Indices {
		line[s.feature(index)] = row.Values[i]
	}
}

// guessGrid takes the least change from one row to the next for a step, and counts steps from the least
// value of each feature. It then fits the step by least squares, since the values may have been rounded.
func (s *space) guessGrid(sample []data.Row) *grid {
	n := s.features
	values, least, rough := make([]float64, len(sample)*n), slices.Repeat([]float64{math.Inf(1)}, n), math.Inf(1)
	for r, row := range sample {
		s.spreadOut(values[r*n:][:n], row)
		for f, value := range values[r*n:][:n] {
			if value < least[f] {
				least[f] = value
			}
			if change := math.Abs(value - values[max(r-1, 0)*n+f]); change < rough && change > 0 {
				rough = change
			}
		}
		if s.largestNorm > simd.LargestGridNorm*(s.form.scale*rough)*(s.form.scale*rough) {
			return nil
		}
	}
	var misses, squares float64
	for line := range slices.Chunk(values, n) {
		for f, value := range line {
			steps := math.RoundToEven((value - least[f]) / rough)
			misses, squares = misses+steps*(value-least[f]-steps*rough), squares+steps*steps
		}
	}
	if !(squares > 0) {
		return nil
	}
	g := &grid{step: rough + misses/squares, origin: least}
	for f, mean := range s.centre {
		g.origin[f] += g.step * math.RoundToEven((mean-least[f])/g.step)
	}
	return g
}

// place writes a row's coordinates in steps. It returns their squared norm, and the row's squared distance from them, in steps too.
func (g *grid) place(s *space, line []float64, row data.Row) (norm, miss float64) {
	s.spreadOut(line, row)
	perStep := 1 / g.step
	for f, origin := range g.origin[:len(line)] {
		steps := (line[f] - origin) * perStep
		whole := math.RoundToEven(steps)
		line[f], norm, miss = whole, norm+whole*whole, miss+(steps-whole)*(steps-whole)
	}
	return norm, miss
}

// fits sets the sensitivity, and reports whether the integers cannot overflow and err no more than floats would.
func (g *grid) fits(s *space, rows []data.Row, pool *parallel.Pool) bool {
	var mutex sync.Mutex
	var largestNorm, largestMiss float64
	pool.Ranges(len(rows), rowsPerTask, func(from, to int) {
		line, norms, misses := make([]float64, s.features), make([]float64, to-from), make([]float64, to-from)
		for i, row := range rows[from:to] {
			norms[i], misses[i] = g.place(s, line, row)
		}
		mutex.Lock()
		defer mutex.Unlock()
		largestNorm, largestMiss = max(largestNorm, slices.Max(norms)), max(largestMiss, slices.Max(misses))
	})
	// A distance d is off by at most two misses, and the slope of e^(−γd²) is at most √(2γ/e).
	// A sensitivity is a quarter of such a bound, as it is for rounding.
	rate := s.Gamma * g.step * g.step
	g.sensitivity = 2 * math.Sqrt(largestMiss) * math.Sqrt(2*rate/math.E) / 4 * 0x1p24
	return largestNorm <= simd.LargestGridNorm && InFloat32Range(rate) &&
		g.sensitivity <= min(s.sensitivity(s.largestNorm), mostGridSensitivity)
}

// onGrid reports whether tiles of type T come from 16-bit integers.
func onGrid[T simd.Float](s *space) bool { return s.grid != nil && simd.SizeOf[T]() == 4 }

// gain turns a squared distance in steps into the kernel's exponent of 2.
func (g *grid) gain(gamma float64) float64 { return -gamma * g.step * g.step * math.Log2E }

func (m *matrix[T]) encodeGridRows(from, to int) {
	line, words := make([]float64, m.features), simd.GridWords(m.features)
	for r := from; r < to; r++ {
		m.grid.place(m.space, line, m.source[r])
		simd.SetGridRow(m.values[r*words:][:words], line)
		m.terms[r] = 0 // the distances are complete
	}
}
