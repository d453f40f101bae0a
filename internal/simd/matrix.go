package simd

// A Matrix is stored by rows: row r starts at Values[r·Stride].
type Matrix[T Float] struct {
	Tier   Tier
	Values []T
	Stride int
}

// combineRows rows are read in each pass over the sums.
const combineRows = 8

// CombineColumns float64 values fill the widest vector.
const CombineColumns = 8

// Combine adds Σₖ weights[k]·(row rows[k]) to sums. The length of sums is the number of
// columns read. It must be whole panels, or in float64 a multiple of CombineColumns.
func (m Matrix[T]) Combine(sums []float64, rows []int32, weights []float64) {
	whole := len(rows) / combineRows * combineRows
	m.combineGroups(sums, rows[:whole], weights[:whole])
	if whole == len(rows) {
		return
	}
	var lastRows [combineRows]int32
	var lastWeights [combineRows]float64
	for k := range lastRows {
		lastRows[k] = rows[min(whole+k, len(rows)-1)]
	}
	copy(lastWeights[:], weights[whole:len(rows)])
	m.combineGroups(sums, lastRows[:], lastWeights[:])
}

func (m Matrix[T]) combineGroups(sums []float64, rows []int32, weights []float64) {
	if asm, ok := assemblyFor[T](combine, m.Tier); ok {
		asm.combine(m, sums, rows, weights)
		return
	}
	row := func(k int) []T { return m.Values[int(rows[k])*m.Stride:] }
	for k := 0; k < len(rows); k += 4 {
		a, b, c, d := row(k)[:len(sums)], row(k + 1)[:len(sums)], row(k + 2)[:len(sums)], row(k + 3)[:len(sums)]
		wa, wb, wc, wd := T(weights[k]), T(weights[k+1]), T(weights[k+2]), T(weights[k+3])
		for j := range sums {
			sums[j] += float64((wa*a[j] + wb*b[j]) + (wc*c[j] + wd*d[j]))
		}
	}
}

// Centre subtracts means + mean·members from row r, and returns the weighted
// sum of the squares of what is left. The length of means must be a multiple of BandRows.
func (m Matrix[T]) Centre(r int, means, members, weights []T, mean T) float64 {
	row, members, weights := m.Values[r*m.Stride:][:len(means)], members[:len(means)], weights[:len(means)]
	if asm, ok := assemblyFor[T](centre, m.Tier); ok {
		return asm.centre(row, means, members, weights, mean)
	}
	squares := 0.0
	for j := range row {
		row[j] = row[j] - means[j] - mean*members[j]
		squares += float64(row[j] * row[j] * weights[j])
	}
	return squares
}
