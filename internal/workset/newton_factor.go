package workset

import (
	"context"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/simd"
)

// freeFactor is the Cholesky factor of H + diag(ρ) on a newton's free variables.
// Most steps free or clip only a few, and then it is updated.
type freeFactor struct {
	dense      ldl.Dense
	border     freeBorder
	isBordered bool
	weight     float64 // that gave ρ; 0 if there is no factor

	variables []int32 // of the factor's rows
	removed   []int   // rows that are now the identity's
	row       []int   // variable → its row, or −1

	leaving, joining []int32
	line             []float64
}

const (
	rowsPerUpdate  = 16 // a factorisation of order n takes as long as about n/16 updates
	rowsPerRemoved = 4  // once a quarter of the rows are removed, they slow the solves too much
)

// follow brings the factor to n's free variables and weight, and reports whether there is one.
func (f *freeFactor) follow(ctx context.Context, n *newton) bool {
	if f.weight == n.weight && f.update(ctx, n) {
		return true
	}
	f.variables, f.removed, f.row = append(f.variables[:0], n.free...), f.removed[:0], f.row[:0]
	for range n.w {
		f.row = append(f.row, -1)
	}
	for k, i := range n.free {
		f.row[i] = k
	}
	ok := f.dense.Factorise(n.block.Tier, parallel.From(ctx), len(n.free), func(line []float64, k, first int) {
		i := n.free[k]
		n.entriesOfH(line, i, n.free[first:][:len(line)])
		if k >= first {
			line[k-first] += n.rho[i]
		}
	})
	f.weight, f.isBordered = 0, len(n.free) >= leastBordered
	if f.isBordered {
		f.border.reset(f)
	}
	if ok {
		f.weight = n.weight
	}
	return ok
}

// update reports false if a new factorisation is cheaper, or needed.
func (f *freeFactor) update(ctx context.Context, n *newton) bool {
	f.leaving, f.joining = f.leaving[:0], f.joining[:0]
	free := n.free
	for i, row := range f.row {
		if len(free) > 0 && int(free[0]) == i {
			free = free[1:]
			if row < 0 {
				f.joining = append(f.joining, int32(i))
			}
		} else if row >= 0 {
			f.leaving = append(f.leaving, int32(i))
		}
	}
	if f.isBordered {
		return f.border.follow(parallel.From(ctx), f, n)
	}
	if (len(f.leaving)+len(f.joining))*rowsPerUpdate > len(n.free) || (len(f.removed)+len(f.leaving))*rowsPerRemoved > len(n.free) {
		return false
	}
	for _, i := range f.leaving {
		f.dense.Remove(f.row[i])
		f.removed, f.row[i] = append(f.removed, f.row[i]), -1
	}
	for _, i := range f.joining {
		order := len(f.variables)
		f.variables, f.row[i] = append(f.variables, i), order
		line := f.scratch()
		n.entriesOfH(line, i, f.variables)
		for _, row := range f.removed {
			line[row] = 0
		}
		if !f.dense.Append(line[:order], line[order]+n.rho[i]) {
			return false
		}
	}
	return true
}

// scratch returns a line with an entry for each row.
func (f *freeFactor) scratch() []float64 {
	f.line = simd.Resize(f.line, len(f.variables))
	return f.line
}

// solve multiplies the free entries of x by the inverse.
func (f *freeFactor) solve(x []float64) {
	line := f.scratch()
	for k, i := range f.variables {
		line[k] = x[i]
	}
	if f.isBordered {
		f.border.solve(f, x, line)
	} else {
		f.dense.Solve(line)
	}
	for k, i := range f.variables {
		if f.row[i] == k {
			x[i] = line[k]
		}
	}
}
