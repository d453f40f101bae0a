package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// images are the constraints in the coordinates w = Ud, in which the Hessian UᵀU is the identity. That Hessian
// is Q plus a proximal term on the variables that lack curvature. Constraint c has the image U⁻ᵀc, so the
// first n rows, those of the variables, are U⁻¹. A row of A gets its image when it is first needed.
type images struct {
	simd.Matrix[float64]
	model       *model
	hasProximal bool
	squares     []float64 // by constraint: ‖image‖², or −1 if that is still to be computed

	factor  simd.Matrix[float64] // U
	numbers []int32              // 0, 1, 2, …
	rows    []int32
	weights []float64
}

const (
	// A pivot below flatPivot of its diagonal entry, or of the cost's scale, is raised to denseProximal of that.
	flatPivot, denseProximal = 1e-9, 1e-7
	flatDiagonal             = 1e-2
)

func (g *images) allocate(m *model, tier simd.Tier) {
	stride := (m.n + simd.CombineColumns - 1) / simd.CombineColumns * simd.CombineColumns
	values := simd.Resize[float64](nil, (2*m.n+m.m)*stride)
	g.model, g.Matrix = m, simd.Matrix[float64]{Tier: tier, Values: values[m.n*stride:], Stride: stride}
	g.factor = simd.Matrix[float64]{Tier: tier, Values: values[:m.n*stride], Stride: stride}
	g.squares, g.weights, g.numbers, g.rows = make([]float64, m.n+m.m), make([]float64, m.n), make([]int32, m.n), make([]int32, m.n)
	for j := range g.numbers {
		g.numbers[j] = int32(j)
	}
}

func lineOf(m simd.Matrix[float64], i int) []float64 { return m.Values[i*m.Stride:][:m.Stride] }

// factorise computes U and its inverse. It reports whether it could, and whether that has shown Q to be convex.
func (g *images) factorise(ctx context.Context) (ok, convex bool) {
	m := g.model
	clear(g.factor.Values)
	clear(g.Values[:m.n*g.Stride])
	vec.Fill(g.squares, -1)
	convex, g.hasProximal = true, false
	for i := range m.n {
		line := lineOf(g.factor, i)
		columns, values := m.q.stored.Row(i)
		for at, j := range columns {
			line[j] = values[at]
		}
		g.subtractLines(g.factor, i, g.factor.Values[i:], g.Stride, 0, i)
		if scale := max(m.diagonal[i], flatDiagonal); !(line[i] > flatPivot*scale) {
			if !(line[i] > -denseProximal*scale) {
				return false, false
			}
			line[i], convex = max(line[i], 0)+denseProximal*scale, convex && len(columns) == 0
			g.hasProximal = true
		}
		clear(line[:i])
		floats.Scale(1/math.Sqrt(line[i]), line[i:])
		if i%64 == 63 && ctx.Err() != nil {
			return false, false
		}
	}
	for i := m.n - 1; i >= 0; i-- {
		line, own := lineOf(g.Matrix, i), lineOf(g.factor, i)
		line[i] = 1
		g.subtractLines(g.Matrix, i, own, 1, i+1, m.n)
		floats.Scale(1/own[i], line[i:])
	}
	return true, convex
}

// subtractLines takes weights[k·step] times line k from line i of a triangular matrix, for k from first up to end.
func (g *images) subtractLines(m simd.Matrix[float64], i int, weights []float64, step, first, end int) {
	count := 0
	for k := first; k < end; k++ {
		if weight := weights[k*step]; weight != 0 {
			g.rows[count], g.weights[count] = int32(k), -weight
			count++
		}
	}
	from := i / simd.CombineColumns * simd.CombineColumns
	sums := lineOf(m, i)[from:]
	m.Values = m.Values[from:]
	m.Combine(sums, g.rows[:count], g.weights[:count])
}

// of returns a constraint's image.
func (g *images) of(constraint int32) []float64 {
	line := lineOf(g.Matrix, int(constraint))
	if g.squares[constraint] < 0 {
		if row := int(constraint) - g.model.n; row >= 0 {
			clear(line)
			columns, values := g.model.a.stored.Row(row)
			g.Combine(line, columns, values)
		}
		g.squares[constraint] = floats.Dot(line, line)
	}
	return line
}

// dots sets dst to the products of w with the images of some constraints, which must have been computed.
func (g *images) dots(dst []float64, constraints []int32, w []float64) {
	clear(dst)
	simd.AddDots(dst, g.Matrix, constraints, w)
}

// triangleBand rows of U⁻¹ are read at a time, from the diagonal of the first.
const triangleBand = 2 * simd.CombineColumns

// stepOf sets the step d to U⁻¹w.
func (g *images) stepOf(d, w []float64) {
	clear(d)
	for from, band := 0, g.Matrix; from < len(d); from += triangleBand {
		to := min(from+triangleBand, len(d))
		band.Values = g.Values[from:]
		simd.AddDots(d[from:to], band, g.numbers[from:to], w[from:])
	}
}

// imageOf sets w to U⁻ᵀv.
func (g *images) imageOf(w, v []float64) {
	clear(w)
	for from, band := 0, g.Matrix; from < len(v); from += triangleBand {
		to := min(from+triangleBand, len(v))
		band.Values = g.Values[from:]
		band.Combine(w[from:], g.numbers[from:to], v[from:to])
	}
}
