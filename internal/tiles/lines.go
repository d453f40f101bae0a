package tiles

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A lineStore is the memory of a cache's lines. It comes in chunks, each allocated at its first use:
// most solves need a small part of the lines, and Go may clear all pages of an allocation at once.
type lineStore[T simd.Float] struct {
	tier                    simd.Tier
	count, stride, perChunk int
	chunks                  []chunk[T]             // those in use
	memory                  *[mostChunks][]float32 // kept for the next store of either precision
}

// A chunk is some lines, with its share of the present combination.
type chunk[T simd.Float] struct {
	values  []T
	lines   []int32
	weights []float64
}

const (
	mostChunks      = 8
	leastChunkBytes = 2 << 20
)

func (s *lineStore[T]) reset(tier simd.Tier, count, stride int, memory *[mostChunks][]float32) {
	s.tier, s.count, s.stride, s.memory = tier, count, stride, memory
	s.perChunk = max((count+mostChunks-1)/mostChunks, leastChunkBytes/(stride*simd.SizeOf[T]()))
	for i := range s.chunks {
		s.chunks[i].values = nil
	}
	s.chunks = s.chunks[:0]
}

// provide makes sure that the line exists.
func (s *lineStore[T]) provide(line int) {
	for k := len(s.chunks); k*s.perChunk <= line; k++ {
		values := min(s.perChunk, s.count-k*s.perChunk) * s.stride
		if need := values * simd.SizeOf[T]() / 4; need > cap(s.memory[k]) {
			s.memory[k] = simd.Resize[float32](nil, need+need/8) // the next problem may be a little larger
		}
		s.chunks = slices.Grow(s.chunks, 1)[:k+1]
		s.chunks[k].values = simd.Recast[T](s.memory[k])[:values]
	}
}

func (s *lineStore[T]) locate(line int32) (*chunk[T], int32) {
	return &s.chunks[line/int32(s.perChunk)], line % int32(s.perChunk)
}

func (s *lineStore[T]) line(line int32) []T {
	c, i := s.locate(line)
	return c.values[int(i)*s.stride:][:s.stride]
}

// combine sets sums, which is as long as a line, to Σₖ weights[k]·(line lines[k]).
func (s *lineStore[T]) combine(pool *parallel.Pool, sums []float64, lines []int32, weights []float64) {
	for i := range s.chunks {
		c := &s.chunks[i]
		c.lines, c.weights = c.lines[:0], c.weights[:0]
	}
	for k, line := range lines {
		c, i := s.locate(line)
		c.lines, c.weights = append(c.lines, i), append(c.weights, weights[k])
	}
	clear(sums)
	pool.Ranges(len(sums), 2048, func(from, to int) {
		for _, c := range s.chunks {
			simd.Matrix[T]{Tier: s.tier, Stride: s.stride, Values: c.values[from:]}.Combine(sums[from:to], c.lines, c.weights)
		}
	})
}
