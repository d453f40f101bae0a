package workset_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// BenchmarkVariants goes from the published method to the default, one departure at a time.
func BenchmarkVariants(b *testing.B) {
	set := synthetic.Overlapping(1000, 8, 2)
	const gamma = 0.01
	k := storedKernel(set, gamma)
	for _, cost := range []float64{1, 1e4} {
		settings := svm.Settings{Cost: cost, Gamma: gamma, Threads: 1}
		for _, variant := range []struct {
			name  string
			solve func(context.Context, *data.Set, svm.Settings) (workset.Result, error)
		}{
			{"published", onWholeDual(k, workset.Variant{})},
			{"restart", onWholeDual(k, workset.Variant{Restart: true})},
			{"adaptive L", onWholeDual(k, workset.Variant{Restart: true, AdaptiveL: true})},
			{"small proximal term", onWholeDual(k, workset.Variant{Restart: true, AdaptiveL: true, SmallProximal: true})},
			{"fpgm", byMethod(svm.MethodFPGM)},
			{"auto", byMethod(svm.MethodAuto)},
		} {
			b.Run(fmt.Sprint("C=", cost, "/", variant.name), func(b *testing.B) {
				for b.Loop() {
					ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
					result, err := variant.solve(ctx, set, settings)
					cancel()
					if err != nil || result.Status != qp.Solved {
						b.Skip(result, err)
					}
					b.ReportMetric(float64(result.Steps), "steps")
				}
			})
		}
	}
}

func byMethod(m svm.Method) func(context.Context, *data.Set, svm.Settings) (workset.Result, error) {
	return func(ctx context.Context, set *data.Set, settings svm.Settings) (workset.Result, error) {
		settings.Method = m
		result, err := svm.Train(ctx, set, settings)
		if err != nil {
			return workset.Result{}, err
		}
		return workset.Result{Status: result.Status, Steps: result.Steps}, nil
	}
}

func storedKernel(set *data.Set, gamma float64) simd.Matrix[float64] {
	k := simd.Matrix[float64]{Tier: slices.Max(simd.Supported()), Stride: simd.Padded[float64](len(set.Rows))}
	k.Values = make([]float64, len(set.Rows)*k.Stride)
	for i, row := range set.Rows {
		for j, other := range set.Rows {
			k.Values[i*k.Stride+j] = kernel.Kernel{Gamma: gamma}.Eval(row, other)
		}
	}
	return k
}

// onWholeDual multiplies by K as the cache does.
func onWholeDual(k simd.Matrix[float64], variant workset.Variant) func(context.Context, *data.Set, svm.Settings) (workset.Result, error) {
	return func(ctx context.Context, set *data.Set, settings svm.Settings) (workset.Result, error) {
		n := len(set.Rows)
		p := workset.Whole{X: make([]float64, n), Groups: 1}
		for _, label := range set.Labels {
			sign := 3 - 2*label
			p.Linear, p.Lower, p.Upper = append(p.Linear, -sign), append(p.Lower, min(sign*settings.Cost, 0)), append(p.Upper, max(sign*settings.Cost, 0))
		}
		sums, moved, weights := make([]float64, k.Stride), make([]int32, n), make([]float64, n)
		return variant.Solve(ctx, p, func(dst, x []float64) {
			moved, weights = moved[:0], weights[:0]
			for i, value := range x {
				if value != 0 {
					moved, weights = append(moved, int32(i)), append(weights, value)
				}
			}
			clear(sums)
			k.Combine(sums, moved, weights)
			copy(dst, sums)
		})
	}
}
