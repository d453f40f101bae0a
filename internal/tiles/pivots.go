package tiles

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A candidate is a row that may become a pivot.
type candidate struct {
	row   data.Row
	ofL   []float64
	noise float64 // in its entry of R's diagonal
}

const (
	candidateDraws = 3 * SlabColumns
	// A pivot far smaller than the others of its slab would magnify their rounding errors.
	leastPivotShare = 1e-5
	pivotNoise      = 0x1p-44 // of a kernel value's sensitivity
)

// draw picks rows in proportion to R's diagonal, at even spaces along its running sum. A row
// that holds as much as one space is sure to be among them, and so is the largest.
func (c *Cholesky) draw(a Approximation, space float64) (drawn []candidate) {
	m, largest := c.engine.matrix, floats.MaxIdx(a.Diagonal)
	_, phase := math.Modf(float64(len(a.L)+1) * math.Phi) // another start for each slab
	next := phase * space
	for r, d := range a.Diagonal {
		next -= d
		if next < 0 || r == largest {
			drawn = append(drawn, candidate{m.source[r], a.L.AppendRow(nil, int32(r)), pivotNoise * math.Abs(a.ofK[r])})
		}
		if next < 0 {
			next = space + math.Mod(next, space)
		}
	}
	return drawn
}

// choosePivots takes from the candidates, one by one, that which lowers R's trace most as far as the others show.
func (c *Cholesky) choosePivots(ctx context.Context, candidates []candidate, space float64) (p pivots, err error) {
	residual, err := c.residualAmong(ctx, candidates)
	if err != nil {
		return p, err
	}
	// A drawn row stands for as many as its chance was small.
	weights, largest := make([]float64, len(candidates)), 0.0
	for i, line := range residual {
		weights[i], largest = 1/max(line[i], space), max(largest, line[i])
	}
	var chosen []int
	var columns [][]float64 // of the factor among the candidates
	scratch := make([]float64, len(candidates))
	for range SlabColumns {
		best, bestGain := -1, 0.0
		for j, line := range residual {
			if line[j] > max(leastPivotShare*largest, candidates[j].noise) {
				if gain := floats.Dot(floats.MulTo(scratch, line, weights), line) / line[j]; gain > bestGain {
					best, bestGain = j, gain
				}
			}
		}
		if best < 0 {
			break
		}
		column := floats.ScaleTo(make([]float64, len(candidates)), 1/math.Sqrt(residual[best][best]), residual[best])
		for i, line := range residual {
			floats.AddScaled(line, -column[i], column)
		}
		residual[best][best] = 0
		chosen, columns = append(chosen, best), append(columns, column)
	}
	return packPivots(candidates, chosen, columns), nil
}

// residualAmong returns K − LLᵀ among the candidates, row by row.
func (c *Cholesky) residualAmong(ctx context.Context, candidates []candidate) ([][]float64, error) {
	const w = SlabColumns
	n, columns, t := len(candidates), len(candidates[0].ofL), &c.candidates
	rows, lines := make([]data.Row, n), make([][]float64, n)
	block := simd.Matrix[float64]{Tier: c.engine.matrix.tier, Stride: simd.Padded[float64](n)}
	block.Values = make([]float64, n*block.Stride)
	var ofL []float64
	for i, candidate := range candidates {
		rows[i], lines[i], ofL = candidate.row, block.Values[i*block.Stride:][:n], append(ofL, candidate.ofL...)
	}
	t.encode(ctx, c.engine.matrix.space, rows)
	t.engine.matrix = &t.encoded
	t.engine.pack(ctx, &t.encoded, t.numbers)
	if err := t.engine.store(ctx, t.numbers, func(i int) []float64 { return lines[i][:block.Stride] }); err != nil {
		return nil, err
	}
	for first := 0; first < n; first += w {
		out := block
		out.Values = block.Values[first:]
		simd.AddProducts(out, n, simd.Strided{Values: ofL, LineStep: columns, DepthStep: 1}, minusPanel(candidates[first:min(first+w, n)], columns))
	}
	return lines, nil
}

// minusPanel returns minus the candidates' rows of L, as the columns of a panel.
func minusPanel(candidates []candidate, columns int) []float64 {
	panel := make([]float64, columns*SlabColumns)
	for j, candidate := range candidates {
		for f, value := range candidate.ofL {
			panel[f*SlabColumns+j] = -value
		}
	}
	return panel
}

func packPivots(candidates []candidate, chosen []int, columns [][]float64) (p pivots) {
	const w = SlabColumns
	var picked []candidate
	for _, i := range chosen {
		picked, p.rows = append(picked, candidates[i]), append(p.rows, candidates[i].row)
	}
	p.minusL, p.inverse = minusPanel(picked, len(candidates[0].ofL)), make([]float64, w*w)
	for i := range chosen { // row i of U⁻¹, where U[k][j] = columns[k][chosen[j]]
		line := p.inverse[i*w:][:len(chosen)]
		line[i] = 1
		for k := i; k < len(chosen); k++ {
			line[k] /= columns[k][chosen[k]]
			for j := k + 1; j < len(chosen); j++ {
				line[j] -= line[k] * columns[k][chosen[j]]
			}
		}
	}
	return p
}
