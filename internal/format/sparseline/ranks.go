package sparseline

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
)

// A SharedFile is written by all ranks together. Only rank 0's Writer is used.
type SharedFile struct {
	io.Writer
	Group *cluster.Group
	// Lines has, for each of this rank's records, the line that it was read from.
	Lines []int
}

// A formatted record has the line that it was read from.
type formatted struct {
	line int
	text []byte
}

var codeBatch = wire.List(func(c *wire.Codec, r *formatted) {
	wire.Int(c, &r.line)
	wire.Bytes(c, &r.text)
})

// AllWrite has each rank format its own records from up to to, and rank 0 write those of all in the
// order of their lines. They go a few at a time, so no rank holds many of another's.
func (f SharedFile) AllWrite(from, to int, record func(i int) Record) error {
	const itemsPerBatch = 1 << 16
	var gathering cluster.Gathering[[]formatted]
	var mine []formatted
	seen := new(spellings)
	var text, merged []byte
	for f.Group.AllReduceAny(from < to) && f.Group.Err() == nil {
		end := from
		for items := 0; end < to && items < itemsPerBatch; end++ {
			items += 1 + len(record(end).Indices)
		}
		minusLimit := math.Inf(-1) // the first line that some rank leaves for later
		if end < to {
			minusLimit = -float64(f.Lines[end])
		}
		f.Group.AllReduceMax(&minusLimit)
		mine, text = mine[:0], text[:0]
		for ; from < end && float64(f.Lines[from]) < -minusLimit; from++ {
			start := len(text)
			text = record(from).appendTo(text, seen)
			mine = append(mine, formatted{f.Lines[from], text[start:]})
		}
		all := slices.Concat(gathering.Gather(f.Group, mine, codeBatch)...)
		if f.Group.Rank() > 0 {
			continue
		}
		slices.SortFunc(all, func(a, b formatted) int { return cmp.Compare(a.line, b.line) })
		merged = merged[:0]
		for _, r := range all {
			merged = append(merged, r.text...)
		}
		if _, err := f.Write(merged); err != nil {
			return err
		}
	}
	return f.Group.Err()
}
