package simd

// BandRows rows of a [Symmetric] matrix end at the same column.
const BandRows = 16

// BandEnd returns the column at which row i of a [Symmetric] matrix ends.
func BandEnd(i int) int { return i&^(BandRows-1) + BandRows }

// A Symmetric matrix is stored as its lower triangle, with the whole of each band's
// square on the diagonal: row i is Values[i·Stride:][:BandEnd(i)].
type Symmetric Matrix[float32]

// AddProduct adds to sums the part of the product with x that comes from the rows from up to to, and
// from their mirror images. Both are multiples of BandRows.
func (m Symmetric) AddProduct(sums, x []float32, from, to int) {
	if from >= to {
		return
	}
	sums, x, values := sums[:to], x[:to], m.Values[:(to-1)*m.Stride+to]
	if asm, ok := assemblyFor[float32](symmetricProduct, m.Tier); ok {
		asm.symmetricProduct(sums, x, values, m.Stride, from, to)
		return
	}
	for i := from; i < to; i += 2 {
		end := BandEnd(i)
		upper, lower, xUpper, xLower := values[i*m.Stride:][:end], values[(i+1)*m.Stride:][:end], x[i], x[i+1]
		var upperDot, lowerDot float32
		for j, value := range x[:end-BandRows] {
			upperDot, lowerDot = upperDot+upper[j]*value, lowerDot+lower[j]*value
			sums[j] += upper[j]*xUpper + lower[j]*xLower
		}
		for j := end - BandRows; j < end; j++ {
			upperDot, lowerDot = upperDot+upper[j]*x[j], lowerDot+lower[j]*x[j]
		}
		sums[i], sums[i+1] = sums[i]+upperDot, sums[i+1]+lowerDot
	}
}
