// Package ldl factorises sparse symmetric quasi-definite matrices as LDLᵀ.
//
// Such a matrix needs no pivoting in any order (Vanderbei, 1995), so the order is
// chosen once, for little fill. Columns with about the same pattern are stored
// together as dense blocks. [Dense] is for positive definite matrices without zeros.
package ldl

import (
	"context"
	"errors"
	"slices"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Limits bound an analysis.
type Limits struct {
	Bytes  float64 // of the factor
	Visits float64 // to the graph's edges while ordering; zero means any number
}

// The errors for passing a limit.
var (
	ErrTooLarge = errors.New("the factor would not fit in memory")
	ErrTooSlow  = errors.New("the ordering would take too long")
)

// maxWidth is the most columns in a supernode: one float64 panel.
const maxWidth = 32

// A supernode is consecutive columns of L, stored as one block by rows.
type supernode struct {
	first, width int
	rows         []int32 // rising, and starting with its own columns
	offset       int     // of the block in values
}

// A Factor is the analysis of one pattern, and the latest factorisation with it.
type Factor struct {
	// Entries and Products count the values in L and the multiplications in one factorisation.
	Entries, Products float64

	tier       simd.Tier
	matrix     *sparse.Matrix
	order      []int32 // new → old
	position   []int32 // old → new
	supernodes []supernode
	owner      []int32 // column → supernode
	size       int

	values, pivots []float64
	workspace
}

// Analyse orders a symmetric matrix with both triangles stored, and lays out its
// factor, but allocates nothing for the values yet.
func Analyse(ctx context.Context, tier simd.Tier, matrix *sparse.Matrix, limits Limits) (*Factor, error) {
	order, err := minimumDegree(ctx, matrix, limits)
	if err != nil {
		return nil, err
	}
	f := &Factor{tier: tier, matrix: matrix, position: make([]int32, matrix.Rows)}
	f.setOrder(order)
	parent := f.postorder(f.eliminationTree())

	counts, identity := make([]int, matrix.Rows), make([]int32, matrix.Rows)
	for j := range identity {
		identity[j] = int32(j)
	}
	if err := f.walkRows(ctx, identity, parent, func(column, _ int32) { counts[column]++ }); err != nil {
		return nil, err
	}
	above := f.groupColumns(parent, counts)
	if 8*float64(f.size) > limits.Bytes {
		return nil, ErrTooLarge
	}
	return f, f.walkRows(ctx, f.owner, above, func(s, row int32) { f.supernodes[s].rows = append(f.supernodes[s].rows, row) })
}

func (f *Factor) setOrder(order []int32) {
	f.order = order
	for j, old := range order {
		f.position[old] = int32(j)
	}
}

// eliminationTree is Liu's algorithm, with path compression.
func (f *Factor) eliminationTree() (parent []int32) {
	parent, ancestor := slices.Repeat([]int32{-1}, len(f.order)), slices.Repeat([]int32{-1}, len(f.order))
	for i, old := range f.order {
		neighbours, _ := f.matrix.Row(int(old))
		for _, neighbour := range neighbours {
			for j := f.position[neighbour]; j >= 0 && j < int32(i); j, ancestor[j] = ancestor[j], int32(i) {
				if ancestor[j] < 0 {
					parent[j] = int32(i)
				}
			}
		}
	}
	return parent
}

// postorder renumbers the columns so that each subtree is consecutive, and returns the renumbered tree.
func (f *Factor) postorder(parent []int32) []int32 {
	n := len(parent)
	size, place, free := slices.Repeat([]int32{1}, n), make([]int32, n), make([]int32, n+1)
	for j, p := range parent {
		if p >= 0 {
			size[p] += size[j]
		}
	}
	free[0] = int32(n) // free[p+1] is the end of the room left for p's children
	order, renumbered := make([]int32, n), slices.Repeat([]int32{-1}, n)
	for j, p := range slices.Backward(parent) {
		place[j] = free[p+1] - 1
		free[j+1], free[p+1] = place[j], free[p+1]-size[j]
		order[place[j]] = f.order[j]
		if p >= 0 {
			renumbered[place[j]] = place[p]
		}
	}
	f.setOrder(order)
	return renumbered
}

// walkRows visits, row by row, each node of a tree that has an entry of L in that
// row below its own columns. node maps a column to its node.
func (f *Factor) walkRows(ctx context.Context, node, parent []int32, visit func(node, row int32)) error {
	visited := slices.Repeat([]int32{-1}, len(parent))
	for i, old := range f.order {
		if i%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		row := int32(i)
		visited[node[row]] = row
		neighbours, _ := f.matrix.Row(int(old))
		for _, neighbour := range neighbours {
			if j := f.position[neighbour]; j < row {
				for s := node[j]; visited[s] != row; s = parent[s] {
					visited[s] = row
					visit(s, row)
				}
			}
		}
	}
	return nil
}

// groupColumns forms the supernodes, storing some zeros to get wider ones, and returns their tree.
func (f *Factor) groupColumns(parent []int32, counts []int) (above []int32) {
	f.owner = make([]int32, len(parent))
	zeros := 0
	for j, count := range counts {
		f.Entries, f.Products = f.Entries+float64(count), f.Products+float64(count)*float64(count)/2
		joins := false
		if j > 0 && parent[j-1] == int32(j) {
			width := f.supernodes[len(f.supernodes)-1].width
			zeros += width * (count + 1 - counts[j-1])
			joins = width < maxWidth && 8*zeros <= (width+1)*(count+width)
		}
		if !joins {
			f.supernodes, zeros = append(f.supernodes, supernode{first: j}), 0
		}
		f.supernodes[len(f.supernodes)-1].width++
		f.owner[j] = int32(len(f.supernodes) - 1)
	}
	height := func(s supernode) int { return s.width + counts[s.first+s.width-1] }
	total := 0
	for _, s := range f.supernodes {
		total += height(s)
	}
	rows := make([]int32, total)
	above = slices.Repeat([]int32{-1}, len(f.supernodes))
	for i, s := range f.supernodes {
		s.rows, rows, s.offset = rows[:0:height(s)], rows[height(s):], f.size
		for j := range s.width {
			s.rows = append(s.rows, int32(s.first+j))
		}
		if p := parent[s.first+s.width-1]; p >= 0 {
			above[i] = f.owner[p]
		}
		f.supernodes[i], f.size = s, f.size+height(s)*s.width
	}
	return above
}
