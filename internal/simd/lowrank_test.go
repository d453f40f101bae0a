package simd

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestProductAddsToItsShapeAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := func(most int) int { return rapid.IntRange(0, most).Draw(t, "size") }
		p := Product{Tier: rapid.SampledFrom(Supported()).Draw(t, "tier"), Lines: size(9), Depth: size(5), Columns: ProductColumns * size(9), LineStep: size(6), DepthStep: size(6)}
		p.OutStride, p.RightStride = p.Columns+size(3), p.Columns+size(3)
		whole := func(period int) []float64 { // so that the arithmetic is exact
			values := make([]float64, 400)
			for i := range values {
				values[i] = float64(i%period - 5)
			}
			return values
		}
		got, want, left, right := whole(11), whole(11), whole(13), whole(17)
		p.Add(got, left, right)
		for i := range p.Lines {
			for j := range p.Columns {
				for k := range p.Depth {
					want[i*p.OutStride+j] += left[i*p.LineStep+k*p.DepthStep] * right[k*p.RightStride+j]
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%+v: got %v, want %v", p, got, want)
		}
	})
}
