package sparseline

import (
	"errors"
	"io"
	"runtime"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/memory"
)

// Read parses up to so many blocks of a file on all cores, or all that are left if
// that is 0. It returns the first fault if there is one, and no blocks at the file's end.
func (f Format) Read(source *text.Reader, most int) ([]*Block, error) {
	type result struct {
		block *Block
		fault *text.Error
	}
	var (
		mutex   sync.Mutex
		results []*result
		stopped error
		workers sync.WaitGroup
		relay   parallel.Relay // the source may be a caller's
	)
	take := func(buffer []byte, last *result) ([]byte, *result) {
		mutex.Lock()
		defer mutex.Unlock()
		if last != nil && last.fault != nil {
			stopped = last.fault
		}
		if stopped == nil && (most > 0 && len(results) == most || relay.Caught()) {
			stopped = io.EOF
		}
		if stopped == nil {
			buffer, stopped = source.Block(buffer)
		}
		if stopped != nil {
			return nil, nil
		}
		results = append(results, new(result))
		return buffer, results[len(results)-1]
	}
	work := func() {
		var room slab
		for lines, r := take(nil, nil); r != nil; lines, r = take(lines, r) {
			r.block, r.fault = f.parse(lines, &room)
		}
	}
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() { relay.Guard(work) })
	}
	workers.Wait()
	relay.Raise()

	blocks, linesBefore := make([]*Block, len(results)), source.Lines()
	for i, r := range results {
		if r.fault != nil {
			r.fault.Line += linesBefore
			if strings.ContainsRune(r.fault.Token, utf8.RuneError) {
				r.fault.Err = text.ErrMisfit
			}
			return nil, r.fault
		}
		for j := range r.block.Lines {
			r.block.Lines[j] += linesBefore
		}
		blocks[i] = r.block
		linesBefore += r.block.lines
	}
	if !errors.Is(stopped, io.EOF) {
		return nil, stopped
	}
	source.Skipped(linesBefore - source.Lines())
	return blocks, nil
}

// A slab hands out room for pairs from allocations that grow, so that those of a large file get huge pages.
type slab struct {
	indices []int32
	values  []float64
	taken   int
}

func (s *slab) take(pairs int) (indices []int32, values []float64) {
	const mostPairs = 4 << 20
	if len(s.values) < pairs {
		size := min(s.taken, mostPairs)
		if size > 0 { // all threads' slabs, of 12 bytes a pair, take under a tenth of what is left
			size = int(min(float64(size), memory.Spare()/128/float64(runtime.GOMAXPROCS(0))))
		}
		size = max(size, pairs)
		s.indices, s.values = make([]int32, size), make([]float64, size)
		memory.PreferHugePages(s.indices)
		memory.PreferHugePages(s.values)
	}
	indices, values = s.indices[:0:pairs], s.values[:0:pairs]
	s.indices, s.values, s.taken = s.indices[pairs:], s.values[pairs:], s.taken+pairs
	return indices, values
}
