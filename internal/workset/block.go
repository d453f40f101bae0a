package workset

import (
	"math"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A Block is a [Problem] restricted to a working set. Its slices have one
// entry for each variable of the set.
type Block struct {
	X, Gradient  []float64
	Lower, Upper []float64 // finite
	Group        []int     // the equality that the variable is in, counted from 0

	// NeedsFloat64 says that the block is ill-conditioned. Given its Hessian in
	// float64, the solver turns to a second-order method.
	NeedsFloat64 bool

	hessian blockHessian
	single  denseBlock[float32]
	double  denseBlock[float64]
}

// Hessian returns the memory for the block's Hessian in the precision of
// the caller's choice. Entry (i, j) belongs at values[i·stride + j]. The rest of
// each row is scratch space.
func Hessian[T float32 | float64](b *Block) (values []T, stride int) {
	b.hessian = &b.double
	if simd.SizeOf[T]() == 4 {
		b.hessian = &b.single
	}
	h := b.hessian.(*denseBlock[T])
	h.Stride = simd.Padded[T](len(b.X))
	if h.isTriangle() {
		h.Stride += simd.BandRows // so that the long columns do not all fall in the same sets of a cache
	}
	h.Values = simd.Resize(h.Values, h.paddedRows(len(b.X))*h.Stride)[:len(b.X)*h.Stride]
	return h.Values, h.Stride
}

// AddToDiagonal adds to entry (i, i) of the [Hessian], once that is filled.
func (b *Block) AddToDiagonal(i int, value float64) {
	if b.hessian == &b.single {
		b.single.Values[i*b.single.Stride+i] += float32(value)
	} else {
		b.double.Values[i*b.double.Stride+i] += value
	}
}

func (b *Block) resize(n int) {
	vec.Zeros(n, &b.X, &b.Gradient, &b.Lower, &b.Upper)
	b.Group = append(b.Group[:0], make([]int, n)...)
	b.hessian = nil
}

func (b *Block) free(i int) bool { return b.Lower[i] < b.X[i] && b.X[i] < b.Upper[i] }

// blockHessian hides a denseBlock's precision.
type blockHessian interface {
	project(tier simd.Tier, pool *parallel.Pool, group []int, members [][]float64, floor, damping float64) (metric []float64, eigenvalue float64)
	TimesQ(dst, x []float64)
}

type denseBlock[T simd.Float] struct {
	simd.Matrix[T]
	pool *parallel.Pool

	moved         []int32
	weights, sums []float64

	triangle triangleProduct

	// For project.
	metric, share     []float64
	means, indicators [][]T
	inverseMetric     []T
}

const (
	// A block that fits one core's cache stays there: moving it between cores costs more than they gain.
	mostUnsharedBytes = 1 << 20
	bytesPerThread    = 96 << 10 // of a larger block, from which sharing a product pays
)

// TimesQ reads, in float64, only the rows where x is not zero. Threads split the columns, so
// their number does not change the result.
func (h *denseBlock[T]) TimesQ(dst, x []float64) {
	if single, ok := any(&h.Matrix).(*simd.Matrix[float32]); ok {
		h.triangle.multiply(h.sums[:len(x)], simd.Symmetric(*single), x, h.pool)
		copy(dst, h.sums)
		return
	}
	moved, weights, count := h.moved[:len(x)], h.weights[:len(x)], 0
	for i, value := range x {
		moved[count], weights[count] = int32(i), value
		if math.Float64bits(value)<<1 != 0 { // an integer test compiles without a branch
			count++
		}
	}
	moved, weights = moved[:count], weights[:count]
	if parts := min(h.pool.Threads(), count*h.Stride*simd.SizeOf[T]()/bytesPerThread); parts > 1 {
		h.pool.Ranges(h.Stride, simd.Padded[T]((h.Stride+parts-1)/parts), func(from, to int) {
			h.combine(from, to, moved, weights)
		})
	} else {
		h.combine(0, h.Stride, moved, weights)
	}
	copy(dst, h.sums)
}

func (h *denseBlock[T]) combine(from, to int, rows []int32, weights []float64) {
	part := h.Matrix
	part.Values = part.Values[from:]
	clear(h.sums[from:to])
	part.Combine(h.sums[from:to], rows, weights)
}

// isTriangle says that only the lower triangle is used. Second-order methods, which want whole rows, get float64.
func (h *denseBlock[T]) isTriangle() bool { return simd.SizeOf[T]() == 4 }

func (h *denseBlock[T]) paddedRows(n int) int {
	if h.isTriangle() {
		return simd.BandEnd(n - 1)
	}
	return n
}

// rowEnd returns how much of row i is used.
func (h *denseBlock[T]) rowEnd(i int) int {
	if h.isTriangle() {
		return simd.BandEnd(i)
	}
	return h.Stride
}
