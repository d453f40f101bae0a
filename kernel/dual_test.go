package kernel

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/qp"
)

// noisyCosts labels rows by the sign of their first two values' sum, with overlap.
func noisyCosts(random *rand.Rand, rows []data.Row, cost float64) (all []int, costs []float64) {
	for r, row := range rows {
		side := 0.3 * random.NormFloat64()
		for _, value := range row.Values[:min(2, len(row.Values))] {
			side += value
		}
		all, costs = append(all, r), append(costs, math.Copysign(cost, side))
	}
	return all, costs
}

func plainViolation(k Kernel, rows []data.Row, costs []float64, s Solution) (violation, objective float64) {
	lowest, highest := s.Rho, s.Rho
	for i, row := range rows {
		product, sign := 0.0, math.Copysign(1, costs[i])
		for j, beta := range s.Coefficients {
			if beta != 0 {
				product += beta * k.Eval(row, rows[j])
			}
		}
		objective += s.Coefficients[i] * (product/2 - sign)
		if s.Coefficients[i] < max(costs[i], 0) {
			lowest = min(lowest, product-sign)
		}
		if s.Coefficients[i] > min(costs[i], 0) {
			highest = max(highest, product-sign)
		}
	}
	return highest - lowest, objective
}

func TestEveryPathReachesTheTolerance(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	narrow, wide := randomRows(random, 2100, 3, 1), randomRows(random, 600, 60, 1)
	unscaled := randomRows(random, 400, 3, 1)
	for _, row := range unscaled {
		row.Values[2] = math.Round(row.Values[2]) * 1e9
	}
	var d Dual // shared, to show that nothing carries over
	for _, c := range []struct {
		name                        string
		rows                        []data.Row
		gamma, cost, tolerance      float64
		cacheBytes                  int
		shrinks, cached, endsSingle bool
	}{
		{"shrinking", narrow, 0.5, 10, 1e-3, 1 << 30, true, false, true},
		{"tight tolerance", narrow, 0.5, 10, 1e-8, 0, true, false, false},
		{"large cost", narrow[:500], 0.001, 1e5, 1e-3, 0, false, false, false},
		{"cache", wide, 0.01, 10, 1e-3, 1 << 30, false, true, true},
		{"cache too small", wide, 0.01, 10, 1e-3, 1 << 10, false, false, true},
		{"unscaled", unscaled, 1, 1, 1e-3, 1 << 30, false, true, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			k := Kernel{Gamma: c.gamma}
			gram, err := NewGram(t.Context(), k, c.rows)
			if err != nil {
				t.Fatal(err)
			}
			all, costs := noisyCosts(random, c.rows, c.cost)
			d.CacheBytes, d.NoShrinking = c.cacheBytes, !c.shrinks
			sample := Sample{Gram: gram, Rows: all, Targets: costs, Bounds: slices.Repeat([]float64{c.cost}, len(all))}
			if err := d.SetCSVC(sample); err != nil {
				t.Fatal(err)
			}
			shrank := false
			result, err := new(qp.BlockSolver).Solve(t.Context(), &d, len(all), qp.BlockSettings{
				Tolerance: c.tolerance, Progress: func(qp.BlockResult) { shrank = shrank || d.active < len(all) },
			})
			if err != nil || result.Status != qp.Solved {
				t.Fatal(result, err)
			}
			if shrank != c.shrinks || d.isCached != c.cached || d.precision.inFloat32 != c.endsSingle {
				t.Errorf("shrank %v, cached %v, ended in float32 %v", shrank, d.isCached, d.precision.inFloat32)
			}
			solution := d.Solution()
			violation, objective := plainViolation(k, c.rows, costs, solution)
			if violation > c.tolerance || math.Abs(violation-result.Violation) > c.tolerance/1000 || math.Abs(objective/solution.Objective-1) > 1e-5 {
				t.Errorf("violation %g, reported %g; objective %v, reported %v", violation, result.Violation, objective, solution.Objective)
			}
		})
	}
}

