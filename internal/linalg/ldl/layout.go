package ldl

import (
	"github.com/alfpgm/alsvm/internal/simd"
)

// arrange fixes the final order, which has the fill of the given one, and the place of each node.
func (f *Factor) arrange(t tree, g grouping, order []int32) {
	n := len(order)
	integers(n, &f.order, &f.node, &f.above)
	short := f.orderShortColumns(t, g)
	f.orderSupernodes(t, g, short)
	for j, row := range f.lower.row {
		f.order[j], f.lower.renumbered[row] = order[row], int32(j)
	}
	for j, row := range f.lower.row {
		count := float64(t.count[row])
		f.Entries, f.Products = f.Entries+count, f.Products+count*count/2
		f.above[f.node[j]] = -1 // a node's last column decides
		if p := t.parent[row]; p >= 0 {
			f.above[f.node[j]] = f.node[f.lower.renumbered[p]]
		}
	}
}

// orderShortColumns sorts them by their height in the tree, so that neighbours do not wait
// for each other's results, and then by length, so that the loops are predictable.
func (f *Factor) orderShortColumns(t tree, g grouping) (count int) {
	height, byLength := f.above, f.order // both are free until the order is known
	var lengthStart [maxShort + 2]int32
	top := int32(0)
	for j, p := range t.parent {
		if g.isShort(j) {
			count++
			lengthStart[t.count[j]+1]++
			top = max(top, height[j])
			if p >= 0 {
				height[p] = max(height[p], height[j]+1)
			}
		}
	}
	heightStart := make([]int32, top+2)
	accumulate(lengthStart[:])
	for j, length := range t.count {
		if g.isShort(j) {
			byLength[lengthStart[length]] = int32(j)
			lengthStart[length]++
			heightStart[height[j]+1]++
		}
	}
	accumulate(heightStart)
	for _, j := range byLength[:count] {
		f.lower.row[heightStart[height[j]]] = j
		heightStart[height[j]]++
	}
	f.short.start = make([]int32, count+1)
	for j, row := range f.lower.row[:count] {
		length := int(t.count[row])
		f.size, f.short.products = f.size+length+1, f.short.products+length*(length+1)/2
		f.node[j], f.short.start[j+1] = int32(j), int32(f.size)
		factorise, solve := shortCycles(t.count[row])
		f.FactoriseCycles, f.SolveCycles = f.FactoriseCycles+factorise, f.SolveCycles+solve
	}
	return count
}

func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// orderSupernodes puts them after the short columns, with each subtree consecutive.
func (f *Factor) orderSupernodes(t tree, g grouping, short int) {
	roots := group{} // a group's next is, for now, the end of the room left for its children
	for i := range g.groups {
		if own := &g.groups[i]; own.supernode && g.over(t, own) == nil {
			roots.next += own.total
		}
	}
	if roots.next == 0 {
		return
	}
	f.supernodes = make([]supernode, roots.next)
	for j := len(g.of) - 1; j >= 0; j-- {
		own := g.ending(j)
		if own == nil || !own.supernode {
			continue
		}
		over := g.over(t, own)
		if over == nil {
			over = &roots
		}
		own.node = over.next - 1
		own.next, over.next = own.node, over.next-own.total
		factorise, solve := own.cycles()
		f.FactoriseCycles, f.SolveCycles = f.FactoriseCycles+factorise, f.SolveCycles+solve
		f.supernodes[own.node] = newSupernode(own, factorise)
	}
	first := short
	f.size = wholeVectors(f.size)
	for i := range f.supernodes {
		s := &f.supernodes[i]
		s.first, s.offset = first, f.size
		first, f.size = first+s.width, f.size+s.width*s.stride
	}
	for i := range g.groups {
		g.groups[i].next = int32(f.supernodes[g.groups[i].node].first)
	}
	for j := range g.of {
		if !g.isShort(j) {
			own := &g.groups[g.of[j]]
			f.lower.row[own.next], f.node[own.next] = int32(j), int32(short)+own.node
			own.next++
		}
	}
}

func wholeVectors(n int) int { return (n + simd.ProductColumns - 1) &^ (simd.ProductColumns - 1) }

