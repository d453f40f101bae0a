package dual

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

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

func plainViolation(k kernel.Kernel, rows []data.Row, costs []float64, s Solution) (violation, objective float64) {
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
	narrow, wide := synthetic.Gaussian(random, 2100, 3, 1), synthetic.Gaussian(random, 600, 60, 1)
	unscaled := synthetic.Gaussian(random, 400, 3, 1)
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
			k := kernel.Kernel{Gamma: c.gamma}
			gram, err := k.Tiles(t.Context(), c.rows)
			if err != nil {
				t.Fatal(err)
			}
			all, costs := noisyCosts(random, c.rows, c.cost)
			d.CacheBytes, d.NoShrinking = c.cacheBytes, !c.shrinks
			sample := Sample{Gram: gram, Rows: all, Targets: costs, Bounds: slices.Repeat([]float64{c.cost}, len(all))}
			if err := d.Build(sample, formulation.Machine{}); err != nil {
				t.Fatal(err)
			}
			shrank := false
			result, err := d.Solve(t.Context(), Auto, workset.Settings{
				Tolerance: c.tolerance, Progress: func(workset.Result) { shrank = shrank || d.active < len(all) },
			})
			if err != nil || result.Status != qp.Solved {
				t.Fatal(result, err)
			}
			traits := d.source.Traits()
			if shrank != c.shrinks || traits.FixedPositions != c.cached || traits.Float32Sums != c.endsSingle {
				t.Errorf("shrank %v, cached %v, ended in float32 %v", shrank, traits.FixedPositions, traits.Float32Sums)
			}
			solution := d.Solution()
			violation, objective := plainViolation(k, c.rows, costs, solution)
			if violation > c.tolerance || math.Abs(violation-result.Violation) > c.tolerance/1000 || math.Abs(objective/solution.Objective-1) > 1e-5 {
				t.Errorf("violation %g, reported %g; objective %v, reported %v", violation, result.Violation, objective, solution.Objective)
			}
		})
	}
}

func TestAStartIsMadeFeasible(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		rows := synthetic.Gaussian(random, rapid.IntRange(1, 30).Draw(t, "rows"), 3, 1)
		gram, err := kernel.Kernel{Gamma: 1}.Tiles(t.Context(), rows)
		if err != nil {
			t.Fatal(err)
		}
		all, targets := noisyCosts(random, rows, 1)
		var d Dual
		err = d.Build(Sample{Gram: gram, Rows: all, Targets: targets, Bounds: slices.Repeat([]float64{1}, len(all))}, formulation.Machine{Type: formulation.NuSVR, Nu: 0.5})
		if err := errors.Join(err, d.StartAt(rapid.SliceOfN(rapid.Float64Range(-2, 2), 2*len(all), 2*len(all)).Draw(t, "start"))); err != nil {
			t.Fatal(err)
		}
		above, below, want := d.beta[:len(all)], d.beta[len(all):], float64(len(all))/4
		if math.Abs(floats.Sum(above)-want)+math.Abs(floats.Sum(below)+want) > 1e-10 || min(floats.Min(above), -floats.Max(below)) < 0 || floats.Norm(d.beta, math.Inf(1)) > 1 {
			t.Fatalf("the start %v is not feasible", d.beta)
		}
	})
}

// The solver sizes its sets by this count, and knows by it when one set is the whole problem.
func TestARegressionHasTwoVariablesForEachRow(t *testing.T) {
	rows := synthetic.Gaussian(rand.New(rand.NewPCG(1, 2)), 50, 3, 1)
	gram, err := kernel.Kernel{Gamma: 1}.Tiles(t.Context(), rows)
	if err != nil {
		t.Fatal(err)
	}
	all, targets := noisyCosts(rand.New(rand.NewPCG(3, 4)), rows, 1)
	var regression, nuSVC Dual
	s := Sample{Gram: gram, Rows: all, Targets: targets, Bounds: slices.Repeat([]float64{1}, len(all))}
	if err := errors.Join(regression.Build(s, formulation.Machine{Type: formulation.EpsilonSVR, Epsilon: 0.1}), nuSVC.Build(s, formulation.Machine{Type: formulation.NuSVC, Nu: 0.3})); err != nil {
		t.Fatal(err)
	}
	if a, b := regression.movableVariables(), nuSVC.movableVariables(); a != 100 || b != 50 {
		t.Errorf("%d variables in a regression and %d in nu-SVC, on 50 rows", a, b)
	}
}
