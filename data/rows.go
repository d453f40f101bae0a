package data

import (
	"iter"
	"runtime"
	"slices"

	"github.com/alfpgm/alsvm/internal/memory"
)

func (r Row) emptied() Row { return Row{r.Indices[:0], r.Values[:0]} }

// put appends a value, unless it is zero.
func put(r *Row, index int32, value float64) {
	if value != 0 {
		r.Indices = append(r.Indices, index)
		r.Values = append(r.Values, value)
	}
}

// search returns the place of the first index that is at least the given one, which a dense row shows at once.
func (r Row) search(index int32) (place int, found bool) {
	if index >= 1 && int(index) <= len(r.Indices) && r.Indices[index-1] == index {
		return int(index - 1), true
	}
	return slices.BinarySearch(r.Indices, index)
}

func (r Row) at(index int32) float64 {
	if place, found := r.search(index); found {
		return r.Values[place]
	}
	return 0
}

// including yields the row's values, and in their places the zeros of some rising indices.
func (r Row) including(zeros []int32) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for i, z := 0, 0; i < len(r.Indices) || z < len(zeros); {
			var index int32
			var value float64
			if i < len(r.Indices) && (z == len(zeros) || r.Indices[i] <= zeros[z]) {
				index, value = r.Indices[i], r.Values[i]
				i++
			} else {
				index = zeros[z]
			}
			if z < len(zeros) && zeros[z] == index {
				z++
			}
			if !yield(index, value) {
				return
			}
		}
	}
}

// byIndex yields the values that the rows store for each of some rising indices, by its place among them.
// It transposes a few at a time, so that the memory stays small and a sparse row costs only what it stores.
func byIndex(rows iter.Seq[Row], indices []int32) iter.Seq2[int, []float64] {
	const mostValues = 1 << 22
	return func(yield func(int, []float64) bool) {
		if len(indices) == 0 {
			return
		}
		counts := make([]int, indices[len(indices)-1]+1)
		for row := range rows {
			for _, index := range row.Indices {
				if index >= 0 && int(index) < len(counts) {
					counts[index]++
				}
			}
		}
		lists := make([][]float64, len(counts))
		var buffer []float64
		for from, to := 0, 0; from < len(indices); from = to {
			size := 0
			for ; to < len(indices) && (to == from || size+counts[indices[to]] <= mostValues); to++ {
				size += counts[indices[to]]
			}
			buffer = slices.Grow(buffer[:0], size)[:size]
			for _, index := range indices[from:to] {
				size -= counts[index]
				lists[index] = buffer[size : size : size+counts[index]]
			}
			transpose(lists, rows, indices[from], indices[to-1])
			for place := from; place < to; place++ {
				if !yield(place, lists[indices[place]]) {
					return
				}
			}
		}
	}
}

// transpose appends the values from the first to the last index to those lists that have room.
func transpose(lists [][]float64, rows iter.Seq[Row], first, last int32) {
	for row := range rows {
		for i, _ := row.search(first); i < len(row.Indices) && row.Indices[i] >= first && row.Indices[i] <= last; i++ {
			if list := &lists[row.Indices[i]]; len(*list) < cap(*list) {
				*list = append(*list, row.Values[i])
			}
		}
	}
}

// A packer copies rows into large blocks. Rows with the same indices, as those of a table mostly have, share them.
type packer struct {
	values   [][]float64 // the blocks
	indices  []int32     // the last block
	patterns [][]int32   // the lists of indices
	known    map[uint32]int32
	blocks   int
	err      error // the memory is running out
}

// A packedRow says where a packer has a row. It takes a quarter of a Row's size.
type packedRow struct{ pattern, block, start int32 }

func (p *packer) row(at packedRow) Row {
	indices := p.patterns[at.pattern]
	return Row{indices, slices.Clip(p.values[at.block][at.start:][:len(indices)])}
}

func (p *packer) pack(row Row) packedRow {
	last := len(p.values) - 1
	if last < 0 {
		p.values, last = [][]float64{nil}, 0
	}
	if block := p.values[last]; len(block)+len(row.Values) > cap(block) {
		p.values, last = append(p.values, nextBlock(p, block, len(row.Values))), last+1
	}
	at := packedRow{p.patternOf(row.Indices), int32(last), int32(len(p.values[last]))}
	p.values[last] = append(p.values[last], row.Values...)
	return at
}

// replace writes a row over an earlier one, if it fits.
func (p *packer) replace(at packedRow, row Row) packedRow {
	old := p.row(at)
	if len(row.Values) > len(old.Values) {
		return p.pack(row)
	}
	copy(old.Values, row.Values)
	if !slices.Equal(row.Indices, old.Indices) {
		at.pattern = p.patternOf(row.Indices)
	}
	return at
}

// packLike shares the memory of an earlier row, if that begins with this one.
func (p *packer) packLike(row, like Row) Row {
	n := len(row.Values)
	if n <= len(like.Values) && slices.Equal(row.Indices, like.Indices[:n]) && slices.Equal(row.Values, like.Values[:n]) {
		return Row{like.Indices[:n:n], like.Values[:n:n]}
	}
	return p.row(p.pack(row))
}

// patternOf returns the place of a list of indices. It remembers the first ones by their FNV-1a hashes.
func (p *packer) patternOf(indices []int32) int32 {
	const mostKnown = 1 << 16
	if last := len(p.patterns) - 1; last >= 0 && slices.Equal(indices, p.patterns[last]) {
		return int32(last)
	}
	hash := uint32(2166136261)
	for _, index := range indices {
		hash = (hash ^ uint32(index)) * 16777619
	}
	if place, found := p.known[hash]; found && slices.Equal(indices, p.patterns[place]) {
		return place
	}
	if len(p.indices)+len(indices) > cap(p.indices) {
		p.indices = nextBlock(p, p.indices, len(indices))
	}
	place, start := int32(len(p.patterns)), len(p.indices)
	p.indices = append(p.indices, indices...)
	p.patterns = append(p.patterns, slices.Clip(p.indices[start:]))
	if p.known == nil {
		p.known = map[uint32]int32{}
	}
	if len(p.known) < mostKnown {
		p.known[hash] = place
	}
	return place
}

// nextBlock returns one to follow a full block, with room for at least so many values.
func nextBlock[T any](p *packer, full []T, least int) []T {
	const mostInBlock, blocksPerCheck = 1 << 15, 32
	size := max(least, min(2*cap(full), mostInBlock))
	p.blocks++
	if p.blocks%blocksPerCheck == 0 && p.err == nil {
		p.err = memory.Check(2 * blocksPerCheck * 8 * float64(size))
	}
	return make([]T, 0, size)
}

// makeRoomForRows returns an error if the lists of a set of so many rows would pass a limit on the memory.
// Before very long lists it collects the garbage, which could otherwise grow as large as the rows.
func makeRoomForRows(count int) error {
	const bytesPerRow, few, many = 64, 1 << 15, 1 << 19
	if count < few {
		return nil
	}
	if count >= many {
		runtime.GC()
	}
	return memory.Check(bytesPerRow * float64(count))
}
