package svm

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
)

// roundingSkew is what saving six digits can do to the symmetry of a matrix, as a share of its largest entry.
const roundingSkew = 1e-5

// symmetrise puts (K + Kᵀ)/2 in the place of a precomputed or custom kernel that is not symmetric.
// The dual sees only that part of K, and a gradient from any other never settles.
func (p *problem) symmetrise() {
	var skew, largest float64
	switch p.kernel.Type {
	case kernel.Precomputed:
		skew, largest = p.averageRows()
	case kernel.Custom:
		skew, largest = p.averageFunction()
	default:
	}
	if skew > roundingSkew*largest {
		p.notices = append(p.notices, diag.New("asymmetric-kernel", "the kernel is not symmetric: K(x, z) and K(z, x) differ by up to %.3g; training uses their mean", skew))
	}
}

// averageRows leaves malformed rows as they are, for the kernel to refuse.
func (p *problem) averageRows() (skew, largest float64) {
	given, k := p.set.Rows, p.kernel
	rows, isOwn := slices.Clone(given), make([]bool, len(given))
	set := func(i, j int, value float64) {
		if !isOwn[i] {
			rows[i], isOwn[i] = data.Row{Indices: slices.Clone(rows[i].Indices), Values: slices.Clone(rows[i].Values)}, true
		}
		r, column := &rows[i], int32(given[j].Values[0])
		at, found := slices.BinarySearch(r.Indices, column)
		if !found {
			r.Indices, r.Values = slices.Insert(r.Indices, at, column), slices.Insert(r.Values, at, 0)
		}
		r.Values[at] = value
	}
	if slices.ContainsFunc(given, func(r data.Row) bool { return !isNumbered(r) }) {
		return 0, 0
	}
	const band = 64 // rows, whose columns are read together
	for from := 0; from < len(given); from += band {
		for j := range min(from+band, len(given)) {
			for i := max(from, j); i < min(from+band, len(given)); i++ {
				a, b := k.Eval(given[i], given[j]), k.Eval(given[j], given[i])
				if math.Abs(a) > largest {
					largest = math.Abs(a)
				}
				if difference := math.Abs(a - b); difference > 0 {
					skew = max(skew, difference)
					set(i, j, a/2+b/2)
					set(j, i, a/2+b/2)
				}
			}
		}
	}
	if skew > 0 {
		averaged := *p.set
		averaged.Rows = rows
		p.set = &averaged
	}
	return skew, largest
}

func isNumbered(r data.Row) bool {
	return len(r.Indices) > 0 && r.Indices[0] == 0 && r.Values[0] >= 1 && r.Values[0] == float64(int32(r.Values[0]))
}

// averageFunction tries the function on a few rows.
func (p *problem) averageFunction() (skew, largest float64) {
	const tried = 8
	given, sample := p.kernel.Func, split.Even(len(p.set.Rows), tried)
	for at, i := range sample {
		for _, j := range sample[:at] {
			a, b := given(p.set.Rows[i], p.set.Rows[j]), given(p.set.Rows[j], p.set.Rows[i])
			skew, largest = max(skew, math.Abs(a-b)), max(largest, math.Abs(a), math.Abs(b))
		}
	}
	if skew > 1e-12*largest {
		p.kernel.Func = func(x, z data.Row) float64 { return given(x, z)/2 + given(z, x)/2 }
	}
	return skew, largest
}