func TestCacheEvictsWithoutMixingColumnsUp(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	rows, k := randomRows(random, 40, 4, 1), Kernel{Gamma: 0.3}
	gram, err := NewGram(t.Context(), k, rows)
	if err != nil {
		t.Fatal(err)
	}
	var h cached[float64]
	h.matrix, h.rows = gram.double(), countTo(nil, len(rows))
	h.reset(t.Context(), 8, new([]float32))
	for range 200 {
		var columns []int32
		var weights []float64
		for _, c := range random.Perm(20)[:random.IntN(9)] {
			columns, weights = append(columns, int32(c)), append(weights, random.Float64())
		}
		sums := make([]float64, len(rows))
		if err := h.add(t.Context(), sums, 0, columns, weights); err != nil {
			t.Fatal(err)
		}
		for i, sum := range sums {
			for j, c := range columns {
				sum -= weights[j] * k.Eval(rows[i], rows[c])
			}
			if math.Abs(sum) > 1e-13 {
				t.Fatalf("row %d is off by %g", i, sum)
			}
		}
	}
}

func TestAStartIsMadeFeasible(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		rows := randomRows(random, rapid.IntRange(1, 30).Draw(t, "rows"), 3, 1)
		gram, err := NewGram(t.Context(), Kernel{Gamma: 1}, rows)
		if err != nil {
			t.Fatal(err)
		}
		all, targets := noisyCosts(random, rows, 1)
		var d Dual
		err = d.SetNuSVR(Sample{Gram: gram, Rows: all, Targets: targets, Bounds: slices.Repeat([]float64{1}, len(all))}, 0.5)
		if err := errors.Join(err, d.StartAt(rapid.SliceOfN(rapid.Float64Range(-2, 2), 2*len(all), 2*len(all)).Draw(t, "start"))); err != nil {
			t.Fatal(err)
		}
		above, below, want := d.beta[:len(all)], d.beta[len(all):], float64(len(all))/4
		if math.Abs(floats.Sum(above)-want)+math.Abs(floats.Sum(below)+want) > 1e-10 || min(floats.Min(above), -floats.Max(below)) < 0 || floats.Norm(d.beta, math.Inf(1)) > 1 {
			t.Fatalf("the start %v is not feasible", d.beta)
		}
	})
}

func TestClassPairsShareValuesWithoutChangingThem(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	ends := []int{0, 70, 200, 201, 330}
	for name, rows := range map[string][]data.Row{"dense": randomRows(random, 330, 60, 1), "sparse": randomRows(random, 330, 300, 0.2)} {
		solve := func(gram *Gram, a, b, budget int) (Solution, bool) {
			s := Sample{Gram: gram}
			for side, class := range []int{a, b} {
				for r := ends[class]; r < ends[class+1]; r++ {
					s.Rows, s.Targets, s.Bounds = append(s.Rows, r), append(s.Targets, float64(1-2*side)), append(s.Bounds, 10)
				}
			}
			d := Dual{CacheBytes: 1 << 30}
			if err := d.SetCSVC(s); err != nil {
				t.Fatal(err)
			}
			gram.single().shelf.bytes.CompareAndSwap(0, int64(d.CacheBytes-budget))
			if _, err := d.Solve(t.Context(), new(qp.BlockSolver), qp.BlockSettings{}); err != nil {
				t.Fatal(err)
			}
			return d.Solution(), d.single.shared.classes != nil
		}
		for _, budget := range []int{400 << 10, 1 << 29} {
			shared, err := NewGram(t.Context(), Kernel{Gamma: 0.01}, rows)
			alone, errAlone := NewGram(t.Context(), Kernel{Gamma: 0.01}, rows)
			if err != nil || errAlone != nil {
				t.Fatal(err, errAlone)
			}
			for i, pair := range [][2]int{{0, 1}, {1, 2}, {0, 3}, {3, 1}, {1, 0}} {
				got, shares := solve(shared, pair[0], pair[1], budget)
				want, sharesAlone := solve(alone, pair[0], pair[1], 0)
				if !slices.Equal(got.Coefficients, want.Coefficients) || sharesAlone || !shares && (i == 0 || budget > 1<<20) {
					t.Errorf("%s, %d bytes, classes %v: shares %v and %v, objectives %v and %v", name, budget, pair, shares, sharesAlone, got.Objective, want.Objective)
				}
			}
			if used := shared.single().shelf.bytes.Load(); used > 1<<30 {
				t.Errorf("%s: the shelf is %d bytes over its budget", name, used-1<<30)
			}
		}
	}
}
