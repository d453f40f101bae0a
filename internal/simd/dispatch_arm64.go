package simd

import "unsafe"

func (assembly[T]) denseDots(t Tile[T], values []T, features int, panel []T) {
	if SizeOf[T]() == 4 {
		denseDotsNEONF32(raw(t.Values), 4*t.Stride, raw(values), 4*features, &t.Rows[0], len(t.Rows), raw(panel))
	} else {
		denseDotsNEONF64(raw(t.Values), 8*t.Stride, raw(values), 8*features, &t.Rows[0], len(t.Rows), raw(panel))
	}
}

func (assembly[T]) sparseDots(t Tile[T], start []int, features []int32, values, panel []T) {
	if SizeOf[T]() == 4 {
		sparseDotsNEONF32(raw(t.Values), 4*t.Stride, &start[0], unsafe.SliceData(features), raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	} else {
		sparseDotsNEONF64(raw(t.Values), 8*t.Stride, &start[0], unsafe.SliceData(features), raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	}
}

func (assembly[T]) decays(t Tile[T], c *Counts, panel []uint8, table *Decay) {
	decaysNEONF32(raw(t.Values), 4*t.Stride, &c.start[0], unsafe.SliceData(c.lines), &c.norms[0], &t.Rows[0], len(t.Rows), &panel[0], &table.digits[0][0][0])
}

func (assembly[T]) finish(t Tile[T], f Function[T], weights []T, sums []float64) {
	scalars := f.scalars()
	rowTerms, columnTerms, gain, out := raw(f.RowTerms), raw(f.ColumnTerms), raw(scalars[:]), unsafe.SliceData(sums)
	if SizeOf[T]() == 4 {
		finishNEONF32(raw(t.Values), 4*t.Stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, int(f.Shape), f.Degree, raw(weights), out)
	} else {
		finishNEONF64(raw(t.Values), 8*t.Stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, int(f.Shape), f.Degree, raw(weights), out)
	}
}

func (assembly[T]) combine(m Matrix[T], sums []float64, rows []int32, weights []float64) {
	out, numbers, factors := unsafe.SliceData(sums), unsafe.SliceData(rows), unsafe.SliceData(weights)
	if SizeOf[T]() == 4 {
		combineNEONF32(out, 4*len(sums), raw(m.Values), 4*m.Stride, numbers, factors, len(rows))
	} else {
		combineNEONF64(out, 8*len(sums), raw(m.Values), 8*m.Stride, numbers, factors, len(rows))
	}
}

func (assembly[T]) symmetricProduct(sums, x, values []float32, stride, from, to int) {
	symmetricProductNEONF32(&sums[0], &x[0], &values[0], 4*stride, from, to)
}

func (assembly[T]) centre(row, means, members, weights []T, mean T) float64 {
	scalar := (*byte)(unsafe.Pointer(&mean))
	if SizeOf[T]() == 4 {
		return centreNEONF32(raw(row), raw(means), raw(members), raw(weights), scalar, 4*len(row))
	}
	return centreNEONF64(raw(row), raw(means), raw(members), raw(weights), scalar, 8*len(row))
}

func (assembly[T]) advance(s *Step, stepSize float64, n int) {
	advanceNEONF64(&s.Next[0], &s.Move[0], &s.X[0], &s.LastMove[0], &s.Smooth[0], &s.LastChange[0],
		&s.Penalty[0], &s.Lower[0], &s.Upper[0], &s.InverseMetric[0], s.Momentum, stepSize, 8*n)
}

func (assembly[T]) measure(s *Step, proximal float64, n int) (m Measures) {
	m.Curvature, m.Length, m.Progress, m.Violation = measureNEONF64(&s.NextSmooth[0], &s.Change[0], &s.Next[0], &s.Move[0],
		&s.LastMove[0], &s.Smooth[0], &s.LastChange[0], &s.Penalty[0], &s.Lower[0], &s.Upper[0], &s.Metric[0], s.Momentum, proximal, 8*n)
	return m
}

func (assembly[T]) substitute(b, u *Square, inverses *[32]float64) {
	substituteNEONF64(&b[0], &u[0], &inverses[0])
}

func (assembly[T]) transpose(panel, values []T, features int, rows []int32, used int) {
	if SizeOf[T]() == 4 {
		transposeNEONF32(raw(panel), raw(values), 4*features, &rows[0], 4*used)
	} else {
		transposeNEONF64(raw(panel), raw(values), 8*features, &rows[0], 8*used)
	}
}

func (assembly[T]) addProducts(p *Product, out, left, right *float64) {
	addProductsNEONF64(out, 8*p.OutStride, left, 8*p.LineStep, 8*p.DepthStep, p.Lines, right, 8*p.RightStride, p.Depth, 8*p.Columns)
}

func (assembly[T]) addDots(sums []float64, m Matrix[float64], rows []int32, x []float64) {
	addDotsNEONF64(unsafe.SliceData(sums), unsafe.SliceData(m.Values), 8*m.Stride, unsafe.SliceData(rows), len(rows), unsafe.SliceData(x), 8*len(x))
}

func (assembly[T]) markBelow(values, offsets []float64, sign, limit float64) uint64 {
	return markBelowNEONF64(&values[0], &offsets[0], len(values), sign, limit)
}

func (assembly[T]) extremes(values, rise, fall []float64, ceiling, floor float64) (lowest, highest float64) {
	return extremesNEONF64(&values[0], &rise[0], &fall[0], len(values), ceiling, floor)
}

func (assembly[T]) narrow(dst []float32, values []float64) {
	narrowNEONF64(&dst[0], &values[0], len(values))
}

func (assembly[T]) addWidened(sums []float64, values []float32) {
	addWidenedNEONF64(&sums[0], &values[0], len(sums))
}

func (assembly[T]) peak(rounds int) int {
	peakNEONF32(rounds)
	return rounds * 24 * 4
}
