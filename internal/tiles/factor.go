package tiles

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/factored"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/simd"
)

// factors are a Gram's low-rank forms, each made at its first use.
type factors struct {
	// Cholesky covers all rows, and Sample a few of this rank's, whose fall of the diagonal foretells that of all.
	Cholesky, Sample *Cholesky
	// Centred is collective, and only for the linear kernel.
	Centred func() CentredRows
}

// SampledRows are enough to foretell a rank of some hundreds.
const SampledRows = 2048

func (g *Gram) prepareFactors(threads int) {
	sample := func() *matrix[float64] {
		m := new(matrix[float64])
		m.encode(g.space, evenSample(g.Rows, SampledRows), nil)
		return m
	}
	g.Cholesky = &Cholesky{encoded: g.double, peers: g.Peers, threads: threads}
	g.Sample = &Cholesky{encoded: sync.OnceValue(sample), threads: 1}
	g.Centred = sync.OnceValue(g.allCentre)
}

// evenSample takes one row from each of up to count equal stretches, at a place that no period in the rows can follow.
func evenSample(rows []data.Row, count int) (sample []data.Row) {
	if len(rows) <= count {
		return rows
	}
	for i := range count {
		_, phase := math.Modf(float64(i) * math.Phi)
		sample = append(sample, rows[int((float64(i)+phase)*float64(len(rows))/float64(count))])
	}
	return sample
}

// IsLinear reports whether the rows themselves are a factor of K.
func (g *Gram) IsLinear() bool { return g.space.isLinear() }

// IsSemidefinite reports whether K is positive semidefinite whatever the rows are.
func (g *Gram) IsSemidefinite() bool { return g.space.isSemidefinite() }

// ValueCycles estimates what one kernel value costs in float32.
func (g *Gram) ValueCycles() float64 {
	const functionCycles, pairwiseCycles = 0.9, 200
	return min(g.space.cost, pairwiseCycles) + functionCycles
}

// EncodingCycles estimates what it costs to make a row ready for the tiles.
func (g *Gram) EncodingCycles() float64 {
	const cyclesPerNonzero = 16
	return cyclesPerNonzero * g.space.nonzeros
}

// LinearCycles estimates what the rows cost as a factor: how many columns they have, and a row's cycles.
func (g *Gram) LinearCycles() (columns int, dot, outer float64) {
	s := g.space
	dot, outer = lowrank.SparseCycles(s.nonzeros)
	if s.layout == dense {
		dot, outer = lowrank.DenseCycles(s.features)
	}
	return s.features, dot, outer
}

func asFactor(m *matrix[float64], values []float64) factored.Factor {
	if m.layout == dense {
		return lowrank.Dense{{Tier: m.tier, Values: values, Stride: m.features}}
	}
	return &lowrank.Sparse{Width: m.features, Start: m.start, Column: m.present, Values: values}
}

// CentredRows are the rows less a centre, which is nil if they needed none.
type CentredRows struct {
	factored.Factor
	Centre []float64
}

// allCentre moves the features that lie far from zero beside their spread. They would
// square that ratio in the condition of a Newton system. Only a feature that all rows have can lie so.
func (g *Gram) allCentre() CentredRows {
	const farOffset = 10 // standard deviations
	m, s := g.double(), g.space
	deviations := make([]float64, s.features+1) // squared, and then the rows
	for _, row := range evenSample(g.Rows, SampledRows) {
		for i, index := range row.Indices {
			f := s.feature(index)
			deviations[f] += (row.Values[i] - s.fullMeans[f]) * (row.Values[i] - s.fullMeans[f])
		}
		deviations[s.features]++
	}
	g.Peers.AllReduceVector(deviations)
	centre := make([]float64, s.features)
	for f, mean := range s.fullMeans {
		if math.Abs(mean) > farOffset*math.Sqrt(deviations[f]/deviations[s.features]) {
			centre[f] = mean
		}
	}
	if !slices.ContainsFunc(centre, func(c float64) bool { return c != 0 }) {
		return CentredRows{Factor: asFactor(m, m.values)}
	}
	values := simd.Resize[float64](nil, len(m.values))
	for at, value := range m.values {
		if m.layout == dense {
			values[at] = value - centre[at%s.features]
		} else {
			values[at] = value - centre[m.present[at]]
		}
	}
	return CentredRows{asFactor(m, values), centre}
}

// AllLinearProducts sets each dst[i] to Σⱼ weights[j]·K(rows[i], rows[j]) over the rows of all ranks, and
// returns a bound on the error. It sums w in twice the precision, so the terms may cancel by many digits.
func (g *Gram) AllLinearProducts(ctx context.Context, dst []float64, rows []int32, weights []float64) float64 {
	m := g.double()
	sums, size := sumExactly(parallel.From(ctx), m, rows, weights), floats.Norm(weights, 1)
	w, factor := allReduceExactly(g.Peers, sums), asFactor(m, m.values)
	parallel.From(ctx).Ranges(len(rows), 8*rowsPerTask, func(from, to int) { factor.Times(dst[from:to], rows[from:to], w) })

	const epsilon = 0x1p-52
	g.Peers.AllReduceSum(&size)
	terms := floats.Norm(w, 2) * math.Sqrt(m.largestNorm) // the most that those of a dot product can sum to
	if epsilon*terms > negligibleError {
		terms = largestTerms(m, rows, w)
		g.Peers.AllReduceMax(&terms)
	}
	return epsilon * (4*terms + 64*epsilon*size*m.largestNorm)
}

// sumExactly returns Σⱼ weights[j]·(row rows[j]). Many rows go in parts that do not depend on the threads.
func sumExactly(pool *parallel.Pool, m *matrix[float64], rows []int32, weights []float64) []exactsum.Sum {
	parts := make([][]exactsum.Sum, 1)
	if len(rows) >= manyRows {
		parts = make([][]exactsum.Sum, 4)
	}
	size := (len(rows) + len(parts) - 1) / len(parts)
	pool.For(len(parts), func(p int) {
		sums := make([]exactsum.Sum, m.features)
		for j := p * size; j < min((p+1)*size, len(rows)); j++ {
			switch weight := weights[j]; {
			case weight == 0:
			case m.layout == dense:
				for f, value := range m.denseRow(rows[j]) {
					sums[f].AddProduct(weight, value)
				}
			default:
				features, values := m.sparseRow(rows[j])
				for i, f := range features {
					sums[f].AddProduct(weight, values[i])
				}
			}
		}
		parts[p] = sums
	})
	for _, part := range parts[1:] {
		for f, sum := range part {
			parts[0][f].AddSum(sum)
		}
	}
	return parts[0]
}

// negligibleError in a product is not worth a closer bound.
const negligibleError = 1e-12

// largestTerms returns the largest Σ|xₖwₖ| of the rows.
func largestTerms(m *matrix[float64], rows []int32, w []float64) (largest float64) {
	for _, r := range rows {
		sum, row := 0.0, m.source[r]
		for i, index := range row.Indices {
			sum += math.Abs(row.Values[i] * w[m.feature(index)])
		}
		largest = max(largest, sum)
	}
	return largest
}
