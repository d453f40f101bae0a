package sparse

import (
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Visit calls visit on the entries of m that may be nonzero, by the quickest way
// that m offers. A nil m has none.
func Visit(m mat.Matrix, visit func(i, j int, value float64)) {
	switch m := m.(type) {
	case nil:
	case mat.Untransposer:
		Visit(m.Untranspose(), func(i, j int, value float64) { visit(j, i, value) })
	case mat.NonZeroDoer:
		m.DoNonZero(visit)
	case mat.Diagonal:
		for i := range m.Diag() {
			visit(i, i, m.At(i, i))
		}
	default:
		rows, columns := m.Dims()
		for i := range rows {
			for j := range columns {
				if value := m.At(i, j); value != 0 {
					visit(i, j, value)
				}
			}
		}
	}
}

// IsNil reports whether m is nil, or a nil pointer.
func IsNil(m mat.Matrix) bool {
	value := reflect.ValueOf(m)
	return m == nil || value.Kind() == reflect.Pointer && value.IsNil()
}
