package sparseline

import (
	"io"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// A Record is one line.
type Record struct {
	Leading []float64
	Indices []int32
	Values  []float64
}

// appendTo follows each item with a space, as LIBSVM does.
func (r Record) appendTo(line []byte, seen *spellings) []byte {
	for _, value := range r.Leading {
		line = append(text.AppendFloat(line, value), ' ')
	}
	for i, index := range r.Indices {
		line = slices.Grow(line, 2*len(spelling{}.text))
		line = seen.ofIndex(index).appendTo(line)
		line = seen.ofValue(r.Values[i]).appendTo(line)
	}
	return append(line, '\n')
}

// Write formats count records on all cores, and writes them in order. One batch of parts is written while the next is formatted.
func Write(w io.Writer, count int, record func(i int) Record) error {
	const itemsPerPart, bytesPerItem = 8192, 16
	pool := parallel.NewPool(0)
	defer pool.Close()
	parts, ready := make([][]byte, 0, 4*pool.Threads()), make([][]byte, 0, 4*pool.Threads())
	spares := sync.Pool{New: func() any { return new(spellings) }}
	var err error
	for next := 0; err == nil && (next < count || len(ready) > 0); parts, ready = ready, parts {
		starts := []int{next}
		for next < count && len(starts) <= cap(parts) {
			for items := 0; next < count && items < itemsPerPart; next++ {
				r := record(next)
				items += len(r.Leading) + len(r.Indices)
			}
			starts = append(starts, next)
		}
		parts = parts[:len(starts)-1]
		pool.For(1+len(parts), func(task int) {
			if task == 0 {
				err = writeAll(w, ready)
				return
			}
			p := task - 1
			part := slices.Grow(parts[p][:0], itemsPerPart*bytesPerItem) // growing step by step leaves five times that as garbage
			seen := spares.Get().(*spellings)
			defer spares.Put(seen)
			for i := starts[p]; i < starts[p+1]; i++ {
				part = record(i).appendTo(part, seen)
			}
			parts[p] = part
		})
	}
	return err
}

func writeAll(w io.Writer, parts [][]byte) error {
	for _, part := range parts {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}
