package ldl

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/simd"
)

type workspace struct {
	place         []int32 // row → its place in the present supernode
	waiting, next []int32 // lists of the supernodes that next update each one
	reached       []int   // by supernode: how many of its rows are dealt with
	panel, tile   []float64
	numbers       []int32 // 0, 1, 2, …
	permuted      []float64
}

const tileRows = 48

func (f *Factor) allocate() {
	n, count := len(f.order), len(f.supernodes)
	f.values, f.pivots = make([]float64, f.size), make([]float64, n)
	f.workspace = workspace{
		place: make([]int32, n), waiting: make([]int32, count), next: make([]int32, count), reached: make([]int, count),
		panel: simd.Zeros[float64](nil, maxWidth*maxWidth), tile: simd.Zeros[float64](nil, tileRows*maxWidth),
		permuted: make([]float64, n),
	}
	for i := range int32(tileRows) {
		f.numbers = append(f.numbers, i)
	}
}

func (f *Factor) block(s *supernode) []float64 { return f.values[s.offset:][:len(s.rows)*s.width] }

// Factorise computes the factor of the analysed matrix, with its present values
// off the diagonal and the given ones on it.
//
// Each pivot should have the sign of its diagonal entry. One that rounding has
// left below least, or of the other sign, is replaced, and counted in the result.
func (f *Factor) Factorise(ctx context.Context, diagonal []float64, least float64) (replaced int, err error) {
	if f.pivots == nil {
		f.allocate()
	}
	for i := range f.waiting {
		f.waiting[i] = -1
	}
	for i := range f.supernodes {
		s := &f.supernodes[i]
		if (len(s.rows) > 200 || i%1024 == 0) && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		f.assemble(s, diagonal)
		for d := f.waiting[i]; d >= 0; {
			following := f.next[d]
			f.enlist(d, f.update(s, &f.supernodes[d], f.reached[d]))
			d = following
		}
		replaced += f.factoriseBlock(s, diagonal, least)
		f.enlist(int32(i), s.width)
	}
	return replaced, nil
}

// enlist queues supernode d for the one that owns its next row.
func (f *Factor) enlist(d int32, reached int) {
	if rows := f.supernodes[d].rows; reached < len(rows) {
		target := f.owner[rows[reached]]
		f.reached[d], f.next[d], f.waiting[target] = reached, f.waiting[target], d
	}
}

func (f *Factor) assemble(s *supernode, diagonal []float64) {
	block := f.block(s)
	clear(block)
	for i, row := range s.rows {
		f.place[row] = int32(i)
	}
	for j := range s.width {
		old := f.order[s.first+j]
		rows, values := f.matrix.Row(int(old))
		for at, row := range rows {
			if i := f.position[row]; int(i) > s.first+j {
				block[int(f.place[i])*s.width+j] = values[at]
			}
		}
		block[j*s.width+j] = diagonal[old]
	}
}

// update subtracts from s what the earlier supernode d contributes, starting at
// d's row number from. It returns the first of d's rows beyond s's columns.
func (f *Factor) update(s, d *supernode, from int) (to int) {
	for to = from; to < len(d.rows) && int(d.rows[to]) < s.first+s.width; {
		to++
	}
	target, source, pivots, w := f.block(s), f.block(d), f.pivots[d.first:][:d.width], d.width
	if w >= 4 && (to-from)*w >= 24 {
		f.updateByTiles(s, d, from, to)
		return to
	}
	for j := from; j < to; j++ {
		column, rows := target[int(d.rows[j])-s.first:], d.rows[j:]
		if w == 1 {
			factor := source[j] * pivots[0]
			for i, value := range source[j:][:len(rows)] {
				column[int(f.place[rows[i]])*s.width] -= factor * value
			}
			continue
		}
		scaled := f.panel[:w]
		for k := range scaled {
			scaled[k] = source[j*w+k] * pivots[k]
		}
		for i, row := range rows {
			sum := 0.0
			for k, value := range source[(j+i)*w:][:len(scaled)] {
				sum += value * scaled[k]
			}
			column[int(f.place[row])*s.width] -= sum
		}
	}
	return to
}

// updateByTiles also writes above the diagonal of s, which nothing reads.
func (f *Factor) updateByTiles(s, d *supernode, from, to int) {
	target, source, w, columns := f.block(s), f.block(d), d.width, d.rows[from:to]
	clear(f.panel[:w*maxWidth])
	for j := range columns {
		for k, pivot := range f.pivots[d.first:][:w] {
			f.panel[k*maxWidth+j] = source[(from+j)*w+k] * pivot
		}
	}
	for first := from; first < len(d.rows); first += tileRows {
		rows := d.rows[first:min(first+tileRows, len(d.rows))]
		simd.Tile[float64]{Tier: f.tier, Values: f.tile, Stride: maxWidth, Rows: f.numbers[:len(rows)]}.DenseDots(source[first*w:], w, f.panel)
		for i, row := range rows {
			line, products := target[int(f.place[row])*s.width:][:s.width], f.tile[i*maxWidth:][:len(columns)]
			if len(products) == len(line) {
				for j, product := range products {
					line[j] -= product
				}
				continue
			}
			for j, product := range products {
				line[int(columns[j])-s.first] -= product
			}
		}
	}
}

// factoriseBlock factorises the top of s, and solves for the rows below it.
func (f *Factor) factoriseBlock(s *supernode, diagonal []float64, least float64) (replaced int) {
	block, w, pivots := f.block(s), s.width, f.pivots[s.first:][:s.width]
	for i := range w {
		row := block[i*w:][:i]
		substitute(block, w, row)
		pivot := block[i*w+i]
		for k, value := range row {
			row[k] = value / pivots[k]
			pivot -= value * row[k]
		}
		sign := math.Copysign(1, diagonal[f.order[s.first+i]])
		if !(sign*pivot >= least) {
			pivot = sign * max(math.Abs(pivot), replacementPivot)
			replaced++
		}
		pivots[i] = pivot
	}
	below := block[w*w:]
	if w > 1 {
		rest := below
		for ; len(rest) >= 4*w; rest = rest[4*w:] {
			substituteFour(block, rest[:w], rest[w:2*w], rest[2*w:3*w], rest[3*w:4*w])
		}
		for ; len(rest) > 0; rest = rest[w:] {
			substitute(block, w, rest[:w])
		}
	}
	for k, pivot := range pivots {
		for at, inverse := k, 1/pivot; at < len(below); at += w {
			below[at] *= inverse
		}
	}
	return replaced
}

// replacementPivot suits a matrix whose entries are scaled to about 1.
const replacementPivot = 1e-7

// substitute solves with the unit lower triangle at the top of a block of width w.
func substitute(block []float64, w int, x []float64) {
	for j := 1; j < len(x); j++ {
		sum := x[j]
		for k, l := range block[j*w:][:j] {
			sum -= l * x[k]
		}
		x[j] = sum
	}
}

// substituteFour is substitute on four rows at once, whose sums then overlap in time.
func substituteFour(block, a, b, c, d []float64) {
	w := len(a)
	b, c, d = b[:w], c[:w], d[:w]
	for j := 1; j < w; j++ {
		sa, sb, sc, sd := a[j], b[j], c[j], d[j]
		for k, l := range block[j*w:][:j] {
			sa, sb, sc, sd = sa-l*a[k], sb-l*b[k], sc-l*c[k], sd-l*d[k]
		}
		a[j], b[j], c[j], d[j] = sa, sb, sc, sd
	}
}
