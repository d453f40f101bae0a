package ldl

import (
	"context"
	"math"
)

// Factorise computes the factor of the analysed matrix, with its present values
// off the diagonal and the given ones on it. After its first call it allocates
// only to start threads.
//
// Each pivot should have the sign of its diagonal entry. One that rounding has
// left below least, or of the other sign, is replaced, and counted in the result.
func (f *Factor) Factorise(ctx context.Context, diagonal []float64, least float64) (replaced int, err error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	if f.values == nil {
		f.layOut()
	} else {
		clear(f.values)
	}
	f.assemble(diagonal)
	replaced = f.eliminateShortColumns(least)
	more, err := f.factoriseSupernodes(ctx, least)
	return replaced + more, err
}

// assemble also leaves each diagonal entry in inverses, for its sign.
func (f *Factor) assemble(diagonal []float64) {
	values, entries, source := f.values, f.matrix.Value, f.lower.source[:len(f.lower.place)]
	for at, place := range f.lower.place {
		values[place] = entries[source[at]]
	}
	places, signs := f.diagonalAt[:len(f.order)], f.inverses[:len(f.order)]
	for j, old := range f.order {
		values[places[j]], signs[j] = diagonal[old], diagonal[old]
	}
}

// isSound reports whether a pivot is large enough, and has the sign of its diagonal entry.
func isSound(pivot, diagonal, least float64) bool {
	return math.Float64frombits(math.Float64bits(pivot)^math.Float64bits(diagonal)&(1<<63)) >= least
}

// replacementPivot suits a matrix whose entries are scaled to about 1.
const replacementPivot = 1e-7

func replacement(pivot, diagonal float64) float64 {
	return math.Copysign(max(math.Abs(pivot), replacementPivot), diagonal)
}
