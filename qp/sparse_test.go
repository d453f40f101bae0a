package qp_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp"
)

func TestSparseInput(t *testing.T) {
	show := func(s *qp.Sparse, err error) string {
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(mat.DenseCopyOf(s).RawMatrix().Data)
	}
	triplets := func(i, j []int, values ...float64) string { return show(qp.SparseFromTriplets(2, 3, i, j, values)) }
	columns := func(starts, i []int, values ...float64) string {
		return show(qp.SparseFromColumns(2, 3, starts, i, values))
	}
	triangle := func(m mat.Matrix) string { return show(qp.SparseFromTriangle(m)) }
	upper, outside := mat.NewDense(2, 2, []float64{1, 2, 0, 3}), qp.NewSparse(2, 2)
	outside.Add(0, 2, 1)
	for _, c := range [][2]string{
		{triplets([]int{1, 0, 1}, []int{2, 1, 2}, 1, 2, 3), "[0 2 0 0 0 4]"},
		{triplets(nil, nil), "[0 0 0 0 0 0]"},
		{triplets([]int{0}, []int{0, 1}, 1), "1 row indices and 2 column indices for 1 values"},
		{triplets([]int{0, 2}, []int{0, 1}, 1, 1), "triplet 1: entry [2, 1] is outside the 2×3 matrix"},
		{triplets([]int{0}, []int{-1}, 1), "triplet 0: entry [0, -1] is outside"},
		{triplets([]int{0}, []int{1}, math.NaN()), "triplet 0: entry [0, 1] is NaN"},
		{show(qp.SparseFromTriplets(-1, 1, nil, nil, nil)), "cannot be -1×1"},

		{columns([]int{0, 3, 3, 4}, []int{1, 0, 1, 0}, 1, 2, 3, 5), "[2 0 5 4 0 0]"},
		{columns([]int{0, 1, 1}, []int{0}, 1), "starts has 3 entries"},
		{columns([]int{1, 1, 1, 2}, []int{0}, 1), "starts[0] is 1"},
		{columns([]int{0, 0, 0, 0}, []int{0}, 1), "starts[3] is 0, but must be the number of values, 1"},
		{columns([]int{0, 1, 0, 1}, []int{0}, 1), "starts[2] is 0"},
		{columns([]int{0, 5, 1, 1}, []int{0}, 1), "starts[1] is 5"},
		{columns([]int{0, 0, 1, 1}, nil, 1), "0 row indices for 1 values"},
		{columns([]int{0, 0, 1, 1}, []int{2}, 1), "value 0: entry [2, 1] is outside"},

		{triangle(upper), "[1 2 2 3]"},
		{triangle(upper.T()), "[1 2 2 3]"},
		{triangle(mat.NewTriDense(2, mat.Lower, []float64{1, 9, 2, 3})), "[1 2 2 3]"},
		{triangle(mat.NewSymDense(2, []float64{1, 2, 2, 3})), "entries [0, 1] and [1, 0] lie on opposite sides"},
		{triangle(mat.NewDense(1, 2, nil)), "1×2, but must be square"},
		{triangle(outside), "entry [0, 2] is outside"},
		{triangle(nil), "is nil"},
		{triangle(qp.Operator{Rows: 1, Columns: 1}), "an Operator"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
