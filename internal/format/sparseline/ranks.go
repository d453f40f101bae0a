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

// A batch is some of one rank's records as text.
type batch struct {
	keys, ends []int
	text       []byte
}

func codeBatch(c *wire.Codec, b *batch) {
	wire.List(wire.Int[int])(c, &b.keys)
	wire.List(wire.Int[int])(c, &b.ends)
	wire.Bytes(c, &b.text)
	c.Require(len(b.keys) == len(b.ends) && slices.IsSorted(b.ends) && (len(b.ends) == 0 || b.ends[0] >= 0 && b.ends[len(b.ends)-1] <= len(b.text)))
}

// AllWrite has each rank format its own records from up to to, and rank 0 write those of all in the
// order of their lines. They go a few at a time, so no rank holds many of another's.
func (f SharedFile) AllWrite(from, to int, record func(i int) Record) error {
	seen := new(spellings)
	const itemsPerBatch = 1 << 16
	var gathering cluster.Gathering[batch]
	var mine batch
	var merged []byte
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
		mine = batch{mine.keys[:0], mine.ends[:0], mine.text[:0]}
		for ; from < end && float64(f.Lines[from]) < -minusLimit; from++ {
			mine.text = record(from).appendTo(mine.text, seen)
			mine.keys, mine.ends = append(mine.keys, f.Lines[from]), append(mine.ends, len(mine.text))
		}
		if all := gathering.Gather(f.Group, mine, codeBatch); f.Group.Rank() == 0 {
			merged = appendMerged(merged[:0], all)
			if _, err := f.Write(merged); err != nil {
				return err
			}
		}
	}
	return f.Group.Err()
}

func appendMerged(text []byte, batches []batch) []byte {
	type line struct {
		key  int
		text []byte
	}
	var lines []line
	for _, b := range batches {
		start := 0
		for i, end := range b.ends {
			lines, start = append(lines, line{b.keys[i], b.text[start:end]}), end
		}
	}
	slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(a.key, b.key) })
	for _, l := range lines {
		text = append(text, l.text...)
	}
	return text
}
