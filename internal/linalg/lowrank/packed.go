package lowrank

import "slices"

// Packed is a copy of some rows of a [Sparse], side by side and rounded to float32. Conjugate gradients
// read the same scattered rows many times, and would otherwise spend most of their time waiting for memory.
type Packed struct {
	ends    []int
	entries []packedEntry
}

type packedEntry struct {
	column int32
	value  float32
}

// Pack copies the rows, and adds Σᵢ weights[i]·lᵢ² to diagonal. It reports whether float32 has the range for them.
func (p *Packed) Pack(l *Sparse, rows []int32, weights, diagonal []float64) (fits bool) {
	const largestSquare, leastSquare = 1e70, 1e-70
	count := 0
	for _, r := range rows {
		count += l.Start[r+1] - l.Start[r]
	}
	p.ends, p.entries, fits = p.ends[:0], slices.Grow(p.entries[:0], count), true
	for i, r := range rows {
		columns, values := l.row(r)
		entries, squares := p.entries, 0.0
		for k, column := range columns {
			entries = append(entries, packedEntry{column, float32(values[k])})
			squares += values[k] * values[k]
			diagonal[column] += weights[i] * values[k] * values[k]
		}
		p.entries, p.ends = entries, append(p.ends, len(entries))
		fits = fits && squares < largestSquare && (squares > leastSquare || squares == 0)
	}
	return fits
}

// AddNormal adds Σᵢ tᵢ·lᵢ to sum, where tᵢ = weights[i]·(lᵢᵀx + offset), and returns Σᵢ tᵢ.
func (p *Packed) AddNormal(sum, x []float64, offset float64, weights []float64) (total float64) {
	from, x := 0, x[:len(sum)]
	for i, to := range p.ends {
		row := p.entries[from:to]
		t := weights[i] * (dot(row, x) + offset)
		for _, e := range row {
			sum[e.column] += t * float64(e.value)
		}
		from, total = to, total+t
	}
	return total
}

func dot(row []packedEntry, x []float64) float64 {
	var even, odd float64
	for ; len(row) >= 2; row = row[2:] {
		even, odd = even+float64(row[0].value)*x[row[0].column], odd+float64(row[1].value)*x[row[1].column]
	}
	if len(row) == 1 {
		even += float64(row[0].value) * x[row[0].column]
	}
	return even + odd
}
