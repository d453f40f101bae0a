package simd

import "math"

// A row on a grid has whole coordinates. It is stored in words of 32 bits, which only pass for floats: two
// coordinates in each, a 0 to fill the last pair, and then ‖x‖². So [PackDense] makes its panels.

// LargestGridNorm bounds ‖x‖², so that 16 bits hold a coordinate and 32 hold ‖x − z‖² ≤ 2‖x‖² + 2‖z‖².
const LargestGridNorm = math.MaxInt32 / 4

// GridWords returns the length of a row on a grid.
func GridWords(features int) int { return (features+1)/2 + 1 }

// GridIsFaster reports whether a tier has its own GridDistances. That of the tier below is no match for its DenseDots.
func GridIsFaster(tier Tier) bool { return tier != Portable && versions[gridDistances][tier] == tier }

// SetGridRow stores whole coordinates, whose squares sum to at most LargestGridNorm, in a row of float32.
func SetGridRow[T Float](row []T, coordinates []float64) {
	pairs, norm := Reinterpret[int16](row[:len(row)-1]), int32(0)
	clear(pairs[len(coordinates):])
	for f, coordinate := range coordinates {
		whole := int32(coordinate)
		pairs[f] = int16(whole)
		norm += whole * whole
	}
	Reinterpret[int32](row)[len(row)-1] = norm
}

// GridDistances fills a tile of float32 with ‖x − z‖², exact until it is rounded at the end. Row r is values[r·words:][:words].
func (t Tile[T]) GridDistances(values []T, words int, panel []T) {
	width := Width[T]()
	panel = panel[:words*width]
	if asm, ok := t.assembly(gridDistances); ok && SizeOf[T]() == 4 {
		asm.gridDistances(t, values, words, panel)
		return
	}
	columns, norms := Reinterpret[int16](panel), Reinterpret[int32](panel[(words-1)*width:])
	for i, r := range t.Rows {
		row, line := values[int(r)*words:][:words], t.line(i)
		pairs, norm := Reinterpret[int16](row[:words-1]), Reinterpret[int32](row)[words-1]
		for j := range line {
			var dot int32
			for f := 0; f < len(pairs); f += 2 {
				z := columns[f*width+2*j:]
				dot += int32(pairs[f])*int32(z[0]) + int32(pairs[f+1])*int32(z[1])
			}
			line[j] = T(norm + norms[j] - 2*dot)
		}
	}
}
