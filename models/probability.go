package models

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// HasProbabilities reports whether the model was trained with them. A regression's
// are a Laplace distribution of its error, whose scale is ProbA[0].
func (m *Model) HasProbabilities() bool {
	switch {
	case m == nil:
		return false
	case m.Type == OneClass:
		return len(m.DensityMarks) > 0
	case m.Type.IsRegressor():
		return len(m.ProbA) > 0
	}
	return len(m.ProbA) == len(m.Rho) && len(m.ProbB) == len(m.Rho)
}

func (m *Model) probabilities(dst, decisions []float64) {
	if m.Type == OneClass {
		// The marks cut the training rows' decision values into tenths.
		dst[0] = 0.999
		if above := slices.IndexFunc(m.DensityMarks, func(mark float64) bool { return decisions[0] < mark }); above >= 0 {
			dst[0] = max(float64(above)/float64(len(m.DensityMarks)), 0.001)
		}
		dst[1] = 1 - dst[0]
		return
	}
	// With rᵢⱼ the chance of i against j, pᵀQp = Σ(rⱼᵢpᵢ − rᵢⱼpⱼ)².
	q, pair := mat.NewDense(len(dst), len(dst), nil), 0
	for i := range dst {
		for j := i + 1; j < len(dst); j++ {
			r := min(max(1/(1+math.Exp(m.ProbA[pair]*decisions[pair]+m.ProbB[pair])), 1e-7), 1-1e-7)
			pair++
			if len(dst) == 2 {
				dst[0], dst[1] = r, 1-r
				return
			}
			q.Set(i, i, q.At(i, i)+(1-r)*(1-r))
			q.Set(j, j, q.At(j, j)+r*r)
			q.Set(i, j, -r*(1-r))
			q.Set(j, i, -r*(1-r))
		}
	}
	couple(dst, q)
}

// couple minimises pᵀQp over Σp = 1, one entry at a time (Wu, Lin and Weng, 2004,
// method 2). It stops where LIBSVM does, so as to print the same digits.
func couple(p []float64, q *mat.Dense) {
	k := float64(len(p))
	for i := range p {
		p[i] = 1 / k
	}
	product := make([]float64, len(p))
	for range max(100, len(p)) {
		for i := range p {
			product[i] = floats.Dot(q.RawRowView(i), p)
		}
		if value := floats.Dot(p, product); max(floats.Max(product)-value, value-floats.Min(product)) < 0.005/k {
			return
		}
		for i := range p {
			step := (floats.Dot(p, product) - product[i]) / q.At(i, i)
			p[i] += step
			floats.AddScaled(product, step, q.RawRowView(i))
			floats.Scale(1/(1+step), p)
			floats.Scale(1/(1+step), product)
		}
	}
}
