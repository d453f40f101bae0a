package workset

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// metricFloor is the least entry of the metric, relative to the mean.
const metricFloor = 0.01

// project replaces H by PᵀHP, where P maps onto the steps that keep each group's
// sum. That changes nothing on the feasible set, and takes away the one huge
// eigenvalue of a kernel matrix. members[g] is 1 on group g and 0 elsewhere.
//
// It returns the new diagonal, at least floor, as a metric; P is about orthogonal
// in it. The other result estimates the largest eigenvalue in that metric by
// Σλ²/Σλ, which costs no products.
//
// Damping adds that share of the Frobenius norm to the diagonal. At 1, any H is convex.
func (h *denseBlock[T]) project(tier simd.Tier, pool *parallel.Pool, group []int, members [][]float64, floor, damping float64) (metric []float64, eigenvalue float64) {
	n := len(group)
	if !h.isTriangle() && n*h.Stride*simd.SizeOf[T]() <= mostUnsharedBytes {
		pool = nil
	}
	h.Tier, h.pool = tier, pool
	if !h.isTriangle() {
		h.moved = append(h.moved[:0], make([]int32, n)...)
		vec.Zeros(h.Stride, &h.weights)
	}
	vec.Zeros(h.Stride, &h.sums)
	vec.Zeros(n, &h.metric, &h.share)
	clear(h.Values[n*h.Stride : h.paddedRows(n)*h.Stride])
	for i := range n {
		clear(h.Values[i*h.Stride:][min(n, h.rowEnd(i)):h.rowEnd(i)])
		h.metric[i] = 1
	}
	for range 2 { // the second pass weights the means by the metric of the first
		h.findMeans(group, members)
		h.findMetric(group, floor)
	}
	frobenius := h.centre(group, len(members))
	eigenvalue = max(min(frobenius*frobenius/float64(n), frobenius), 1)
	if shift := damping * frobenius; shift > 0 {
		for i := range h.metric {
			h.Values[i*h.Stride+i] += T(shift * h.metric[i])
			h.metric[i] *= 1 + shift
		}
		eigenvalue = (eigenvalue + shift) / (1 + shift)
	}
	return h.metric, eigenvalue
}

// centre subtracts the means, and returns the Frobenius norm of what is left, in the metric.
func (h *denseBlock[T]) centre(group []int, groups int) float64 {
	h.inverseMetric = simd.Zeros(h.inverseMetric, h.Stride)
	for i, entry := range h.metric {
		h.inverseMetric[i] = T(1 / entry)
	}
	none, squares := h.means[groups], h.sums[:len(group)]
	centreRows := func(from, to int) {
		for i := from; i < to; i++ {
			means, end := h.means[group[i]], h.rowEnd(i)
			for g := range groups {
				squares[i] = h.Centre(i, means[:end], h.indicators[g], h.inverseMetric, h.means[g][i]) / h.metric[i]
				means = none
			}
		}
	}
	if !h.isTriangle() {
		h.pool.Ranges(len(group), 256, centreRows)
		return math.Sqrt(floats.Sum(squares))
	}
	for from := 0; from < len(group); from += simd.BandRows {
		centreRows(from, min(from+simd.BandRows, len(group)))
		for j := from; j < from+simd.BandRows; j++ { // in later bands, these columns stand for their mirror images too
			h.inverseMetric[j] *= 2
		}
	}
	return math.Sqrt(floats.Sum(squares))
}

// findMeans sets m so that (PᵀHP)ᵢⱼ = Hᵢⱼ − m[group i][j] − m[group j][i], and
// follows it with a vector of zeros. The means are weighted by the inverse metric.
func (h *denseBlock[T]) findMeans(group []int, members [][]float64) {
	for len(h.means) <= len(members) {
		h.means, h.indicators = append(h.means, nil), append(h.indicators, nil)
	}
	h.means[len(members)] = simd.Zeros(h.means[len(members)], h.Stride)
	shareOf := func(member []float64) []float64 {
		if total := floats.Sum(floats.DivTo(h.share, member, h.metric)); total > 0 {
			floats.Scale(1/total, h.share)
		}
		return h.share
	}
	sums, halfMean := h.sums[:len(group)], make([]float64, len(members))
	for g, member := range members {
		h.TimesQ(nil, shareOf(member))
		for other, member := range members {
			halfMean[other] = floats.Dot(sums, shareOf(member)) / 2
		}
		h.means[g], h.indicators[g] = simd.Zeros(h.means[g], h.Stride), simd.Zeros(h.indicators[g], h.Stride)
		for j, sum := range sums {
			h.means[g][j], h.indicators[g][j] = T(sum-halfMean[group[j]]), T(member[j])
		}
	}
}

func (h *denseBlock[T]) findMetric(group []int, floor float64) {
	for i, g := range group {
		h.metric[i] = math.Abs(float64(h.Values[i*h.Stride+i]) - 2*float64(h.means[g][i]))
	}
	floor = max(floor, metricFloor*floats.Sum(h.metric)/float64(len(group)))
	for i, entry := range h.metric {
		h.metric[i] = max(entry, floor)
	}
}
