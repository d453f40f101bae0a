package ldl

import (
	"math"
	"slices"
)

const (
	maxWidth   = 64 // columns in a supernode
	maxShort   = 48 // rows in a short column, whose products each take memory
	minGrouped = 6  // rows in a column that starts a group; shorter ones never gain
)

// Rough cycles.
const (
	shortColumnCycles, shortProductCycles, shortEntryCycles = 25, 1.8, 3
	shortSolveColumnCycles, shortSolveEntryCycles           = 12, 3

	// A supernode pays for each product, for each entry that it stores, and for each that it changes above it.
	nodeCycles, blockColumnCycles                           = 300, 70
	blockProductCycles, blockEntryCycles, blockTargetCycles = 1.0 / 6, 1.5, 1.5
	blockSolveNodeCycles, blockSolveColumnCycles            = 100, 30
	blockSolveEntryCycles, blockSolveRowCycles              = 0.6, 3

	solvesPerFactor = 3
)

// A group is columns that could form a supernode: a path in the tree, or siblings.
type group struct {
	last         int32 // its highest column
	width, below int32 // its columns, and a bound on the rows below them
	zeros        int32 // that it would store
	siblings     bool
	gain         float64 // in cycles, from making supernodes of it and the best choice of those below it

	supernode   bool
	next, total int32 // in the final order: its next column, and the supernodes in its subtree
	node        int32
}

// A grouping gives most long columns a group.
type grouping struct {
	groups []group
	of     []int32 // by column; −1 for none
}

func shortCycles(count int32) (factorise, solve float64) {
	c := float64(count)
	return shortColumnCycles + shortEntryCycles*c + shortProductCycles*c*(c+1)/2, shortSolveColumnCycles + shortSolveEntryCycles*c
}

func (g *group) cycles() (factorise, solve float64) {
	w, below := float64(g.width), float64(g.below)
	entries, products := w*below, w*below*below/2
	factorise, solve = nodeCycles+blockTargetCycles*below*below/2, blockSolveNodeCycles+blockSolveRowCycles*below
	if !g.siblings {
		entries, products = entries+w*w/2, products+w*w*(below/2+w/6)
		factorise, solve = factorise+blockColumnCycles*w, solve+blockSolveColumnCycles*w
	}
	return factorise + blockEntryCycles*entries + blockProductCycles*products, solve + blockSolveEntryCycles*entries
}

// extend adds the parent of the last column, if the zeros that this stores cost less than another supernode.
func (g *group) extend(parent, count int32) bool {
	added := float64(g.width) * float64(count+1-g.below)
	below := float64(g.below)
	cost := (float64(g.zeros) + added) * (blockProductCycles*float64(count) + blockEntryCycles + solvesPerFactor*blockSolveEntryCycles)
	if g.width == maxWidth || added > 0 && cost > blockTargetCycles*below*below/2+min(nodeCycles, 10*float64(g.width)*below) {
		return false
	}
	g.last, g.width, g.below, g.zeros = parent, g.width+1, count, g.zeros+int32(added)
	return true
}

// group finds the paths, then gathers siblings from the columns left alone, and chooses the supernodes.
func (t tree) group() grouping {
	var of, longest []int32 // longest is a column's longest child that has a group, plus 1
	integers(len(t.parent), &of, &longest)
	var groups []group
	for j, count := range t.count {
		switch child := longest[j] - 1; {
		case child >= 0 && groups[of[child]].extend(int32(j), count):
			of[j] = of[child]
		case child >= 0 || count >= minGrouped:
			of[j] = int32(len(groups))
			if len(groups) == cap(groups) {
				groups = slices.Grow(groups, max(len(groups), len(of)/16, 4))
			}
			groups = append(groups, group{last: int32(j), width: 1, below: count})
		default:
			of[j] = -1
			continue
		}
		if p := t.parent[j]; p >= 0 && (longest[p] == 0 || count >= t.count[longest[p]-1]) {
			longest[p] = int32(j + 1)
		}
	}
	g := grouping{groups, of}
	g.gatherSiblings(t, longest)
	g.choose(t)
	return g
}

// gatherSiblings groups lone columns that fill much of their common parent's pattern,
// as the rows of a dense constraint matrix do. Their updates then make one product.
func (g grouping) gatherSiblings(t tree, open []int32) {
	clear(open) // by parent: the child that last joined a group of siblings, plus 1
	for j, p := range t.parent {
		if g.of[j] < 0 || p < 0 || g.groups[g.of[j]].width > 1 || 5*int(t.count[j]) < 2*int(t.count[p]+1) {
			continue
		}
		own := &g.groups[g.of[j]]
		if open[p] > 0 {
			if earlier := &g.groups[g.of[open[p]-1]]; earlier.width < maxWidth {
				own.width, g.of[j] = 0, g.of[open[p]-1]
				earlier.last, earlier.width, earlier.below, earlier.siblings = int32(j), earlier.width+1, t.count[p]+1, true
			}
		}
		open[p] = int32(j + 1)
	}
}

// over returns the group of the parent of a group's last column, or nil.
func (g grouping) over(t tree, below *group) *group {
	if p := t.parent[below.last]; p >= 0 {
		return &g.groups[g.of[p]]
	}
	return nil
}

// ending returns the group that ends at column j, or nil. Going through the columns
// thus meets each group after those below it.
func (g grouping) ending(j int) *group {
	if g.of[j] < 0 || int(g.groups[g.of[j]].last) != j {
		return nil
	}
	return &g.groups[g.of[j]]
}

// choose picks the supernodes that save the most time. Short columns come first, so
// all groups above a supernode must be supernodes too.
func (g grouping) choose(t tree) {
	for j, count := range t.count {
		if g.of[j] < 0 {
			continue
		}
		own := &g.groups[g.of[j]]
		factorise, solve := shortCycles(count)
		own.gain += factorise + solvesPerFactor*solve
		if count > maxShort {
			own.gain = math.Inf(1)
		}
		if int(own.last) != j {
			continue
		}
		factorise, solve = own.cycles()
		own.gain -= factorise + solvesPerFactor*solve
		if own.gain > 0 {
			own.total++
			if over := g.over(t, own); over != nil {
				over.gain, over.total = over.gain+own.gain, over.total+own.total
			}
		}
	}
	for j := len(g.of) - 1; j >= 0; j-- {
		if own := g.ending(j); own != nil && own.gain > 0 {
			over := g.over(t, own)
			own.supernode = over == nil || over.supernode
		}
	}
}

func (g grouping) isShort(j int) bool { return g.of[j] < 0 || !g.groups[g.of[j]].supernode }
