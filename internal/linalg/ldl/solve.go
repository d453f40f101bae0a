package ldl

import "github.com/alfpgm/alsvm/internal/simd"

// Solve sets x to the solution for the right-hand side b. They may be the same slice.
//
// With r = −1/D, the forward pass finds zⱼ = rⱼ(bⱼ + Σ Uⱼₖzₖ), and the backward
// pass yⱼ = zⱼ + rⱼ Σ Uᵢⱼyᵢ, which is −x.
func (f *Factor) Solve(x, b []float64) {
	v := f.permuted[:len(f.order)]
	for j, old := range f.order {
		v[j] = b[old]
	}
	f.forwardShortColumns(v)
	for i := range f.supernodes {
		f.forward(&f.supernodes[i], v)
	}
	for i := len(f.supernodes) - 1; i >= 0; i-- {
		f.backward(&f.supernodes[i], v)
	}
	f.backwardShortColumns(v)
	for j, old := range f.order {
		x[old] = -v[j]
	}
}

// A solve takes the columns of a supernode in steps, and leaves only each step's own triangle to scalar code.
const solveStep = 8

var counting = func() (numbers [maxWidth]int32) {
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}()

func (f *Factor) forward(s *supernode, v []float64) {
	block, own, inverses := f.block(s), v[s.first:][:s.width], f.inverses[s.first:][:s.width]
	sums := f.gathered[:s.stride]
	clear(sums)
	p := simd.Product{Tier: f.tier, Lines: 1, DepthStep: 1, RightStride: s.stride}
	if s.top == 1 {
		for k, inverse := range inverses {
			own[k] *= inverse
		}
		p.Depth, p.Columns = s.width, wholeVectors(len(s.rows)-1)
		p.Add(sums[1:], own, block[1:])
	} else {
		for from := 0; from < s.width; from += solveStep {
			to := min(from+solveStep, s.width)
			forwardTriangle(own[from:to], sums[from:], inverses[from:], block[from*s.stride+from:], s.stride)
			p.Depth, p.Columns = to-from, wholeVectors(len(s.rows)-to)
			p.Add(sums[to:], own[from:], block[from*s.stride+to:])
		}
	}
	scatter(v, sums[s.top:], s.rows[s.top:])
}

func forwardTriangle(z, sums, inverses, triangle []float64, stride int) {
	sums, inverses = sums[:len(z)], inverses[:len(z)]
	for j := range z {
		sum := z[j] + sums[j]
		for k, earlier := range z[:j] {
			sum += triangle[k*stride+j] * earlier
		}
		z[j] = sum * inverses[j]
	}
}

func (f *Factor) backward(s *supernode, v []float64) {
	block, own, inverses := f.block(s), v[s.first:][:s.width], f.inverses[s.first:][:s.width]
	y := f.gathered[:s.stride]
	below := y[s.top:len(s.rows)]
	for at, row := range s.rows[s.top:] {
		below[at] = v[row]
	}
	for at := len(s.rows); at < len(s.rows)+simd.ProductColumns-1; at++ {
		y[at] = 0
	}
	for from := (s.width - 1) / solveStep * solveStep; from >= 0; from -= solveStep {
		to := min(from+solveStep, s.width)
		var sums [solveStep]float64
		next := min(to, s.top)
		simd.AddDots(sums[:], simd.Matrix[float64]{Tier: f.tier, Values: block[next:], Stride: s.stride}, counting[from:to], y[next:][:wholeVectors(len(s.rows)-next)])
		if s.top == 1 {
			for k := from; k < to; k++ {
				own[k] += inverses[k] * sums[k-from]
			}
			continue
		}
		for j := to - 1; j >= from; j-- {
			sum, column := sums[j-from], block[j*s.stride:][:to]
			for i := to - 1; i > j; i-- {
				sum += column[i] * y[i]
			}
			own[j] += inverses[j] * sum
			y[j] = own[j]
		}
	}
}
