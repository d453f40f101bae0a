package lowrank

import "context"

// Sparse is stored by rows: row r has the entries from Start[r] up to Start[r+1], by rising column.
type Sparse struct {
	Width  int
	Start  []int
	Column []int32
	Values []float64
}

func (l *Sparse) row(r int32) (columns []int32, values []float64) {
	from, to := l.Start[r], l.Start[r+1]
	return l.Column[from:to], l.Values[from:to][:to-from]
}

// Columns returns the width.
func (l *Sparse) Columns() int { return l.Width }

// Cycles is [SparseCycles] for the mean row.
func (l *Sparse) Cycles() (dot, outer float64) {
	return SparseCycles(float64(len(l.Values)) / float64(max(len(l.Start)-1, 1)))
}

// SparseCycles estimates what a row with so many nonzeros costs in a product, and in AddOuter.
func SparseCycles(nonzeros float64) (dot, outer float64) {
	return 12 + 3*nonzeros, 12 + nonzeros*(nonzeros+12)
}

// Times sets each dst[i] to the dot product of w and row rows[i].
func (l *Sparse) Times(dst []float64, rows []int32, w []float64) {
	for i, r := range rows {
		columns, values := l.row(r)
		var even, odd float64
		for k := 1; k < len(columns); k += 2 {
			even, odd = even+w[columns[k-1]]*values[k-1], odd+w[columns[k]]*values[k]
		}
		if last := len(columns) - 1; last%2 == 0 {
			even += w[columns[last]] * values[last]
		}
		dst[i] = even + odd
	}
}

// AddTransposed adds Σᵢ x[i]·(row rows[i]) to w.
func (l *Sparse) AddTransposed(w []float64, rows []int32, x []float64) {
	for i, r := range rows {
		columns, values := l.row(r)
		addScaled(w, x[i], columns, values)
	}
}

func addScaled(w []float64, scale float64, columns []int32, values []float64) {
	values = values[:len(columns)]
	for k, column := range columns {
		w[column] += scale * values[k]
	}
}

// AddSquares adds the diagonal of what AddOuter adds.
func (l *Sparse) AddSquares(diagonal []float64, rows []int32, x []float64) {
	for i, r := range rows {
		columns, values := l.row(r)
		for k, column := range columns {
			diagonal[column] += x[i] * values[k] * values[k]
		}
	}
}

// AddOuter adds Σᵢ x[i]·lᵢlᵢᵀ to the upper triangle of h, where lᵢ is row rows[i].
func (l *Sparse) AddOuter(ctx context.Context, h []float64, stride int, rows []int32, x []float64) {
	const rowsPerLook = 4096 // at the context
	_, cycles := l.Cycles()
	inSlices(ctx, h, len(rows), cycles, func(h []float64, from, to int) {
		for i := from; i < to && (i%rowsPerLook > 0 || ctx.Err() == nil); i++ {
			columns, values := l.row(rows[i])
			for k, column := range columns {
				addScaled(h[int(column)*stride:], x[i]*values[k], columns[k:], values[k:])
			}
		}
	})
}
