package ldl

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/simd"
)

// A supernode is consecutive columns with one pattern, stored as a block by columns.
// Zeros follow each column, so that any tail of it can be read in whole vectors.
// Nothing reads what is above the diagonal.
type supernode struct {
	first, width int
	top          int     // its rows above the others: width, or for siblings just one, which holds their pivots
	rows         []int32 // rising
	offset       int     // of the block in values
	stride       int

	rowsAt     int     // while the rows are laid out
	updatesEnd int     // its updates follow those of the supernode before it
	subtree    int     // supernodes in it, which end with this one
	cycles     float64 // that it causes, in itself and above
}

// An update names the rows of an earlier supernode that are columns of a later one.
type update struct{ source, from, to int32 }

func newSupernode(g *group, cycles float64) supernode {
	s := supernode{width: int(g.width), top: int(g.width), subtree: int(g.total), cycles: cycles}
	if g.siblings {
		s.top = 1
	}
	s.stride = wholeVectors(s.top + int(g.below) + simd.ProductColumns - 1)
	if s.stride%64 == 0 { // the columns would compete for a few sets of the cache
		s.stride += simd.ProductColumns
	}
	return s
}

func (f *Factor) block(s *supernode) []float64 { return f.values[s.offset:][:s.width*s.stride] }

const (
	// A supernode is computed in bands of rows, which fit the cache and can go to different threads.
	bandRows = 192
	// lineGroup columns of a band are computed at once.
	lineGroup = 4
)

func (s *supernode) bands() int { return (len(s.rows) + bandRows - 1) / bandRows }

// A worker is the memory that one thread needs.
type worker struct {
	place    []int32 // by row, from the first supernode's: its place in the present supernode
	places   [bandRows]int32
	weights  [lineGroup * maxWidth]float64
	tile     [lineGroup * bandRows]float64
	replaced int
}

// updateBand subtracts from one band of supernode i what the earlier supernodes contribute.
func (f *Factor) updateBand(w *worker, i, band int) {
	if i == 0 {
		return
	}
	s, origin := &f.supernodes[i], int32(f.supernodes[0].first)
	updates := f.updates[f.supernodes[i-1].updatesEnd:s.updatesEnd]
	first, end := band*bandRows, min((band+1)*bandRows, len(s.rows))
	for at := first; at < end; at++ {
		w.place[s.rows[at]-origin] = int32(at)
	}
	for _, u := range updates {
		rows := f.supernodes[u.source].rows
		from, to := int(u.from), len(rows)
		if band > 0 {
			from, _ = slices.BinarySearch(rows, s.rows[first])
		}
		if end < len(s.rows) {
			to, _ = slices.BinarySearch(rows, s.rows[end])
		}
		if from == to {
			continue
		}
		for at, row := range rows[from:to] {
			w.places[at] = w.place[row-origin]
		}
		if band == 0 && s.top < s.width {
			w.places[0] = 0 // siblings keep their pivots in the first row, and a source lies below only one of them
		}
		f.update(w, s, u, from, to)
	}
}

// update applies the source's rows from up to to, whose places in s the worker holds.
func (f *Factor) update(w *worker, s *supernode, u update, from, to int) {
	d := &f.supernodes[u.source]
	target, source, inverses := f.block(s), f.block(d), f.inverses[d.first:][:d.width]
	// The product can go straight to its place if that has no gaps, and its last
	// vector adds only zeros beyond the rows, within the band.
	first, last, spare := int(w.places[0]), int(w.places[to-from-1]), wholeVectors(to-from)-(to-from)
	gapless := last-first == to-from-1 && (spare == 0 || to == len(d.rows) && last%bandRows+spare < bandRows)

	p := simd.Product{Tier: f.tier, Depth: d.width, LineStep: 1, DepthStep: lineGroup, RightStride: d.stride}
	for line := int(u.from); line < int(u.to); line += lineGroup {
		columns, start := d.rows[line:min(line+lineGroup, int(u.to))], max(from, line)
		w.weigh(source[line:], d.stride, inverses)
		places := w.places[start-from : to-from]
		p.Lines, p.Columns = len(columns), wholeVectors(len(places))
		if gapless && int(columns[len(columns)-1]-columns[0]) == len(columns)-1 {
			p.OutStride = s.stride
			p.Add(target[(int(columns[0])-s.first)*s.stride+int(places[0]):], w.weights[:], source[start:])
			continue
		}
		p.OutStride = p.Columns
		tile := w.tile[:p.Lines*p.Columns]
		clear(tile)
		p.Add(tile, w.weights[:], source[start:])
		column := func(k int) []float64 { return target[(int(columns[k])-s.first)*s.stride:][:s.stride] }
		k := 0
		for ; k+1 < len(columns); k += 2 {
			scatterTwo(column(k), column(k+1), tile[k*p.Columns:], tile[(k+1)*p.Columns:], places)
		}
		if k < len(columns) {
			scatter(column(k), tile[k*p.Columns:], places)
		}
	}
}

// weigh sets the weights to lineGroup rows of a block, times −1/D.
func (w *worker) weigh(block []float64, stride int, inverses []float64) {
	for k, inverse := range inverses {
		from, to := (*[lineGroup]float64)(block[k*stride:]), (*[lineGroup]float64)(w.weights[k*lineGroup:])
		to[0], to[1], to[2], to[3] = from[0]*inverse, from[1]*inverse, from[2]*inverse, from[3]*inverse
	}
}

// scatter adds values to their places. Inlined, this package's short loops would lose their registers.
//
//go:noinline
func scatter(column, values []float64, places []int32) {
	values = values[:len(places)]
	for at, place := range places {
		column[place] += values[at]
	}
}

//go:noinline
func scatterTwo(first, second, firstValues, secondValues []float64, places []int32) {
	second, firstValues, secondValues = second[:len(first)], firstValues[:len(places)], secondValues[:len(places)]
	for at, place := range places {
		first[place] += firstValues[at]
		second[place] += secondValues[at]
	}
}

// eliminateBand applies a supernode's columns to its later ones. The first band finds the pivots, which the others need.
func (f *Factor) eliminateBand(w *worker, s *supernode, band int, least float64) {
	block, inverses := f.block(s), f.inverses[s.first:][:s.width]
	if s.top == 1 {
		for k := 0; k < s.width && band == 0; k++ {
			w.invert(&inverses[k], block[k*s.stride], least)
		}
		return
	}
	end := wholeVectors(min((band+1)*bandRows, len(s.rows)))
	p := simd.Product{Tier: f.tier, LineStep: 1, DepthStep: lineGroup, OutStride: s.stride, RightStride: s.stride}
	for line := 0; line < s.width; line += lineGroup {
		start, lines := max(band*bandRows, line), min(lineGroup, s.width-line)
		group := block[line*s.stride:]
		w.weigh(block[line:], s.stride, inverses[:line])
		p.Lines, p.Depth, p.Columns = lines, line, end-start
		p.Add(group[start:], w.weights[:], block[start:])
		for j := range lines {
			for k := range j {
				w.weights[k*lineGroup] = group[k*s.stride+line+j] * inverses[line+k]
			}
			p.Lines, p.Depth = 1, j
			p.Add(group[j*s.stride+start:], w.weights[:], group[start:])
			if band == 0 {
				w.invert(&inverses[line+j], group[j*s.stride+line+j], least)
			}
		}
	}
}

// invert replaces a diagonal entry by −1 over its pivot.
func (w *worker) invert(entry *float64, pivot, least float64) {
	if !isSound(pivot, *entry, least) {
		pivot = replacement(pivot, *entry)
		w.replaced++
	}
	*entry = -1 / pivot
}
