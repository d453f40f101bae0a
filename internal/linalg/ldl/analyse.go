// Package ldl factorises sparse symmetric quasi-definite matrices as LDLᵀ.
//
// Such a matrix needs no pivoting in any order (Vanderbei, 1995), so the order is
// chosen once, for little fill. The short columns come first, and are eliminated one by
// one. The others are stored together as dense blocks, for the vector code.
// [Dense] is for positive definite matrices without zeros.
package ldl

import (
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Limits bound an analysis and its factorisations.
type Limits struct {
	Bytes   float64 // of the factor
	Visits  float64 // to the graph's edges while ordering; zero means any number
	Threads int     // for a large factorisation; zero means one for each core
}

// The errors for passing a limit.
var (
	ErrTooLarge = errors.New("the factor would not fit in memory")
	ErrTooSlow  = errors.New("the ordering would take too long")
)

// A Factor is the analysis of one pattern, and the latest factorisation with it.
//
// It stores the columns of U = LD, which need no scaling, and −1/D. A node is a short
// column or a supernode, and the nodes are numbered in that order.
type Factor struct {
	// Entries and Products count the values in L and the multiplications in one factorisation.
	Entries, Products float64
	// FactoriseCycles and SolveCycles estimate the time of each on one core.
	FactoriseCycles, SolveCycles float64

	tier    simd.Tier
	threads int
	matrix  *sparse.Matrix
	lower   triangle
	order   []int32 // new → old
	node    []int32 // by column
	above   []int32 // by node: its parent, or −1

	short      shortColumns
	supernodes []supernode
	size       int // of values

	// The rest waits for the first factorisation.
	values     []float64
	inverses   []float64 // −1/D
	diagonalAt []int32   // by column: its place in values
	updates    []update
	permuted   []float64
	gathered   []float64 // a supernode's rows of permuted
	schedule
}

// A triangle lists the matrix's entries below the diagonal, by rows, in the order of
// minimum degree. They stay below it in any order that puts children before parents.
type triangle struct {
	start  []int32
	column []int32
	source []int32 // in the matrix's values
	place  []int32 // in the factor's; it takes over column's memory

	row, renumbered []int32 // the factor's order → this one, and back
}

// Analyse orders a symmetric matrix with both triangles stored, and lays out its
// factor, but allocates nothing for the values yet. Stored diagonal entries are ignored.
func Analyse(ctx context.Context, tier simd.Tier, matrix *sparse.Matrix, limits Limits) (*Factor, error) {
	if len(matrix.Index) > math.MaxInt32 {
		return nil, ErrTooLarge
	}
	dense, heavy, saving := denseDegrees(matrix)
	if saving == 0 {
		return analyse(ctx, tier, matrix, limits, dense)
	}
	// Heavy rows make the ordering slow, and as a rule end up last. They are put there at once,
	// unless that leaves a factor so costly that a full ordering could repay its time.
	quick, quickErr := analyse(ctx, tier, matrix, limits, heavy)
	if quickErr == nil && quick.cycles() <= saving {
		return quick, nil
	}
	full, err := analyse(ctx, tier, matrix, limits, dense)
	if quickErr == nil && (errors.Is(err, ErrTooLarge) || err == nil && quick.cycles() < full.cycles()) {
		return quick, nil
	}
	return full, err
}

func (f *Factor) cycles() float64 { return f.FactoriseCycles + solvesPerFactor*f.SolveCycles }

// denseDegrees returns the length from which a row always belongs last, and a lesser one from
// which it is heavy. Ordering the rows between them takes the sum of their squared lengths in
// visits, and a visit takes about as long as one more cycle in every step of a solve. The
// saving is that sum, or zero if it is less than any step would take.
func denseDegrees(matrix *sparse.Matrix) (dense, heavy int, saving float64) {
	n, entries := float64(matrix.Rows), float64(len(matrix.Index))
	mean := entries / max(n, 1)
	dense, heavy = int(math.Ceil(max(16, mean, min(10*math.Sqrt(n), n/2)))), int(max(16, 2*mean))
	heavyEntries := 0.0
	for i := range matrix.Rows {
		if length := matrix.Start[i+1] - matrix.Start[i]; length >= heavy && length < dense {
			heavyEntries, saving = heavyEntries+float64(length), saving+float64(length)*float64(length)
		}
	}
	if saving <= 100*n+10*entries {
		return dense, dense, 0
	}
	return dense, max(heavy, int(saving/heavyEntries/4)), saving // rows far below the typical one add little to the sum
}

func analyse(ctx context.Context, tier simd.Tier, matrix *sparse.Matrix, limits Limits, denseDegree int) (*Factor, error) {
	order, err := minimumDegree(ctx, matrix, limits, denseDegree)
	if err != nil {
		return nil, err
	}
	f := &Factor{tier: tier, threads: limits.Threads, matrix: matrix, lower: newTriangle(matrix, order)}
	t, err := f.lower.eliminationTree(ctx)
	if err != nil {
		return nil, err
	}
	f.arrange(t, t.group(), order)
	// Places in the factor are 32-bit numbers.
	if f.size > math.MaxInt32 || f.short.products > math.MaxInt32 || float64(8*f.size+4*f.short.products) > limits.Bytes {
		return nil, ErrTooLarge
	}
	return f, nil
}

// integers gives each slice n zeros, in one allocation.
func integers(n int, slices ...*[]int32) {
	all := make([]int32, n*len(slices))
	for i, s := range slices {
		*s = all[i*n:][:n:n]
	}
}

func newTriangle(matrix *sparse.Matrix, order []int32) (t triangle) {
	n := len(order)
	integers(n+1, &t.start, &t.row, &t.renumbered)
	integers(len(matrix.Index)/2+1, &t.column, &t.source)
	position, columns, sources, kept := t.renumbered, t.column, t.source, 0
	for i, old := range order {
		position[old] = int32(i)
	}
	for i, old := range order {
		first := matrix.Start[old]
		for at, neighbour := range matrix.Index[first:matrix.Start[old+1]] {
			j := position[neighbour]
			columns[kept], sources[kept] = j, int32(first+at)
			kept += int(uint32(j-int32(i)) >> 31) // if j < i, without a branch to mispredict
		}
		t.start[i+1] = int32(kept)
	}
	t.column, t.source, t.row, t.renumbered = columns[:kept], sources[:kept], t.row[:n], t.renumbered[:n]
	return t
}

// A tree is the elimination tree: a column's parent is its first row below the diagonal, or −1.
type tree struct {
	parent []int32
	count  []int32 // of the rows below the diagonal
}

// eliminationTree finds each row of L as the paths up the tree from the matrix's entries (Liu, 1986).
func (t *triangle) eliminationTree(ctx context.Context) (tree, error) {
	var parent, count, visited []int32
	integers(len(t.row), &parent, &count, &visited)
	for i := range int32(len(parent)) {
		if i%256 == 0 && ctx.Err() != nil {
			return tree{}, ctx.Err()
		}
		parent[i], visited[i] = -1, i
		for _, j := range t.column[t.start[i]:t.start[i+1]] {
			for ; visited[j] != i; j = parent[j] {
				if parent[j] < 0 {
					parent[j] = i
				}
				visited[j] = i
				count[j]++
			}
		}
	}
	return tree{parent, count}, nil
}
