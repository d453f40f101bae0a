package ldl

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

type rotation struct{ cos, sin float64 }

func (r rotation) apply(line, spike *[denseWidth]float64) {
	for j := 0; j < denseWidth; j += 2 {
		a, b, x, y := line[j], line[j+1], spike[j], spike[j+1]
		line[j], line[j+1] = r.cos*a+r.sin*x, r.cos*b+r.sin*y
		spike[j], spike[j+1] = r.cos*x-r.sin*a, r.cos*y-r.sin*b
	}
}

// Remove replaces row and column i of the matrix by the identity's. Givens rotations
// fold row i of U into the rows below it, which is stable and costs 3(n − i)² operations.
func (f *Dense) Remove(i int) {
	const w = denseWidth
	f.rotations = f.rotations[:0]
	for p := i / w; p < f.panels(); p++ {
		panel := f.panel(p)
		line := func(k int) *[w]float64 { return (*[w]float64)(panel[k*w:]) }
		spike := *line(i)
		*line(i) = [w]float64{}
		if p == i/w {
			for k := range i {
				line(k)[i%w] = 0
			}
			line(i)[i%w], spike[i%w] = 1, 0
		}
		for k, r := range f.rotations {
			r.apply(line(i+1+k), &spike)
		}
		for k := max(i+1, p*w); k < min((p+1)*w, f.order); k++ {
			pivot, entry := line(k)[k%w], spike[k%w]
			length := math.Hypot(pivot, entry)
			r := rotation{pivot / length, entry / length}
			r.apply(line(k), &spike)
			f.rotations, spike[k%w] = append(f.rotations, r), 0
		}
	}
}

// Append gives the matrix a last row and column, in n² operations, and reports whether
// it is still positive definite. If not, the factor is unchanged.
func (f *Dense) Append(column []float64, diagonal float64) bool {
	const w = denseWidth
	n := f.order
	z := f.forward(column)[:n]
	pivot := diagonal - floats.Dot(z, z)
	if !(pivot > 0) {
		return false
	}
	f.order++
	if n%w == 0 {
		f.startPanel(n / w)
	}
	panel := f.panel(n / w)
	for k, value := range z {
		panel[k*w+n%w] = -value
	}
	panel[n*w+n%w] = math.Sqrt(pivot)
	return true
}

// startPanel gives a new last panel the identity's columns.
func (f *Dense) startPanel(p int) {
	const w = denseWidth
	old := f.values
	f.reserve()
	if len(f.values) > len(old) {
		copy(f.values, old)
	}
	clear(f.panel(p))
	for i := range w {
		f.block(p, p)[i*w+i] = 1
	}
}