// A layout finds the pattern of L row by row. The present row is then the last one of each
// node that has it, which gives the places of its entries without a search.
type layout struct {
	*Factor
	rows    []int32
	end     []int32 // by node: of its rows so far
	visited []int32 // by node: its last row so far
	base    []int32 // by column: the place of its last entry so far, less its node's end
	target  []int32 // by node: the end of a short column's targets so far, or a supernode's last update
	reached []int32 // the short columns that have the present row
}

// layOut finds the patterns and places, and allocates all that a factorisation and a solve need.
func (f *Factor) layOut() {
	n, l := len(f.order), f.newLayout()
	f.lower.place = f.lower.column
	for i := range int32(n) {
		l.addRow(i)
	}
	tallest, short := 0, len(f.short.start)-1
	for i := range f.supernodes {
		s := &f.supernodes[i]
		s.rows, tallest = l.rows[s.rowsAt:l.end[short+i]], max(tallest, s.stride)
	}
	all := simd.Zeros[float64](nil, f.size+2*n+tallest)
	f.values, f.inverses, f.permuted, f.gathered = all[:f.size], all[f.size:][:n], all[f.size+n:][:n], all[f.size+2*n:]
	f.plan()
}

func (f *Factor) newLayout() *layout {
	n, short := len(f.order), len(f.short.start)-1
	l := &layout{Factor: f}
	integers(n, &l.end, &l.visited, &l.base, &l.target, &l.reached)
	products := int32(0)
	for j, start := range f.short.start[:short] {
		length := int(f.short.start[j+1] - start)
		l.end[j], l.base[j], l.target[j] = start, -1, products
		products += int32(length * (length - 1) / 2)
	}
	rows := int(f.short.start[short])
	for i := range f.supernodes {
		s := &f.supernodes[i]
		s.rowsAt, l.end[short+i] = rows, int32(rows)
		for k := range s.width {
			l.base[s.first+k] = int32(s.offset + k*s.stride - rows - 1)
		}
		rows += s.stride
	}
	all := make([]int32, rows+n+f.short.products)
	l.rows, f.diagonalAt, f.short.targets = all[:rows], all[rows:][:n], all[rows+n:]
	f.short.rows = l.rows[:f.short.start[short]]
	f.updates = make([]update, 0, 4*len(f.supernodes))
	return l
}

func (l *layout) addRow(i int32) {
	node, end, visited, base, rows := l.node, l.end, l.visited, l.base, l.rows
	own, short := node[i], int32(len(l.short.start)-1)
	if own < short || int(i)-l.supernodes[own-short].first < l.supernodes[own-short].top {
		rows[end[own]] = i
		end[own]++
	}
	visited[own], l.diagonalAt[i] = i, base[i]+end[own]

	reached, row := l.reached[:0], l.lower.row[i]
	entries := l.lower.place[l.lower.start[row]:l.lower.start[row+1]]
	for at, column := range entries {
		j := l.lower.renumbered[column]
		for s := node[j]; visited[s] != i; s = l.above[s] {
			if s < short {
				reached = append(reached, s)
			} else {
				l.noteUpdate(s, own)
			}
			visited[s], rows[end[s]] = i, i
			end[s]++
		}
		entries[at] = base[j] + end[node[j]]
	}
	for _, j := range reached {
		columns := rows[l.short.start[j]+1 : end[j]]
		targets := l.short.targets[l.target[j]:][:len(columns)]
		for at, column := range columns {
			targets[at] = base[column] + end[node[column]]
		}
		l.target[j] += int32(len(columns))
	}
	if own >= short {
		l.supernodes[own-short].updatesEnd = len(l.updates)
	}
}

// noteUpdate records that the supernode source is about to get a row that is a column of target.
func (l *layout) noteUpdate(source, target int32) {
	number := int(source) - (len(l.short.start) - 1)
	if l.node[l.visited[source]] != target {
		from := l.end[source] - int32(l.supernodes[number].rowsAt)
		l.target[source] = int32(len(l.updates))
		l.updates = append(l.updates, update{source: int32(number), from: from, to: from})
	}
	l.updates[l.target[source]].to++
}
