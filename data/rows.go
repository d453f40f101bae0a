package data

import (
	"iter"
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
func byIndex(rows []Row, indices []int32) iter.Seq2[int, []float64] {
	const mostValues = 1 << 21
	return func(yield func(int, []float64) bool) {
		if len(indices) == 0 {
			return
		}
		counts := make([]int, indices[len(indices)-1]+1)
		for _, row := range rows {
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
func transpose(lists [][]float64, rows []Row, first, last int32) {
	for _, row := range rows {
		for i, _ := row.search(first); i < len(row.Indices) && row.Indices[i] >= first && row.Indices[i] <= last; i++ {
			if list := &lists[row.Indices[i]]; len(*list) < cap(*list) {
				*list = append(*list, row.Values[i])
			}
		}
	}
}

// A packer copies rows into large blocks. Rows with the same indices, as dense ones have, share them.
type packer struct {
	values  []float64
	indices []int32
	longest []int32
	blocks  int
	err     error // the memory is running out
}

func (p *packer) pack(row Row) Row {
	return Row{p.packIndices(row.Indices), packInto(p, &p.values, row.Values)}
}

// packLike shares what it can with an earlier row.
func (p *packer) packLike(row, like Row) Row {
	if n := len(row.Values); n <= len(like.Values) && slices.Equal(row.Indices, like.Indices[:n]) {
		if slices.Equal(row.Values, like.Values[:n]) {
			return Row{like.Indices[:n:n], like.Values[:n:n]}
		}
		return Row{like.Indices[:n:n], packInto(p, &p.values, row.Values)}
	}
	return p.pack(row)
}

func (p *packer) packIndices(indices []int32) []int32 {
	n := len(indices)
	if n <= len(p.longest) && slices.Equal(indices, p.longest[:n]) {
		return p.longest[:n:n]
	}
	packed := packInto(p, &p.indices, indices)
	if n >= len(p.longest) {
		p.longest = packed
	}
	return packed
}

func packInto[T any](p *packer, block *[]T, values []T) []T {
	const mostInBlock, blocksPerCheck = 1 << 15, 32
	if len(*block)+len(values) > cap(*block) {
		*block = make([]T, 0, max(len(values), min(2*cap(*block), mostInBlock)))
		p.blocks++
		if p.blocks%blocksPerCheck == 0 && p.err == nil {
			p.err = memory.Check(2 * blocksPerCheck * 8 * float64(cap(*block)))
		}
	}
	start := len(*block)
	*block = append(*block, values...)
	return slices.Clip((*block)[start:])
}
