package simd

import "unsafe"

// A variant names one of the four generated versions of a routine.
type variant int

const (
	avx2F32 variant = iota
	avx2F64
	avx512F32
	avx512F64
)

func (a assembly[T]) variant() variant {
	if a.tier == AVX512 {
		return avx512F32 + variant(SizeOf[T]()/8)
	}
	return avx2F32 + variant(SizeOf[T]()/8)
}

func (a assembly[T]) denseDots(t Tile[T], values []T, features int, panel []T) {
	out, stride, rowBytes := raw(t.Values), t.Stride*SizeOf[T](), features*SizeOf[T]()
	switch a.variant() {
	case avx2F32:
		denseDotsAVX2F32(out, stride, raw(values), rowBytes, &t.Rows[0], len(t.Rows), raw(panel))
	case avx2F64:
		denseDotsAVX2F64(out, stride, raw(values), rowBytes, &t.Rows[0], len(t.Rows), raw(panel))
	case avx512F32:
		denseDotsAVX512F32(out, stride, raw(values), rowBytes, &t.Rows[0], len(t.Rows), raw(panel))
	case avx512F64:
		denseDotsAVX512F64(out, stride, raw(values), rowBytes, &t.Rows[0], len(t.Rows), raw(panel))
	}
}

func (a assembly[T]) sparseDots(t Tile[T], start []int, features []int32, values, panel []T) {
	out, stride, present := raw(t.Values), t.Stride*SizeOf[T](), unsafe.SliceData(features)
	switch a.variant() {
	case avx2F32:
		sparseDotsAVX2F32(out, stride, &start[0], present, raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	case avx2F64:
		sparseDotsAVX2F64(out, stride, &start[0], present, raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	case avx512F32:
		sparseDotsAVX512F32(out, stride, &start[0], present, raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	case avx512F64:
		sparseDotsAVX512F64(out, stride, &start[0], present, raw(values), &t.Rows[0], len(t.Rows), raw(panel))
	}
}

func (a assembly[T]) decays(t Tile[T], c *Counts, panel []uint8, table *Decay) {
	decaysAVX2F32(raw(t.Values), 4*t.Stride, &c.start[0], unsafe.SliceData(c.lines), &c.norms[0], &t.Rows[0], len(t.Rows), &panel[0], &table.digits[0][0][0])
}

func (a assembly[T]) gridDistances(t Tile[T], values []T, words int, panel []T) {
	gridDistancesAVX2F32(raw(t.Values), 4*t.Stride, raw(values), 4*words, 4*(words-1), &t.Rows[0], len(t.Rows), raw(panel))
}

func (a assembly[T]) finish(t Tile[T], f Function[T], weights []T, sums []float64) {
	tile, stride, out := raw(t.Values), t.Stride*SizeOf[T](), unsafe.SliceData(sums)
	scalars := f.scalars()
	rowTerms, columnTerms, gain, shape := raw(f.RowTerms), raw(f.ColumnTerms), raw(scalars[:]), int(f.Shape)
	switch a.variant() {
	case avx2F32:
		finishAVX2F32(tile, stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, shape, f.Degree, raw(weights), out)
	case avx2F64:
		finishAVX2F64(tile, stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, shape, f.Degree, raw(weights), out)
	case avx512F32:
		finishAVX512F32(tile, stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, shape, f.Degree, raw(weights), out)
	case avx512F64:
		finishAVX512F64(tile, stride, &t.Rows[0], len(t.Rows), rowTerms, columnTerms, gain, shape, f.Degree, raw(weights), out)
	}
}

func (a assembly[T]) denseSum(t Tile[T], values []T, features int, panel []T, f Function[T], weights []T, sums []float64) {
	denseSumAVX2F32(raw(t.Values), 4*t.Stride, &t.Rows[0], len(t.Rows), raw(f.RowTerms), raw(f.ColumnTerms), (*byte)(unsafe.Pointer(&f.Gain)),
		raw(weights), &sums[0], raw(values), 4*features, raw(panel))
}

func (a assembly[T]) combine(m Matrix[T], sums []float64, rows []int32, weights []float64) {
	out, rowBytes, stride := unsafe.SliceData(sums), len(sums)*SizeOf[T](), m.Stride*SizeOf[T]()
	numbers, factors := unsafe.SliceData(rows), unsafe.SliceData(weights)
	switch a.variant() {
	case avx2F32:
		combineAVX2F32(out, rowBytes, raw(m.Values), stride, numbers, factors, len(rows))
	case avx2F64:
		combineAVX2F64(out, rowBytes, raw(m.Values), stride, numbers, factors, len(rows))
	case avx512F32:
		combineAVX512F32(out, rowBytes, raw(m.Values), stride, numbers, factors, len(rows))
	case avx512F64:
		combineAVX512F64(out, rowBytes, raw(m.Values), stride, numbers, factors, len(rows))
	}
}

func (a assembly[T]) symmetricProduct(sums, x, values []float32, stride, from, to int) {
	symmetricProductAVX2F32(&sums[0], &x[0], &values[0], 4*stride, from, to)
}

func (a assembly[T]) centre(row, means, members, weights []T, mean T) float64 {
	scalar, rowBytes := (*byte)(unsafe.Pointer(&mean)), len(row)*SizeOf[T]()
	switch a.variant() {
	case avx2F32:
		return centreAVX2F32(raw(row), raw(means), raw(members), raw(weights), scalar, rowBytes)
	case avx2F64:
		return centreAVX2F64(raw(row), raw(means), raw(members), raw(weights), scalar, rowBytes)
	case avx512F32:
		return centreAVX512F32(raw(row), raw(means), raw(members), raw(weights), scalar, rowBytes)
	default:
		return centreAVX512F64(raw(row), raw(means), raw(members), raw(weights), scalar, rowBytes)
	}
}

func (a assembly[T]) advance(s *Step, stepSize float64, n int) {
	routine := advanceAVX2F64
	if a.tier == AVX512 {
		routine = advanceAVX512F64
	}
	routine(&s.Next[0], &s.Move[0], &s.X[0], &s.LastMove[0], &s.Smooth[0], &s.LastChange[0],
		&s.Penalty[0], &s.Lower[0], &s.Upper[0], &s.InverseMetric[0], s.Momentum, stepSize, 8*n)
}

func (a assembly[T]) measure(s *Step, proximal float64, n int) (m Measures) {
	routine := measureAVX2F64
	if a.tier == AVX512 {
		routine = measureAVX512F64
	}
	m.Curvature, m.Length, m.Progress, m.Violation = routine(&s.NextSmooth[0], &s.Change[0], &s.Next[0], &s.Move[0],
		&s.LastMove[0], &s.Smooth[0], &s.LastChange[0], &s.Penalty[0], &s.Lower[0], &s.Upper[0], &s.Metric[0], s.Momentum, proximal, 8*n)
	return m
}

func (a assembly[T]) substitute(b, u *Square, inverses *[32]float64) {
	if a.tier == AVX512 {
		substituteAVX512F64(&b[0], &u[0], &inverses[0])
	} else {
		substituteAVX2F64(&b[0], &u[0], &inverses[0])
	}
}

func (a assembly[T]) transpose(panel, values []T, features int, rows []int32, used int) {
	if size := SizeOf[T](); size == 4 {
		transposeAVX2F32(raw(panel), raw(values), features*size, &rows[0], used*size)
	} else {
		transposeAVX2F64(raw(panel), raw(values), features*size, &rows[0], used*size)
	}
}

func (a assembly[T]) addProducts(p *Product, out, left, right *float64) {
	addProductsAVX2F64(out, 8*p.OutStride, left, 8*p.LineStep, 8*p.DepthStep, p.Lines, right, 8*p.RightStride, p.Depth, 8*p.Columns)
}

func (a assembly[T]) addDots(sums []float64, m Matrix[float64], rows []int32, x []float64) {
	addDotsAVX2F64(unsafe.SliceData(sums), unsafe.SliceData(m.Values), 8*m.Stride, unsafe.SliceData(rows), len(rows), unsafe.SliceData(x), 32*(len(x)/4), 8*len(x))
}

func (a assembly[T]) markBelow(values, offsets []float64, sign, limit float64) uint64 {
	return markBelowAVX2F64(&values[0], &offsets[0], len(values), sign, limit)
}

func (a assembly[T]) extremes(values, rise, fall []float64, ceiling, floor float64) (lowest, highest float64) {
	return extremesAVX2F64(&values[0], &rise[0], &fall[0], len(values), ceiling, floor)
}

func (a assembly[T]) narrow(dst []float32, values []float64) {
	narrowAVX2F64(&dst[0], &values[0], len(values))
}

func (a assembly[T]) addWidened(sums []float64, values []float32) {
	addWidenedAVX2F64(&sums[0], &values[0], len(sums))
}

func (a assembly[T]) peak(rounds int) int {
	if a.tier == AVX512 {
		peakAVX512F32(rounds)
		return rounds * 12 * 16
	}
	peakAVX2F32(rounds)
	return rounds * 12 * 8
}
